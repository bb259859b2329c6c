//! What is known about the model on screen, and the jobs that find out more.
//!
//! Each job is kept with what it depends on: the model alone, or also the options. To change either
//! is to drop that part whole, which cancels its jobs.

mod start;

use std::sync::Arc;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::pruned::Pruned;
use super::replay::new_stamp;
use crate::analysis::repair::{EditKinds, Goal, Repair};
use crate::analysis::{
    Check, Enforceability, Ground, Objective, Options, Pipeline, ProductStateId, Study,
};
use crate::budget::{Cause, Outcome, Progress, Stop};
use crate::model::{DeriveError, Gap, IntruderId, Model, Plant, Slip};
use crate::render::graphs::{Built, Graph, Part, StrategyMarks, readable_rows};
use crate::report::Explanation;
use crate::report::removal::MissingEdges;
use crate::report::verdicts::{self, Link};
use crate::tui::keys::Action::{
    Activate, AddTransition, EditInitial, EditSecrets, Notions, Restart,
};
use crate::tui::keys::WHY;
use crate::tui::platform::{Job, Query};

/// A result that a pane can ask for.
#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    Graph(Part),
    Explanation,
    Repairs(Goal, EditKinds),
    Preview(Repair),
    /// The edges that this removed state lacked.
    MissingEdges(ProductStateId),
}

pub enum Availability<T> {
    Ready(T),
    /// There is no such thing, for this reason.
    Absent(String),
    Stopped(Stop),
    Working(Option<Progress>),
}

