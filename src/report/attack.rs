//! Why no insertion works: the findings, with the plant's whole winning strategy in words.

use super::doom::{Doom, LostGame};
use super::{Finding, Line, Topic, step};
use crate::analysis::{
    AnswerGroup, Attack, EdgeChecker, EstimateId, Fate, Outputs, Pipeline, SeatId, run,
};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{EventId, Id, IntruderId, Plant};
use crate::text;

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
                let game = LostGame { arena: &self.attack.arena, alone: self.alone, attack: None };
                lines.push(Line::new(depth, text).showing(game.script(moves)));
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
}

/// `title` says what is empty, and `doom` why.
fn finding(
    kind: Topic,
    title: String,
    game: LostGame,
    doom: Doom,
    budget: &Budget,
) -> Outcome<Finding> {
    let mut more = Vec::new();
    if let Some(attack) = game.attack {
        more.push(Line::new(0, "Every answer, grouped where they fail alike:"));
        let tree = Teller::new(attack, game.alone, budget).tree()?;
        more.extend(tree.into_iter().map(|line| Line { depth: line.depth + 1, ..line }));
    }
    Ok(Finding { notes: doom.notes, more, ..Finding::new(kind, title, doom.claim) })
}

pub(super) fn empty_ais(
    pipeline: &Pipeline,
    intruder: IntruderId,
    budget: &Budget,
) -> Outcome<Finding> {
    let arena = pipeline.arena_alone(intruder, budget)?;
    let attack = if_it_fits(Attack::from(&arena, &arena.start(), budget))?.flatten();
    let game = LostGame { arena: &arena, alone: Some(intruder), attack: attack.as_ref() };
    let title = format!(
        "No insertion can fool {}: its AIS is empty",
        pipeline.plant.watcher_name(intruder)
    );
    finding(Topic::EmptyAis(intruder), title, game, game.doom(None, budget)?, budget)
}

/// With the plant's strategy, unless it has won without a move or the strategy does not fit.
pub(super) fn pruned_away(
    pipeline: &Pipeline,
    budget: &Budget,
) -> Outcome<(Finding, Option<Attack>)> {
    let arena = pipeline.arena(budget)?;
    // An attempt at the product may leave no memory for anything else, so a reason is secured first.
    let mut game = LostGame { arena: &arena, alone: None, attack: None };
    let secured = game.doom(None, budget)?;
    let (attack, pruning) =
        (if_it_fits(pipeline.attack(budget))?.flatten(), pipeline.known_pruning());
    game.attack = attack.as_ref();
    let simplest = || {
        let census = pruning.clone().map(|pruning| pipeline.census_of(pruning, budget));
        game.doom(census.transpose()?.as_ref(), budget)
    };
    let doom =
        if_it_fits(attack.is_some().then(simplest).transpose())?.flatten().unwrap_or(secured);
    let mut finding =
        finding(Topic::Pruned, "The product prunes to nothing".into(), game, doom, budget)?;
    let mut opening = format!(
        "Each intruder can be fooled alone, but under the {} rule the plant beats every joint strategy that stays in the product.",
        arena.rule.name()
    );
    if let Some(pruning) = pruning {
        let (removed, iterations) = (
            text::count(pruning.removals.len(), "state"),
            text::count(pruning.iterations(), "iteration"),
        );
        opening += &format!(" Pruning removes {removed} in {iterations}, the initial one last.");
    }
    finding.more.insert(0, Line::new(0, opening));
    Ok((finding, attack))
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
