//! Why no insertion works: the plant's winning strategy in words.

use super::{Finding, Line, Topic, step};
use crate::analysis::{
    AnswerGroup, Attack, EdgeChecker, EstimateId, Fate, Options, Outputs, Pipeline, Rule, Script,
    SeatId, Step, run,
};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Id, IntruderId, Plant};
use crate::text;

/// Another rule's verdict is a bonus, so it gets only a moment.
const SECOND_OPINION_STEPS: i64 = 2_000_000;
const MOST_LINES: usize = 150;
/// A longer stretch of moves with nothing to choose between is told in one line.
const LONGEST_STRETCH: usize = 6;

struct Teller<'a> {
    attack: &'a Attack,
    plant: &'a Plant,
    /// The one intruder that the attack is about, if it is not about all.
    alone: Option<IntruderId>,
    checker: EdgeChecker,
    budget: &'a Budget,
}

impl<'a> Teller<'a> {
    fn new(attack: &'a Attack, alone: Option<IntruderId>, budget: &'a Budget) -> Self {
        Self {
            attack,
            plant: &attack.arena.plant,
            alone,
            checker: EdgeChecker::new(&attack.arena),
            budget,
        }
    }

    fn script(&self, moves: Vec<(EventId, Outputs)>) -> Script {
        let Some(intruder) = self.alone else {
            return Script::from_moves(self.plant, self.plant.actual_sight(), moves);
        };
        let widen = |(event, mut own): (EventId, Outputs)| {
            (event, run::as_seen_but(self.plant, event, intruder, own.swap_remove(0)))
        };
        Script::from_moves(
            self.plant,
            self.plant.sight(intruder),
            moves.into_iter().map(widen).collect(),
        )
    }

    fn show(&self, outputs: &Outputs, event: EventId) -> String {
        let model = &self.plant.model;
        let each: Vec<String> =
            model.outputs(outputs, event).map(|output| model.show_output(output)).collect();
        if each.len() == 1 { each.concat() } else { format!("({})", each.join(", ")) }
    }

    /// What happens to a group's example, and the moves that lead to it.
    fn tell(
        &mut self,
        node: usize,
        group: &AnswerGroup,
    ) -> Outcome<(String, Vec<(EventId, Outputs)>)> {
        let (arena, plant, here) = (&self.attack.arena, self.plant, &self.attack.nodes[node]);
        let moves = self.attack.moves_to(node, group, &mut self.checker, self.budget)?;
        let from = &here.members[group.example.0].position;
        let (Some(to), Some((_, outputs))) = (&group.example.1, moves.last()) else {
            let stuck = arena.seats().find(|&i| {
                let honest = arena.ais[i].observer.next(from.honest[i], here.event);
                honest.is_some_and(|honest| {
                    !arena.ais[i].can_answer(from.believed[i], here.event, honest)
                })
            });
            return Ok((
                self.dead_end(
                    stuck.unwrap_or(SeatId::FIRST),
                    from.believed[stuck.unwrap_or(SeatId::FIRST)],
                    here.event,
                ),
                moves,
            ));
        };
        let subject = match group.size {
            1 => format!("The answer {}", self.show(outputs, here.event)),
            size => {
                format!(
                    "{} answers fail alike. The simplest, {},",
                    text::thousands(size),
                    self.show(outputs, here.event)
                )
            }
        };
        let why = |believed: &[EstimateId]| {
            step::unsafe_intersection(
                plant,
                arena.rule,
                &arena.believed_sets(believed),
                &arena.actual.states(to.actual),
            )
        };
        let text = match group.fate {
            Fate::FallsTo(_) => {
                let beliefs: Vec<String> = arena
                    .believed_sets(&to.believed)
                    .iter()
                    .map(|set| plant.show_set_within(set, 24))
                    .collect();
                let holds = self
                    .alone
                    .map_or("is safe".into(), |i| format!("fools {}", plant.watcher_name(i)));
                format!("{subject} {holds} for now, with {} believed.", text::list(beliefs, "and"))
            }
            Fate::UnsafeTick => {
                let ticks = arena.ticks(&from.believed, outputs);
                let k = ticks
                    .iter()
                    .position(|believed| arena.is_unsafe(believed, to.actual))
                    .unwrap_or(0);
                format!(
                    "{subject} is unsafe at tick {}: {}. No other way to that state is safe.",
                    k + 1,
                    why(&ticks[k])
                )
            }
            _ => format!("{subject} ends in {}.", why(&to.believed)),
        };
        Ok((text, moves))
    }

