//! Results as sentences in the model's own names, shared by the commands and the explorer.

mod attack;
pub(crate) mod doom;
mod finding;
mod leaks;
mod remedy;
pub(crate) mod removal;
mod secrets;
pub(crate) mod step;
pub(crate) mod verdicts;

use std::sync::Arc;

use crate::analysis::{
    Attack, Check, LocalSearch, Pipeline, Rule, Scope, Script, Study, TeamLeak, UNASKED_COMPOSING,
    Verdict, observation, run, team,
};
use crate::budget::{Budget, Outcome, Stop, if_it_fits};
use crate::model::{
    DeriveError, EventId, IntruderId, Plant, SMALL_PLANT, Sight, Watcher, by_intruder,
};
use crate::text;

pub(crate) use attack::punishment;
pub(crate) use finding::{Finding, Line, Topic};

pub(crate) const NEEDS_COORDINATION: &str = "No separate local functions are jointly safe: all that fix one move for each \
    NFM state and event were ruled out. The strategy needs to see all intruders' events.";
pub(crate) const LOCAL_SEARCH_STOPPED: &str = "The search for separate local functions stopped before it found any or \
    ruled them out. The joint strategy sees all intruders' events, so it is no set of local functions.";

/// Findings follow the chain of verdicts, so the first explains the first broken link.
#[derive(Clone, Default)]
pub(crate) struct Explanation {
    pub findings: Vec<Finding>,
    /// The plant's strategy against the joint game.
    pub attack: Option<Arc<Attack>>,
    pub stop: Option<Stop>,
}

/// Whether a run of this plant is one of the model too.
fn is_run(plant: &Plant, events: &[EventId]) -> bool {
    !plant.is_partial() || plant.model.play(events).0 == events.len()
}

impl Explanation {
    /// `report` hears of each finding as it is made.
    pub fn of(
        study: &Study,
        check: &Check,
        budget: &Budget,
        report: &mut dyn FnMut(&Self),
    ) -> Self {
        let mut explanation = Self::default();
        let stop = explanation.fill(study, check, budget, report).err();
        explanation.stop = check.stop.clone().or(stop);
        explanation
    }

    fn fill(
        &mut self,
        study: &Study,
        check: &Check,
        budget: &Budget,
        report: &mut dyn FnMut(&Self),
    ) -> Outcome<()> {
        let pipeline = &*study.witness(check, budget)?;
        let plant = &pipeline.plant;
        for (intruder, verdict) in by_intruder(&check.intruders) {
            self.findings.extend(verdict.leak().map(|leak| leaks::of_one(plant, intruder, leak)));
        }
        if check.opaque() == Some(true) {
            self.findings.push(leaks::none(plant));
        }
        self.findings.iter_mut().take(1).for_each(|first| {
            first.notes.extend(verdicts::basis(plant).map(|text| Line::new(0, text)))
        });
        report(self);
        if plant.model.notion.uses_hindsight() {
            return Ok(());
        }
        if check.opaque() == Some(false) {
            let is_team = plant.model.has_coordinator()
                && check.joint.as_ref().is_some_and(|joint| joint.leak().is_some());
            let mut survey = is_team.then(|| team::survey(plant, budget)).transpose()?;
            // Other components may refuse a run of these.
            let is_real = |observed: &[EventId], group: &[IntruderId]| {
                is_run(
                    plant,
                    &observation::producing(
                        plant,
                        &Sight::of(&plant.model, group.iter().copied()),
                        observed,
                    ),
                )
            };
            survey.iter_mut().for_each(|survey| {
                survey.leak = survey.leak.take().filter(|leak| is_real(&leak.observed, &leak.group))
            });
            // A survey that was cut short may have missed the leak that the check found.
            if let Some((survey, leak)) = survey
                .as_mut()
                .zip(check.joint.as_ref().and_then(Verdict::leak))
                .filter(|_| check.dcso() == Some(true))
            {
                let group = plant.intruders().collect();
                survey.leak.get_or_insert(TeamLeak {
                    group,
                    observed: leak.observed.clone(),
                    is_smallest: plant.intruder_count() <= 2,
                });
            }
            self.findings.extend(
                survey
                    .iter()
                    .flat_map(|survey| &survey.leak)
                    .map(|leak| leaks::of_team(plant, leak)),
            );
            if self.findings.len() == 1 && check.dcso() == Some(true) {
                self.findings[0]
                    .notes
                    .extend(verdicts::basis(plant).map(|text| Line::new(0, text)));
            }
            let small =
                plant.is_partial().then(|| study.whole_within(SMALL_PLANT, budget).ok()).flatten();
            let small = small.filter(|whole| whole.plant.state_count() < SMALL_PLANT as usize / 10);
            if let Some(whole) = &small {
                survey =
                    is_team.then(|| team::survey_of_everyone(&whole.plant, budget)).transpose()?;
            }
            self.findings.push(secrets::revealable(
                small.as_deref().unwrap_or(pipeline),
                check,
                survey.as_ref(),
                budget,
            ));
            report(self);
        }
        if let Some(stop) = &check.stop {
            return Err(stop.clone());
        }
        self.explain_enforcement(study, check, budget)
    }

