//! Finds the bytes that a MODEL argument stands for.

use std::path::{Path, PathBuf};

use super::{Diagnostic, builtin, read_bytes, read_stream};
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Input {
    /// What messages call it.
    pub label: String,
    /// `None` for standard input and for a built-in model.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

impl Input {
    /// A path, `-` for standard input, or a built-in model's name. A file wins over a built-in model.
    pub fn locate(argument: &Path) -> Result<Self, Diagnostic> {
        let label = argument.to_string_lossy();
        if label == "-" {
            return Ok(Self {
                label: "stdin".into(),
                path: None,
                bytes: read_stream("stdin", std::io::stdin().lock())?,
            });
        }
        if let Some(built_in) = Self::built_in(&label).filter(|_| !argument.is_file()) {
            return Ok(built_in);
        }
        Self::file(argument).map_err(|error| {
            match text::closest(&label, builtin::GALLERY.iter().map(|entry| entry.0)) {
                Some(name) if !argument.exists() => {
                    error.with_help(format!("did you mean the built-in model {name}?"))
                }
                None if !argument.exists() && !label.contains(['.', '/']) => error
                    .with_help("opx models lists the built-in models, and opx --help the commands"),
                _ => error,
            }
        })
    }

    pub fn built_in(name: &str) -> Option<Self> {
        builtin::find(name).map(|text| Self { label: name.into(), path: None, bytes: text.into() })
    }

    pub fn file(path: &Path) -> Result<Self, Diagnostic> {
        Ok(Self {
            label: path.to_string_lossy().into_owned(),
            path: Some(path.to_owned()),
            bytes: read_bytes(path)?,
        })
    }
}