    fn dead_end(&self, seat: SeatId, believed: EstimateId, event: EventId) -> String {
        let (plant, ais) = (self.plant, &self.attack.arena.ais[seat]);
        let (name, event_name) = (
            plant.watcher_name(self.alone.unwrap_or(IntruderId::at(seat.index()))),
            plant.event_name(event),
        );
        let direct = match ais.observer.next(believed, event) {
            Some(target) => format!(
                "{event_name} would give {}, which reveals",
                plant.show_set(&ais.observer.states(target))
            ),
            None => format!("{event_name} cannot happen"),
        };
        let can_insert = ais.bound != Some(0)
            && ais.observer.edges(believed).iter().any(|&(fake, to)| {
                plant.model.can_insert(fake) && to != believed && ais.is_safe(to)
            });
        let within = ais
            .bound
            .map_or(String::new(), |most| format!(" of at most {}", text::count(most, "event")));
        let others = match can_insert {
            true => {
                format!("After any safe insertion{within}, {event_name} is impossible or reveals")
            }
            false => "Nothing can be inserted safely".into(),
        };
        format!(
            "The cover story runs out: {name} believes {}, where {direct}. {others}.",
            plant.show_set(&ais.observer.states(believed))
        )
    }

    fn summary(&mut self) -> Outcome<Vec<Line>> {
        let Some((node, group)) = self.attack.longest_line() else { return Ok(Vec::new()) };
        let (ending, moves) = self.tell(node, group)?;
        let mut events: Vec<EventId> = moves.iter().map(|step| step.0).collect();
        events.extend((group.fate == Fate::NoAnswer).then_some(self.attack.nodes[node].event));
        let opening = if self.attack.is_shortest {
            "Against the answers that hold out longest"
        } else {
            "For example"
        };
        let text = format!("{opening}, the plant plays {}.", self.plant.show_events(&events));
        let script = self.script(moves);
        Ok(vec![Line::new(0, text).showing(script.clone()), Line::new(1, ending).showing(script)])
    }

    fn tree(&mut self) -> Outcome<Vec<Line>> {
        let nodes = &self.attack.nodes;
        let (mut lines, mut is_told) = (Vec::new(), vec![false; nodes.len()]);
        // A node to introduce, or one of its groups to tell.
        let mut stack: Vec<(usize, usize, Option<&AnswerGroup>)> = vec![(0, 0, None)];
        while let Some((depth, mut node, group)) = stack.pop() {
            if lines.len() >= MOST_LINES {
                let rest = is_told.iter().filter(|&&told| !told).count();
                lines.push(Line::new(
                    0,
                    format!(
                        "The list stops here, with {} of the plant left.",
                        text::count(rest, "move")
                    ),
                ));
                break;
            }
            if let Some(group) = group {
                let (text, moves) = self.tell(node, group)?;
                lines.push(Line::new(depth, text).showing(self.script(moves)));
                // A line of play that does not branch stays at one depth.
                stack.extend(group.next.map(|next| {
                    (if nodes[node].groups.len() == 1 { depth - 1 } else { depth + 1 }, next, None)
                }));
                continue;
            }
            let only_next = |&node: &usize| {
                nodes[node]
                    .groups
                    .first()
                    .filter(|_| nodes[node].groups.len() == 1 && !is_told[node])?
                    .next
            };
            let stretch: Vec<usize> = std::iter::successors(Some(node), only_next).collect();
            if stretch.len() > LONGEST_STRETCH {
                node = stretch[stretch.len() - 1];
                let events: Vec<EventId> = stretch[..stretch.len() - 1]
                    .iter()
                    .map(|&passed| nodes[passed].event)
                    .collect();
                stretch[..stretch.len() - 1].iter().for_each(|&passed| is_told[passed] = true);
                lines.push(Line::new(
                    depth,
                    format!(
                        "The plant plays {}, and every answer is safe for now.",
                        self.plant.show_events(&events)
                    ),
                ));
            }
            let plays = format!("The plant plays {}", self.plant.event_name(nodes[node].event));
            if std::mem::replace(&mut is_told[node], true) {
                lines.push(Line::new(depth, format!("{plays}, and goes on as above.")));
            } else if nodes[node].groups.is_empty() {
                lines.push(Line::new(depth, format!("{plays}. The rest is too large to list.")));
            } else {
                lines.push(Line::new(depth, format!("{plays}.")));
                stack.extend(
                    nodes[node].groups.iter().rev().map(|group| (depth + 1, node, Some(group))),
                );
            }
        }
        Ok(lines)
    }

