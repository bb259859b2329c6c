//! Questions whose answer is an estimate, and what a wrong answer missed.

use super::{EstimateTask, Feedback, LessonStep, Task};
use crate::analysis::{Outputs, Script, observation, run};
use crate::model::{EventId, IntruderId, Knower, Plant, StateId, StateSet, sorted, without};
use crate::report::step;
use crate::{formats, text};

/// An observer with more edges than this is no exercise, and only its first ones are asked.
const MOST_QUESTIONS: usize = 30;

/// What makes a state belong to the answer.
enum Ground {
    /// An intruder that held `from` saw `event`. With no event, it is the first estimate.
    Step {
        intruder: IntruderId,
        from: StateSet,
        event: Option<EventId>,
    },
    /// The intruder was shown nothing for this event.
    Erased(EventId),
    Intersection(Vec<StateSet>),
    Hindsight {
        then: StateSet,
        since: Vec<EventId>,
    },
}

pub(crate) struct Prompt {
    pub question: String,
    pub answer: StateSet,
    /// The run that a right answer is rewarded with.
    pub sequel: Script,
    /// Where the sequel stops, if before its end.
    pub last_tick: Option<usize>,
    ground: Ground,
}

impl LessonStep {
    pub(super) fn make_prompts(&self) -> Vec<Prompt> {
        match &self.task {
            Some(Task::Estimate(task)) => vec![self.estimate_prompt(task)],
            Some(Task::Observer(intruder)) => observer_prompts(&self.pipeline.plant, *intruder),
            _ => Vec::new(),
        }
    }

    fn estimate_prompt(&self, task: &EstimateTask) -> Prompt {
        let (plant, mut script) = (&self.pipeline.plant, self.run.script.clone());
        script.events.push(task.event);
        script.outputs = script
            .outputs
            .zip(task.outputs.clone())
            .map(|(earlier, last)| [earlier, vec![last]].concat());
        let steps = run::replay(
            plant,
            &script,
            self.pipeline.options.rule,
            &crate::budget::Budget::unlimited(),
        )
        .expect("a lesson's plant and run are small");
        let (before, last) = (&steps[steps.len() - 2], &steps[steps.len() - 1]);
        let k = task.tick.unwrap_or(last.ticks.len());
        let at = |k: usize| k.checked_sub(1).map_or(&before.end, |k| &last.ticks[k]);
        let when = task.tick.map_or(
            if task.outputs.is_some() {
                "then".into()
            } else {
                format!("after {}", plant.event_name(task.event))
            },
            |k| format!("at tick {k}"),
        );
        let (question, answer, ground) = match task.whose {
            Knower::Coordinator => (
                format!("What is the joint estimate {when}?"),
                at(k).joint.listed().clone(),
                Ground::Intersection(
                    at(k).believed.iter().map(|set| set.listed().clone()).collect(),
                ),
            ),
            Knower::Intruder(i) if task.ago > 0 => {
                let (past, seen) = (
                    step::pasts(plant, i, &script.events).into_iter().rev().nth(task.ago),
                    plant.sight(i).project(&script.events),
                );
                let (then, now) = past.map(|past| (past.then, past.now)).unwrap_or_default();
                let question = format!(
                    "As {} sees it {when}, where can the plant have been {} earlier?",
                    plant.watcher_name(i),
                    text::count(task.ago, "observation")
                );
                (
                    question,
                    now,
                    Ground::Hindsight { then, since: seen[seen.len() - task.ago..].to_vec() },
                )
            }
            Knower::Intruder(i) => {
                let shown = k.min(last.outputs[i].len()).checked_sub(1);
                let ground = match shown {
                    Some(shown) => Ground::Step {
                        intruder: i,
                        from: at(shown).believed[i].listed().clone(),
                        event: Some(last.outputs[i][shown]),
                    },
                    None if k > 0 && plant.sight(i).sees(task.event) => Ground::Erased(task.event),
                    None => Ground::Step {
                        intruder: i,
                        from: at(k).believed[i].listed().clone(),
                        event: Some(task.event),
                    },
                };
                (
                    format!("What does {} believe {when}?", plant.watcher_name(i)),
                    at(k).believed[i].listed().clone(),
                    ground,
                )
            }
        };
        Prompt {
            question: task
                .outputs
                .as_ref()
                .map_or(String::new(), |all| the_move(plant, task.event, all))
                + &question,
            answer,
            sequel: script,
            last_tick: task.tick.filter(|&k| k < last.ticks.len()).map(|k| k - 1),
            ground,
        }
    }
}

