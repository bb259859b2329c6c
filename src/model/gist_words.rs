//! A gist in words. Nothing here sees a plant, so it serves however the set was found.
//!
//! `!` follows what is secret and `?` what is neutral. `+3` counts the cases that found no room.

use std::collections::BTreeMap;

use super::gist::{Case, Gist, History, Parts};
use super::{Language, Model, Notion, Secrecy, StateId, sorted};
use crate::text;

/// A case that is longer, as one over many components is, is counted where it does not fit.
const LONGEST_FORCED: usize = 60;

fn mark(secrecy: Secrecy) -> &'static str {
    match secrecy {
        Secrecy::Secret => "!",
        Secrecy::NonSecret => "",
        Secrecy::Neutral => "?",
    }
}

/// A name among others is quoted if it would read as two, or as marked.
fn quoted(name: String) -> String {
    let misleads = name.contains([',', '{', '}']) || name.ends_with(['!', '?']);
    if misleads { format!("\"{name}\"") } else { name }
}

/// A component's states after "is". Most names are places or codes, which take "in", but "is in busy" reads badly.
pub(crate) fn place(states: Vec<String>) -> String {
    const CONDITIONS: &str =
        "busy idle free taken full empty open closed locked on off up down ready broken";
    let needs_none = |state: &String| {
        let word = state.to_lowercase();
        CONDITIONS.split(' ').any(|it| it == word)
            || ["in_", "at_", "on_", "taken_", "held_", "used_"]
                .iter()
                .any(|it| word.starts_with(it))
    };
    let preposition = if states.iter().all(needs_none) { "" } else { "in " };
    format!("{preposition}{}", text::list(states, "or"))
}

fn tuple(names: Vec<String>) -> String {
    if names.len() == 1 { names.concat() } else { format!("({})", names.join(",")) }
}

impl Gist {
    fn is_by_component(model: &Model) -> bool {
        model.components().len() > 1
    }

    fn part_name(&self, model: &Model, at: usize, state: StateId) -> String {
        match self.components.get(at) {
            Some(&id) => model.components()[id].states.show(state),
            None => model.states.show(state),
        }
    }

    fn parts_name(&self, model: &Model, parts: &Parts) -> String {
        let names = parts.iter().enumerate();
        tuple(names.map(|(at, &state)| quoted(self.part_name(model, at, state))).collect())
    }

    /// `charging`, `(vault,off)` or `2→5`, with no mark.
    pub fn case_name(&self, model: &Model, case: &Case) -> String {
        let now = self.parts_name(model, &case.now);
        match (&case.history, case.secrecy) {
            (History::Began(first), _) => format!("{}→{now}", self.parts_name(model, first)),
            (History::Language(Some(memory)), _) => format!("{now}·L{memory}"),
            (History::Language(None), Secrecy::Secret) => "a secret run".into(),
            (History::Language(None), Secrecy::NonSecret) => "an innocent run".into(),
            (History::Language(None), Secrecy::Neutral) => "a neutral run".into(),
            (History::Touch, Secrecy::Secret) => now + "·S",
            (History::Touch | History::None, _) => now,
        }
    }

    /// `CourierRobot` or `(Guard,Alarm)`: whose states the cases are, if not the whole plant's.
    pub fn subject(&self, model: &Model) -> Option<String> {
        let names = self.components.iter().map(|&id| model.components()[id].shown_name());
        (Self::is_by_component(model) && !self.components.is_empty())
            .then(|| tuple(names.collect()))
    }

    /// The most cases that `join` gets into `cells`, and counts for the rest. No name is ever cut.
    fn fitted(
        &self,
        model: &Model,
        cells: usize,
        has_marks: bool,
        join: impl Fn(&[String], &[String]) -> String,
    ) -> String {
        let mark = |secrecy| if has_marks { mark(secrecy) } else { "" };
        let (mut names, mut used) = (Vec::new(), 0);
        for case in &self.cases {
            if used > cells {
                break;
            }
            names.push(self.case_name(model, case) + mark(case.secrecy));
            used += text::width(&names[names.len() - 1]) + 1;
        }
        let is_forced = names.first().is_some_and(|first| text::width(first) <= LONGEST_FORCED);
        loop {
            let mut left = self.totals;
            self.cases[..names.len()].iter().for_each(|case| left[case.secrecy as usize] -= 1);
            let counts = Secrecy::ALL
                .into_iter()
                .filter(|&kind| left[kind as usize] > 0)
                .map(|kind| format!("+{}{}", left[kind as usize], mark(kind)));
            let words = join(&names, &Vec::from_iter(counts));
            if text::width(&words) <= cells || names.len() <= usize::from(is_forced) {
                return words;
            }
            names.pop();
        }
    }

