//! What is known about the model on screen, and the jobs that find out more.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::App;
use super::jobs::Slot;
use super::timeline::Pruned;
use super::view::Pane;
use super::why::Repairs;
use crate::analysis::{Check, Options, Pipeline};
use crate::budget::{Budget, Cause, Limits, Outcome, Stop};
use crate::model::{DeriveError, Gap, Model, Plant};
use crate::render::graphs::{Built, Graph, Part, StrategyMarks};
use crate::report::Explanation;
use crate::report::verdicts::{self, Link};

/// A product is built unasked for a few seconds. Merely opening a model should not fill the memory.
const UNASKED_STEPS: i64 = 30_000_000;

/// Why a model has no verdict at all.
pub(super) enum Obstacle {
    Gap(Gap),
    Stopped(Stop),
}

pub(super) struct Results {
    /// With an obstacle, this is over the model's own automaton, which is enough for stepping.
    pub analysis: Arc<Pipeline>,
    pub obstacle: Option<Obstacle>,
    pub check: Check,
    pub is_checked: bool,
    pub enforcement_stop: Option<Stop>,
    /// The verdicts before the last change.
    pub earlier: Vec<Link>,
    pub graphs: HashMap<Part, Outcome<Built>>,
    /// `None` where the strategy was too large to mark.
    pub strategy_marks: HashMap<Part, Option<StrategyMarks>>,
    pub pruned: Option<Outcome<Arc<Pruned>>>,
    pub explanation: Explanation,
    pub repairs: Repairs,
    pub is_cancelled: bool,
    started: HashSet<Slot>,
    /// Products to build however large they get.
    insisted: HashSet<Part>,
}

impl Results {
    pub fn new(model: &Arc<Model>, options: Options, limits: Limits) -> Self {
        let (plant, obstacle) = match Plant::derive(model, &Budget::new(limits)) {
            Ok(plant) => (plant, None),
            Err(error) => {
                let plain = Plant::plain(model, &Budget::unlimited())
                    .expect("a model that is in memory has room for its plant");
                (
                    plain,
                    Some(match error {
                        DeriveError::Gap(gap) => Obstacle::Gap(gap),
                        DeriveError::Stopped(stop) => Obstacle::Stopped(stop),
                    }),
                )
            }
        };
        Self {
            check: Check::undecided(&plant),
            analysis: Arc::new(Pipeline::new(Arc::new(plant), options)),
            obstacle,
            is_checked: false,
            enforcement_stop: None,
            earlier: Vec::new(),
            graphs: HashMap::new(),
            strategy_marks: HashMap::new(),
            pruned: None,
            explanation: Explanation::default(),
            repairs: Repairs::default(),
            is_cancelled: false,
            started: HashSet::new(),
            insisted: HashSet::new(),
        }
    }

    pub fn chain(&self) -> Vec<Link> {
        if self.obstacle.is_some() {
            Vec::new()
        } else {
            verdicts::chain(&self.analysis, &self.check)
        }
    }

    pub fn graph(&self, part: Part) -> Option<Arc<dyn Graph>> {
        self.graphs.get(&part)?.as_ref().ok()?.as_ref().ok().cloned()
    }

    /// What stands in the way of any verdict, and the key that removes it.
    pub fn obstacle_text(&self) -> Option<String> {
        Some(match self.obstacle.as_ref()? {
            Obstacle::Stopped(stop) => stop.to_string(),
            Obstacle::Gap(_) if self.analysis.plant.state_count() == 0 => {
                "no states yet: + adds a transition".into()
            }
            Obstacle::Gap(Gap::Initial) => "no initial state: I chooses one".into(),
            Obstacle::Gap(Gap::Secret | Gap::SecretPairs | Gap::SecretLanguage) => {
                "no secret yet: S chooses one".into()
            }
            Obstacle::Gap(Gap::SecretStart) => "no initial state is secret: S chooses one".into(),
            Obstacle::Gap(Gap::K) => "no value for k: N sets one".into(),
            Obstacle::Gap(gap) => gap.cause(),
        })
    }

    /// Whether `slot` has yet to be started for this model. It counts as started from now on.
    pub fn begin(&mut self, slot: Slot) -> bool {
        self.started.insert(slot)
    }

    /// Lets a product that was set aside as large be built to the end.
    pub fn insist_on(&mut self, part: Part) {
        if matches!(self.graphs.get(&part), Some(Err(stop)) if stop.cause == Cause::Effort) {
            self.graphs.remove(&part);
            self.insisted.insert(part);
            self.forget(Slot::Graph(part));
        }
    }

    pub fn forget(&mut self, slot: Slot) {
        self.started.remove(&slot);
    }

    fn has_observers(&self, mut watchers: impl Iterator<Item = usize>) -> bool {
        watchers.all(|watcher| self.analysis.observer_slot(watcher).peek().is_some())
    }

