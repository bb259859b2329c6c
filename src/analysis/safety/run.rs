//! One run of the plant, with every estimate on the way. It needs no observer, so it works at any size.

use super::Rule;
use crate::analysis::estimate::observation::producing;
use crate::budget::{Budget, Outcome};
use crate::model::{
    Component, Ending, EventId, IntruderId, Model, Output, Plant, Sight, StateSet, States,
    by_intruder,
};

/// What each intruder is shown for one event. `Model::output` takes such a string apart.
pub(crate) type Outputs = Vec<Vec<EventId>>;

/// A plant run, and what the intruders are shown at each event when something is inserted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Script {
    pub events: Vec<EventId>,
    pub outputs: Option<Vec<Outputs>>,
}

impl Script {
    pub fn plain(events: Vec<EventId>) -> Self {
        Self { events, outputs: None }
    }

    /// Completes moves on the events in `sight` to a plant run. Other events are shown as they are.
    pub fn from_moves(plant: &Plant, sight: &Sight, moves: Vec<(EventId, Outputs)>) -> Self {
        let observed: Vec<EventId> = moves.iter().map(|step| step.0).collect();
        let events = producing(plant, sight, &observed);
        let mut moves = moves.into_iter().peekable();
        let outputs = events.iter().map(|&event| {
            moves
                .next_if(|step| step.0 == event)
                .map_or_else(|| as_seen(&plant.model, event), |step| step.1)
        });
        Self { outputs: Some(outputs.collect()), events }
    }
}

/// The outputs when nothing is inserted.
pub(crate) fn as_seen(model: &Model, event: EventId) -> Outputs {
    model
        .intruder_ids()
        .map(|i| if model.sees(i, event) { vec![event] } else { Vec::new() })
        .collect()
}

/// The outputs when only `intruder` is shown something else.
pub(crate) fn as_seen_but(
    plant: &Plant,
    event: EventId,
    intruder: IntruderId,
    own: Vec<EventId>,
) -> Outputs {
    let mut outputs = as_seen(&plant.model, event);
    outputs[intruder] = own;
    outputs
}