    fn braced(&self, model: &Model, cells: usize, has_marks: bool) -> String {
        if self.is_empty() {
            return "∅".into();
        }
        self.fitted(model, cells, has_marks, |names, counts| {
            format!("{{{}}}", [names, counts].concat().join(","))
        })
    }

    /// `{6!,5}`, or `{6!,+7}` when the rest would not fit in `cells`. For formulas and tuples.
    pub fn set(&self, model: &Model, cells: usize) -> String {
        self.braced(model, cells, true)
    }

    /// A node's label after its `name`, which may be empty: `m2{6!,5}` or `m7 charging`.
    /// A node that `is_marked` gets a `!` as a whole, which then serves for cases that are all secret.
    pub fn label(&self, model: &Model, name: &str, cells: usize, is_marked: bool) -> String {
        let cells = cells.saturating_sub(text::width(name));
        let has_marks = !is_marked || self.total(Secrecy::Secret) < self.len();
        let ends_in_mark = has_marks && self.total(Secrecy::NonSecret) == 0;
        if !Self::is_by_component(model) || self.len() != 1 || ends_in_mark {
            return name.to_owned() + &self.braced(model, cells, has_marks);
        }
        let gap = if name.is_empty() { "" } else { " " };
        self.fitted(model, cells, has_marks, |names, counts| match names {
            [only] => format!("{name}{gap}{only}"),
            _ => format!("{name}{{{}}}", counts.concat()),
        })
    }

    /// `pharmacy_vault! or charging`, or `pharmacy_vault! +3`. A flat plant has its `set`.
    pub fn alternatives(&self, model: &Model, cells: usize) -> String {
        if !Self::is_by_component(model) || self.is_empty() {
            return self.set(model, cells);
        }
        self.fitted(model, cells, true, |names, counts| match names {
            [] => counts.join(" "),
            _ if !counts.is_empty() => format!("{} {}", names.join(", "), counts.join(" ")),
            [only] => only.clone(),
            [others @ .., last] => format!("{} or {last}", others.join(", ")),
        })
    }

    /// `CourierRobot: pharmacy_vault! or charging`, which needs no legend.
    pub fn show(&self, model: &Model, cells: usize) -> String {
        let subject = self.subject(model).filter(|_| !self.is_empty());
        let subject = subject.map_or(String::new(), |subject| subject + ": ");
        let cases = self.alternatives(model, cells.saturating_sub(text::width(&subject)));
        subject + &cases
    }

    /// `4 states`, where the cases are not the states themselves.
    pub fn size(&self, model: &Model) -> Option<String> {
        let states = self.states.as_ref()?;
        (Self::is_by_component(model) && !self.is_empty()).then(|| states.show())
    }

    /// For a gist on all components: what its states share, and then how they differ.
    pub fn in_full(&self, model: &Model, cells: usize) -> String {
        let Some(first) = self.cases.first().filter(|_| Self::is_by_component(model)) else {
            return self.set(model, cells);
        };
        let is_shared = |&at: &usize| {
            self.cases.len() == self.len()
                && first.history == History::None
                && self.cases.iter().all(|case| case.now[at] == first.now[at])
        };
        let (shared, others): (Vec<_>, Vec<_>) = (0..self.components.len()).partition(is_shared);
        let say = |&at: &usize| {
            let component = model.components()[self.components[at]].shown_name();
            format!("{component}: {}", self.part_name(model, at, first.now[at]))
        };
        let mut words: Vec<String> = shared.iter().map(say).collect();
        let narrowed = |case: &Case| Case {
            now: others.iter().map(|&at| case.now[at]).collect(),
            ..case.clone()
        };
        let rest = Self {
            components: others.iter().map(|&at| self.components[at]).collect(),
            cases: self.cases.iter().map(narrowed).collect(),
            ..self.clone()
        };
        words.extend((!others.is_empty()).then(|| rest.show(model, cells)));
        words.join(" · ")
    }

