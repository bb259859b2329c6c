//! Finds slips in names, as a careful colleague would.
//!
//! A misspelt name makes a new state or event, which mostly takes runs away and so turns a leak into
//! "holds". Neither sign is enough alone: many names nearly match, and many states are dead ends. It
//! is a slip when both agree, and the weaker the likeness, the more the structure has to say.

mod likeness;
mod merge;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{ComponentId, EventId, Id, Language, Model, Names, Secret, StateId, Transition};
use crate::text;
use likeness::{Likeness, near_matches};

/// The table that a name is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    Events,
    States,
    StatesOf(ComponentId),
    SecretLanguage,
    NonsecretLanguage,
}

/// What the structure says against a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    NoWayIn,
    NoWayOut,
    /// The first has only this event, and the second the other spelling.
    Untied(ComponentId, ComponentId),
    NotInLanguage,
    Unseen,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slip {
    pub table: Table,
    pub typed: String,
    pub meant: String,
    sign: Sign,
}

impl Slip {
    /// `"wram" may be a slip for "warm"`
    pub fn suspicion(&self) -> String {
        let [typed, meant] = [&self.typed, &self.meant].map(|name| text::printable(name));
        format!("\"{typed}\" may be a slip for \"{meant}\"")
    }

    /// `this state of Light has no way in`
    pub fn reason(&self, model: &Model) -> String {
        let component = |id: ComponentId| model.components()[id].shown_name();
        let owner = match self.table {
            Table::Events | Table::States => String::new(),
            Table::StatesOf(id) => format!(" of {}", component(id)),
            Table::SecretLanguage => " of the secret language".into(),
            Table::NonsecretLanguage => " of the non-secret language".into(),
        };
        match self.sign {
            Sign::NoWayIn => format!("this state{owner} has no way in"),
            Sign::NoWayOut => format!("this state{owner} has no way out"),
            Sign::Untied(one, other) => {
                format!("this event does not tie {} to {}", component(one), component(other))
            }
            Sign::NotInLanguage => "the language names only the other event".into(),
            Sign::Unseen => "nobody sees this event".into(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct StateUse {
    mentions: u32,
    has_way_in: bool,
    has_way_out: bool,
}

#[derive(Clone, Copy, Default)]
struct EventUse {
    transitions: u32,
    /// The first two components that have it.
    owners: [Option<ComponentId>; 2],
    is_seen: bool,
    is_in_language: bool,
}

impl Model {
    /// In time linear in the model.
    pub fn slips(&self) -> Vec<Slip> {
        let own = self.intruders.iter().flat_map(|intruder| &intruder.own);
        let pairs = self.secret_pairs.iter().chain(self.nonsecret_pairs.iter().flatten());
        let named = (self.secret.iter().chain(self.nonsecret.iter().flatten()))
            .chain(own.flat_map(|own| own.states.entries()))
            .chain(pairs.flat_map(|(first, current)| [first, current]));
        let mut slips =
            in_states(Table::States, &self.states, &self.initial, &self.transitions, named);

        let mut named = vec![Vec::new(); self.components().len()];
        let pairs = self.network.iter().flat_map(|network| network.pairs.entries());
        let patterns = (self.secrets_by_pattern().flat_map(Secret::entries))
            .chain(pairs.flat_map(|(first, current)| [first, current]));
        for (id, states) in patterns.flat_map(|pattern| &pattern.terms) {
            named[*id].extend(states);
        }
        for (id, it) in (0..).map(ComponentId).zip(self.components()) {
            let named = named[id].iter().copied();
            slips.extend(in_states(
                Table::StatesOf(id),
                &it.states,
                &it.initial,
                &it.transitions,
                named,
            ));
        }

        for (table, language) in [
            (Table::SecretLanguage, &self.secret_language),
            (Table::NonsecretLanguage, &self.nonsecret_language),
        ] {
            if let Some(Language::Automaton { states, initial, accepting, transitions }) = language
            {
                slips.extend(in_states(table, states, initial, transitions, accepting.iter()));
            }
        }
        slips.extend(self.slips_in_events());
        slips
    }

    fn event_uses(&self) -> Vec<EventUse> {
        let mut uses = vec![EventUse::default(); self.events.len()];
        self.transitions.iter().for_each(|t| uses[t.event].transitions += 1);
        for (id, component) in (0..).map(ComponentId).zip(self.components()) {
            component.transitions.iter().for_each(|t| uses[t.event].transitions += 1);
            for &event in &component.alphabet {
                let free = uses[event].owners.iter_mut().find(|owner| owner.is_none());
                free.into_iter().for_each(|owner| *owner = Some(id));
            }
        }
        for &event in self.intruders.iter().flat_map(|intruder| &intruder.observes) {
            uses[event].is_seen = true;
        }
        for language in self.secret_language.iter().chain(&self.nonsecret_language) {
            let events = match language {
                Language::Contains(words) => words.concat(),
                Language::Automaton { transitions, .. } => {
                    transitions.iter().map(|t| t.event).collect()
                }
            };
            events.into_iter().for_each(|event: EventId| uses[event].is_in_language = true);
        }
        uses
    }

    fn slips_in_events(&self) -> Vec<Slip> {
        let uses = self.event_uses();
        // Nobody makes the same slip in two components, or in a language too.
        let is_suspect = |&id: &EventId| match uses[id] {
            EventUse { owners: [_, Some(_)], .. } | EventUse { is_in_language: true, .. } => false,
            EventUse { owners: [owner, _], transitions, .. } => owner.is_some() || transitions > 0,
        };
        let sign = |typed_id: EventId, meant_id: EventId, likeness| {
            let (typed, meant) = (uses[typed_id], uses[meant_id]);
            // Each component has a silent event of its own, named after it.
            if self.is_silent(typed_id) || self.is_silent(meant_id) {
                return None;
            }
            // Textbooks tell `a` from `A`.
            if likeness == Likeness::Case && self.events.name(typed_id).chars().count() < 3 {
                return None;
            }
            // `move` and `moved` are both meant, if someone has taken the trouble to see each.
            if typed.is_seen && likeness >= Likeness::Faint {
                return None;
            }
            let is_rare = typed.transitions <= 1 || likeness <= Likeness::Case;
            let partner =
                meant.owners.into_iter().flatten().find(|&it| Some(it) != typed.owners[0]);
            if let Some((owner, partner)) = typed.owners[0].zip(partner) {
                // A component may misspell an event throughout.
                let is_throughout = !self.components()[owner].has(meant_id);
                let is_likely = is_rare || (is_throughout && likeness < Likeness::Faint);
                return is_likely.then_some(Sign::Untied(owner, partner));
            }
            match meant {
                _ if !is_rare => None,
                EventUse { is_seen: true, .. } if !typed.is_seen => Some(Sign::Unseen),
                EventUse { is_in_language, .. } => is_in_language.then_some(Sign::NotInLanguage),
            }
        };
        let standing = |id: EventId| (uses[id].is_seen, uses[id].transitions);
        likeliest(Table::Events, &self.events, self.events.ids().filter(is_suspect), sign, standing)
    }
}

/// `named` are the states that a secret names.
fn in_states<'a>(
    table: Table,
    states: &Names<StateId>,
    initial: &[StateId],
    transitions: &[Transition],
    named: impl Iterator<Item = &'a StateId>,
) -> Vec<Slip> {
    let mut uses = vec![StateUse::default(); states.len()];
    for t in transitions {
        uses[t.from].has_way_out = true;
        uses[t.to].has_way_in |= t.from != t.to;
        [t.from, t.to].into_iter().for_each(|state| uses[state].mentions += 1);
    }
    initial.iter().for_each(|&state| uses[state].has_way_in = true);
    named.copied().chain(initial.iter().copied()).for_each(|state| uses[state].mentions += 1);

    let suspects = states.ids().filter(|&id| !uses[id].has_way_in || !uses[id].has_way_out);
    let sign = |typed: StateId, meant: StateId, likeness| {
        let (typed, meant) = (uses[typed], uses[meant]);
        let is_likely = typed.mentions <= 1 || likeness <= Likeness::Stumble;
        match typed.has_way_in {
            true => is_likely.then_some(Sign::NoWayOut),
            // A table names a state once for all the transitions that leave it.
            false => (is_likely || likeness < Likeness::Faint || !meant.has_way_out)
                .then_some(Sign::NoWayIn),
        }
    };
    likeliest(table, states, suspects, sign, |id| uses[id].mentions)
}

/// At most one slip for each suspect. Of two that accuse each other, the one of less `standing` is wrong.
fn likeliest<I: Id + Ord, S: Ord>(
    table: Table,
    names: &Names<I>,
    suspects: impl Iterator<Item = I>,
    sign: impl Fn(I, I, Likeness) -> Option<Sign>,
    standing: impl Fn(I) -> S,
) -> Vec<Slip> {
    let mut best: BTreeMap<I, (I, Likeness, Sign)> = BTreeMap::new();
    near_matches(names, suspects, |typed, meant, likeness| {
        let Some(sign) = sign(typed, meant, likeness) else { return };
        let rank = |meant, likeness| (likeness, Reverse(standing(meant)));
        let kept = best.entry(typed).or_insert((meant, likeness, sign));
        if rank(meant, likeness) < rank(kept.0, kept.1) {
            *kept = (meant, likeness, sign);
        }
    });
    let credit = |id: I, sign: Sign| {
        let name = names.name(id);
        (name.trim() == name, standing(id), !name.starts_with(char::is_uppercase), sign, id)
    };
    let is_wrong = |&(&typed, &(meant, _, sign)): &(&I, &(I, Likeness, Sign))| {
        best.get(&meant)
            .is_none_or(|other| other.0 != typed || credit(typed, sign) < credit(meant, other.2))
    };
    let slip = |(&typed, &(meant, _, sign)): (&I, &(I, Likeness, Sign))| Slip {
        table,
        typed: names.name(typed).into(),
        meant: names.name(meant).into(),
        sign,
    };
    best.iter().filter(is_wrong).map(slip).collect()
}