    fn lines(&mut self) -> Outcome<Vec<Line>> {
        let tree = self.tree()?;
        let is_one_line_of_play = self.attack.nodes.iter().all(|node| node.groups.len() == 1);
        if tree.len() <= if is_one_line_of_play { 8 } else { 4 } {
            return Ok(tree);
        }
        let mut lines = self.summary()?;
        lines.push(Line::new(0, "Every answer, grouped where they fail alike:"));
        lines.extend(tree.into_iter().map(|line| Line { depth: line.depth + 1, ..line }));
        Ok(lines)
    }
}

pub(super) fn empty_ais(
    pipeline: &Pipeline,
    intruder: IntruderId,
    budget: &Budget,
) -> Outcome<Finding> {
    let (plant, name) = (&pipeline.plant, pipeline.plant.watcher_name(intruder));
    let first = plant.first_estimate(plant.sight(intruder));
    let attack = if plant.for_watcher(intruder).reveals(&first) {
        None
    } else {
        pipeline.attack_alone(intruder, (EstimateId::FIRST, EstimateId::FIRST), budget)?
    };
    let lines = match attack {
        Some(attack) => Teller::new(&attack, Some(intruder), budget).lines()?,
        None => {
            let text = format!(
                "Its first estimate, {}, reveals before anything can be inserted.",
                plant.show_set(&first)
            );
            vec![Line::new(0, text).showing(Script::default())]
        }
    };
    let (title, claim) = (
        format!("No insertion can fool {name}: its AIS is empty"),
        format!("No insertion can fool {name}."),
    );
    Ok(Finding { notes: lines, ..Finding::new(Topic::EmptyAis(intruder), title, claim) })
}

pub(super) fn pruned_away(
    pipeline: &Pipeline,
    attack: Option<&Attack>,
    budget: &Budget,
) -> Outcome<Finding> {
    let (plant, rule) = (&pipeline.plant, pipeline.options.rule);
    let mut opening = format!(
        "Each intruder can be fooled alone, but under the {} rule the plant beats every joint strategy.",
        rule.name()
    );
    if let Some(pruning) = pipeline.known_pruning() {
        let (removed, iterations) = (
            text::count(pruning.removals.len(), "state"),
            text::count(pruning.iterations(), "iteration"),
        );
        opening += &format!(" Pruning removes {removed} in {iterations}, the initial one last.");
    }
    let mut lines = vec![Line::new(0, opening)];
    match attack {
        Some(attack) => lines.extend(Teller::new(attack, None, budget).lines()?),
        None => {
            let start = Step::start(plant, Some(rule));
            let text = format!(
                "The start is already unsafe: {}.",
                step::unsafe_intersection(plant, rule, &start.honest, &start.actual)
            );
            lines.push(
                Line::new(0, text)
                    .showing(Script { events: Vec::new(), outputs: Some(Vec::new()) }),
            );
        }
    }
    if rule != Rule::Coordinator {
        let under_coordinator =
            pipeline.with_options(Options { rule: Rule::Coordinator, ..pipeline.options });
        if under_coordinator.is_jointly_enforceable(&budget.with_effort(SECOND_OPINION_STEPS))
            == Ok(true)
        {
            lines.insert(1, Line::new(0, "Under the coordinator rule it is enforceable."));
        }
    }
    let claim = "No insertion can hide the secret.";
    Ok(Finding {
        notes: lines,
        ..Finding::new(Topic::Pruned, "The product prunes to nothing", claim)
    })
}

/// The moves by which the plant punishes a doomed position, against the answers that hold out longest.
/// Where no answer is allowed, the last event is shown as it is.
pub(crate) fn punishment(attack: &Attack, budget: &Budget) -> Outcome<Vec<(EventId, Outputs)>> {
    let Some((node, group)) = attack.longest_line() else { return Ok(Vec::new()) };
    let mut moves = attack.moves_to(node, group, &mut EdgeChecker::new(&attack.arena), budget)?;
    let event = attack.nodes[node].event;
    moves.extend(
        (group.fate == Fate::NoAnswer)
            .then(|| (event, run::as_seen(&attack.arena.plant.model, event))),
    );
    Ok(moves)
}