    /// The check builds the observers, and a second job at the same ones would only double the memory.
    fn is_ready_for(&self, part: Part) -> bool {
        let intruders = self.analysis.plant.intruder_count();
        match part {
            Part::Plant | Part::Derived => true,
            _ if self.obstacle.is_some() => true,
            Part::Observer(i) | Part::Ais(i) | Part::Lost(i) | Part::Nfm(i) if i < intruders => {
                self.has_observers([i].into_iter())
            }
            _ => self.has_observers(0..intruders),
        }
    }
}

pub(super) fn stopped(stop: &Stop) -> String {
    match stop.cause {
        Cause::Cancelled => format!("Undecided: {stop}. R runs it again."),
        Cause::Effort => format!(
            "Set aside as large: {}. Enter in this pane builds it to the end.",
            stop.progress
        ),
        _ => format!("Undecided: {stop}. To go further, {}.", stop.advice()),
    }
}

impl App {
    /// Starts whatever the last frame showed to be missing. So the first frame comes before any analysis.
    pub(super) fn start_wanted_jobs(&mut self) {
        self.consult_lesson();
        let analysis = self.results.analysis.clone();
        let has_verdicts = self.results.obstacle.is_none();
        if has_verdicts && self.results.begin(Slot::Check) {
            self.start_check(analysis.clone());
        }
        let can_enforce = has_verdicts
            && self.results.check.joint.is_some()
            && self.results.is_ready_for(Part::Product);
        if can_enforce && !self.results.is_cancelled && self.results.begin(Slot::Enforcement) {
            self.jobs.spawn(Slot::Enforcement, move |budget, post| {
                let local = analysis.every_ais(budget);
                post.send(|_| {});
                let stop = local.and_then(|_| analysis.is_jointly_enforceable(budget)).err();
                post.send(move |app| app.results.enforcement_stop = stop);
            });
        }
        for (pane, _) in self.drawn.panes.clone() {
            match pane {
                Pane::Graph(part) => {
                    self.want_graph(part);
                    self.want_drawing(part);
                }
                Pane::Removed | Pane::Details => self.want_causes(),
                Pane::Why => self.want_explanation(),
                Pane::Repairs => self.want_repairs(),
                _ => {}
            }
        }
    }

    fn start_check(&mut self, analysis: Arc<Pipeline>) {
        self.jobs.spawn(Slot::Check, move |budget, post| {
            let check = analysis.check(budget, &mut |check| {
                let check = check.clone();
                post.send(move |app| app.results.check = check);
            });
            post.send(move |app| (app.results.check, app.results.is_checked) = (check, true));
        });
    }

    fn want_graph(&mut self, part: Part) {
        let results = &mut self.results;
        let (analysis, is_automaton) = (results.analysis.clone(), part.is_automaton());
        if !results.graphs.contains_key(&part) {
            let has_start = !analysis.plant.initial.is_empty()
                || (part == Part::Plant && analysis.plant.state_count() > 0);
            let known = match results.obstacle_text().filter(|_| !(is_automaton && has_start)) {
                Some(obstacle) => Some(Ok(Err(obstacle))),
                None if results.is_ready_for(part) => None,
                None => results.check.stop.clone().map(Err),
            };
            if let Some(known) = known {
                results.graphs.insert(part, known);
                self.needs_drawing = true;
            } else if results.is_ready_for(part) && results.begin(Slot::Graph(part)) {
                let is_capped = matches!(part, Part::Product | Part::Nfm(_))
                    && !results.insisted.contains(&part);
                self.jobs.spawn(Slot::Graph(part), move |budget, post| {
                    let capped = |_| part.build(&analysis, &budget.with_effort(UNASKED_STEPS));
                    let built = if is_capped {
                        analysis.every_ais(budget).and_then(capped)
                    } else {
                        part.build(&analysis, budget)
                    };
                    post.send(move |app| app.graph_arrived(part, built));
                });
            }
            return;
        }
        let Some(graph) = results.graph(part) else { return };
        if part == Part::Product && results.begin(Slot::Pruning) {
            self.start_pruning();
        } else if !is_automaton
            && part != Part::Strategy
            && analysis.known_joint_verdict() == Some(true)
            && results.begin(Slot::StrategyMarks(part))
        {
            self.jobs.spawn(Slot::StrategyMarks(part), move |budget, post| {
                let capped = budget.with_effort(UNASKED_STEPS / 10);
                let machine = analysis.strategy(&capped).ok().flatten();
                let marks =
                    machine.and_then(|machine| StrategyMarks::new(&*graph, &machine, &capped).ok());
                post.send(move |app| drop(app.results.strategy_marks.insert(part, marks)));
            });
        }
    }

    /// Runs a one-off request in the background, and says so if a limit stops it.
    pub(super) fn errand<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Pipeline, &Budget) -> Outcome<T> + Send + 'static,
        done: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        let analysis = self.results.analysis.clone();
        self.jobs.spawn(Slot::Errand, move |budget, post| match work(&analysis, budget) {
            Ok(result) => post.send(move |app| done(app, result)),
            Err(stop) => post.send(move |app| app.object(stopped(&stop))),
        });
    }
}
