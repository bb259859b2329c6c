//! The last place in the plant's strategy at which the answers fare differently, in words.

use super::{Doom, LostGame, ending_of};
use crate::analysis::{AnswerGroup, Attack, EdgeChecker, EstimateId, Fate, Outputs, Script, run};
use crate::budget::{Budget, Outcome};
use crate::model::EventId;
use crate::report::Line;
use crate::text;

const KINDS_TOLD: usize = 3;

type Moves = Vec<(EventId, Outputs)>;

impl LostGame<'_> {
    /// Completes moves on the events that the players see to a run of the plant.
    pub(in crate::report) fn script(&self, moves: Moves) -> Script {
        let plant = self.plant();
        let Some(intruder) = self.alone else {
            return Script::from_moves(plant, plant.actual_sight(), moves);
        };
        let widen = |(event, mut own): (EventId, Outputs)| {
            (event, run::as_seen_but(plant, event, intruder, own.swap_remove(0)))
        };
        Script::from_moves(plant, plant.sight(intruder), moves.into_iter().map(widen).collect())
    }

    pub(super) fn tell_fork(&self, attack: &Attack, budget: &Budget) -> Outcome<Doom> {
        let (line, way) = (Vec::from_iter(attack.line_from(0)), attack.longest_way());
        let Some(&(_, end)) = line.last() else { return Ok(self.untold()) };
        let groups = |at: usize| &attack.nodes[line[at].0].groups;
        let branches = |at: usize| groups(at).iter().filter(|group| group.next.is_some()).count();
        // An answer that fails at once on the way matters only if the end is reached by a lie.
        let has_lied = attack.nodes[line[line.len() - 1].0].members[end.example.0].lies > 0;
        let fork = (0..line.len())
            .rfind(|&at| branches(at) > 1)
            .or_else(|| (0..line.len()).rfind(|&at| has_lied && groups(at).len() > 1))
            .unwrap_or(line.len() - 1);
        let after = ending_of(self.plant(), &way[..=fork], fork.saturating_sub(1));
        let opening = match (0..fork).all(|at| branches(at) == 1) {
            true => format!("After {after}, every answer loses:"),
            false => format!(
                "The plant adapts to the answers. Some lead on to {after}, and then all lose:"
            ),
        };
        let mut notes = vec![Line::new(0, opening)];
        let mut checker = EdgeChecker::new(&attack.arena);
        for group in groups(fork).iter().take(KINDS_TOLD) {
            let (text, moves) =
                self.tell_group(attack, line[fork].0, group, &mut checker, budget)?;
            notes.push(Line::new(1, text).showing(self.script(moves)));
        }
        if let more @ 1.. = groups(fork).len().saturating_sub(KINDS_TOLD) {
            notes
                .push(Line::new(1, format!("The rest lose in {}.", text::count(more, "more way"))));
        }
        Ok(Doom { claim: self.claim(None, false), notes })
    }

    /// What becomes of one answer of a group, and the moves that show it.
    fn tell_group(
        &self,
        attack: &Attack,
        node: usize,
        group: &AnswerGroup,
        checker: &mut EdgeChecker,
        budget: &Budget,
    ) -> Outcome<(String, Moves)> {
        let plant = self.plant();
        let alike = match group.size - 1 {
            0 => String::new(),
            more => format!(" Likewise for {} more.", text::thousands(more)),
        };
        let mut moves = attack.moves_to(node, group, checker, budget)?;
        let (Fate::FallsTo(event), Some(next), Some(target)) =
            (group.fate, group.next, &group.example.1)
        else {
            let ending = self.ending(attack, node, group, &moves, budget)?;
            return Ok((format!("{}.{alike}", text::capitalized(&ending)), moves));
        };
        let (mut believed, mut example) = (&target.believed, String::new());
        let end = attack.line_from(next).last().filter(|end| end.1.next.is_none());
        // Lines of play may merge, and the example at the end may have come by another.
        if let Some((last, end)) = end
            && let upward = Vec::from_iter(attack.ancestry(last, end.example.0))
            && let Some(steps) = upward.iter().position(|place| place.0 == next)
        {
            believed = &attack.nodes[next].members[upward[steps].1].position.believed;
            moves = attack.moves_to(last, end, checker, budget)?;
            let events = upward[..=steps].iter().rev().map(|place| attack.nodes[place.0].event);
            let after = match steps {
                0 => String::new(),
                _ => format!(
                    "for example, at the end of {}, ",
                    plant.show_events(&Vec::from_iter(events))
                ),
            };
            if steps == 0 && end.fate == Fate::NoAnswer {
                let fate = self.fate_of(event, believed, budget)?;
                let inserted = self.whatever_is_inserted();
                example = format!(": {inserted}, {fate}");
            } else {
                example = format!(": {after}{}", self.ending(attack, last, end, &moves, budget)?);
            }
        }
        let text = format!(
            "If {} {}, the plant wins by {}{example}.",
            self.believe(""),
            self.beliefs(believed),
            plant.event_name(event)
        );
        Ok((text, moves))
    }

    /// How the example of a group that fails at once does so. `moves` lead to it.
    fn ending(
        &self,
        attack: &Attack,
        node: usize,
        group: &AnswerGroup,
        moves: &Moves,
        budget: &Budget,
    ) -> Outcome<String> {
        let here = &attack.nodes[node];
        let from = &here.members[group.example.0].position.believed;
        let (Some(to), Some((_, outputs))) = (&group.example.1, moves.last()) else {
            let fate = self.fate_of(here.event, from, budget)?;
            return Ok(format!(
                "from {}, {}, {fate}",
                self.beliefs(from),
                self.whatever_is_inserted()
            ));
        };
        let unsafe_beliefs = |believed: &[EstimateId]| -> Outcome<String> {
            let told = self.disclosure([believed.to_vec()], to.actual, budget)?;
            Ok(format!("{}, and {}", self.beliefs(believed), self.outcome(&told, to.actual, false)))
        };
        if group.fate == Fate::UnsafeState {
            return Ok(format!(
                "an answer leaves {} believing {}",
                self.whom(),
                unsafe_beliefs(&to.believed)?
            ));
        }
        let ticks = self.arena.ticks(from, outputs);
        let k = ticks.iter().position(|tick| self.arena.is_unsafe(tick, to.actual)).unwrap_or(0);
        Ok(format!(
            "an answer that would leave {} believing {} is unsafe on the way: at tick {} {} {}",
            self.whom(),
            self.beliefs(&to.believed),
            k + 1,
            self.believe(""),
            unsafe_beliefs(&ticks[k])?
        ))
    }
}
