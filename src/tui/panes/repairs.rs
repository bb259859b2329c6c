//! The repairs, one line each, with a preview under the selected one.

use ratatui::text::Line;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::analysis::repair::{EditKinds, Goal, MOST_EDITS, Repair};
use crate::model::Model;
use crate::text;
use crate::tui::command::{Command, Menu};
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Need, Repairs, State};
use crate::tui::view::PaneId;
use crate::tui::widgets::list::{self, Entry};
use crate::tui::widgets::{Frame, List, ListCursor, Surface, hanging, span, theme, wrapped};

/// How many repairs are worth room that the explanation could use, and the rows kept for a preview.
const MOST_LISTED: usize = 6;
const PREVIEW_ROWS: usize = 2;

#[derive(Default)]
pub struct RepairsPane {
    cursor: ListCursor,
    goal: Goal,
    kinds: EditKinds,
}

/// Without the one that has no edits, which says that the goal holds.
fn listed(repairs: &Repairs) -> &[Repair] {
    if repairs.found.first().is_some_and(|repair| repair.edits.is_empty()) {
        &[]
    } else {
        &repairs.found
    }
}

impl RepairsPane {
    pub fn search_for(&mut self, goal: Goal, kinds: EditKinds) {
        *self = Self { goal, kinds, ..Self::default() };
    }

    /// The chosen goal, unless the notion has no enforcement, or only enforceability is left to repair.
    /// `None` while the verdicts that settle this are open.
    fn goal(&self, state: &State) -> Option<Goal> {
        let results = state.results();
        let is_opaque = results.check().opaque().filter(|_| results.obstacle().is_none())?;
        match results.enforceability()?.jcso {
            _ if state.model().notion.uses_hindsight() => Some(Goal::Opaque),
            Some(false) if is_opaque => Some(Goal::Enforceable),
            None if is_opaque && !results.has_given_up() => None,
            _ => Some(self.goal),
        }
    }

    /// What there is to say besides the list.
    fn status(&self, repairs: &Repairs, aim: &str) -> Option<String> {
        let doing = self.kinds.doing();
        Some(match &repairs.end {
            _ if listed(repairs).len() < repairs.found.len() => {
                format!("The model is {aim}, so there is nothing to repair.")
            }
            Some(Err(stop)) => format!("Incomplete: {stop}."),
            _ if !repairs.found.is_empty() => return None,
            Some(Ok(())) => {
                format!("It cannot be made {aim} by {doing}, in up to {MOST_EDITS} edits.")
            }
            None => format!("Trying to make it {aim} by {doing}."),
        })
    }

    fn other_searches(&self, model: &Model) -> Menu {
        let goals = Goal::ALL
            .into_iter()
            .filter(|&goal| goal == Goal::Opaque || !model.notion.uses_hindsight());
        let mut menu = Menu::new("Search for repairs", []);
        for (goal, kinds) in goals.flat_map(|goal| EditKinds::ALL.map(|kinds| (goal, kinds))) {
            if (goal, kinds) == (self.goal, self.kinds) {
                menu.selected = menu.choices.len();
            }
            menu = menu.choice(
                format!("Make it {} by {}", goal.aim(model), kinds.doing()),
                [Command::SearchRepairs(goal, kinds)],
            );
        }
        menu
    }
}

impl Pane for RepairsPane {
    fn needs(&self, state: &State) -> Vec<Need> {
        let Some(goal) = self.goal(state) else { return Vec::new() };
        let repairs = state.results().repairs(goal, self.kinds);
        let selected = listed(&repairs).get(self.cursor.selected).cloned();
        [Need::Repairs(goal, self.kinds)].into_iter().chain(selected.map(Need::Preview)).collect()
    }

    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let names = state.model().intruders.iter().map(|intruder| text::width(&intruder.name));
        let cells = event_cells(state)
            + names.max().unwrap_or(0).min(24)
            + "› ▶ hide  from ".chars().count();
        let repairs = self.goal(state).map(|goal| state.results().repairs(goal, self.kinds));
        let count = repairs.map_or(0, |repairs| listed(&repairs).len()).clamp(1, MOST_LISTED);
        let least = if state.display.focus == PaneId::Repairs { count + PREVIEW_ROWS } else { 2 };
        let sizes = [
            (least, Reading::Narrow),
            (least.max(count), Reading::Partial),
            (count + PREVIEW_ROWS, Reading::Roomy),
            // With the line that offers other searches.
            (count + PREVIEW_ROWS + 1, Reading::Whole),
        ];
        sizes.map(|(rows, reading)| Fit::new(cells.max(40), rows, reading).no_taller()).into()
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let Some(goal) = self.goal(state) else {
            frame.named(surface, "Repairs", &[]);
            surface.message(frame.inner, "They follow the verdict.");
            return None;
        };
        let (model, repairs) = (state.model(), state.results().repairs(goal, self.kinds));
        let found = listed(&repairs);
        let progress = match &repairs.end {
            Some(Ok(())) => "",
            Some(Err(_)) => "incomplete",
            None => "searching…",
        };
        let aim = goal.aim(model);
        let count = match found.len() {
            0 => String::new(),
            1 => format!("this makes it {aim}"),
            count => format!("each of {} makes it {aim}", text::thousands(count)),
        };
        frame.named(surface, "Repairs", &[progress.into(), count]);

        let (inner, cells) = (frame.inner, list::room(frame.inner));
        let preview = found.get(self.cursor.selected).and_then(|it| state.results().preview(it));
        let notes = preview.iter().flat_map(|notes| notes.iter());
        let mut preview: Vec<Line> = notes
            .flat_map(|note| hanging(span("    ", theme::PLAIN), note, cells, theme::FAINT))
            .collect();
        // While the pane is not being read, the list comes first.
        if !frame.is_focused && found.len().min(MOST_LISTED) + preview.len() > inner.height.into() {
            preview.clear();
        }

        let status = self.status(&repairs, &aim);
        let list = List::of(PaneId::Repairs, self.cursor, found.len() + 1, frame);
        Some(list::draw(surface, frame, inner, list, |index| {
            let status = status.iter().filter(|_| index == 0);
            let mut rows: Vec<Line> =
                status.flat_map(|it| wrapped(it, cells, theme::PLAIN)).collect();
            let lead = rows.len();
            let label = found
                .get(index)
                .map_or("Try another goal, or other edits…".into(), |it| it.describe(model));
            rows.extend(hanging(span("▶ ", theme::ACCENT), &label, cells, theme::PLAIN));
            rows.extend(preview.iter().filter(|_| index == self.cursor.selected).cloned());
            // An entry that is taller than the pane would scroll, and ↓ must select the next one.
            rows.truncate(usize::from(inner.height).max(lead + 1));
            Entry { lead, rows }
        }))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        vec![
            hint([UP, DOWN], "select"),
            hint([Activate], "apply"),
            hint([Undo], "undo"),
            hint([Save], "save"),
            hint([ChangeMenu], "change"),
        ]
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    /// Applies the selected repair. On the line after the repairs, asks what else to search for.
    fn activate(&mut self, state: &State) -> Vec<Command> {
        let repairs = self
            .goal(state)
            .map(|goal| state.results().repairs(goal, self.kinds))
            .unwrap_or_default();
        vec![match listed(&repairs).get(self.cursor.selected) {
            Some(repair) => Command::Edit(repair.edits.clone()),
            None => self.other_searches(state.model()).ask(),
        }]
    }
}