/// A question must hold all that it is about, since the box for its answer may cover the step's text.
fn the_move(plant: &Plant, event: EventId, outputs: &Outputs) -> String {
    let shown = plant
        .seers(event)
        .map(|i| format!("{} is shown {}", plant.watcher_name(i), plant.show_events(&outputs[i])));
    let shown = Some(text::list(shown, "and")).filter(|_| plant.actual_sight().sees(event));
    format!("For {}, {}. ", plant.event_name(event), shown.unwrap_or("nothing is shown".into()))
}

/// The first estimate, and then each edge of the observer, breadth first.
fn observer_prompts(plant: &Plant, intruder: IntruderId) -> Vec<Prompt> {
    let (sight, name) = (plant.sight(intruder), plant.watcher_name(intruder));
    let first = plant.first_estimate(sight);
    let ground = Ground::Step { intruder, from: plant.initial.clone(), event: None };
    let mut prompts = vec![Prompt {
        question: format!("What is the estimate of {name} before it sees anything?"),
        answer: first.clone(),
        sequel: Script::default(),
        last_tick: None,
        ground,
    }];
    let mut estimates = vec![(first, Vec::new())];
    let mut next = 0;
    while let Some((from, observed)) =
        estimates.get(next).cloned().filter(|_| prompts.len() < MOST_QUESTIONS)
    {
        for event in sight.project(&plant.events_at(&from)) {
            let (answer, observed) =
                (plant.next_estimate(&from, event, sight), [&observed[..], &[event]].concat());
            let question = format!(
                "{name} holds {} and sees {}. What is its next estimate?",
                plant.show_set(&from),
                plant.event_name(event)
            );
            let sequel =
                Script::plain(observation::producing_into(plant, sight, &observed, |_| true));
            if estimates.iter().all(|known| known.0 != answer) {
                estimates.push((answer.clone(), observed));
            }
            prompts.push(Prompt {
                question,
                answer,
                sequel,
                last_tick: None,
                ground: Ground::Step { intruder, from: from.clone(), event: Some(event) },
            });
        }
        next += 1;
    }
    prompts
}

fn stays_after_erasing(plant: &Plant, event: EventId) -> String {
    format!("{} is erased, so the belief stays as it was", plant.event_name(event))
}

impl Prompt {
    /// `3 4`, `{3,4}`, or nothing for the empty set. In a derived plant, `>` may stand for `→` and `.` for `·`.
    pub fn read_answer(plant: &Plant, typed: &str) -> Result<StateSet, String> {
        let typed = typed.trim();
        let inner =
            typed.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(typed);
        let is_word_for_nothing = |word: &str| {
            ["none", "empty"].contains(&word) && plant.model.states.find(word).is_none()
        };
        let inner = if is_word_for_nothing(inner) { "" } else { inner };
        let names: Vec<String> = plant.states().map(|state| plant.state_name(state)).collect();
        let find = |typed: &String| {
            let is_it = |name: &String| {
                *name == text::normalize(typed) || text::ascii(name) == typed.replace("->", ">")
            };
            let near = || {
                text::closest(typed, names.iter().map(String::as_str))
                    .map_or(format!("they are {}", text::list(&names, "and")), |near| {
                        format!("did you mean {near}?")
                    })
            };
            names
                .iter()
                .position(is_it)
                // A name may be copied from the screen with its mark.
                .or_else(|| {
                    names.iter().position(|name| Some(&**name) == typed.strip_suffix(['!', '?']))
                })
                .map(|at| StateId(at as u32))
                .ok_or_else(|| format!("{} is not a state: {}", text::printable(typed), near()))
        };
        Ok(sorted(
            formats::read_names(inner)?
                .iter()
                .filter(|name| *name != "∅")
                .map(find)
                .collect::<Result<_, _>>()?,
        ))
    }

    /// The estimate and the event that lead to the answer, unless it is the first estimate.
    pub(super) fn source(&self) -> Option<(&StateSet, EventId)> {
        match &self.ground {
            Ground::Step { from, event, .. } => Some((from, (*event)?)),
            _ => None,
        }
    }

    /// `{0,1} c {3,4}`, for the list of what has been built.
    pub fn as_edge(&self, plant: &Plant) -> String {
        match self.source() {
            Some((from, event)) => format!(
                "{} ─{}─▶ {}",
                plant.show_set(from),
                plant.event_name(event),
                plant.show_set(&self.answer)
            ),
            _ => format!("start: {}", plant.show_set(&self.answer)),
        }
    }

