//! Reading whole files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::diagnostic::{Diagnostic, quoted};
use super::limits::MAX_BYTES;
use crate::text;

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let file = path.to_string_lossy();
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => missing(path).caused_by(error),
        _ => unreadable(&file, error),
    })?;
    if metadata.is_dir() {
        return Err(Diagnostic::new(&file, "this is a directory, not a file")
            .caused_by(io::ErrorKind::IsADirectory.into()));
    }
    if metadata.len() > MAX_BYTES as u64 {
        return Err(too_large(&file));
    }
    read_stream(&file, File::open(path).map_err(|error| unreadable(&file, error))?)
}

pub(crate) fn read_stream(file: &str, stream: impl Read) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    let mut bounded = stream.take(MAX_BYTES as u64 + 1);
    bounded.read_to_end(&mut bytes).map_err(|error| unreadable(file, error))?;
    if bytes.len() > MAX_BYTES { Err(too_large(file)) } else { Ok(bytes) }
}

pub(in crate::formats) fn too_large(file: &str) -> Diagnostic {
    Diagnostic::new(file, format!("the file is too large: the limit is {} MiB", MAX_BYTES >> 20))
}

fn unreadable(file: &str, error: io::Error) -> Diagnostic {
    Diagnostic::new(file, format!("cannot read the file: {error}")).caused_by(error)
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

pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
