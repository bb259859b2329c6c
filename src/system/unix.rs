//! Files on Linux and macOS. `windows.rs` has the same functions.

use std::fs::{DirBuilder, File};
use std::io;
use std::os::fd::FromRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, fchown};
use std::path::{Path, PathBuf};

/// The files that these arguments stand for. Here the shell has expanded them.
pub fn expand(arguments: Vec<PathBuf>) -> Vec<PathBuf> {
    arguments
}

/// Refuses a name under which nothing could be stored.
pub fn check_name(_: &Path) -> io::Result<()> {
    Ok(())
}

/// A failed write's error, in words that say what to do.
pub fn explained(error: io::Error) -> io::Error {
    error
}

/// With its parents, and closed to other users.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).recursive(true).create(path)
}

/// Opening such a name anew would not share the shell's position in a file that it holds open.
pub fn stream_named(path: &Path) -> Option<io::Result<File>> {
    let descriptor = match path.to_str()? {
        "/dev/stdout" => 1,
        "/dev/stderr" => 2,
        name => {
            name.strip_prefix("/dev/fd/").or(name.strip_prefix("/proc/self/fd/"))?.parse().ok()?
        }
    };
    // SAFETY: dup takes any number, and fails unless it is an open descriptor.
    Some(match unsafe { libc::dup(descriptor) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the copy is open, and nothing else owns it.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    })
}

/// Gives `draft` the owner of `old`. `None` if something would be lost when it takes that one's place.
pub fn liken(draft: &File, old: &File) -> Option<()> {
    let metadata = old.metadata().ok()?;
    if metadata.nlink() > 1 || has_attributes(old) || has_attributes(draft) {
        return None;
    }
    fchown(draft, Some(metadata.uid()), Some(metadata.gid())).ok()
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

#[cfg(not(target_os = "linux"))]
fn has_attributes(_: &File) -> bool {
    false
}