    /// To the last finding, which says why enforcement fails.
    fn add_remedy(&mut self, study: &Study, budget: &Budget) -> Outcome<()> {
        let fixes =
            remedy::fixes(study, &*study.whole(budget).map_err(DeriveError::into_stop)?, budget)?;
        self.findings.last_mut().into_iter().for_each(|last| last.fixes.clone_from(&fixes));
        Ok(())
    }

    fn explain_enforcement(
        &mut self,
        study: &Study,
        check: &Check,
        budget: &Budget,
    ) -> Outcome<()> {
        let whole =
            study.whole_within(UNASKED_COMPOSING, budget).map_err(DeriveError::into_stop)?;
        let pipeline = &*whole;
        if !pipeline.is_locally_enforceable(budget)? {
            for (intruder, ais) in by_intruder(pipeline.every_ais(budget)?) {
                if !ais.is_enforceable() {
                    self.findings.push(attack::empty_ais(pipeline, intruder, budget)?);
                }
            }
            return self.add_remedy(study, budget);
        }
        let is_enforceable = pipeline.is_jointly_enforceable(budget)?;
        if check.opaque() == Some(true) && pipeline.options.rule == Rule::Paper {
            self.findings.extend(paper_rule_surprise(pipeline, is_enforceable, budget)?);
        }
        if !is_enforceable {
            self.attack = if_it_fits(pipeline.attack(budget))?.flatten().map(Arc::new);
            self.findings.push(attack::pruned_away(pipeline, self.attack.as_deref(), budget)?);
            self.add_remedy(study, budget)?;
            // The first finding is about the first broken link, so good news goes last.
            self.findings.sort_by_key(|finding| finding.kind == Topic::Opaque);
        } else if pipeline
            .strategy(budget)?
            .is_some_and(|strategy| !strategy.changes_nothing(&pipeline.plant.model))
        {
            self.findings.push(enforceable(pipeline, check, budget)?);
        }
        Ok(())
    }
}

fn paper_rule_surprise(
    pipeline: &Pipeline,
    is_enforceable: bool,
    budget: &Budget,
) -> Outcome<Option<Finding>> {
    let plant = &pipeline.plant;
    let actual = pipeline.observer(Watcher::Actual, budget)?;
    let Some(estimate) = actual.estimates().find(|&estimate| actual.reveals(estimate)) else {
        return Ok(None);
    };
    let events = observation::producing(plant, plant.actual_sight(), &actual.observation(estimate));
    let outputs = events.iter().map(|&event| run::as_seen(&plant.model, event)).collect();
    let example = format!(
        "{}, actual is {}, so the rule counts that as a reveal.",
        after(plant, &events),
        plant.show_set(&actual.states(estimate))
    );
    Ok(Some(Finding::of_lines(
        Topic::PaperRule,
        format!(
            "J-CSO holds untouched, yet the paper rule {}",
            if is_enforceable { "asks for insertions" } else { "prunes everything" }
        ),
        vec![
            Line::new(0, verdicts::PAPER_RULE_NOTE),
            Line::new(0, example).showing(Script { events, outputs: Some(outputs) }),
        ],
    )))
}

fn enforceable(pipeline: &Pipeline, check: &Check, budget: &Budget) -> Outcome<Finding> {
    let plant = &pipeline.plant;
    let mut lines = Vec::new();
    if let Some(leak) =
        check.joint.iter().chain(&check.intruders).find_map(|verdict| verdict.leak())
        && let Ok(plan) = pipeline.plan(Scope::Joint, &leak.run, budget)?
    {
        let shown = |i: IntruderId| {
            let events: Vec<_> =
                plan.iter().flat_map(|outputs| outputs[i].iter().copied()).collect();
            format!(
                "{} {}",
                plant.watcher_name(i),
                if events.is_empty() { "nothing".into() } else { plant.show_events(&events) }
            )
        };
        let text = format!(
            "On the run {}, a winning strategy shows {}.",
            plant.show_events(&leak.run),
            text::list(plant.intruders().map(shown), "and")
        );
        lines.push(
            Line::new(0, text).showing(Script { events: leak.run.clone(), outputs: Some(plan) }),
        );
    }
    let means = if plant.model.erasable.is_empty() { "Insertion" } else { "Editing" };
    let (kind, title, note) = match pipeline.separate_functions(budget)? {
        LocalSearch::Found(_) if plant.intruder_count() == 1 => (
            Topic::Enforceable,
            format!("{means} can hide the secret"),
            "opx enforce prints the function.",
        ),
        LocalSearch::Found(_) => (
            Topic::Enforceable,
            format!("{means} can hide the secret"),
            "Separate local functions are enough. opx enforce prints them.",
        ),
        LocalSearch::Exhausted => (
            Topic::NeedsCoordination,
            format!("{means} can hide the secret, but only with coordination"),
            NEEDS_COORDINATION,
        ),
        LocalSearch::Stopped => (
            Topic::Enforceable,
            "A joint strategy can hide the secret".into(),
            LOCAL_SEARCH_STOPPED,
        ),
    };
    lines.push(Line::new(0, note));
    Ok(Finding::of_lines(kind, title, lines))
}

/// "After the run c a b", to begin a sentence.
fn after(plant: &Plant, events: &[EventId]) -> String {
    if events.is_empty() {
        "Before any event".into()
    } else {
        format!("After the run {}", plant.show_events(events))
    }
}
