//! The files in a folder of hand-ins, as a course site's download lays them out.

use std::path::{Path, PathBuf};

use crate::formats::{self, Diagnostic};
use crate::lesson::HandIn;

/// Far more than anyone can answer. A scan or a video is not read to find that out.
const LARGEST_HAND_IN: u64 = 16 << 20;

#[derive(Default)]
pub(super) struct Found {
    pub hand_ins: Vec<PathBuf>,
    /// What lies in a folder, and is not even a damaged hand-in.
    pub strays: Vec<PathBuf>,
}

impl Found {
    /// A file that is named itself is never a stray.
    pub fn add(&mut self, path: &Path) -> Result<(), Diagnostic> {
        if !path.is_dir() {
            self.hand_ins.push(path.into());
            return Ok(());
        }
        let entries = std::fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(|error| {
            Diagnostic::new(&path.to_string_lossy(), format!("cannot read the folder: {error}"))
        })?;
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if name.starts_with('.') || name == "__MACOSX" {
                continue;
            }
            // A link to a folder is not followed, since it may lead in a circle.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.add(&path)?;
            } else if may_be_hand_in(&path) {
                self.hand_ins.push(path);
            } else {
                self.strays.push(path);
            }
        }
        Ok(())
    }
}

/// A file that cannot be read may be one, and is reported as such.
fn may_be_hand_in(path: &Path) -> bool {
    path.metadata().map_or(true, |file| file.is_file() && file.len() <= LARGEST_HAND_IN)
        && formats::read_bytes(path).map_or(true, |bytes| HandIn::resembles(&bytes))
}
