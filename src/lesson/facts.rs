//! What a student must know to answer, and cannot read from the graphs on show.

use super::{Aid, LessonStep, Task};
use crate::analysis::Scope;
use crate::analysis::repair::Goal;
use crate::budget::Budget;
use crate::model::{EventId, Language, Model, Network, Notion, Pattern, StateId, Watcher};
use crate::render::graphs::{self, Part};
use crate::report::verdicts::Property;
use crate::text;

/// More names than this fit no screen.
const LISTED: usize = 16;

#[derive(Default)]
pub(crate) struct Facts {
    pub secret: String,
    /// Own secrets, and what can be faked and erased, where the model says.
    pub threat: Vec<String>,

    /// What makes a state unsafe, where the task depends on it.
    pub rule: Option<String>,
    /// `m3{5,6}`, for each short name that the step's graphs use.
    pub names: Vec<String>,
}

/// The first few of `names`, and a count of the rest.
pub(crate) fn some_of(names: impl Iterator<Item = String>, all: usize) -> String {
    let rest = (all > LISTED).then(|| format!("+{}", text::thousands(all - LISTED)));
    names.take(LISTED).chain(rest).collect::<Vec<_>>().join(" ")
}

pub(crate) fn secret_words(model: &Model) -> String {
    let states = |set: &[StateId]| some_of(set.iter().map(|&s| model.states.show(s)), set.len());
    let cover = model.nonsecret.as_ref().map(|set| format!(" (innocent: {})", states(set)));
    match (model.notion, &model.secret_language) {
        (notion, _)
            if notion.has_secret_states()
                && let Some(network) = &model.network =>
        {
            patterns(network, &network.states.secret)
        }

        (Notion::InitialFinal, _) => {
            let pair = |&(first, now): &(StateId, StateId)| {
                format!("{}→{}", model.states.show(first), model.states.show(now))
            };
            some_of(model.secret_pairs.iter().map(pair), model.secret_pairs.len())
        }
        (Notion::Language, Some(Language::Contains(words))) => {
            format!("a run with {}", text::list(words.iter().map(|w| model.show_events(w)), "or"))
        }
        (Notion::Language, _) => "the runs to a ! in the derived plant".into(),
        (Notion::InitialState, _) => {
            format!("a start in {}{}", states(&model.secret), cover.unwrap_or_default())
        }
        _ => states(&model.secret) + &cover.unwrap_or_default(),
    }
}

fn patterns(network: &Network, list: &[Pattern]) -> String {
    text::list(list.iter().map(|pattern| network.show(pattern)), "or")
}

fn threat(model: &Model) -> Vec<String> {
    let or_nothing = |list: String| if list.is_empty() { "nothing".into() } else { list };
    let events =
        |set: &[EventId]| or_nothing(some_of(set.iter().map(|&e| model.events.show(e)), set.len()));
    let own = |i: crate::model::IntruderId| {
        let own = model.intruders[i].own.as_ref()?;
        let states = &own.states.secret;
        let secret = match &model.network {
            Some(network) => patterns(network, &own.patterns.secret),
            None => some_of(states.iter().map(|&s| model.states.show(s)), states.len()),
        };
        Some(format!("Secret from {} alone: {}", model.watcher_name(i), or_nothing(secret)))
    };
    let fakes = model.insertable.as_ref().map(|set| format!("Can fake {}", events(set)));
    let erasures =
        (!model.erasable.is_empty()).then(|| format!("Can erase {}", events(&model.erasable)));
    model.intruder_ids().filter_map(own).chain(fakes).chain(erasures).collect()
}

impl LessonStep {
    pub(super) fn gather_facts(&self) -> Facts {
        let rule = self.pipeline.options.rule;
        let depends_on_rule = matches!(
            self.task,
            Some(
                Task::Prune
                    | Task::Insert(_, Scope::Joint)
                    | Task::Repair(Goal::Enforceable)
                    | Task::Verdict(Property::JcsoEnforceable | Property::LocalFunctions)
            )
        );
        Facts {
            secret: secret_words(&self.pipeline.plant.model),
            threat: threat(&self.pipeline.plant.model),
            rule: depends_on_rule.then(|| format!("Unsafe: {}", rule.unsafe_when())),
            names: self.named_watchers().into_iter().flat_map(|w| self.names_of(w)).collect(),
        }
    }

    /// Those whose estimates are on show by their short names alone.
    fn named_watchers(&self) -> Vec<Watcher> {
        let intruders = self.pipeline.plant.intruders().map(Watcher::from);
        let own = |part: &Part| part.intruder().filter(|_| part.has_answers()).map(Watcher::from);
        match &self.show {
            // A function's states go by their numbers.
            Some(parts) if parts.iter().all(|it| it.is_function() || it.is_automaton()) => {
                Vec::new()
            }
            _ if self.offers(Aid::Product) => intruders.chain([Watcher::Actual]).collect(),
            Some(parts) => parts.iter().filter_map(own).collect(),
            None => intruders.filter(|_| self.offers(Aid::Ais)).collect(),
        }
    }

    fn names_of(&self, watcher: Watcher) -> Vec<String> {
        // An observer that takes longer than a first look has too many names to list.
        let _ = self.pipeline.observer(watcher, &Budget::unlimited().for_a_first_look());
        let legend = graphs::legend(&self.pipeline, watcher, LISTED);
        // Where actual is one state, a label has that state's own name.
        let used =
            legend.entries.iter().filter(|entry| watcher != Watcher::Actual || !entry.is_one_state);
        let lines = used.map(|entry| entry.short.clone());
        lines.chain(legend.rest).map(|line| text::cut(&line, 80).into()).collect()
    }
}
