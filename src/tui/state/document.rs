//! Where the open model came from.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::formats::{Diagnostic, Format, Input, Loaded, Overrides};
use crate::model::{Intruder, Model};
use crate::tui::platform::{Watch, Workers};

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    /// As last opened, reloaded or saved.
    pub bytes: Arc<Vec<u8>>,
    pub format: Format,
    pub has_comments: bool,
    /// Flags that changed the model as it was read. A reload applies them again.
    pub overrides: Overrides,
}

/// A model that has just been read.
pub struct Opened {
    pub model: Arc<Model>,
    pub file: Option<File>,
    pub marked: Arc<[String]>,
    pub warnings: Vec<Diagnostic>,
}

impl Opened {
    pub fn new(input: Input, loaded: Loaded, overrides: Overrides) -> Self {
        let Loaded { model, format, has_comments, marked, warnings, .. } = loaded;
        Self {
            file: input.path.map(|path| File {
                path,
                bytes: Arc::new(input.bytes),
                format,
                has_comments,
                overrides,
            }),
            marked: marked.iter().map(|&state| model.states.name(state).to_owned()).collect(),
            model: Arc::new(model),
            warnings,
        }
    }
}

pub struct Document {
    /// The model as it is on disk, or as it was opened.
    pub saved: Arc<Model>,
    pub file: Option<File>,
    pub watch: Option<Watch>,
    /// By name, since undo and reloading put other versions of the model on screen.
    pub marked: Arc<[String]>,
    /// Why the file on disk is not the model on screen.
    pub problem: Option<&'static str>,
    pub reload_at: Option<Instant>,
}

impl Document {
    pub fn of(model: Arc<Model>) -> Self {
        Self {
            saved: model,
            file: None,
            watch: None,
            marked: Arc::default(),
            problem: None,
            reload_at: None,
        }
    }

    pub fn untitled() -> Self {
        let intruders = vec![Intruder { name: "I1".into(), observes: Vec::new() }];
        Self::of(Arc::new(Model { name: "untitled".into(), intruders, ..Model::default() }))
    }

    pub fn attach(&mut self, file: File, workers: &Workers) {
        (self.watch, self.problem) = (Watch::new(&file.path, workers.sender()), None);
        self.file = Some(file);
    }
}
