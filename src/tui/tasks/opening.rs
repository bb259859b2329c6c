//! Reading models and saved runs.

use std::path::PathBuf;
use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Input, Overrides, SavedRun};
use crate::model::Model;
use crate::tui::command::{Command, Menu, Work};
use crate::tui::state::{File, Landing, Opened, RunChange};

/// A limit that is reached while reading counts as a fault of the file.
pub fn read(
    input: Input,
    overrides: &Overrides,
    budget: &Budget,
) -> Result<Arc<Opened>, Diagnostic> {
    let stopped =
        |stop: Stop| Diagnostic::new(&input.label, stop.to_string()).with_help(stop.advice());
    // Read first, so that a change in between looks like a change.
    let other_bytes = other_bytes(overrides);
    let loaded = input.clone().read_within(overrides.clone(), budget).map_err(stopped)??;
    let mut opened = Opened::new(input, loaded, overrides.clone());
    if let Some(file) = &mut opened.file {
        file.other_bytes = Arc::new(other_bytes);
    }
    Ok(Arc::new(opened))
}

/// Of the files of `--with`. A pipe can be read only once, so it is left for the model.
fn other_bytes(overrides: &Overrides) -> Vec<Option<Vec<u8>>> {
    let bytes = |path: &PathBuf| path.is_file().then(|| Input::file(path).ok())?.map(|it| it.bytes);
    overrides.with.iter().map(bytes).collect()
}

/// A faulty file leaves the open model as it is.
pub fn open(
    locate: impl Fn() -> Result<Input, Diagnostic> + Send + Sync + 'static,
    overrides: Overrides,
    on_screen: Arc<Model>,
) -> Command {
    Command::Load(Arc::new(move |budget| {
        vec![match locate().and_then(|input| read(input, &overrides, budget)) {
            Ok(opened) => Command::Adopt(opened, Some(on_screen.clone())),
            Err(error) => Menu::error("Not opened", error).ask(),
        }]
    }))
}

pub fn reload(file: File) -> Work {
    Arc::new(move |budget| {
        let reread = || {
            let input = Input::file(&file.path)?;
            if input.bytes == *file.bytes && other_bytes(&file.overrides) == *file.other_bytes {
                return Ok(None);
            }
            read(input, &file.overrides, budget).map(Some)
        };
        vec![Command::Reloaded(reread().map_err(|error| (error, file.path.exists())))]
    })
}

pub fn load_run(path: PathBuf, model: Arc<Model>) -> Command {
    Command::errand(move |_| {
        Ok(vec![match Input::file(&path)
            .and_then(|input| SavedRun::read(&input.label, &input.bytes, &model))
        {
            Ok(run) => Command::ChangeRun(RunChange::Load(Arc::new(run)), Landing::End(None)),
            Err(error) => Menu::error("Not loaded", error).ask(),
        }])
    })
}
