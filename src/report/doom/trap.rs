//! One run that beats every insertion, in words.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Doom, LostGame, ending_of};
use crate::analysis::trap::{Grounds, Trap, after_insertions, combinations};
use crate::analysis::{Ais, EdgeChecker, EstimateId, Script, observation};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, sorted};
use crate::report::Line;
use crate::text;

/// Where the whole run counts, this many of its events are named.
const EVENTS_NAMED: usize = 4;
/// Why an event must be shown last.
const FAKES_COME_FIRST: &str = "A fake event can only come before a real one.";

impl LostGame<'_> {
    pub(super) fn tell_trap(&self, trap: Trap, budget: &Budget) -> Outcome<Doom> {
        let (claim, notes) = match self.alone {
            Some(_) => (self.claim(None, true), self.no_story_left(&trap, budget)?),
            None => self.no_safe_beliefs(&trap, budget)?,
        };
        let run = self.run_into(&trap, budget)?;
        let notes = notes.into_iter().map(|text| Line::new(0, text).showing(run.clone()));
        Ok(Doom { claim, notes: notes.collect() })
    }

    fn after(&self, trap: &Trap) -> String {
        let first = match trap.grounds {
            Grounds::Ending => trap.ending,
            _ => (trap.way.len() + 1).saturating_sub(EVENTS_NAMED),
        };
        format!("After {}", ending_of(self.plant(), &trap.way, first))
    }

    fn no_safe_beliefs(&self, trap: &Trap, budget: &Budget) -> Outcome<(String, Vec<String>)> {
        let plant = self.plant();
        let told = self.disclosure(combinations(&trap.beliefs), trap.actual, budget)?;
        let is_each = trap.beliefs.iter().any(|beliefs| beliefs.len() > 1);
        let outcome = self.outcome(&told, trap.actual, is_each);
        let believe = |then: &str| match is_each {
            false => format!("{} {}", self.believe(then), self.beliefs(&trap.beliefs.concat())),
            true => {
                let each = trap.beliefs.iter().enumerate().map(|(seat, beliefs)| {
                    let then = if seat == 0 { then } else { "" };
                    format!("{} {then}{}", self.name(seat), self.holds(seat, beliefs))
                });
                text::list(each, "and")
            }
        };
        let shown_last = self.arena.ais.iter().enumerate().filter_map(|(seat, ais)| {
            match trap.way.iter().rfind(|&&event| ais.observer.sight().sees(event)) {
                None => Some(format!("{} has seen nothing", self.name(seat))),
                Some(&last) if plant.model.can_erase(last) => None,
                Some(&last) => Some(format!(
                    "{} must be shown {} last",
                    self.name(seat),
                    plant.event_name(last)
                )),
            }
        });
        let (after, shown_last) = (self.after(trap), Vec::from_iter(shown_last));
        let notes = match trap.grounds {
            Grounds::Ending if !shown_last.is_empty() => vec![
                format!("{after}, {}. {FAKES_COME_FIRST}", text::list(shown_last, "and")),
                format!("Whatever came before, {}, and {outcome}.", believe("then ")),
            ],
            Grounds::CoverStories => vec![
                format!("{after}, {}, and {outcome}.", believe("")),
                "Any other belief is out of reach, or its cover story runs out later.".into(),
            ],
            _ => vec![format!(
                "{after}, {}, {}, and {outcome}.",
                self.whatever_is_inserted(),
                believe("")
            )],
        };
        Ok((self.claim(Some(&told), trap.grounds != Grounds::CoverStories), notes))
    }

    /// "believes {1,2} or {2,3}", or "has one of 7 beliefs".
    fn holds(&self, seat: usize, beliefs: &[EstimateId]) -> String {
        let mut shown: Vec<String> =
            beliefs.iter().take(3).map(|&at| self.belief(seat, at)).collect();
        // Two beliefs may differ only in what is not shown of them.
        shown.dedup();
        match beliefs.len() {
            count @ (1 | 2) if count == shown.len() => format!("believes {}", shown.join(" or ")),
            count => format!("has one of {}", text::count(count, "belief")),
        }
    }

    fn no_story_left(&self, trap: &Trap, budget: &Budget) -> Outcome<Vec<String>> {
        let (plant, name) = (self.plant(), self.name(0));
        let Some((&last, before)) = trap.way.split_last() else { return Ok(Vec::new()) };
        let (ais, sight) = (&self.arena.ais[0], self.arena.actual.sight());
        let can_erase = sight.events().any(|event| plant.model.can_erase(event));
        if ais.bound == Some(0) && !can_erase && ais.observer.reveals(trap.actual) {
            let (seen, fact) =
                (plant.show_events(&trap.way), plant.fact(&ais.observer.states(trap.actual)));
            return Ok(vec![format!("It sees {seen} as it happens, and then knows that {fact}.")]);
        }
        let fate = self.fate_of(last, &trap.beliefs[0], budget)?;
        let wherever_possible = self.told_by(last, &trap.beliefs[0], budget)?.0;
        let (after, inserted) = (self.after(trap), self.whatever_is_inserted());
        let forced = trap.way[trap.ending..].iter().filter(|&&e| !plant.model.can_erase(e));
        let forced: Vec<String> = forced.map(|&event| plant.event_name(event)).collect();
        Ok(match trap.grounds {
            Grounds::Ending if trap.ending == before.len() => vec![
                format!(
                    "{after}, {name} must be shown {} last. {FAKES_COME_FIRST}",
                    forced.concat()
                ),
                match wherever_possible {
                    Some(fact) => {
                        format!("Whatever came before, {} tells it that {fact}.", forced.concat())
                    }
                    None => {
                        format!("No story that keeps the secret goes on with {}.", forced.concat())
                    }
                },
            ],
            Grounds::Ending => {
                let is_repeated = before[trap.ending..].contains(&last);
                let the_last = if is_repeated { "the last " } else { "" };
                let limit = match inserted.starts_with("with ") {
                    true => format!(", and {inserted}"),
                    false => " or between".into(),
                };
                vec![
                    format!("{after}, {name} must be shown {}.", forced.join(", then ")),
                    format!("Whatever came before{limit}, {the_last}{fate}."),
                ]
            }
            _ => {
                let first = (before.len() + 1).saturating_sub(EVENTS_NAMED);
                let so_far = match before {
                    [] => "At the start".into(),
                    _ => format!("After {}, {inserted}", ending_of(plant, before, first)),
                };
                vec![
                    format!("{so_far}, {name} {}.", self.holds(0, &trap.beliefs[0])),
                    format!(
                        "It must be shown {} next. Then, {inserted}, {fate}.",
                        plant.event_name(last)
                    ),
                ]
            }
        })
    }

    /// What an event with no allowed move from these beliefs reveals, unless it can follow no
    /// insertion at all, and whether it can follow every one.
    fn told_by(
        &self,
        event: EventId,
        beliefs: &[EstimateId],
        budget: &Budget,
    ) -> Outcome<(Option<String>, bool)> {
        let ais = &self.arena.ais[0];
        let stops = after_insertions(ais, beliefs, budget)?;
        let ends: Vec<_> = stops.iter().filter_map(|&at| ais.observer.next(at, event)).collect();
        let (is_always_possible, mut states) = (ends.len() == stops.len(), BTreeSet::new());
        for end in sorted(ends) {
            budget.tick()?;
            states.extend(ais.observer.states(end));
        }
        let states = Vec::from_iter(states);
        Ok(((!states.is_empty()).then(|| self.plant().fact(&states)), is_always_possible))
    }

    /// The same as a clause: "token tells it that the plant is in root".
    pub(super) fn fate_of(
        &self,
        event: EventId,
        beliefs: &[EstimateId],
        budget: &Budget,
    ) -> Outcome<String> {
        let name = self.plant().event_name(event);
        Ok(match self.told_by(event, beliefs, budget)? {
            (Some(fact), true) => format!("{name} tells it that {fact}"),
            (Some(fact), false) => format!("{name} is impossible or tells it that {fact}"),
            (None, _) => format!("{name} cannot follow, so it would notice"),
        })
    }

    /// With the answers that hold out longest if those are known, and otherwise with the shortest.
    fn run_into(&self, trap: &Trap, budget: &Budget) -> Outcome<Script> {
        let (arena, plant) = (self.arena, self.plant());
        if let Some(intruder) = self.alone {
            return Ok(Script::plain(observation::producing(
                plant,
                plant.sight(intruder),
                &trap.way,
            )));
        }
        let attack = self.attack.filter(|attack| attack.longest_way() == trap.way);
        if let Some((attack, (node, group))) = attack.and_then(|it| Some((it, it.longest_line()?)))
        {
            let moves =
                attack.moves_to(node, group, &mut EdgeChecker::new(&attack.arena), budget)?;
            return Ok(self.script(moves));
        }
        let (mut at, mut moves) = (arena.start(), Vec::new());
        for &event in &trap.way {
            let answer = |(seat, ais): (usize, &Arc<Ais>)| {
                let honest = ais.observer.next(at.honest[seat], event)?;
                Some(ais.nearest_output(at.believed[seat], event, honest)?.0)
            };
            let outputs = arena.ais.iter().enumerate().map(|it| answer(it).unwrap_or_default());
            let outputs = outputs.collect();
            budget.tick()?;
            at = arena.after(&at, event, &outputs).expect("an AIS has a move for every event");
            moves.push((event, outputs));
        }
        Ok(self.script(moves))
    }
}
