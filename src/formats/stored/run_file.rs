//! Saved runs.

use serde_json::json;

use super::json::{Document, Value};
use super::safe_json::to_json;
use crate::analysis::{Inserter, Outputs, Scope, Script, run};
use crate::formats::{Diagnostic, impossible_event};
use crate::model::{EventId, Model, by_intruder};

const VERSION: u64 = 1;

/// Who adds events to a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Insertion {
    #[default]
    None,
    Local,
    Joint,
    Separate,
    Manual,
}

impl Insertion {
    /// Those that a file can name. A run under separate functions is stored with its outputs.
    pub const ALL: [Self; 4] = [Self::None, Self::Local, Self::Joint, Self::Manual];
    /// Those that need no outputs from the user.
    pub const AUTOMATIC: [Self; 4] = [Self::None, Self::Local, Self::Joint, Self::Separate];

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Local => "local",
            Self::Joint => "joint",
            Self::Separate => "separate",
            Self::Manual => "manual",
        }
    }

    /// The solver that picks the outputs, if one does.
    pub fn scope(self) -> Option<Scope> {
        match self {
            Self::Local => Some(Scope::Local),
            Self::Joint => Some(Scope::Joint),
            Self::None | Self::Separate | Self::Manual => None,
        }
    }

    /// The machines that it stands for, if any.
    pub fn inserter(self) -> Option<Inserter> {
        match self {
            Self::Local => Some(Inserter::Local),
            Self::Joint => Some(Inserter::Joint),
            Self::Separate => Some(Inserter::Separate),
            Self::None | Self::Manual => None,
        }
    }
}

impl From<Inserter> for Insertion {
    fn from(inserter: Inserter) -> Self {
        match inserter {
            Inserter::Local => Self::Local,
            Inserter::Joint => Self::Joint,
            Inserter::Separate => Self::Separate,
        }
    }
}

/// The script has outputs exactly when the insertion is manual: a solver's are computed again.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SavedRun {
    pub insertion: Insertion,
    pub script: Script,
}

impl From<Script> for SavedRun {
    fn from(script: Script) -> Self {
        Self {
            insertion: if script.outputs.is_some() { Insertion::Manual } else { Insertion::None },
            script,
        }
    }
}

impl SavedRun {
    pub fn write(&self, model: &Model) -> String {
        let names = |events: &Vec<EventId>| {
            json!(events.iter().map(|&event| model.events.name(event)).collect::<Vec<_>>())
        };
        let mut lines = vec![
            format!("\"version\": {VERSION}"),
            format!("\"model\": {}", to_json(&*model.name)),
            format!("\"insertion\": \"{}\"", self.insertion.name()),
            format!("\"events\": {}", to_json(names(&self.script.events))),
        ];
        let outputs = self.script.outputs.iter().map(|steps| {
            steps.iter().map(|step| step.iter().map(names).collect::<Vec<_>>()).collect::<Vec<_>>()
        });
        lines.extend(outputs.map(|steps| format!("\"outputs\": {}", to_json(steps))));
        format!("{{\n  {}\n}}\n", lines.join(",\n  "))
    }

    pub fn read(file: &str, bytes: &[u8], model: &Model) -> Result<Self, Diagnostic> {
        let (document, _) = Document::read(file, bytes)?;
        let object = document
            .root()
            .versioned_object(&["version", "model", "insertion", "events", "outputs"], VERSION)?;
        let read_events = |list: Value| {
            list.items()?
                .map(|event| event.id_in(&model.events, "event"))
                .collect::<Result<Vec<_>, _>>()
        };
        let listed = object.require("events")?;
        let events = read_events(listed)?;
        if let Some(cause) = impossible_event(model, &events) {
            return Err(listed.error(cause));
        }
        let insertion = match object.get("insertion") {
            Some(name) => {
                Insertion::ALL[name.choice("insertion", &Insertion::ALL.map(Insertion::name))?]
            }
            None if object.get("outputs").is_some() => Insertion::Manual,
            None => Insertion::None,
        };
        if insertion != Insertion::Manual {
            let stray = object
                .get("outputs")
                .map(|outputs| outputs.error("only a run with manual insertion has outputs"));
            return stray.map_or(Ok(Self { insertion, script: Script::plain(events) }), Err);
        }
        let steps = object.require("outputs")?;
        if steps.items()?.len() != events.len() {
            return Err(steps.error(format!(
                "there must be one list of outputs for each event, so {}",
                events.len()
            )));
        }
        let read_step = |(step, &event): (Value, &EventId)| {
            let outputs: Outputs = step.items()?.map(read_events).collect::<Result<_, _>>()?;
            if outputs.len() != model.intruders.len() {
                return Err(step.error(format!(
                    "there must be one output for each intruder, so {}",
                    model.intruders.len()
                )));
            }
            let fault = by_intruder(&outputs)
                .find_map(|(i, output)| run::malformed(model, i, event, output));
            fault.map_or(Ok(outputs), |cause| Err(step.error(cause)))
        };
        let outputs = steps.items()?.zip(&events).map(read_step).collect::<Result<_, _>>()?;
        Ok(Self { insertion, script: Script { events, outputs: Some(outputs) } })
    }
}
