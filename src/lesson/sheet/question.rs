//! Each kind of task as it is asked on paper, and the room for its answer.

use super::Question;
use super::html::{Html, table, tag};
use crate::analysis::{Options, Scope};
use crate::lesson::Task;
use crate::model::{EventId, IntruderId, Knower, StateSet};
use crate::report::verdicts::Property;
use crate::text;

/// An observer's table has a multiple of this many rows, so that it does not tell their number.
const ROWS_AT_A_TIME: usize = 4;
/// With more columns, a cell has no room for a handwritten set.
const MOST_EVENT_COLUMNS: usize = 5;

fn lines(count: usize) -> Html {
    (0..count).map(|_| tag("div.line", "")).collect()
}

impl Question<'_> {
    /// The run that it names.
    pub(super) fn run(&self) -> Option<&[EventId]> {
        match self.task {
            Task::Play(events) | Task::Insert(events, _) => Some(events),
            Task::Estimate(_) => Some(&self.step.prompts[0].sequel.events),
            _ => None,
        }
    }

    /// It needs nothing from the step's text.
    pub(super) fn words(&self, all: &[Question]) -> Html {
        let (step, plant) = (self.step, &self.step.pipeline.plant);
        // To ask for a leak or a repair outright would answer a verdict.
        let is_open = self.on_its_model(all).any(|other| matches!(other.task, Task::Verdict(_)));
        let hedge = |words| if is_open { words } else { "" };
        let on_screen = step.question().unwrap_or_default();
        let words = match self.task {
            Task::Play(_) => "In which states can the plant be after it?".into(),
            Task::Estimate(task)
                if task.outputs.is_some() && !step.run.script.events.is_empty() =>
            {
                format!("Only its last event is tampered with. {}", step.prompts[0].question)
            }
            Task::Estimate(_) => step.prompts[0].question.clone(),
            Task::Observer(i) => format!(
                "Build the observer of {}. Begin with its first estimate, and give each new \
                 estimate the next row. {}",
                plant.watcher_name(*i),
                match self.estimates() {
                    (rows, true) => format!("Stop after {}.", text::count(rows.len(), "row")),
                    _ => "Some rows may stay empty.".into(),
                }
            ),
            Task::Leak(whose) => format!(
                "Give a run that reveals the secret to {}{}. Say why it does.",
                match whose {
                    Knower::Intruder(i) => plant.watcher_name(*i),
                    Knower::Coordinator => "the intruders together, but to none alone".into(),
                },
                hedge(", if there is one")
            ),
            Task::Verdict(_) => format!("{on_screen} Give a reason."),
            Task::Insert(_, scope) => format!(
                "Choose what is shown for each event{}, so that the secret is safe {}, and can \
                 stay safe whatever the plant does next.",
                hedge(", if you can"),
                if *scope == Scope::Joint { "at every tick" } else { "from each intruder alone" },
            ),
            Task::Prune => format!(
                "Which states of the product does iteration {} of pruning remove? Give their \
                 numbers, and say why.",
                step.iteration.saturating_add(1)
            ),
            Task::Repair(_) => format!(
                "{on_screen} You may change who sees what, and add or remove transitions. List \
                 your changes{}.",
                hedge(", if any are needed")
            ),
        };
        let run = self.run().map(|run| {
            Html::from("The plant makes the run ") + tag("b", plant.show_events(run)) + ". "
        });
        let Options { rule, max_insert } = step.pipeline.options;
        let rule = step
            .facts
            .rule
            .as_ref()
            .map(|_| format!("The {} rule: unsafe when {}. ", rule.name(), rule.unsafe_when()));
        let inserts = rule.is_some()
            || matches!(self.task, Task::Insert(..) | Task::Verdict(Property::DcsoEnforceable));
        let bound = max_insert.filter(|_| inserts).map(|most| {
            format!("At most {} can be inserted at a time.", text::count(most, "event"))
        });
        tag("p.ask", run.unwrap_or_default() + words)
            + tag("p.ask note", rule.unwrap_or_default() + &bound.unwrap_or_default())
    }

    pub(super) fn room(&self) -> Html {
        match self.task {
            Task::Play(_) | Task::Estimate(_) => lines(2),
            Task::Leak(_) | Task::Prune => lines(4),
            Task::Repair(_) => lines(3),
            Task::Verdict(_) => {
                tag("div", tag("span.box", "") + "Yes" + tag("span.box", "") + "No") + lines(3)
            }
            Task::Observer(i) => {
                let (estimates, is_cut) = self.estimates();
                let spare =
                    (estimates.len() + 1).next_multiple_of(ROWS_AT_A_TIME).max(2 * ROWS_AT_A_TIME);
                let headings = self.observer_headings(*i);
                let empty = vec![String::new(); headings.len()];
                let rows = vec![empty; if is_cut { estimates.len() } else { spare }];
                table("table.grid", [headings].into_iter().chain(rows))
            }
            Task::Insert(events, _) => {
                self.outputs("table.grid", events, |_, _| String::new()) + lines(2)
            }
        }
    }

    /// The estimates whose edges an observer task asks for, and whether it has others.
    pub(super) fn estimates(&self) -> (Vec<&StateSet>, bool) {
        let (prompts, plant) = (&self.step.prompts, &self.step.pipeline.plant);
        let mut found: Vec<&StateSet> = Vec::new();
        for prompt in prompts.iter() {
            found.extend(Some(&prompt.answer).filter(|set| !found.contains(set)));
        }
        let Task::Observer(i) = self.task else { return (found, false) };
        let is_asked = |set: &&&StateSet| {
            plant.sight(*i).project(&plant.events_at(set)).is_empty()
                || prompts.iter().any(|prompt| prompt.source().is_some_and(|from| from.0 == **set))
        };
        let asked = found.iter().take_while(is_asked).count();
        (found[..asked].to_vec(), asked < found.len())
    }

    /// The events that get a column each, unless they are too many.
    pub(super) fn event_columns(&self, intruder: IntruderId) -> Option<Vec<EventId>> {
        let events: Vec<EventId> = self.step.pipeline.plant.sight(intruder).events().collect();
        (events.len() <= MOST_EVENT_COLUMNS).then_some(events)
    }

    pub(super) fn observer_headings(&self, intruder: IntruderId) -> Vec<String> {
        let after = |event| format!("after {}", self.step.pipeline.plant.event_name(event));
        let columns = match self.event_columns(intruder) {
            Some(events) => events.into_iter().map(after).collect(),
            None => vec!["Each event, with the next estimate".into()],
        };
        [vec!["Estimate".into()], columns].concat()
    }

    /// A row for each event of a run, with `cell` for each intruder who sees it.
    pub(super) fn outputs(
        &self,
        element: &'static str,
        run: &[EventId],
        cell: impl Fn(usize, IntruderId) -> String,
    ) -> Html {
        let plant = &self.step.pipeline.plant;
        let shown = plant.intruders().map(|i| format!("{} is shown", plant.watcher_name(i)));
        let row = |(at, &event): (usize, &EventId)| {
            let own = |i| if plant.sight(i).sees(event) { cell(at, i) } else { "ε".into() };
            [plant.event_name(event)].into_iter().chain(plant.intruders().map(own)).collect()
        };
        let headings: Vec<String> = ["Event".into()].into_iter().chain(shown).collect();
        table(element, [headings].into_iter().chain(run.iter().enumerate().map(row)))
    }
}
