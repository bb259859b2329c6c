//! The folder of recovery copies.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::formats::{self, Diagnostic, RecoveryFile, fingerprint};
use crate::model::Model;
use crate::system;

/// What a copy is a copy of.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Origin {
    File(PathBuf),
    BuiltIn(String),
    /// A new model, or one from standard input.
    #[default]
    Nowhere,
}

impl Origin {
    /// The same for every way to spell a path.
    pub(super) fn source(&self) -> String {
        match self {
            Self::File(path) => {
                let in_real_folder = |_| {
                    let folder = formats::directory_of(path).canonicalize()?;
                    io::Result::Ok(folder.join(path.file_name().unwrap_or_default()))
                };
                let whole = path.canonicalize().or_else(in_real_folder);
                let whole = whole.or_else(|_| std::path::absolute(path));
                whole.as_ref().unwrap_or(path).to_string_lossy().into_owned()
            }
            Self::BuiltIn(name) => name.clone(),
            Self::Nowhere => String::new(),
        }
    }
}

/// The sole right to one copy. The lock is on a file beside it, since each write replaces the copy.
pub(super) struct Claim {
    pub path: PathBuf,
    lock: File,
}

impl Claim {
    /// `None` while another explorer has it.
    fn take(path: PathBuf) -> Option<Self> {
        let lock = File::create(path.with_extension("lock")).ok()?;
        // Where nothing can be locked, a needless offer is better than none.
        let is_held = matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
        (!is_held).then_some(Self { path, lock })
    }

    pub fn remove(&self) {
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

impl Drop for Claim {
    /// Closing the file is not enough while a process that is being started shares it.
    fn drop(&mut self) {
        let _ = self.lock.unlock();
    }
}

/// A copy that no running explorer writes. While this lives, it is offered to no other.
pub struct Orphan {
    pub model: Arc<Model>,
    pub source: String,
    pub written: SystemTime,
    base: String,
    claim: Claim,
}

impl Orphan {
    pub fn is_based_on(&self, bytes: &[u8]) -> bool {
        self.base == fingerprint(bytes)
    }

    /// Whether no start on its own model could ever offer it.
    fn is_stray(&self) -> bool {
        let source = Path::new(&self.source);
        self.source.is_empty() || source.is_absolute() && !source.is_file()
    }

    pub fn remove(&self) {
        self.claim.remove();
    }
}

#[derive(Clone)]
pub struct Copies(PathBuf);

impl Copies {
    pub fn within(state_folder: &Path) -> Self {
        Self(state_folder.join("recovery"))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// A name for a new copy. It begins with the source's fingerprint, so that few need be read.
    pub(super) fn claim_new(&self, source: &str) -> io::Result<Claim> {
        system::files::create_private_folder(&self.0)?;
        let prefix = fingerprint(source.as_bytes()) + "-";
        let lock = tempfile::Builder::new().prefix(&prefix).suffix(".lock").tempfile_in(&self.0)?;
        let (lock, path) = lock.keep()?;
        // Where nothing can be locked, the copy is still worth having.
        let _ = lock.try_lock();
        Ok(Claim { path: path.with_extension("json"), lock })
    }

    /// Newest first.
    pub fn of(&self, origin: &Origin) -> impl Iterator<Item = Result<Orphan, Diagnostic>> + use<> {
        self.orphans(fingerprint(origin.source().as_bytes()))
    }

    /// Those of models that never had a file, or whose file is gone.
    pub fn strays(&self) -> impl Iterator<Item = Orphan> + use<> {
        self.orphans(String::new()).flatten().filter(Orphan::is_stray)
    }

    fn orphans(&self, prefix: String) -> impl Iterator<Item = Result<Orphan, Diagnostic>> + use<> {
        let is_wanted = |name: &str| name.starts_with(&prefix) && name.ends_with(".json");
        let mut copies: Vec<(SystemTime, PathBuf)> =
            (self.0.read_dir().into_iter().flatten().flatten())
                .filter(|entry| is_wanted(&entry.file_name().to_string_lossy()))
                .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
                .collect();
        copies.sort();
        copies.into_iter().rev().filter_map(|(written, path)| {
            let claim = Claim::take(path)?;
            // Its explorer has saved in the meantime.
            if matches!(claim.path.try_exists(), Ok(false)) {
                claim.remove();
                return None;
            }
            let read = formats::read_bytes(&claim.path)
                .and_then(|bytes| RecoveryFile::read(&claim.path.to_string_lossy(), &bytes));
            Some(read.map(|RecoveryFile { source, base, model }| Orphan {
                model: Arc::new(model),
                source,
                written,
                base,
                claim,
            }))
        })
    }
}
