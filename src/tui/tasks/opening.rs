//! Reading models and saved runs.

use std::path::PathBuf;
use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Input, Overrides, ReadError, SavedRun};
use crate::model::Model;
use crate::tui::command::{Command, Menu, Question, Unopened, Work};
use crate::tui::state::{File, Landing, Opened, RunChange};

/// A limit that is reached while reading counts as a fault of the file.
pub fn read(input: Input, overrides: &Overrides, budget: &Budget) -> Result<Command, Diagnostic> {
    let stopped =
        |stop: Stop| Diagnostic::new(&input.label, stop.to_string()).with_help(stop.advice());
    match input.clone().read_within(overrides.clone(), budget).map_err(stopped)? {
        Ok(loaded) => {
            Ok(Command::Adopt(Arc::new(Opened::new(input, loaded, overrides.clone())), None))
        }
        Err(ReadError::ChooseAutomaton { names, .. }) => {
            let unopened = Unopened { input, names, overrides: overrides.clone() };
            Ok(Command::Ask(Question::Automata(Arc::new(unopened), Vec::new())))
        }
        Err(ReadError::Invalid(error)) => Err(error),
    }
}

/// A faulty file leaves the open model as it is.
pub fn open(
    locate: impl Fn() -> Result<Input, Diagnostic> + Send + Sync + 'static,
    overrides: Overrides,
    on_screen: Arc<Model>,
) -> Command {
    Command::Load(Arc::new(move |budget| {
        vec![match locate().and_then(|input| read(input, &overrides, budget)) {
            Ok(Command::Adopt(opened, _)) => Command::Adopt(opened, Some(on_screen.clone())),
            Ok(other) => other,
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
            let stopped = |stop: Stop| Diagnostic::new(&input.label, stop.to_string());
            let loaded =
                input.clone().read_within(file.overrides.clone(), budget).map_err(stopped)?;
            let loaded = loaded.map_err(|error| error.diagnostic().clone())?;
            Ok(Some(Arc::new(Opened::new(input, loaded, file.overrides.clone()))))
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
