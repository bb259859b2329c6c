//! Files on Windows. `unix.rs` has the same functions, and says what each is for.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use windows_sys::Win32::Foundation::{ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION};

/// No shell here does it. Only lists of files come this way, since an event may be called `*`.
pub fn expand(arguments: Vec<PathBuf>) -> Vec<PathBuf> {
    let matches = |argument: &Path| {
        // Brackets are ordinary in a name, while no name holds these two.
        let pattern = argument.to_str().filter(|text| text.contains(['*', '?']))?;
        let options = glob::MatchOptions {
            case_sensitive: false,
            require_literal_leading_dot: true,
            ..Default::default()
        };
        let found = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
        // A folder that cannot be listed is kept, to be reported when it is read.
        let found: Vec<_> =
            found.map(|path| path.unwrap_or_else(|error| error.path().into())).collect();
        (!found.is_empty()).then_some(found)
    };
    arguments.into_iter().flat_map(|path| matches(&path).unwrap_or_else(|| vec![path])).collect()
}

/// `aux.json` is a device, and `a:b.json` a hidden stream of the file `a`.
pub fn check_name(path: &Path) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.split_once('.').unwrap_or_default().0.trim_end().to_ascii_uppercase();
    let is_device = matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL")
        || matches!(
            stem.as_bytes(),
            [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']
        );
    let cause = match name.chars().find(|&c| r#"<>:"|?*"#.contains(c)) {
        Some(forbidden) => format!("Windows allows no {forbidden} in a file's name"),
        None if is_device => format!("Windows keeps the name {stem} for a device"),
        None => return Ok(()),
    };
    Err(io::Error::new(io::ErrorKind::InvalidFilename, cause))
}

pub fn explained(error: io::Error) -> io::Error {
    match error.raw_os_error().map(i32::cast_unsigned) {
        Some(ERROR_SHARING_VIOLATION | ERROR_LOCK_VIOLATION) => io::Error::new(
            io::ErrorKind::ResourceBusy,
            "another program has it open, so close it there or choose another name",
        ),
        _ => error,
    }
}

/// The user's own folders pass their rights on.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// These have no metadata, by which other devices are told from files.
pub fn stream_named(path: &Path) -> Option<io::Result<File>> {
    let is_stream = ["NUL", "CON"].iter().any(|name| path.as_os_str().eq_ignore_ascii_case(name));
    is_stream.then(|| File::options().write(true).open(path))
}

pub fn liken(_draft: &File, old: &File) -> Option<()> {
    (winapi_util::file::information(old).ok()?.number_of_links() <= 1).then_some(())
}
