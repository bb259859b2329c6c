//! The model, its options, the run and their history, behind one small interface.
//!
//! Every call here takes a time that does not depend on the model. A change that has to be worked
//! out is a job, and until `advance` has taken its result, everything stays as it was.

use std::sync::Arc;

use super::history::{History, Snapshot};
use super::replay::{Plan, Replay, RunChange, carry_over};
use super::results::{Results, stopped};
use super::run::{Landing, Run};
use crate::analysis::{NoPlan, Objective, Options, Outputs, Pipeline, Rule, Script};
use crate::budget::{Budget, Cause, Outcome};
use crate::formats::{Insertion, SavedRun};
use crate::model::{Edit, IntruderId, Model};
use crate::render::graphs::Part;
use crate::report::{LOCAL_SEARCH_STOPPED, verdicts};
use crate::text;
use crate::tui::keys::WHY;
use crate::tui::platform::{Job, Workers, discard};

/// What `advance` has to tell.
pub enum News {
    Edited {
        what: String,
        is_run_cut: bool,
    },
    NotEdited(String),
    Reloaded {
        is_run_cut: bool,
    },
    /// A run that reveals was loaded, to these intruders.
    Culprits(Vec<IntruderId>),
}

/// Another version of the model or its options, with as much of the run as is still possible.
struct Revision {
    next: Snapshot,
    is_run_cut: bool,
    /// `None` where the caller tells the user itself.
    what: Option<String>,
}

struct Replayed {
    replay: Arc<Replay>,
    culprits: Option<Vec<IntruderId>>,
}

enum Pending {
    Revision {
        job: Job<Result<Revision, String>>,
        before: Snapshot,
        is_reload: bool,
    },
    RunChange {
        job: Job<Outcome<Replayed>>,
        landing: Landing,
        can_be_undone: bool,
    },
    /// The run is known, but not its steps. The job starts once the plant is there.
    Steps {
        run: Arc<SavedRun>,
        cursor: usize,
        job: Option<Job<Outcome<Arc<Replay>>>>,
    },
}

pub struct Workspace {
    results: Results,
    run: Run,
    history: History,
    pending: Option<Pending>,
    /// The solver's outputs for the run.
    plan: Option<Job<Outcome<Arc<Replay>>>>,
    /// Whether those come from the machines on show. Until then, no whole machine is built for a run.
    follows_machines: bool,
}

