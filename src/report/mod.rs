//! Results as sentences in the model's own names, shared by the commands and the explorer.

mod attack;
mod course;
pub(crate) mod doom;
mod finding;
pub(crate) mod function;
pub(crate) mod layout;
pub(crate) mod leaks;
mod remedy;
pub(crate) mod removal;
mod secrets;
pub(crate) mod step;
pub(crate) mod verdicts;

use std::sync::Arc;

use crate::analysis::{
    Attack, Check, LocalSearch, Pipeline, Rule, Scope, Script, Study, TeamSurvey,
    UNASKED_COMPOSING, Verdict, observation, run, team,
};
use crate::budget::{Budget, Cause, Outcome, Stop};
use crate::model::{DeriveError, EventId, Plant, Watcher, by_intruder};

pub(crate) use attack::punishment;
pub(crate) use finding::{Finding, Line, Story, Topic};

pub(crate) const NEEDS_COORDINATION: &str = "No separate functions are jointly safe: all that fix one move for each \
    NFM state and event were ruled out. The joint strategy needs to see all intruders' events.";
pub(crate) const LOCAL_SEARCH_STOPPED: &str = "The search for separate functions stopped before it found any or \
    ruled them out. The joint strategy sees all intruders' events, so it is no set of separate functions.";

/// About half a second.
const AFTER_A_LIMIT: i64 = 30_000_000;

/// Findings follow the chain of verdicts, so the first explains the first broken link.
#[derive(Clone, Default)]
pub(crate) struct Explanation {
    pub findings: Vec<Finding>,
    /// The plant's strategy against the joint game.
    pub attack: Option<Arc<Attack>>,
    pub stop: Option<Stop>,
    /// Whether that stop says that the whole plant is too large to compose.
    pub lacks_the_whole: bool,
}

/// The parts of an explanation that take searches of their own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub every_secret: bool,
    pub smallest_fix: bool,
}

impl Wanted {
    pub const ALL: Self = Self { every_secret: true, smallest_fix: true };
}

/// Whether a run of this plant is one of the model too.
fn is_run(plant: &Plant, events: &[EventId]) -> bool {
    !plant.is_partial() || plant.model.play(events).0 == events.len()
}

impl Explanation {
    /// `report` hears first of the findings on opacity, and then of their fix.
    pub fn of(
        study: &Study,
        check: &Check,
        wanted: Wanted,
        budget: &Budget,
        report: &mut dyn FnMut(&Self),
    ) -> Self {
        let mut explanation = Self::default();
        let stop = explanation.fill(study, check, wanted, budget, report).err();
        explanation.stop = check.stop.clone().or(stop);
        explanation
    }

    /// What is said in place of a limit's usual warning, if there is anything.
    pub fn left_open(&self) -> Option<String> {
        let stop = self.stop.as_ref().filter(|_| self.lacks_the_whole)?;
        let (size, advice) = if stop.is_for_size() {
            ("is too large to compose", "")
        } else {
            ("takes more than a moment to compose", " opx enforce keeps at it.")
        };
        Some(format!(
            "Whether insertion can hide the secret is left open: it needs {}, which {size}.{advice}",
            stop.progress
        ))
    }

    fn fill(
        &mut self,
        study: &Study,
        check: &Check,
        wanted: Wanted,
        budget: &Budget,
        report: &mut dyn FnMut(&Self),
    ) -> Outcome<()> {
        // What was found before a limit is still told.
        let grace = Budget::unlimited().with_effort(AFTER_A_LIMIT);
        let (budget, within_limits) = (if check.stop.is_some() { &grace } else { budget }, budget);
        let plant = &study.witness(check, budget)?;
        for (intruder, verdict) in by_intruder(&check.intruders) {
            let found = verdict.leak().map(|leak| leaks::of_one(plant, intruder, leak, budget));
            self.findings.extend(found.transpose()?);
        }
        let survey = team_survey(plant, check, budget)?;
        let by_team = survey.iter().flat_map(|survey| &survey.leak).next();
        self.findings.extend(by_team.map(|leak| leaks::of_team(plant, leak, budget)).transpose()?);
        self.findings.extend(
            (check.opaque() == Some(true))
                .then(|| leaks::none(&study.model, study.is_secret_reachable(budget))),
        );
        if let Some(first) = self.findings.first_mut() {
            first.more.extend(verdicts::basis(&study.model, check).map(|text| Line::new(0, text)));
        }
        report(self);
        let budget = within_limits;

        if let Some(last) = self
            .findings
            .last_mut()
            .filter(|_| wanted.smallest_fix && check.opaque() == Some(false))
        {
            last.fixes.extend(remedy::smallest_fix(study, budget)?);
        }
        if wanted.every_secret && check.opaque() == Some(false) && check.joint.is_some() {
            self.findings.extend(secrets::revealable(study, check, survey, budget)?);
        }
        report(self);

        match &check.stop {
            Some(stop) => Err(stop.clone()),
            None if check.joint.is_none() => Ok(()),
            None => self.explain_enforcement(study, check, budget),
        }
    }

