//! A run with all its steps computed, and the changes that make one run from another.
//!
//! All of this grows with the run and with its estimates, so only jobs call it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::analysis::{Inserter, Outputs, Rule, Script, Step, run};
use crate::budget::{Budget, Outcome};
use crate::formats::{Insertion, SavedRun};
use crate::model::{EventId, IntruderId, Model, Output, Plant, by_intruder};

/// The states in all estimates of a run, which is about 200 MB of them.
const LARGEST_RUN: usize = 40_000_000;

/// How far a solver has come with the outputs of the run.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Plan {
    #[default]
    Ready,
    /// Steps after this one still show their events as they are.
    Pending(usize),
    /// There are none, for this reason. The run is shown without insertion.
    Failed(String),
}

#[derive(Clone)]
pub enum RunChange {
    Load(Arc<SavedRun>),
    /// Keeps this many events.
    Keep(usize),
    /// Plays an event after this many.
    Play(usize, EventId),
    /// Adds moves after this many events. Unseen events are filled in, and chosen anew if the moves need others.
    PlayMoves(usize, Vec<(EventId, Outputs)>),
    /// Other events, with the same outputs for as long as they are the same.
    Retype(Vec<EventId>),
    Insert(Insertion),
}

impl From<Script> for RunChange {
    fn from(script: Script) -> Self {
        Self::Load(Arc::new(script.into()))
    }
}

impl RunChange {
    /// Loads a run. With an inserter, that chooses the outputs, and goes on doing so.
    pub fn played_by(inserter: Option<Inserter>, script: Script) -> Self {
        let Some(insertion) = inserter.map(Insertion::from) else { return script.into() };
        Self::Load(Arc::new(SavedRun { insertion, script: Script::plain(script.events) }))
    }
}

#[derive(Clone)]
pub struct Replay {
    /// Differs between any two, so that what was computed from one can be kept.
    pub stamp: u64,
    pub plant: Arc<Plant>,
    pub saved: Arc<SavedRun>,
    /// The start, then one for each event.
    pub steps: Vec<Arc<Step>>,
    pub plan: Plan,
    /// Whether the end of the run was dropped, as too large to hold.
    pub was_cut: bool,
    /// The first step at which the secret is out.
    pub first_loss: Option<usize>,
}

pub fn new_stamp() -> u64 {
    static STAMPS: AtomicU64 = AtomicU64::new(0);
    STAMPS.fetch_add(1, Relaxed)
}

impl Replay {
    /// The empty run. On a plant with no states, this takes no time.
    pub fn start(plant: &Arc<Plant>) -> Self {
        Self {
            stamp: new_stamp(),
            plant: plant.clone(),
            saved: Arc::default(),
            steps: vec![Arc::new(
                Step::start(plant, None, &Budget::unlimited())
                    .expect("there is nothing to compute"),
            )],
            plan: Plan::Ready,
            was_cut: false,
            first_loss: None,
        }
    }

    pub fn events(&self) -> &[EventId] {
        &self.saved.script.events
    }

    pub fn outputs_up_to(&self, end: usize) -> Vec<Outputs> {
        self.steps[1..=end].iter().map(|step| step.outputs.clone()).collect()
    }

    /// With its outputs in place of the name of whoever chose them.
    pub fn spelled_out(&self) -> SavedRun {
        self.continued(self.events().len(), &[], Insertion::Manual)
    }

    /// How many first events are the same.
    fn agrees_with(&self, events: &[EventId]) -> usize {
        events.iter().zip(self.events()).take_while(|(a, b)| a == b).count()
    }

    /// The first `end` events and then `more`, which are shown as they are.
    fn continued(&self, end: usize, more: &[EventId], insertion: Insertion) -> SavedRun {
        let as_seen = more.iter().map(|&event| run::as_seen(&self.plant.model, event));
        let outputs = (insertion == Insertion::Manual)
            .then(|| self.outputs_up_to(end).into_iter().chain(as_seen).collect());
        SavedRun {
            insertion,
            script: Script { events: [&self.events()[..end], more].concat(), outputs },
        }
    }

    pub fn changed(&self, change: RunChange) -> Arc<SavedRun> {
        let insertion = self.saved.insertion;
        let run = match change {
            RunChange::Load(run) => run,
            RunChange::Keep(count) => self.continued(count, &[], insertion).into(),
            RunChange::Play(count, event) => self.continued(count, &[event], insertion).into(),
            RunChange::PlayMoves(count, moves) => Arc::new(self.with_moves(count, moves).into()),
            RunChange::Retype(events) => {
                let common = self.agrees_with(&events);
                self.continued(common, &events[common..], insertion).into()
            }
            RunChange::Insert(other) => self.continued(self.events().len(), &[], other).into(),
        };
        if run == self.saved { self.saved.clone() } else { run }
    }

    fn with_moves(&self, count: usize, moves: Vec<(EventId, Outputs)>) -> Script {
        let (plant, sight) = (&self.plant, self.plant.actual_sight());
        let all: Vec<_> =
            self.events().iter().copied().zip(self.outputs_up_to(count)).chain(moves).collect();
        let (events, outputs): (Vec<EventId>, Vec<Outputs>) = all.iter().cloned().unzip();
        match plant.model.play(&events).0 == events.len() {
            true => Script { events, outputs: Some(outputs) },
            false => Script::from_moves(
                plant,
                sight,
                all.into_iter().filter(|step| sight.sees(step.0)).collect(),
            ),
        }
    }

