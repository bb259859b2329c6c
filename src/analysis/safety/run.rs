//! One run of the plant, with every estimate on the way. It needs no observer, so it works at any size.

use super::Rule;
use crate::analysis::estimate::observation::producing;
use crate::budget::{Budget, Outcome};
use crate::model::{
    Ending, EventId, IntruderId, Model, Output, Plant, Sight, StateId, StateSet, Watcher,
    by_intruder, intersect_all,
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
    pub believed: Vec<StateSet>,
    pub joint: StateSet,
    pub revealed: bool,
}

impl Tick {
    /// `rule` is `None` without insertion, when the joint estimate is checked as it is.
    fn new(plant: &Plant, believed: Vec<StateSet>, actual: &[StateId], rule: Option<Rule>) -> Self {
        let joint = intersect_all(&believed);
        let revealed = by_intruder(&believed).any(|(i, set)| plant.for_watcher(i).reveals(set))
            || rule.unwrap_or(Rule::Coordinator).finds_unsafe(plant, &joint, actual);
        Self { believed, joint, revealed }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    /// `None` at the start.
    pub event: Option<EventId>,
    pub outputs: Outputs,
    /// The states that the plant itself can be in after exactly this run.
    pub truth: StateSet,
    /// The events that it can play next.
    pub possible: Vec<EventId>,
    pub honest: Vec<StateSet>,
    pub actual: StateSet,
    /// Empty at the start, and on an event that nobody sees.
    pub ticks: Vec<Tick>,
    pub end: Tick,
    pub rule: Option<Rule>,
}

impl Step {
    pub fn start(plant: &Plant, rule: Option<Rule>) -> Self {
        let honest: Vec<StateSet> =
            plant.intruders().map(|i| plant.first_estimate(plant.sight(i))).collect();
        let actual = plant.first_estimate(plant.actual_sight());
        let end = Tick::new(plant, honest.clone(), &actual, rule);
        Self {
            event: None,
            outputs: vec![Vec::new(); honest.len()],
            truth: plant.initial.clone(),
            possible: plant.events_at(&plant.initial),
            honest,
            actual,
            ticks: Vec::new(),
            end,
            rule,
        }
    }

    pub fn next(&self, plant: &Plant, event: EventId, outputs: Option<&Outputs>) -> Self {
        let outputs = outputs.cloned().unwrap_or_else(|| as_seen(&plant.model, event));
        let advance = |set: &StateSet, event: Option<&EventId>, watcher: Watcher| match event {
            Some(&event) if plant.sight(watcher).sees(event) => {
                plant.next_estimate(set, event, plant.sight(watcher))
            }
            _ => set.clone(),
        };
        let honest = by_intruder(&self.honest)
            .map(|(i, set)| advance(set, Some(&event), i.into()))
            .collect();
        let actual = advance(&self.actual, Some(&event), Watcher::Actual);
        let mut ticks: Vec<Tick> = Vec::new();
        // An event that is erased for all who see it still takes a tick.
        let fewest = usize::from(plant.actual_sight().sees(event));
        for k in 0..outputs.iter().map(Vec::len).fold(fewest, usize::max) {
            let before = &ticks.last().unwrap_or(&self.end).believed;
            let believed = by_intruder(before)
                .map(|(i, set)| advance(set, outputs[i].get(k), i.into()))
                .collect();
            ticks.push(Tick::new(plant, believed, &actual, self.rule));
        }
        let end = ticks.last().unwrap_or(&self.end).clone();
        let truth = plant.after(&self.truth, event);
        Self {
            event: Some(event),
            outputs,
            possible: plant.events_at(&truth),
            truth,
            honest,
            actual,
            ticks,
            end,
            rule: self.rule,
        }
    }

    /// Roughly how many states it holds.
    pub fn size(&self) -> usize {
        let beliefs = self.ticks.iter().chain([&self.end]).flat_map(|tick| &tick.believed);
        16 + beliefs.chain(&self.honest).map(Vec::len).sum::<usize>() + self.actual.len()
    }

    pub fn revealed(&self) -> bool {
        self.end.revealed || self.ticks.iter().any(|tick| tick.revealed)
    }

    /// Whether the secret is out, or an intruder has noticed the insertion.
    pub fn is_lost(&self) -> bool {
        self.revealed() || self.end.believed.iter().any(Vec::is_empty)
    }
}

/// The start, and a step for each event, made one at a time.
pub(crate) fn steps<'a>(
    plant: &'a Plant,
    script: &'a Script,
    rule: Rule,
) -> impl Iterator<Item = Step> + 'a {
    let mut events = script.events.iter().enumerate();
    std::iter::successors(
        Some(Step::start(plant, script.outputs.as_ref().map(|_| rule))),
        move |step| {
            let (at, &event) = events.next()?;
            Some(step.next(plant, event, script.outputs.as_ref().map(|outputs| &outputs[at])))
        },
    )
}

/// All steps at once. A long run with large estimates can be too much for the budget.
pub(crate) fn replay(
    plant: &Plant,
    script: &Script,
    rule: Rule,
    budget: &Budget,
) -> Outcome<Vec<Step>> {
    let budget = budget.stage("the run", "step");
    let admit = |(at, step): (usize, Step)| {
        budget.grew_to(at);
        budget.spend(step.size()).map(|()| step)
    };
    steps(plant, script, rule).enumerate().map(admit).collect()
}
