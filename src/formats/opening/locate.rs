//! Finds the bytes that a MODEL argument stands for.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::budget::{Budget, Outcome};
use crate::formats::stored::builtin;
use crate::formats::{Diagnostic, Loaded, Overrides, read_bytes, read_stream};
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
                    .with_help("opx models lists the built-in models, and opx --help the commands")
                    .with_library_help("no built-in model has that name either"),
                _ => error,
            }
        })
    }

    /// The readers know no budget, so a large file is read on another thread while this one watches the limits.
    pub fn read_within(
        self,
        overrides: Overrides,
        budget: &Budget,
    ) -> Outcome<Result<Loaded, Diagnostic>> {
        const WORTH_WATCHING: usize = 1 << 20;
        let stage = budget.stage("reading the model", "byte");
        // Roughly what reading takes for each byte of a file. XML is held as a whole tree.
        let cost = if self.bytes.iter().take(64).any(|&byte| byte == b'<') { 14 } else { 6 };
        stage.claim(self.bytes.len() * cost)?;
        let is_large = self.bytes.len() > WORTH_WATCHING;
        let (monitor, clock) = (budget.monitor(), budget.clock());
        let read = Arc::new(move || {
            crate::formats::read_within(
                &self.label,
                &self.bytes,
                &overrides,
                &Budget::watched_by(monitor.clone(), clock),
            )
        });
        let ((sender, receiver), shared) = (mpsc::channel(), read.clone());
        if is_large
            && std::thread::Builder::new().spawn(move || drop(sender.send(shared()))).is_ok()
        {
            loop {
                match receiver.recv_timeout(Duration::from_millis(2)) {
                    Ok(loaded) => return loaded,
                    Err(RecvTimeoutError::Timeout) => stage.poll()?,
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        }
        read()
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
