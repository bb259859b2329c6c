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
    let loaded = input.clone().read_within(overrides.clone(), budget).map_err(stopped)??;
    Ok(Arc::new(Opened::new(input, loaded, overrides.clone())))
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
            if input.bytes == *file.bytes {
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
