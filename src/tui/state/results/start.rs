//! Starts the jobs behind the results, each once what it needs is there.

use std::sync::Arc;

use super::{Availability, Need, OfModel, OfOptions, Repairs, Results};

use crate::analysis::repair::{self, EditKinds, Goal};
use crate::analysis::{Check, Counts, Objective, Options, Pipeline, Study, UNASKED_COMPOSING};
use crate::budget::{Budget, Cause, Limits, Outcome};
use crate::model::{DeriveError, Model};
use crate::render::graphs::{Graph, Part, StrategyMarks};
use crate::report::removal::MissingEdges;
use crate::report::verdicts::{self, Link, Property};
use crate::report::{Explanation, Wanted};
use crate::tui::platform::{Job, Report, Workers, discard};
use crate::tui::state::pruned::Pruned;

/// A product is built unasked for a few seconds. Merely opening a model should not fill the memory.
const UNASKED_STEPS: i64 = 30_000_000;

impl Results {
    /// Keeps what does not depend on whatever differs. Returns whether the model does.
    pub(in crate::tui::state) fn switch_to(&mut self, model: Arc<Model>, options: Options) -> bool {
        let is_new_model = !Arc::ptr_eq(&model, self.model());
        if !is_new_model && options == self.options() {
            return false;
        }
        let carry = |link: Link| match link.property {
            Property::Cso(_)
                if verdicts::local_name(&model) != verdicts::local_name(self.model()) =>
            {
                None
            }
            Property::Cso(i) => {
                let name = &self.model().intruders[i].name;
                let same =
                    model.intruder_ids().find(|&other| model.intruders[other].name == *name)?;
                Some(Link { property: Property::Cso(same), ..link })
            }
            _ => Some(link),
        };
        self.earlier = self.chain().into_iter().filter_map(carry).collect();
        let old = std::mem::replace(&mut self.of_options, OfOptions::new());
        // What a limit or the user has stopped gets another try, as it would after any other change.
        let was_stopped =
            old.is_cancelled || matches!(self.obstacle(), Some(DeriveError::Stopped(_)));
        if is_new_model || was_stopped {
            self.of_model = OfModel::new(&model);
            discard(std::mem::replace(&mut self.study, Arc::new(Study::new(model, options))));
        } else {
            let study = Arc::new(self.study.with_options(options));
            discard(std::mem::replace(&mut self.study, study));
            self.take_ground();
        }
        discard(old.pipeline);
        is_new_model || was_stopped
    }

    /// Ends the searches for the old goal. What they have finished stays in the pipeline.
    pub(in crate::tui::state) fn set_goal(&mut self, goal: Option<Objective>) {
        if std::mem::replace(&mut self.goal, goal) != goal {
            self.of_options.graphs.retain(|part, _| !part.is_function());
            self.of_options.strategy_marks.clear();
        }
    }

    pub fn note_cancellation(&mut self) {
        self.of_options.is_cancelled = true;
    }

    /// Lets a product that was set aside as large be built to the end.
    pub fn insist_on(&mut self, part: Part) {
        if matches!(self.graph(part), Availability::Stopped(stop) if stop.cause == Cause::Effort) {
            self.of_options.graphs.remove(&part);
            self.of_options.insisted.insert(part);
        }
    }

    /// The plant and the verdicts, which every view shows.
    pub(in crate::tui::state) fn advance(&mut self, workers: &Workers) {
        let study = self.study.clone();
        let effort = if self.insists_on_whole { i64::MAX } else { UNASKED_COMPOSING };
        self.of_model
            .deriving
            .get_or_insert_with(|| workers.spawn(move |budget, _| study.ground(effort, budget)));
        self.take_ground();
        let model = self.model().clone();
        self.of_model.slips.get_or_insert_with(|| workers.chore(move |_, _| model.slips()));
        // A plant of components needs no whole for its verdicts, and a flat one is listed only once.
        if self.model().network.is_some()
            || (self.pipeline().is_some() && self.obstacle().is_none())
        {
            let study = self.study.clone();
            self.of_model.check.get_or_insert_with(|| {
                workers.spawn(move |budget, report| {
                    let check = study
                        .check(Counts::None, budget, &mut |so_far| report.send(so_far.clone()));
                    check.unwrap_or_else(|_| Check::undecided(&study.model))
                })
            });
        }
        let Some(pipeline) = self.pipeline().cloned() else { return };
        if self.is_checked() && self.check().opaque() == Some(true) {
            let study = self.study.clone();
            self.of_model.is_secret_reachable.get_or_insert_with(|| {
                workers.spawn(move |budget, _| study.is_secret_reachable(budget))
            });
        }
        if self.why_no_insertion().is_none()
            && self.is_ready_for(Part::Product)
            && !self.of_options.is_cancelled
        {
            self.of_options.enforcement.get_or_insert_with(|| {
                workers.spawn(move |budget, report| {
                    let local = pipeline.every_ais(budget);
                    report.send(None);
                    local.and_then(|_| pipeline.is_jointly_enforceable(budget)).err()
                })
            });
        }
    }

    /// Once the ground is there, the panes draw from its stages under the current options.
    fn take_ground(&mut self) {
        let Some(ground) = self.of_model.deriving.as_ref().and_then(Job::value) else { return };
        self.of_options.pipeline.get_or_insert_with(|| {
            let whole = self.study.known_whole().filter(|_| ground.is_whole());
            whole.unwrap_or_else(|| Arc::new(ground.pipeline.with_options(self.study.options)))
        });
        self.of_model.ground = Some(ground);
    }