    /// Replays another run. A solver's outputs are left pending.
    pub fn then(
        &self,
        plant: &Arc<Plant>,
        saved: Arc<SavedRun>,
        rule: Rule,
        budget: &Budget,
    ) -> Outcome<Self> {
        if saved.insertion.inserter().is_none() {
            let outputs = saved.script.outputs.clone();
            return self.with_outputs(plant, saved, outputs.as_deref(), rule, budget);
        }
        // A solver looks only at the past, so its outputs for a common beginning stay right.
        let planned = match self.plan {
            _ if saved.insertion != self.saved.insertion => 0,
            Plan::Ready => self.events().len(),
            Plan::Pending(known) => known,
            Plan::Failed(_) => 0,
        };
        let kept = self.agrees_with(&saved.script.events).min(planned);
        let replay =
            self.with_outputs(plant, saved, Some(&self.outputs_up_to(kept)), rule, budget)?;
        Ok(Self { plan: Plan::Pending(kept), ..replay })
    }

    /// Keeps the steps that stay the same. Events past `outputs` are shown as they are.
    pub fn with_outputs(
        &self,
        plant: &Arc<Plant>,
        saved: Arc<SavedRun>,
        outputs: Option<&[Outputs]>,
        rule: Rule,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (rule, budget) = (outputs.map(|_| rule), budget.stage("the run", "step"));

        let is_reusable = Arc::ptr_eq(&self.plant, plant) && self.steps[0].rule == rule;
        let mut known = if is_reusable { &self.steps[1..] } else { &[] };
        let mut steps = vec![if is_reusable {
            self.steps[0].clone()
        } else {
            Step::start(plant, rule, &budget)?.into()
        }];
        let mut size = 0;
        for (at, &event) in saved.script.events.iter().enumerate() {
            size += steps[at].size();
            if size > LARGEST_RUN {
                break;
            }
            budget.grew_to(at);
            budget.spend(steps[at].size())?;
            let shown = outputs
                .and_then(|outputs| outputs.get(at))
                .cloned()
                .unwrap_or_else(|| run::as_seen(&plant.model, event));
            if known.get(at).is_none_or(|step| step.event != Some(event) || step.outputs != shown) {
                known = &[];
            }
            steps.push(match known.get(at) {
                Some(known) => known.clone(),
                None => steps[at].next(plant, event, Some(&shown), &budget)?.into(),
            });
        }
        let mut new = Self {
            stamp: new_stamp(),
            plant: plant.clone(),
            was_cut: steps.len() <= saved.script.events.len(),
            first_loss: steps.iter().position(|step| step.is_lost() && !plant.is_stand_in()),
            saved,
            steps,
            plan: Plan::Ready,
        };
        if new.was_cut {
            new.saved = new.continued(new.steps.len() - 1, &[], new.saved.insertion).into();
        }
        Ok(new)
    }

    /// Intruders whose last estimates reveal together, none of whom can be left out. Empty if all together reveal nothing.
    pub fn culprits(&self, budget: &Budget) -> Vec<IntruderId> {
        let believed = &self.steps[self.steps.len() - 1].end.believed;
        if let Some(alone) = self
            .plant
            .intruders()
            .find(|&i| self.plant.own(i).is_some_and(|own| own.reveals(&believed[i])))
        {
            return vec![alone];
        }
        let reveals = |group: &[IntruderId]| {
            let joint = self.plant.intersection(group.iter().map(|&i| &believed[i]), budget);
            joint.is_ok_and(|joint| self.plant.reveals(&joint))
        };
        let mut group: Vec<IntruderId> = self.plant.intruders().collect();
        for intruder in self.plant.intruders().rev() {
            let others: Vec<_> = group.iter().copied().filter(|&other| other != intruder).collect();
            if reveals(&others) {
                group = others;
            }
        }
        if reveals(&group) { group } else { Vec::new() }
    }
}

/// As much of a run as another model can still play, matched by name. An output that no longer fits becomes the plain event.
pub fn carry_over(saved: &SavedRun, old: &Model, new: &Model, max_insert: Option<u32>) -> SavedRun {
    // What has a new name in an old place was renamed.
    let is_renamed = |event: &EventId| {
        new.events.len() == old.events.len() && old.events.find(new.events.name(*event)).is_none()
    };
    let rename = |event: &EventId| {
        new.events.find(old.events.name(*event)).or(Some(*event).filter(is_renamed))
    };
    let mut events: Vec<EventId> = saved.script.events.iter().map_while(rename).collect();
    events.truncate(new.play(&events).0);
    let carry_outputs = |(outputs, &event): (&Outputs, &EventId)| {
        let mut carried = run::as_seen(new, event);
        for (i, intruder) in by_intruder(&new.intruders) {
            let earlier = old
                .intruders
                .iter()
                .position(|other| other.name == intruder.name)
                .or((old.intruders.len() == new.intruders.len()).then_some(i.0 as usize));
            let output: Option<Vec<EventId>> =
                earlier.and_then(|at| outputs[at].iter().map(rename).collect());
            let output = output.filter(|output| {
                max_insert
                    .is_none_or(|most| Output::of(output, event).inserted.len() <= most as usize)
            });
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