    /// To the last finding, which says why enforcement fails.
    fn add_remedy(&mut self, study: &Study, budget: &Budget) -> Outcome<()> {
        let whole = study.whole(budget).map_err(DeriveError::into_stop)?;
        if let Some(last) = self.findings.last_mut() {
            let run = last.notes.iter().find_map(|note| note.run.as_ref());
            last.fixes = remedy::fixes(study, &whole, run.map_or(&[], |run| &run.events), budget)?;
        }
        Ok(())
    }

    fn explain_enforcement(
        &mut self,
        study: &Study,
        check: &Check,
        budget: &Budget,
    ) -> Outcome<()> {
        let whole = study.whole_within(UNASKED_COMPOSING, budget).map_err(DeriveError::into_stop);
        let whole = whole.inspect_err(|stop| {
            self.lacks_the_whole = stop.cause == Cause::Effort || stop.is_for_size()
        })?;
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
            let (finding, attack) = attack::pruned_away(pipeline, budget)?;
            self.attack = attack.map(Arc::new);
            self.findings.push(finding);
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

/// What the intruders learn together, if they learn anything.
fn team_survey(plant: &Arc<Plant>, check: &Check, budget: &Budget) -> Outcome<Option<TeamSurvey>> {
    let known = check.joint.as_ref().and_then(Verdict::leak);
    let Some(known) = known.filter(|_| plant.model.has_coordinator()) else { return Ok(None) };
    let mut survey =
        if plant.is_listed() { team::survey(plant, budget)? } else { TeamSurvey::default() };
    // Other components may refuse its run, and a survey that was cut short may have missed what the check found.
    survey.leak.take_if(|leak| !is_run(plant, &leak.run));
    if survey.leak.is_none() {
        survey.leak = team::behind(plant, &known.run, budget)?;
    }
    Ok(Some(survey))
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
    let does = if is_enforceable { "asks for insertions" } else { "prunes everything" };
    let title = format!("J-CSO holds untouched, yet the paper rule {does}");
    let notes = vec![
        Line::new(0, verdicts::PAPER_RULE_NOTE),
        Line::new(0, example).showing(Script { events, outputs: Some(outputs) }),
    ];
    Ok(Some(Finding { notes, ..Finding::new(Topic::PaperRule, &title, format!("{title}.")) }))
}

fn enforceable(pipeline: &Pipeline, check: &Check, budget: &Budget) -> Outcome<Finding> {
    let plant = &pipeline.plant;
    let leak = check.joint.iter().chain(&check.intruders).find_map(|verdict| verdict.leak());
    let plan = leak.map(|leak| pipeline.plan(Scope::Joint, &leak.run, budget)).transpose()?;
    let run = leak
        .zip(plan.and_then(Result::ok))
        .map(|(leak, plan)| Script { events: leak.run.clone(), outputs: Some(plan) });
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
            "Separate functions are enough. opx enforce prints them.",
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
    let claim = format!("{title}.");
    Ok(Finding { run, notes: vec![Line::new(0, note)], ..Finding::new(kind, title, claim) })
}

/// "After the run c a b", to begin a sentence.
fn after(plant: &Plant, events: &[EventId]) -> String {
    if events.is_empty() {
        "Before any event".into()
    } else {
        format!("After the run {}", plant.show_events(events))
    }
}