impl Workspace {
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        let results = Results::new(model, options);
        Self {
            run: Run::new(Arc::new(Replay::start(results.plant())), Landing::At(0)),
            results,
            history: History::default(),
            pending: Some(Pending::Steps { run: Arc::default(), cursor: 0, job: None }),
            plan: None,
            follows_machines: false,
        }
    }

    /// Begins at the end of a run.
    pub fn with_run(mut self, run: SavedRun) -> Self {
        self.pending = Some(Pending::Steps { run: Arc::new(run), cursor: usize::MAX, job: None });
        self
    }

    pub fn results(&self) -> &Results {
        &self.results
    }

    pub fn results_mut(&mut self) -> &mut Results {
        &mut self.results
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    /// For moving the cursor.
    pub fn run_mut(&mut self) -> &mut Run {
        &mut self.run
    }

    /// Whether no change is being worked out, so that the next one can begin.
    pub fn is_steady(&self) -> bool {
        matches!(self.pending, None | Some(Pending::Steps { .. }))
    }

    /// Whether the run has its steps too.
    pub fn has_run(&self) -> bool {
        self.pending.is_none()
    }

    fn snapshot(&self) -> Snapshot {
        let (run, cursor) = match &self.pending {
            Some(Pending::Steps { run, cursor, .. }) => (run.clone(), *cursor),
            _ => (self.run.replay.saved.clone(), self.run.cursor),
        };
        Snapshot {
            model: self.results.model().clone(),
            options: self.results.options(),
            run,
            cursor,
        }
    }

    fn restore(&mut self, Snapshot { model, options, run, cursor }: Snapshot) {
        if self.results.switch_to(model, options) {
            self.show(Arc::new(Replay::start(self.results.plant())), Landing::At(0));
        }
        (self.pending, self.plan) = (Some(Pending::Steps { run, cursor, job: None }), None);
    }

    fn show(&mut self, replay: Arc<Replay>, landing: Landing) {
        discard(std::mem::replace(&mut self.run, Run::new(replay, landing)));
    }

    pub fn set_rule(&mut self, rule: Rule) {
        let now = self.snapshot();
        self.history.remember(now.clone());
        self.restore(Snapshot { options: Options { rule, ..now.options }, ..now });
    }

    pub fn follows_machines(&self) -> bool {
        self.follows_machines
    }

    /// From now on, the machines for this goal choose the outputs. Needs `has_run`.
    pub fn follow_machines(&mut self, goal: Option<Objective>) {
        if !std::mem::replace(&mut self.follows_machines, true) || goal != self.results.goal() {
            self.results.set_goal(goal);
            let run = self.snapshot();
            (self.pending, self.plan) =
                (Some(Pending::Steps { run: run.run, cursor: run.cursor, job: None }), None);
        }
    }

    pub fn set_bound(&mut self, max_insert: Option<u32>, workers: &Workers) {
        let options = Options { max_insert, ..self.results.options() };
        self.revise(workers, options, false, |model| Ok((model, None)));
    }

    /// Applies the edits as one change. One that leads back to `saved` gives that very model.
    pub fn edit(&mut self, edits: Vec<Edit>, saved: Arc<Model>, workers: &Workers) {
        self.revise(workers, self.results.options(), false, move |old| {
            let mut model = Model::clone(&old);
            let done: Vec<String> =
                edits.iter().map(|edit| model.apply(edit)).collect::<Result<_, _>>()?;
            Ok((
                if model == *saved { saved } else { Arc::new(model) },
                Some(text::list(done, "and")),
            ))
        });
    }

    pub fn reload(&mut self, model: Arc<Model>, workers: &Workers) {
        self.revise(workers, self.results.options(), true, |_| Ok((model, None)));
    }

    fn revise(
        &mut self,
        workers: &Workers,
        options: Options,
        is_reload: bool,
        change: impl FnOnce(Arc<Model>) -> Result<(Arc<Model>, Option<String>), String> + Send + 'static,
    ) {
        let now = self.snapshot();
        let job = workers.chore({
            let now = now.clone();
            move |_, _| {
                let (model, what) = change(now.model.clone())?;
                let run = carry_over(&now.run, &now.model, &model, options.max_insert);
                let is_run_cut = run.script.events.len() < now.run.script.events.len();
                Ok(Revision {
                    next: Snapshot { model, options, run: Arc::new(run), ..now },
                    is_run_cut,
                    what,
                })
            }
        });
        self.pending = Some(Pending::Revision { job, before: now, is_reload });
    }

    /// Needs `has_run`.
    pub fn change_run(&mut self, change: RunChange, landing: Landing, workers: &Workers) {
        let (old, rule) = (self.run.replay.clone(), self.results.options().rule);
        let allows_insertion = self.results.why_no_insertion().is_none();
        // Only outputs that the user chose are worth bringing back after a switch of insertion.
        let can_be_undone = !matches!(change, RunChange::Insert(_))
            || (self.run.insertion() == Insertion::Manual && !self.run.events().is_empty());
        let job = workers.chore(move |budget, _| {
            let replay =
                old.then(&old.plant, allowed(old.changed(change), allows_insertion), rule, budget)?;
            let reveals =
                landing == Landing::Reveal && replay.steps[replay.steps.len() - 1].revealed();
            Ok(Replayed {
                culprits: reveals.then(|| replay.culprits(budget)),
                replay: Arc::new(replay),
            })
        });
        self.pending = Some(Pending::RunChange { job, landing, can_be_undone });
    }

    /// Returns whether only the run changed, or `None` if there is nothing to go to.
    pub fn travel(&mut self, is_undo: bool) -> Option<bool> {
        let now = self.snapshot();
        let then = self.history.travel(now.clone(), is_undo)?;
        let is_run_only = then.differs_only_in_run(&now);
        self.restore(then);
        Some(is_run_only)
    }

    /// Forgets all that is known, which includes where a limit was reached.
    pub fn restart(&mut self) {
        let now = self.snapshot();
        let goal = self.results.goal();
        self.results = Results::new(now.model.clone(), now.options);
        self.results.set_goal(goal);
        self.show(Arc::new(Replay::start(self.results.plant())), Landing::At(0));
        self.restore(now);
    }

    /// Lets something that was set aside as large be built to the end.
    pub fn insist_on(&mut self, part: Part) {
        if self.results.unfinished().is_some_and(|stop| stop.cause == Cause::Effort) {
            self.restart();
            self.results.insists_on_whole = true;
        } else {
            self.results.insist_on(part);
        }
    }

    /// Drops a change to the run that is still being worked out.
    pub fn abandon_run_change(&mut self) {
        self.pending.take_if(|pending| matches!(pending, Pending::RunChange { .. }));
    }

    /// Takes in the jobs that have ended, and starts those that can begin.
    pub fn advance(&mut self, workers: &Workers) -> Option<News> {
        let news = self.pending.take().and_then(|pending| self.settle(pending));
        self.results.advance(workers);
        if let Some(Pending::Steps { run, job: job @ None, .. }) = &mut self.pending
            && self.results.pipeline().is_some()
        {
            let (plant, rule) = (self.results.plant().clone(), self.results.options().rule);
            let run = (run.clone(), self.results.why_no_insertion().is_none());
            // A solver's outputs for the run on screen may be those of other options.
            let old = self.run.replay.clone();
            *job = Some(workers.chore(move |budget, _| {
                let unplanned = Replay { plan: Plan::Pending(0), ..Replay::clone(&old) };
                unplanned.then(&plant, allowed(run.0, run.1), rule, budget).map(Arc::new)
            }));
        }
        if self.pending.is_none() {
            self.advance_plan(workers);
        }
        news
    }

    fn settle(&mut self, pending: Pending) -> Option<News> {
        match pending {
            Pending::Revision { job, before, is_reload } if job.is_done() => {
                match job.value().as_deref() {
                    Some(Ok(Revision { next, is_run_cut, what })) => {
                        self.history.remember(before);
                        self.restore(next.clone());
                        let is_run_cut = *is_run_cut;
                        let edited = what.clone().map(|what| News::Edited { what, is_run_cut });
                        edited.or(is_reload.then_some(News::Reloaded { is_run_cut }))
                    }
                    failure => {
                        self.restore(before);
                        failure?.as_ref().err().cloned().map(News::NotEdited)
                    }
                }
            }
            Pending::RunChange { job, landing, can_be_undone } if job.is_done() => {
                let value = job.value()?;
                let Replayed { replay, culprits } = value.as_ref().as_ref().ok()?;
                if can_be_undone && !Arc::ptr_eq(&replay.saved, &self.run.replay.saved) {
                    self.history.remember(self.snapshot());
                }
                self.plan = None;
                self.show(replay.clone(), landing);
                culprits.clone().map(News::Culprits)
            }
            Pending::Steps { job: Some(job), cursor, .. } if job.is_done() => {
                self.show(job.value()?.as_ref().clone().ok()?, Landing::At(cursor));
                None
            }
            waiting => {
                self.pending = Some(waiting);
                None
            }
        }
    }

    fn advance_plan(&mut self, workers: &Workers) {
        let replay = &self.run.replay;
        let (Plan::Pending(_), Some(inserter), Some(pipeline)) =
            (&replay.plan, replay.saved.insertion.inserter(), self.results.pipeline())
        else {
            return;
        };
        let job = self.plan.get_or_insert_with(|| {
            let (replay, pipeline) = (replay.clone(), pipeline.clone());
            let goal = self.results.goal();
            let scope = replay.saved.insertion.scope().filter(|_| !self.follows_machines);
            workers.spawn(move |budget, _| {
                let plan = match scope {
                    Some(scope) => pipeline.plan(scope, replay.events(), budget),
                    None => pipeline.plan_by(inserter, goal, replay.events(), budget),
                };
                planned(&replay, &pipeline, plan).map(Arc::new)
            })
        });
        if let Some(Ok(replay)) = job.value().as_deref() {
            self.show(replay.clone(), Landing::At(self.run.cursor));
        }
    }
}