    pub fn want(&mut self, need: Need, workers: &Workers) {
        let Some(pipeline) = self.pipeline().cloned() else { return };
        match need {
            Need::Graph(part) => match self.graph(part).ready() {
                Some(graph) => self.want_marks(part, graph, pipeline, workers),
                None => self.want_graph(part, pipeline, workers),
            },
            Need::Explanation if self.can_be_explained() => {
                let (check, study) = (self.check(), self.study.clone());
                let verdicts =
                    check.intruders.iter().chain(&check.joint).filter_map(|it| it.holds());
                self.of_options.explanation.want(verdicts.count(), || {
                    workers.spawn(move |budget, report| {
                        // The pane beside it lists the fixes.
                        let wanted = Wanted { smallest_fix: false, ..Wanted::ALL };
                        Explanation::of(&study, &check, wanted, budget, &mut |so_far| {
                            report.send(so_far.clone())
                        })
                    })
                });
            }
            Need::Explanation => {}
            Need::Repairs(goal, kinds) => self.of_options.repairs.want((goal, kinds), || {
                let study = self.study.clone();
                workers
                    .spawn(move |budget, report| find_repairs(&study, goal, kinds, budget, report))
            }),
            Need::Preview(repair) => self.of_options.preview.want(repair.clone(), || {
                let study = self.study.clone();
                workers.spawn(move |budget, _| repair.preview(&study, budget))
            }),
            Need::MissingEdges(state) => {
                let Some(pruned) = self.pruned() else { return };
                self.of_options.missing_edges.want(state, || {
                    workers.spawn(move |budget, _| {
                        MissingEdges::of(&pruned.pruning, state, budget).map(Arc::new)
                    })
                });
            }
        }
    }

    fn want_graph(&mut self, part: Part, pipeline: Arc<Pipeline>, workers: &Workers) {
        if self.graph_job(part).is_some()
            || (self.unfinished().is_some() && !matches!(part, Part::Component(_)))
            || self.why_no_graph(part).is_some()
            || !self.is_ready_for(part)
        {
            return;
        }
        let is_product = matches!(part, Part::Product | Part::Situations | Part::Nfm(_));
        let is_capped = is_product && !self.of_options.insisted.contains(&part);
        // Products are the one thing that the explorer can do without, so they must leave room for the rest.
        let memory = workers.limits.memory.map(|most| if is_product { most / 2 } else { most });
        let goal = self.goal;
        let job =
            workers.spawn_within(Some(Limits { memory, ..workers.limits }), move |budget, _| {
                if !is_capped {
                    return part.build_for(goal, &pipeline, budget);
                }
                if part.has_answers() {
                    pipeline.every_ais(budget)?;
                }
                part.build(&pipeline, &budget.with_effort(UNASKED_STEPS))
            });
        let jobs = if part.is_automaton() {
            &mut self.of_model.automata
        } else {
            &mut self.of_options.graphs
        };
        jobs.insert(part, job);
    }

    /// The pruning and the strategy, which are shown on top of a graph.
    fn want_marks(
        &mut self,
        part: Part,
        graph: Arc<dyn Graph>,
        pipeline: Arc<Pipeline>,
        workers: &Workers,
    ) {
        if part == Part::Product {
            let pipeline = pipeline.clone();
            self.of_options.pruned.get_or_insert_with(|| {
                workers.spawn(move |budget, report| prune(&pipeline, budget, report))
            });
        }
        if part.has_answers()
            && !part.is_function()
            && self.study.enforceability().jcso == Some(true)
        {
            let goal = self.goal;
            self.of_options.strategy_marks.entry(part).or_insert_with(|| {
                workers.spawn(move |budget, _| {
                    let capped = budget.with_effort(UNASKED_STEPS / 10);
                    pipeline.strategy(&capped).ok()??;
                    // The best is kept for everyone, so it must not be cut short here.
                    let best = pipeline.function(None, goal, budget).ok()??;
                    StrategyMarks::new(&*graph, &best.unmerged, &capped).ok().map(Arc::new)
                })
            });
        }
    }
}

type PruningResult = Outcome<Option<Arc<Pruned>>>;

/// What is certain is shown while hard edges are checked, and stays if a limit ends that.
fn prune(pipeline: &Pipeline, budget: &Budget, report: &Report<PruningResult>) -> PruningResult {
    let listed = |pruning| Pruned::new(pipeline.census_of(pruning, budget)?, budget).map(Arc::new);
    let mut certain = None;
    let exact = pipeline.pruning_reporting(budget, &mut |so_far| {
        if let Ok(so_far) = listed(so_far) {
            report.send(Ok(Some(certain.insert(so_far).clone())));
        }
    });
    let exact = exact.and_then(|exact| exact.map(listed).transpose());
    exact.or_else(|stop| certain.map(Some).ok_or(stop))
}

fn find_repairs(
    study: &Study,
    goal: Goal,
    kinds: EditKinds,
    budget: &Budget,
    report: &Report<Repairs>,
) -> Repairs {
    let mut repairs = Repairs::default();
    let end = repair::search(study, goal, kinds, budget, &mut |repair| {
        repairs.found.push(repair);
        // Each report copies the list, so a long one is reported less often.
        if repairs.found.len() < 100 || repairs.found.len().is_multiple_of(100) {
            report.send(repairs.clone());
        }
    });
    Repairs { end: Some(end), ..repairs }
}