/// Why `output` cannot be what an insertion function shows `intruder` for `event`, whatever it believes.
pub(crate) fn malformed(
    model: &Model,
    intruder: IntruderId,
    event: EventId,
    output: &[EventId],
) -> Option<String> {
    let (name, real) = (model.watcher_name(intruder), model.events.show(event));
    if let Some(&unseen) = output.iter().find(|&&shown| !model.sees(intruder, shown)) {
        return Some(format!("{name} does not see {}", model.events.show(unseen)));
    }
    let Output { inserted, ending, .. } = model.output(intruder, output, event);
    match ending {
        Ending::Erased if !model.can_erase(event) => {
            Some(format!("the output for {name} must end with the real {real}"))
        }
        Ending::Unseen if !output.is_empty() => {
            Some(format!("{name} does not see {real}, so nothing can be inserted before it"))
        }
        _ => inserted
            .iter()
            .find(|&&fake| !model.can_insert(fake))
            .map(|&fake| format!("{} cannot be faked", model.events.show(fake))),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tick {
    pub believed: Vec<States>,
    pub joint: States,
    pub revealed: bool,
}

impl Tick {
    /// `rule` is `None` without insertion, when the joint estimate is checked as it is.
    fn new(
        plant: &Plant,
        believed: Vec<States>,
        actual: &States,
        rule: Option<Rule>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let joint = plant.intersection(&believed, budget)?;
        let revealed = by_intruder(&believed).any(|(i, set)| plant.for_watcher(i).reveals(set))
            || rule.unwrap_or(Rule::Coordinator).finds_unsafe(plant, &joint, actual);
        Ok(Self { believed, joint, revealed })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    /// `None` at the start.
    pub event: Option<EventId>,
    pub outputs: Outputs,
    /// The states that the plant itself can be in after exactly this run.
    pub truth: States,
    /// The same for each component, also one that the plant leaves out.
    pub places: Vec<StateSet>,
    /// The events that it can play next.
    pub possible: Vec<EventId>,
    pub honest: Vec<States>,
    pub actual: States,
    /// Empty at the start, and on an event that nobody sees.
    pub ticks: Vec<Tick>,
    pub end: Tick,
    pub rule: Option<Rule>,
}

impl Step {
    pub fn start(plant: &Plant, rule: Option<Rule>, budget: &Budget) -> Outcome<Self> {
        let first = |sight| plant.known_after(sight, &[], budget);
        let honest: Vec<States> =
            plant.intruders().map(|i| first(plant.sight(i))).collect::<Outcome<_>>()?;
        let (actual, truth) = (first(plant.actual_sight())?, plant.starts());
        let places: Vec<StateSet> =
            plant.model.components().iter().map(|it| it.initial.clone()).collect();
        Ok(Self {
            event: None,
            outputs: vec![Vec::new(); honest.len()],
            possible: possible(plant, &truth, &places),
            end: Tick::new(plant, honest.clone(), &actual, rule, budget)?,
            truth,
            places,
            honest,
            actual,
            ticks: Vec::new(),
            rule,
        })
    }

    pub fn next(
        &self,
        plant: &Plant,
        event: EventId,
        outputs: Option<&Outputs>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let outputs = outputs.cloned().unwrap_or_else(|| as_seen(&plant.model, event));
        let advance = |sets: &[States], shown: &dyn Fn(IntruderId) -> Option<EventId>| {
            let advance = |(i, set): (IntruderId, &States)| match shown(i) {
                Some(event) => plant.observed(set, event, plant.sight(i), budget),
                None => Ok(set.clone()),
            };
            by_intruder(sets).map(advance).collect::<Outcome<Vec<States>>>()
        };
        let honest = advance(&self.honest, &|_| Some(event))?;
        let actual = plant.observed(&self.actual, event, plant.actual_sight(), budget)?;

        let mut ticks: Vec<Tick> = Vec::new();
        // An event that is erased for all who see it still takes a tick.
        let fewest = usize::from(plant.actual_sight().sees(event));
        for k in 0..outputs.iter().map(Vec::len).fold(fewest, usize::max) {
            let before = &ticks.last().unwrap_or(&self.end).believed;
            let believed = advance(before, &|i| outputs[i].get(k).copied())?;
            ticks.push(Tick::new(plant, believed, &actual, self.rule, budget)?);
        }
        let truth = plant.moved(&self.truth, event, budget)?;
        let moved = |(it, set): (&Component, &StateSet)| {
            if it.has(event) { it.after(set, event) } else { set.clone() }
        };
        let places: Vec<StateSet> =
            plant.model.components().iter().zip(&self.places).map(moved).collect();
        Ok(Self {
            event: Some(event),
            outputs,
            possible: possible(plant, &truth, &places),
            end: ticks.last().unwrap_or(&self.end).clone(),
            truth,
            places,
            honest,
            actual,
            ticks,
            rule: self.rule,
        })
    }

    /// Roughly how many states it holds.
    pub fn size(&self) -> usize {
        let beliefs = self.ticks.iter().chain([&self.end]).flat_map(|tick| &tick.believed);
        16 + beliefs.chain(&self.honest).chain([&self.actual]).map(States::weight).sum::<usize>()
    }

    pub fn revealed(&self) -> bool {
        self.end.revealed || self.ticks.iter().any(|tick| tick.revealed)
    }

    /// Whether the secret is out, or an intruder has noticed the insertion.
    pub fn is_lost(&self) -> bool {
        self.revealed() || self.end.believed.iter().any(States::is_empty)
    }
}

fn possible(plant: &Plant, truth: &States, places: &[StateSet]) -> Vec<EventId> {
    match plant.model.network.as_ref().filter(|_| !plant.is_stand_in()) {
        Some(network) => network.possible(places),
        None => plant.events_at(truth.listed()),
    }
}

/// The start, and a step for each event, made one at a time. A stop is the last.
pub(crate) fn steps<'a>(
    plant: &'a Plant,
    script: &'a Script,
    rule: Rule,
    budget: &'a Budget,
) -> impl Iterator<Item = Outcome<Step>> + 'a {
    let mut events = script.events.iter().enumerate();
    let start = Step::start(plant, script.outputs.as_ref().map(|_| rule), budget);
    std::iter::successors(Some(start), move |step| {
        let (step, (at, &event)) = step.as_ref().ok().zip(events.next())?;
        budget.grew_to(at);
        Some(step.next(plant, event, script.outputs.as_ref().map(|outputs| &outputs[at]), budget))
    })
}

/// All steps at once. A long run with large estimates can be too much for the budget.
pub(crate) fn replay(
    plant: &Plant,
    script: &Script,
    rule: Rule,
    budget: &Budget,
) -> Outcome<Vec<Step>> {
    steps(plant, script, rule, &budget.stage("the run", "step")).collect()
}
