//! Where the open model came from.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::formats::{Diagnostic, Extras, Format, Input, Loaded, Overrides, builtin};
use crate::model::{Intruder, Model};
use crate::tui::platform::recovery::Origin;
use crate::tui::platform::{Watch, Workers};

/// The name of a new model until it is saved.
pub const UNTITLED: &str = "untitled";

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    /// As last opened, reloaded or saved.
    pub bytes: Arc<Vec<u8>>,
    /// The same for each file that it was composed with.
    pub other_bytes: Arc<Vec<Option<Vec<u8>>>>,
    pub format: Format,

    /// Flags that changed the model as it was read. A reload applies them again.
    pub overrides: Overrides,
}

impl File {
    /// As `opx` itself writes it.
    pub fn plain(path: PathBuf, bytes: Vec<u8>) -> Self {
        Self {
            path,
            bytes: Arc::new(bytes),
            other_bytes: Arc::default(),
            format: Format::Model,

            overrides: Overrides::default(),
        }
    }
}

/// A model that has just been read.
pub struct Opened {
    pub model: Arc<Model>,
    pub file: Option<File>,
    pub origin: Origin,
    pub extras: Extras,
    pub warnings: Vec<Diagnostic>,
    /// Which of the file's automata it is made of.
    pub taken: Option<String>,
}

impl Opened {
    pub fn new(input: Input, loaded: Loaded, overrides: Overrides) -> Self {
        let (extras, taken) = (Extras::of(&loaded), loaded.what_was_taken());
        let Loaded { model, format, warnings, .. } = loaded;
        let model = Arc::new(model);
        let origin = match &input.path {
            Some(path) => Origin::File(path.clone()),
            None if builtin::find(&input.label).is_some() => Origin::BuiltIn(input.label),
            None => Origin::Nowhere,
        };
        Self {
            file: input.path.map(|path| File {
                path,
                bytes: Arc::new(input.bytes),
                other_bytes: Arc::default(),
                format,

                overrides,
            }),
            origin,
            extras: Extras { as_read: Some(model.clone()), ..extras },
            model,
            warnings,
            taken,
        }
    }
}

pub struct Document {
    /// The model as it is on disk, or as it was opened.
    pub saved: Arc<Model>,
    pub file: Option<File>,
    pub watches: Vec<Watch>,
    pub origin: Origin,
    pub extras: Extras,
    /// Why the file on disk is not the model on screen.
    pub problem: Option<&'static str>,
    pub reload_at: Option<Instant>,
}

impl Document {
    pub fn of(model: Arc<Model>) -> Self {
        Self {
            saved: model,
            file: None,
            watches: Vec::new(),
            origin: Origin::Nowhere,
            extras: Extras::default(),
            problem: None,
            reload_at: None,
        }
    }

    pub fn untitled() -> Self {
        Self::empty(UNTITLED.into())
    }

    pub fn empty(name: String) -> Self {
        let intruders = vec![Intruder::new("I1", Vec::new())];
        Self::of(Arc::new(Model { name, intruders, ..Model::default() }))
    }

    pub fn attach(&mut self, file: File, workers: &Workers) {
        let paths = [&file.path].into_iter().chain(&file.overrides.with);
        self.watches = paths.filter_map(|path| Watch::new(path, workers.sender())).collect();
        self.problem = None;
        self.origin = Origin::File(file.path.clone());
        self.file = Some(file);
    }
}
