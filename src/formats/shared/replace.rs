//! Giving a file new content, and changing nothing else about it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::directory_of;
use crate::system::files;

/// A write that fails leaves the old content. Devices and pipes are written directly.
///
/// A new file is renamed over the old one where it can be its equal. Otherwise the old one is
/// rewritten, which keeps its owner and its other names, and needs no right to the folder.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    files::check_name(path)?;
    replace(path, bytes).map_err(files::explained)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Some(stream) = links_from(path).find_map(|link| files::stream_named(&link)) {
        return stream?.write_all(bytes);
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
    // The rename fails on a file that is mounted on its own, as in a container, and on Windows
    // while another program has it open.
    if let Some(twin) = twin_of(old, &target)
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
///
/// It closes `old`, since Windows renames nothing over an open file.
fn twin_of(old: File, target: &Path) -> Option<NamedTempFile> {
    let (metadata, draft) = (old.metadata().ok()?, draft_beside(target).ok()?);
    // Before the permissions, since a change of owner clears some of them.
    files::liken(draft.as_file(), &old)?;
    draft.as_file().set_permissions(metadata.permissions()).ok()?;
    Some(draft)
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

/// The path, and where each link leads in turn, even to a file that does not exist yet.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| fs::read_link(link).ok().map(|to| directory_of(link).join(to));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS)
}