    /// The distinct `parts` of some cases as a list in a sentence. It counts those not listed.
    fn list(&self, model: &Model, parts: Vec<&Parts>, conjunction: &str) -> String {
        let mut parts = parts;
        if !self.cases.iter().all(|case| case.history == History::None) {
            parts = sorted(parts);
        }
        let names = parts.into_iter().map(|parts| self.parts_name(model, parts));
        let list = match (self.len() - self.cases.len(), &self.cases[..]) {
            (0, _) => text::list(names, conjunction),
            (more, [Case { history: History::None, .. }, ..]) => {
                text::list(names.chain(std::iter::repeat_n(String::new(), more)), conjunction)
            }
            // The cases that are not listed may or may not add to these.
            _ => format!("{} {conjunction} maybe others", Vec::from_iter(names.take(8)).join(", ")),
        };
        self.subject(model).map_or(list.clone(), |subject| format!("({subject}: {list})"))
    }

    fn nows(&self) -> Vec<&Parts> {
        self.cases.iter().map(|case| &case.now).collect()
    }

    /// `5 or 6`, or `(CourierRobot: charging or linen_room)`: where the plant is, whatever its past.
    pub fn places(&self, model: &Model, conjunction: &str) -> String {
        self.list(model, self.nows(), conjunction)
    }

    /// "Guard is in vault and Alarm is off", with `verb` for "is".
    pub fn whereabouts(&self, model: &Model, verb: &str) -> String {
        if self.subject(model).is_none() {
            return format!("the plant {verb} in {}", self.places(model, "or"));
        }
        let say = |at: usize, states: &[StateId]| {
            let names = states.iter().map(|&state| self.part_name(model, at, state));
            let component = model.components()[self.components[at]].shown_name();
            format!("{component} {verb} {}", place(names.collect()))
        };
        let column = |at: usize| sorted(self.cases.iter().map(|case| case.now[at]).collect());
        let columns: Vec<_> = (0..self.components.len()).map(column).collect();
        if columns.iter().try_fold(1_usize, |all, one| all.checked_mul(one.len()))
            == Some(self.len())
        {
            return text::list(columns.iter().enumerate().map(|(at, one)| say(at, one)), "and");
        }
        let case = |case: &Case| {
            let each = case.now.iter().enumerate().map(|(at, &state)| say(at, &[state]));
            format!("({})", text::list(each, "and"))
        };
        let unlisted = std::iter::repeat_n(String::new(), self.len() - self.cases.len());
        text::list(self.cases.iter().map(case).chain(unlisted), "or")
    }

    /// What someone with this revealing estimate is sure of, in the terms of the notion.
    pub fn fact(&self, model: &Model) -> String {
        let firsts = || {
            let firsts = self.cases.iter().filter_map(|case| match &case.history {
                History::Began(first) => Some(first),
                _ => None,
            });
            self.list(model, firsts.collect(), "or")
        };
        match (self.cases.first().map(|case| &case.history), &model.secret_language) {
            (None | Some(History::None), _) => self.whereabouts(model, "is"),
            (Some(History::Touch), _) => "the plant has been in a secret state".into(),
            (Some(History::Began(_)), _) if model.notion == Notion::InitialState => {
                format!("the run began in {}", firsts())
            }
            (Some(History::Began(_)), _) => {
                format!("the run began in {} and is now in {}", firsts(), self.places(model, "or"))
            }
            (_, Some(Language::Contains(words))) => {
                let words = words.iter().map(|word| model.show_events(word));
                format!("the run contains {}", text::list(words, "or"))
            }
            _ => "the run so far is in the secret language".into(),
        }
    }

    /// The cases as an intruder weighs them: "5 or 6", or "a run from 2 to 5".
    pub fn possibilities(&self, model: &Model, conjunction: &str) -> String {
        let mut runs: BTreeMap<(Option<&Parts>, bool), Vec<&Parts>> = BTreeMap::new();
        for case in &self.cases {
            let kind = match &case.history {
                History::None => return self.places(model, conjunction),
                History::Began(first) => (Some(first), false),
                _ => (None, case.secrecy != Secrecy::Secret),
            };
            runs.entry(kind).or_default().push(&case.now);
        }
        let describe = |((first, is_innocent), ends): ((Option<&Parts>, bool), Vec<&Parts>)| {
            let run = match first {
                Some(first) => {
                    let first = self.parts_name(model, first);
                    let named = self.subject(model).map(|subject| format!("({subject}: {first})"));
                    format!("a run from {}", named.unwrap_or(first))
                }
                None if is_innocent => "an innocent run".into(),
                None if model.notion.is_strong() => "a run through a secret".into(),
                None => "a secret run".into(),
            };
            match ends[0].is_empty() {
                true => run,
                false => format!("{run} to {}", self.list(model, ends, "or")),
            }
        };
        text::list(runs.into_iter().map(describe), conjunction)
    }
}