    pub fn judge(&self, plant: &Plant, given: &[StateId]) -> Feedback {
        let (missing, extra) = (without(&self.answer, given), without(given, &self.answer));
        let too_few = (!missing.is_empty()).then(|| self.why_possible(plant, &missing, given));
        let faults: Vec<String> = extra
            .first()
            .map(|&state| self.why_impossible(plant, state))
            .into_iter()
            .chain(too_few)
            .collect();
        if faults.is_empty() {
            Feedback::right(format!("Yes, {}.", plant.show_set(&self.answer)))
        } else {
            Feedback::wrong(faults.join(" "))
        }
    }

    fn why_possible(&self, plant: &Plant, missing: &[StateId], given: &[StateId]) -> String {
        let too = if given.iter().any(|state| self.answer.contains(state)) { " too" } else { "" };
        let because = |state: StateId, reason: String| {
            format!("{} is possible{too}: {reason}.", plant.state_name(state))
        };
        let leads = |from: &[StateId], is_it: &dyn Fn(EventId) -> bool| {
            let mut edges = from.iter().flat_map(|&from| {
                plant.edges(from).iter().map(move |&(event, to)| (from, event, to))
            });
            edges
                .find(|&(_, event, to)| is_it(event) && missing.contains(&to))
                .map(|(from, event, to)| (plant.state_name(from), plant.event_name(event), to))
        };
        match &self.ground {
            Ground::Erased(event) => because(missing[0], stays_after_erasing(plant, *event)),
            Ground::Intersection(sets) => because(
                missing[0],
                format!(
                    "it is in each of {}",
                    text::list(sets.iter().map(|set| plant.show_set(set)), "and")
                ),
            ),
            Ground::Hindsight { since, .. } => because(
                missing[0],
                format!(
                    "it was in the estimate then, and {} can follow from it",
                    plant.show_events(since)
                ),
            ),
            Ground::Step { intruder, from, event } => {
                let sight = plant.sight(*intruder);
                if let Some(&state) = missing
                    .iter()
                    .find(|state| from.contains(state))
                    .filter(|_| event.is_none_or(|event| !sight.sees(event)))
                {
                    return because(
                        state,
                        event.map_or("it is initial".into(), |event| {
                            format!(
                                "{} is unseen, so the estimate stays as it was",
                                plant.event_name(event)
                            )
                        }),
                    );
                }
                match (
                    leads(from, &|by| Some(by) == *event),
                    leads(&without(&self.answer, missing), &|by| !sight.sees(by)),
                ) {
                    (Some((from, event, to)), _) => because(
                        to,
                        format!("{event} leads from {from} to {}", plant.state_name(to)),
                    ),
                    (_, Some((from, event, to))) => because(
                        to,
                        format!(
                            "{event} is unseen, and leads from {from} to {}",
                            plant.state_name(to)
                        ),
                    ),
                    _ => because(missing[0], "unseen events lead there".into()),
                }
            }
        }
    }

    fn why_impossible(&self, plant: &Plant, state: StateId) -> String {
        let reason = match &self.ground {
            Ground::Erased(event) => stays_after_erasing(plant, *event),
            Ground::Intersection(sets) => {
                let doubter =
                    plant.intruders().find(|&i| !sets[i].contains(&state)).unwrap_or_default();
                format!(
                    "{} believes {}, which lacks it",
                    plant.watcher_name(doubter),
                    plant.show_set(&sets[doubter])
                )
            }
            Ground::Hindsight { then, since } if then.contains(&state) => {
                format!("{} cannot follow from it", plant.show_events(since))
            }
            Ground::Hindsight { then, .. } => {
                format!("the estimate was {} even then", plant.show_set(then))
            }
            Ground::Step { event: None, .. } => {
                "it is not initial, and no unseen event leads there from the start".into()
            }
            Ground::Step { intruder, from, event: Some(event) }
                if plant.sight(*intruder).sees(*event) =>
            {
                format!(
                    "{} does not lead there from {}, even with unseen events after it",
                    plant.event_name(*event),
                    plant.list_states(from, "or")
                )
            }
            Ground::Step { from, event: Some(event), .. } => format!(
                "{} is unseen, so the estimate stays {}",
                plant.event_name(*event),
                plant.show_set(from)
            ),
        };
        format!("{} is not possible: {reason}.", plant.state_name(state))
    }
}
