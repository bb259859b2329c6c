//! One run, with every estimate on the way.

use std::fmt;
use std::sync::Arc;

use super::{Analysis, Error, Fault};
use crate::analysis::{self, Objective, Scope, Script, run};
use crate::budget::{Budget, Outcome};
use crate::formats::{self, Diagnostic, Insertion, SavedRun};
use crate::model::{AnySet, EventId, Plant, States};
use crate::report::{step, verdicts};

/// The result of [`Analysis::trace`].
pub struct Trace {
    pub(crate) plant: Arc<Plant>,
    pub(crate) by_ids: Vec<analysis::Step>,
}

/// The start of a run, or one event of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// `None` at the start.
    pub event: Option<String>,
    /// What each intruder is shown. An output that erases the event does not end with it.
    pub outputs: Vec<Vec<String>>,
    /// Each intruder's estimate afterwards.
    pub believed: Vec<Vec<String>>,
    /// Their intersection.
    pub joint: Vec<String>,
    /// The estimate of someone who sees every real event that any intruder sees.
    pub actual: Vec<String>,
    /// Whether the secret is out at the end, or at any tick.
    pub revealed: bool,
    /// The outputs, one event at a time.
    pub ticks: Vec<Tick>,
}

/// The moment when each intruder has been shown one more event of its output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tick {
    /// Each intruder's estimate.
    pub believed: Vec<Vec<String>>,
    /// Their intersection.
    pub joint: Vec<String>,
    /// Whether this moment is unsafe.
    pub revealed: bool,
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.steps()).finish()
    }
}

impl Trace {
    /// The start, and then a step for each event.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let (plant, model) = (&*self.plant, &*self.plant.model);
        let set = move |set: &States| set.form().map_or(Vec::new(), |listed| plant.raw_set(listed));
        let sets = move |sets: &[States]| sets.iter().map(set).collect();
        let tick = move |tick: &analysis::Tick| Tick {
            believed: sets(&tick.believed),
            joint: set(&tick.joint),
            revealed: tick.revealed,
        };
        self.by_ids.iter().map(move |step| Step {
            event: step.event.map(|event| model.events.name(event).into()),
            outputs: step.outputs.iter().map(|output| model.event_names(output)).collect(),
            believed: sets(&step.end.believed),
            joint: set(&step.end.joint),
            actual: set(&step.actual),
            revealed: step.revealed(),
            ticks: step.ticks.iter().map(tick).collect(),
        })
    }
}

impl Analysis {
    /// Follows a run of the plant, unseen events included, as `opx trace` does.
    /// With a scope, each event gets a winning insertion: the cheapest, unless the game is too large to tell.
    pub fn trace(
        &self,
        events: impl IntoIterator<Item = impl AsRef<str>>,
        insertion: Option<Scope>,
    ) -> Result<Trace, Error> {
        let model = &self.model.stored;
        let refuse = |cause: String| Error::input(Diagnostic::new(&self.model.label, cause));
        let find = |name: &str| {
            model.events.find(name).ok_or_else(|| {
                refuse(format!(
                    "there is no event \"{name}\": {}",
                    model.events.suggestion(name, "events")
                ))
            })
        };
        let events: Vec<EventId> =
            events.into_iter().map(|name| find(name.as_ref())).collect::<Result<_, _>>()?;
        match formats::impossible_event(model, &events) {
            Some(cause) => Err(refuse(cause)),
            None => {
                let plant = self.pipeline(&self.budget())?.plant.clone();
                self.follow(plant, Script::plain(events), insertion)
            }
        }
    }

    /// With a goal, or under separate functions, fills in what the very machines of `enforce` show.
    pub(crate) fn by_machines(
        &self,
        run: SavedRun,
        goal: Option<Objective>,
    ) -> Result<SavedRun, Error> {
        let is_replayed = goal.is_some() || run.insertion == Insertion::Separate;
        let Some(inserter) = run.insertion.inserter().filter(|_| is_replayed) else {
            return Ok(run);
        };
        let (budget, events) = (self.budget(), run.script.events);
        let pipeline = self.enforcing_pipeline(&budget)?;
        match pipeline.plan_by(inserter, goal, &events, &budget).map_err(Error::limit)? {
            Ok(outputs) => Ok(Script { events, outputs: Some(outputs) }.into()),
            Err(cause) => {
                Err(Error::new(Fault::NotEnforceable(verdicts::no_plan(&pipeline.plant, &cause))))
            }
        }
    }

    /// The script must be a run of the plant, which must be the whole one if anything is inserted.
    pub(crate) fn follow(
        &self,
        plant: Arc<Plant>,
        mut script: Script,
        insertion: Option<Scope>,
    ) -> Result<Trace, Error> {
        let (budget, notion) = (self.budget(), self.model.notion());
        if notion.uses_hindsight() && (insertion.is_some() || script.outputs.is_some()) {
            return Err(Error::input(Diagnostic::new(
                "--insertion",
                verdicts::no_enforcement(notion),
            )));
        }
        if let Some(scope) = insertion {
            let plan = self
                .pipeline(&budget)?
                .plan(scope, &script.events, &budget)
                .map_err(Error::limit)?;
            let refuse =
                |cause| Error::new(Fault::NotEnforceable(verdicts::no_plan(&plant, &cause)));
            script.outputs = Some(plan.map_err(refuse)?);
        }
        let mut by_ids =
            run::replay(&plant, &script, self.study.options.rule, &budget).map_err(Error::limit)?;
        if notion.uses_hindsight() {
            add_hindsight(&plant, &script.events, &mut by_ids, &budget).map_err(Error::limit)?;
        }
        Ok(Trace { plant, by_ids })
    }
}

/// These notions have no joint verdict, and a step reveals when it gives any protected moment away.
fn add_hindsight(
    plant: &Plant,
    events: &[EventId],
    steps: &mut [analysis::Step],
    budget: &Budget,
) -> Outcome<()> {
    let budget = budget.stage("the run", "step");
    for (at, current) in steps.iter_mut().enumerate() {
        budget.spend(at * current.size())?;
        let knows = |i| step::knowledge(plant, i, &events[..at]).is_some();
        let revealed = plant.intruders().any(knows);
        current
            .ticks
            .iter_mut()
            .chain([&mut current.end])
            .for_each(|tick| tick.revealed = revealed);
    }
    Ok(())
}
