//! Giving a file new content, and changing nothing else about it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::directory_of;

/// A write that fails leaves the old content. Devices and pipes are written directly.
///
/// A new file is renamed over the old one where it can be its equal. Otherwise the old one is
/// rewritten, which keeps its owner and its other names, and needs no right to the folder.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    #[cfg(unix)]
    if let Some(descriptor) = links_from(path).find_map(|link| descriptor_named(&link)) {
        return duplicate(descriptor)?.write_all(bytes);
    }
    let target = links_from(path).last().unwrap_or_default();
    // Opening also refuses a read-only file, which a rename would replace.
    let mut old = match OpenOptions::new().append(true).open(path) {
        Ok(old) => old,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let draft = filled(draft_beside(&target)?, bytes)?;
            return draft.persist(target).map(drop).map_err(io::Error::from);
        }
        Err(error) => return Err(error),
    };
    if !old.metadata()?.is_file() {
        return old.write_all(bytes);
    }
    // The rename fails on a file that is mounted on its own, as in a container.
    if let Some(twin) = twin_of(&old, &target)
        && filled(twin, bytes)?.persist(&target).is_ok()
    {
        return Ok(());
    }
    rewrite(&target, bytes)
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().make_in(directory_of(target), |path| File::create_new(path))
}

fn filled(mut file: NamedTempFile, bytes: &[u8]) -> io::Result<NamedTempFile> {
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// An empty file that nobody could tell from `old` once it has taken its place.
fn twin_of(old: &File, target: &Path) -> Option<NamedTempFile> {
    let (metadata, draft) = (old.metadata().ok()?, draft_beside(target).ok()?);
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        if metadata.nlink() > 1 || has_attributes(old) || has_attributes(draft.as_file()) {
            return None;
        }
        // Before the permissions, since a change of owner clears some of them.
        fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok()?;
    }
    draft.as_file().set_permissions(metadata.permissions()).ok()?;
    Some(draft)
}

/// Extended attributes, which include access lists. SELinux labels every file, so that is none.
#[cfg(target_os = "linux")]
fn has_attributes(file: &File) -> bool {
    use std::os::fd::AsRawFd;

    let mut names = vec![0_u8; 1 << 16];
    // SAFETY: flistxattr writes at most the given number of bytes.
    let length =
        unsafe { libc::flistxattr(file.as_raw_fd(), names.as_mut_ptr().cast(), names.len()) };
    names.truncate(length.try_into().unwrap_or(0));
    !names.is_empty() && names != b"security.selinux\0"
}

#[cfg(all(unix, not(target_os = "linux")))]
fn has_attributes(_: &File) -> bool {
    false
}

/// The old content is in a backup for as long as the file holds neither it nor the new.
fn rewrite(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let (mut file, mut old) = (OpenOptions::new().read(true).write(true).open(target)?, Vec::new());
    file.read_to_end(&mut old)?;
    let back_up = |folder: &Path| {
        filled(tempfile::Builder::new().prefix("opx-backup-").tempfile_in(folder)?, &old)
    };
    let backup = back_up(directory_of(target)).or_else(|_| back_up(&std::env::temp_dir()));
    let backup = backup.map_err(|error| {
        io::Error::new(error.kind(), format!("no backup could be made first: {error}"))
    })?;
    let Err(error) = overwrite(&mut file, bytes) else { return Ok(()) };
    if overwrite(&mut file, &old).is_ok() {
        return Err(error);
    }
    let (_, kept) = backup.keep()?;
    Err(io::Error::new(error.kind(), format!("{error}; the old content is in {}", kept.display())))
}

/// Cuts the file last, so that the room for the old content is never given away.
fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(0))?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Opening such a name anew would not share the shell's position in a file that it holds open.
#[cfg(unix)]
fn descriptor_named(path: &Path) -> Option<i32> {
    match path.to_str()? {
        "/dev/stdout" => Some(1),
        "/dev/stderr" => Some(2),
        name => name.strip_prefix("/dev/fd/").or(name.strip_prefix("/proc/self/fd/"))?.parse().ok(),
    }
}

#[cfg(unix)]
fn duplicate(descriptor: i32) -> io::Result<File> {
    use std::os::fd::FromRawFd;

    // SAFETY: dup takes any number, and fails unless it is an open descriptor.
    match unsafe { libc::dup(descriptor) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the copy is open, and nothing else owns it.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    }
}

/// The path, and where each link leads in turn, even to a file that does not exist yet.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| fs::read_link(link).ok().map(|to| directory_of(link).join(to));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS)
}
