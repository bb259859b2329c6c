//! Reading and writing whole files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::diagnostic::{Diagnostic, quoted};
use super::limits::MAX_BYTES;
use crate::text;

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let file = path.to_string_lossy();
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => missing(path),
        _ => unreadable(&file, &error),
    })?;
    if metadata.is_dir() {
        return Err(Diagnostic::new(&file, "this is a directory, not a file"));
    }
    if metadata.len() > MAX_BYTES as u64 {
        return Err(too_large(&file));
    }
    read_stream(&file, File::open(path).map_err(|error| unreadable(&file, &error))?)
}

pub(crate) fn read_stream(file: &str, stream: impl Read) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let mut bounded = stream.take(MAX_BYTES as u64 + 1);
    bounded.read_to_end(&mut bytes).map_err(|error| unreadable(file, &error))?;
    if bytes.len() > MAX_BYTES { Err(too_large(file)) } else { Ok(bytes) }
}

pub(super) fn too_large(file: &str) -> Diagnostic {
    Diagnostic::new(file, format!("the file is too large: the limit is {} MiB", MAX_BYTES >> 20))
}

fn unreadable(file: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(file, format!("cannot read the file: {error}"))
}

fn missing(path: &Path) -> Diagnostic {
    const NEIGHBOURS_COMPARED: usize = 2000;
    let error = Diagnostic::new(&path.to_string_lossy(), "there is no such file");
    let entries = fs::read_dir(directory_of(path)).into_iter().flatten().flatten();
    let neighbours: Vec<String> = entries
        .take(NEIGHBOURS_COMPARED)
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    let typed = path.file_name().unwrap_or_default().to_string_lossy();
    match text::closest(&typed, neighbours.iter().map(String::as_str)) {
        Some(name) if name != typed => error.with_help(format!("did you mean {}?", quoted(name))),
        _ => error,
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Leaves either the old content or the new, never a part. Devices and pipes are written directly.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    if let Some(metadata) = &existing {
        // Opening also refuses a read-only file, which a rename would replace.
        let mut file = OpenOptions::new().append(true).open(path)?;
        if !metadata.is_file() || names_a_descriptor(path) {
            return file.write_all(bytes);
        }
    }
    let target = follow_links(path);
    let create = |path: &Path| File::create_new(path);
    let mut draft = tempfile::Builder::new().make_in(directory_of(&target), create)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

/// These may lead to a regular file that the shell holds open.
fn names_a_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|p| path.starts_with(p))
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| fs::read_link(link).ok().map(|to| directory_of(link).join(to));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MAX_LINKS).last().unwrap_or_default()
}
