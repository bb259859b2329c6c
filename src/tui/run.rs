//! The one run that drives every pane, and the cursor in it.

use crate::analysis::run::{self, Script, Step};
use crate::analysis::{Outputs, Pipeline};
use crate::formats::{Insertion, SavedRun};
use crate::model::{EventId, Plant};

/// The states in all estimates of a run, which is about 200 MB of them.
const LARGEST_RUN: usize = 40_000_000;

/// How far a solver has come with the outputs of the run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Plan {
    #[default]
    Ready,
    /// Steps after this one still show their events as they are.
    Pending(usize),
    /// There are none, for this reason. The run is shown without insertion.
    Failed(String),
}

pub(super) struct Run {
    pub saved: SavedRun,
    /// The start, then one for each event.
    pub steps: Vec<Step>,
    pub plan: Plan,
    pub cursor: usize,
    /// A tick of the current step, before its last.
    pub tick: Option<usize>,
    /// The next event, when the user has chosen one.
    pub choice: Option<EventId>,
    pub has_opponent: bool,
    /// Whether the end of the run was dropped, as too large to hold.
    pub was_cut: bool,
    /// Counts changes to `steps`, so that what was computed from them can be kept.
    pub version: u64,
}

impl Run {
    pub fn new(analysis: &Pipeline) -> Self {
        let steps = vec![Step::start(&analysis.plant, None)];
        Self {
            saved: SavedRun::default(),
            steps,
            plan: Plan::Ready,
            cursor: 0,
            tick: None,
            choice: None,
            has_opponent: false,
            was_cut: false,
            version: 0,
        }
    }

    pub fn events(&self) -> &[EventId] {
        &self.saved.script.events
    }

    /// The events up to the cursor.
    pub fn played(&self) -> &[EventId] {
        &self.events()[..self.cursor]
    }

    pub fn step(&self) -> &Step {
        &self.steps[self.cursor]
    }

    /// Whether the current step is what the chosen insertion really gives.
    pub fn is_settled(&self) -> bool {
        !matches!(self.plan, Plan::Pending(known) if self.cursor > known)
    }

    pub fn go_to(&mut self, cursor: usize) {
        (self.cursor, self.tick, self.choice) = (cursor.min(self.steps.len() - 1), None, None);
    }

    /// Stops inside the current step if an early tick of it reveals.
    pub fn go_to_revealing_tick(&mut self) {
        let ticks = &self.step().ticks;
        self.tick = ticks.iter().position(|tick| tick.revealed).filter(|&k| k + 1 < ticks.len());
    }

    /// The user's choice, or else the run's own next event, or else the first possible one.
    pub fn next_event(&self, plant: &Plant) -> Option<EventId> {
        self.choice
            .or(self.events().get(self.cursor).copied())
            .or_else(|| self.step().possible_events(plant).first().copied())
    }

    pub fn outputs_up_to(&self, end: usize) -> Vec<Outputs> {
        self.steps[1..=end].iter().map(|step| step.outputs.clone()).collect()
    }

    /// The first `end` events, with their outputs if the user chose them.
    pub fn prefix(&self, end: usize) -> SavedRun {
        let outputs = (self.saved.insertion == Insertion::Manual).then(|| self.outputs_up_to(end));
        SavedRun {
            insertion: self.saved.insertion,
            script: Script { events: self.events()[..end].to_vec(), outputs },
        }
    }

    /// Computes the steps again, keeping those that stay the same. Events past `outputs` are shown as they are.
    pub fn replay(&mut self, analysis: &Pipeline, outputs: Option<&[Outputs]>) {
        let (plant, rule) = (&analysis.plant, outputs.map(|_| analysis.options.rule));
        if self.steps.first().is_none_or(|start| start.rule != rule) {
            self.steps = vec![Step::start(plant, rule)];
        }
        let events = &self.saved.script.events;
        let mut size = 0;
        for (at, &event) in events.iter().enumerate() {
            size += self.steps[at].size();
            if size > LARGEST_RUN {
                self.steps.truncate(at + 1);
                break;
            }
            let shown = outputs
                .and_then(|outputs| outputs.get(at))
                .cloned()
                .unwrap_or_else(|| run::as_seen(plant, event));
            if self
                .steps
                .get(at + 1)
                .is_none_or(|step| step.event != Some(event) || step.outputs != shown)
            {
                self.steps.truncate(at + 1);
                self.steps.push(self.steps[at].next(plant, event, Some(&shown)));
            }
        }
        self.steps.truncate(events.len() + 1);
        let (length, script) = (self.steps.len() - 1, &mut self.saved.script);
        self.was_cut = length < script.events.len();
        script.events.truncate(length);
        script.outputs.iter_mut().for_each(|outputs| outputs.truncate(length));
        (self.cursor, self.tick, self.version) = (self.cursor.min(length), None, self.version + 1);
    }
}

/// As much of a run as another model can still play, matched by name. An output that no longer fits becomes the plain event.
pub(super) fn carry_over(
    saved: &SavedRun,
    old: &Plant,
    new: &Plant,
    max_insert: Option<u32>,
) -> SavedRun {
    let rename = |event: &EventId| new.model.events.find(old.model.events.name(*event));
    let mut events: Vec<EventId> = saved.script.events.iter().map_while(rename).collect();
    events.truncate(run::playable(new, &events));
    let carry_outputs = |(outputs, &event): (&Outputs, &EventId)| {
        let mut carried = run::as_seen(new, event);
        for (i, intruder) in new.model.intruders.iter().enumerate() {
            let earlier = old.model.intruders.iter().position(|other| other.name == intruder.name);
            let output: Option<Vec<EventId>> =
                earlier.and_then(|at| outputs[at].iter().map(rename).collect());
            let output = output
                .filter(|output| max_insert.is_none_or(|most| output.len() <= most as usize + 1));
            if let Some(output) =
                output.filter(|output| run::malformed(new, i, event, output).is_none())
            {
                carried[i] = output;
            }
        }
        carried
    };
    let outputs = saved
        .script
        .outputs
        .as_ref()
        .map(|outputs| outputs.iter().zip(&events).map(carry_outputs).collect());
    SavedRun { insertion: saved.insertion, script: Script { events, outputs } }
}