impl<T> Availability<T> {
    pub fn ready(self) -> Option<T> {
        if let Self::Ready(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Default)]
pub struct Repairs {
    pub found: Vec<Repair>,
    /// `None` while the search goes on.
    pub end: Option<Outcome<()>>,
}

type GraphJobs = HashMap<Part, Job<Outcome<Built>>>;

struct OfModel {
    stand_in: Arc<Plant>,
    deriving: Option<Job<Ground>>,
    ground: Option<Arc<Ground>>,
    check: Option<Job<Check>>,
    slips: Option<Job<Vec<Slip>>>,
    is_secret_reachable: Option<Job<Option<bool>>>,
    automata: GraphJobs,
}

#[derive(Default)]
struct OfOptions {
    stamp: u64,
    pipeline: Option<Arc<Pipeline>>,
    enforcement: Option<Job<Option<Stop>>>,
    graphs: GraphJobs,
    /// Products to build however large they get.
    insisted: HashSet<Part>,
    /// `None` where the strategy was too large to mark.
    strategy_marks: HashMap<Part, Job<Option<Arc<StrategyMarks>>>>,
    pruned: Option<Job<Outcome<Option<Arc<Pruned>>>>>,
    missing_edges: Query<ProductStateId, Outcome<Arc<MissingEdges>>>,
    /// For this many verdicts.
    explanation: Query<usize, Explanation>,
    repairs: Query<(Goal, EditKinds), Repairs>,
    preview: Query<Repair, Vec<String>>,
    is_cancelled: bool,
}

impl OfModel {
    fn new(model: &Arc<Model>) -> Self {
        let stand_in = Arc::new(Plant::stand_in(model));
        Self {
            stand_in,
            deriving: None,
            ground: None,
            check: None,
            slips: None,
            is_secret_reachable: None,
            automata: HashMap::default(),
        }
    }
}

impl OfOptions {
    fn new() -> Self {
        Self { stamp: new_stamp(), ..Self::default() }
    }
}

pub struct Results {
    study: Arc<Study>,
    of_model: OfModel,
    of_options: OfOptions,
    /// What the functions are the best at. With `None`, they are the shortest that are found briefly.
    goal: Option<Objective>,
    /// The verdicts before the last change.
    earlier: Vec<Link>,
    /// Whether to compose the whole plant however large it gets.
    pub(super) insists_on_whole: bool,
    /// Whether a dialog has the keys, so that none is worth naming.
    pub has_dialog: bool,
}

pub fn stopped(stop: &Stop) -> String {
    match stop.cause {
        _ if stop.is_for_size() => {
            format!("Not shown: {stop}. The verdicts, runs and {WHY} Why do without it.")
        }
        Cause::Cancelled => format!("Undecided: {stop}. {Restart} runs it again."),
        Cause::Effort => format!(
            "Set aside as large: {}. {Activate} in this pane builds it to the end.",
            stop.progress
        ),
        _ => format!("Undecided: {stop}. To go further, {}.", stop.advice()),
    }
}

impl Results {
    pub(super) fn new(model: Arc<Model>, options: Options) -> Self {
        Self {
            of_model: OfModel::new(&model),
            of_options: OfOptions::new(),
            study: Arc::new(Study::new(model, options)),
            goal: None,
            earlier: Vec::new(),
            insists_on_whole: false,
            has_dialog: false,
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.study.model
    }

    pub fn options(&self) -> Options {
        self.study.options
    }

    pub fn goal(&self) -> Option<Objective> {
        self.goal
    }

    /// Differs whenever the model or the options do.
    pub fn stamp(&self) -> u64 {
        self.of_options.stamp
    }

    /// `None` while the plant is being derived.
    pub fn pipeline(&self) -> Option<&Arc<Pipeline>> {
        self.of_options.pipeline.as_ref()
    }

    pub fn plant(&self) -> &Arc<Plant> {
        self.of_model
            .ground
            .as_ref()
            .map_or(&self.of_model.stand_in, |ground| &ground.pipeline.plant)
    }

    /// Why the model has no verdict at all.
    pub fn obstacle(&self) -> Option<&DeriveError> {
        self.of_model.ground.as_ref()?.obstacle.as_ref()
    }

    /// The same in words, with the key that removes it, unless a dialog would take that key.
    pub fn obstacle_text(&self) -> Option<String> {
        let text = self.obstacle_with_key()?;
        let is_gap = matches!(self.obstacle()?, DeriveError::Gap(_));
        let plain = text.split_once(": ").filter(|_| is_gap && self.has_dialog);
        Some(plain.map_or(text.clone(), |(cause, _)| cause.into()))
    }

    fn obstacle_with_key(&self) -> Option<String> {
        Some(match self.obstacle()? {
            DeriveError::Stopped(stop) => stop.to_string(),
            DeriveError::Gap(_)
                if self.model().network.is_none() && self.plant().state_count() == 0 =>
            {
                format!("no states yet: {AddTransition} adds a transition")
            }
            DeriveError::Gap(Gap::Initial) => {
                format!("no initial state: {EditInitial} chooses one")
            }
            DeriveError::Gap(Gap::Secret | Gap::SecretPairs | Gap::SecretLanguage) => {
                format!("no secret yet: {EditSecrets} chooses one")
            }
            DeriveError::Gap(Gap::SecretStart) => {
                format!("no initial state is secret: {EditSecrets} chooses one")
            }
            DeriveError::Gap(Gap::OwnSecrets) => {
                format!("own secrets need current-state: {Notions} switches")
            }
            DeriveError::Gap(Gap::K) => format!("no value for k: {Notions} sets one"),
            DeriveError::Gap(gap) => gap.cause(),
        })
    }

    /// What stopped the composition of the whole plant.
    pub fn unfinished(&self) -> Option<&Stop> {
        self.of_model.ground.as_ref()?.unfinished.as_ref()
    }

    pub fn why_no_insertion(&self) -> Option<String> {
        let notion = self.model().notion;
        let needs_whole = || {
            self.unfinished()
                .map(|_| "insertion needs the whole plant, which is not composed".into())
        };
        self.obstacle_text()
            .or_else(needs_whole)
            .or_else(|| notion.uses_hindsight().then(|| verdicts::no_enforcement(notion)))
    }

    pub fn check(&self) -> Arc<Check> {
        self.of_model
            .check
            .as_ref()
            .and_then(Job::value)
            .unwrap_or_else(|| Arc::new(Check::undecided(self.model())))
    }

    pub fn slips(&self) -> Arc<Vec<Slip>> {
        self.of_model.slips.as_ref().and_then(Job::value).unwrap_or_default()
    }

    /// Looked into only once opacity holds.
    pub fn is_secret_reachable(&self) -> Option<bool> {
        *self.of_model.is_secret_reachable.as_ref()?.value()?
    }

    pub fn enforceability(&self) -> Option<Enforceability> {
        self.pipeline().map(|_| self.study.enforceability())
    }

    pub fn chain(&self) -> Vec<Link> {
        match self.obstacle() {
            Some(_) => Vec::new(),
            None => verdicts::chain(&self.check(), self.enforceability().as_ref()),
        }
    }

    /// Whether the last change turned this verdict round.
    pub fn has_flipped(&self, link: Link) -> bool {
        self.earlier.iter().any(|old| {
            old.property == link.property
                && old.holds.zip(link.holds).is_some_and(|(was, is)| was != is)
        })
    }

    /// Whether a verdict that is still missing will stay so.
    pub fn has_given_up(&self) -> bool {
        let enforcement = self.of_options.enforcement.as_ref();
        let has_stopped = self.of_options.is_cancelled
            || (self.unfinished().is_some() && self.is_checked())
            || self.check().stop.is_some()
            || enforcement.and_then(Job::value).is_some_and(|stop| stop.is_some());
        has_stopped && !self.is_enforcing()
    }

    pub fn is_enforcing(&self) -> bool {
        self.of_options.enforcement.as_ref().is_some_and(|job| !job.is_done())
    }

    /// A verdict that takes long does not hold up the story of a leak that is known.
    fn can_be_explained(&self) -> bool {
        let is_slow =
            self.of_model.check.as_ref().is_some_and(|job| job.age() > Duration::from_secs(1));
        self.obstacle().is_none()
            && (self.is_checked() || (is_slow && self.check().opaque().is_some()))
    }

    fn is_checked(&self) -> bool {
        self.of_model.check.as_ref().is_some_and(Job::is_done)
    }

    /// The progress of whatever everything else waits for.
    pub fn groundwork(&self) -> Option<Progress> {
        self.of_model
            .deriving
            .as_ref()?
            .progress()
            .or_else(|| self.of_model.check.as_ref()?.progress())
    }

    fn graph_job(&self, part: Part) -> Option<&Job<Outcome<Built>>> {
        self.of_model.automata.get(&part).or(self.of_options.graphs.get(&part))
    }

    pub fn graph(&self, part: Part) -> Availability<Arc<dyn Graph>> {
        if let Some(stop) = self.unfinished().filter(|_| !matches!(part, Part::Component(_))) {
            return Availability::Stopped(stop.clone());
        }
        let Some(job) = self.graph_job(part) else {
            return match (self.why_no_graph(part), &self.check().stop) {
                (Some(why), _) => Availability::Absent(why),
                (None, Some(stop)) if !self.is_ready_for(part) => {
                    Availability::Stopped(stop.clone())
                }
                _ => Availability::Working(self.groundwork()),
            };
        };
        match job.value().as_deref() {
            Some(Ok(Ok(graph))) => Availability::Ready(graph.clone()),
            Some(Ok(Err(why))) => Availability::Absent(why.clone()),
            Some(Err(stop)) => Availability::Stopped(stop.clone()),
            None => Availability::Working(job.progress()),
        }
    }

    fn why_no_graph(&self, part: Part) -> Option<String> {
        let plant = self.plant();
        let has_start =
            !plant.starts().is_empty() || (part == Part::Plant && plant.state_count() > 0);
        self.obstacle_text().filter(|_| !(part.is_automaton() && has_start))
    }

    /// The check may be building the observers, and a second job at the same ones would only double the memory.
    fn is_ready_for(&self, part: Part) -> bool {
        let Some(pipeline) = self.pipeline() else { return false };
        let is_built = |i: IntruderId| pipeline.known_observer(i).is_some();
        matches!(part, Part::Plant | Part::Component(_) | Part::Derived)
            || self.obstacle().is_some()
            || self.model().network.is_some()
            || (self.is_checked() && self.check().stop.is_none())
            || part.intruder().map_or_else(|| pipeline.plant.intruders().all(is_built), is_built)
    }

    /// `Some(None)` where the strategy was too large to mark.
    pub fn strategy_marks(&self, part: Part) -> Option<Option<Arc<StrategyMarks>>> {
        self.of_options.strategy_marks.get(&part)?.value().as_deref().cloned()
    }

    pub fn pruning(&self) -> Availability<Arc<Pruned>> {
        let job = self.of_options.pruned.as_ref();
        match (job.and_then(Job::value).as_deref(), self.graph(Part::Product)) {
            (Some(Ok(Some(pruned))), _) => Availability::Ready(pruned.clone()),
            (Some(Err(stop)), _) => Availability::Stopped(stop.clone()),
            (_, Availability::Absent(why)) => {
                Availability::Absent(format!("Nothing to prune: {why}."))
            }
            (_, Availability::Stopped(stop)) => Availability::Stopped(stop),
            (_, Availability::Working(progress)) => Availability::Working(progress),
            _ => Availability::Working(job.and_then(Job::progress)),
        }
    }

    /// Whether it is too large to read as one tree, or not to be had. `None` until that is known.
    pub fn is_product_large(&self) -> Option<bool> {
        match self.graph(Part::Product) {
            Availability::Ready(graph) => Some(readable_rows(&*graph).is_none()),
            Availability::Working(_) => None,
            _ => Some(self.why_no_insertion().is_none()),
        }
    }

    /// Like `stamp`, but it also differs when more of the pruning becomes certain.
    pub fn pruning_stamp(&self) -> u64 {
        self.pruned().map_or(self.stamp(), |pruned| pruned.stamp)
    }

    pub fn is_still_pruning(&self) -> bool {
        self.of_options.pruned.as_ref().is_some_and(|job| !job.is_done())
    }

    pub fn pruned(&self) -> Option<Arc<Pruned>> {
        self.of_options.pruned.as_ref()?.value()?.as_ref().clone().ok()?
    }

    pub fn missing_edges(&self, state: ProductStateId) -> Option<Outcome<Arc<MissingEdges>>> {
        self.of_options.missing_edges.get(&state).as_deref().cloned()
    }

    pub fn explanation(&self) -> Arc<Explanation> {
        self.of_options.explanation.latest().unwrap_or_default()
    }

    pub fn is_explaining(&self) -> bool {
        self.obstacle().is_none()
            && !(self.is_checked() && self.of_options.explanation.job().is_some_and(Job::is_done))
    }

    pub fn preview(&self, repair: &Repair) -> Option<Arc<Vec<String>>> {
        self.of_options.preview.get(repair)
    }

    pub fn repairs(&self, goal: Goal, kinds: EditKinds) -> Arc<Repairs> {
        self.of_options.repairs.get(&(goal, kinds)).unwrap_or_default()
    }
}