fn allowed(run: Arc<SavedRun>, allows_insertion: bool) -> Arc<SavedRun> {
    if allows_insertion || run.insertion == Insertion::None {
        run
    } else {
        Arc::new(Script::plain(run.script.events.clone()).into())
    }
}

/// The run with a solver's outputs, or with none and the reason.
fn planned(
    replay: &Replay,
    pipeline: &Pipeline,
    plan: Outcome<Result<Vec<Outputs>, NoPlan>>,
) -> Outcome<Replay> {
    let outputs = match plan {
        Ok(plan) => plan.map_err(|cause| {
            let is_explained = !matches!(cause, NoPlan::SeenThrough(_));
            let more = if is_explained { format!(" {WHY} says why.") } else { String::new() };
            format!(
                "Shown without insertion: {}.{more}",
                verdicts::no_plan(&pipeline.plant, &cause)
            )
        }),
        Err(stop) if stop.cause == Cause::Effort => {
            Err(format!("Shown without insertion. {LOCAL_SEARCH_STOPPED}"))
        }
        Err(stop) => Err(format!("Shown without insertion. {}", stopped(&stop))),
    };
    let (saved, rule) = (replay.saved.clone(), pipeline.options.rule);
    let new = replay.with_outputs(
        &replay.plant,
        saved,
        outputs.as_deref().ok(),
        rule,
        &Budget::unlimited(),
    )?;
    Ok(Replay { plan: outputs.err().map_or(Plan::Ready, Plan::Failed), ..new })
}
