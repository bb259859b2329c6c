//! The chain of verdicts, and the explanation.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, hint};
use crate::report::verdicts::{self, Property};
use crate::report::{self, Explanation, Finding, Topic};
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Need, State, stopped};
use crate::tui::view::{PaneId, View};
use crate::tui::widgets::list::{self, Entry};
use crate::tui::widgets::{
    Frame, List, ListCursor, Surface, cells_of, hanging, span, theme, wrapped,
};

#[derive(Default)]
pub struct WhyPane {
    cursor: ListCursor,
}

/// The explanation as one list: each line with its finding, and whether it is that finding's first.
fn lines(explanation: &Explanation) -> Vec<(&Finding, &report::Line, bool)> {
    explanation
        .findings
        .iter()
        .flat_map(|finding| {
            finding.notes.iter().enumerate().map(move |(at, line)| (finding, line, at == 0))
        })
        .collect()
}

/// Each verdict in turn, with the first one that fails set apart.
fn chain(state: &State, cells: usize) -> Vec<Line<'static>> {
    let (model, mut links) = (state.model(), state.results().chain());
    // Of many intruders, the first who finds out speaks for the rest.
    let intruders = state.plant().intruder_count();
    if intruders > 3 && links.len() > intruders {
        let first = links.drain(..intruders).find(|link| link.holds == Some(false));
        links.splice(..0, first);
    }
    let broken = links.iter().position(|link| link.holds == Some(false));
    let mut rows = vec![vec![span(" ", theme::PLAIN)]];
    for (at, link) in links.iter().enumerate() {
        let (symbol, style) = link.holds.map_or(("?", theme::PLAIN), theme::verdict);
        let name = span(
            match link.property {
                Property::Cso(i) => {
                    format!("{} {}", verdicts::local_name(model), model.watcher_name(i))
                }
                other => other.name(model),
            },
            if Some(at) == broken { theme::SELECTED } else { theme::PLAIN },
        );
        let entry = [
            name,
            span(" ", theme::PLAIN),
            span(symbol, style),
            span(if at + 1 < links.len() { " → " } else { "" }, theme::FAINT),
        ];
        match rows.last_mut() {
            Some(row) if cells_of(row) + cells_of(&entry) <= cells + 1 => row.extend(entry),
            _ => rows.push([vec![span(" ", theme::PLAIN)], entry.into()].concat()),
        }
    }
    rows.into_iter().map(Line::from).collect()
}

fn title(state: &State) -> String {
    match state
        .results()
        .chain()
        .into_iter()
        .find(|link| link.holds == Some(false))
        .map(|link| link.property)
    {
        None => "Why".into(),
        Some(Property::DcsoEnforceable) => "Why D-CSO is not enforceable".into(),
        Some(Property::JcsoEnforceable) => "Why J-CSO is not enforceable".into(),
        Some(other) => format!("Why {} fails", other.name(state.model())),
    }
}

impl Pane for WhyPane {
    fn needs(&self, _: &State) -> Vec<Need> {
        vec![Need::Explanation]
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let (results, inner) = (state.results(), frame.inner);
        frame.named(
            surface,
            &title(state),
            &[if results.is_explaining() { "working…" } else { "" }.into()],
        );
        if let Some(obstacle) = results.obstacle_text() {
            surface.message(inner, &format!("There is no verdict to explain: {obstacle}."));
            return None;
        }
        // On a small screen the verdict line above has to do for the chain.
        let mut heading = Some(chain(state, list::room(inner)))
            .filter(|rows| rows.len() * 4 <= inner.height.into())
            .unwrap_or_default();
        let explanation = results.explanation();
        if let Some(stop) = &explanation.stop {
            heading.extend(hanging(
                span(" ", theme::PLAIN),
                &match state.results().unfinished() {
                    Some(_) => {
                        format!("Insertion needs the whole plant: see {}.", Show(View::Product))
                    }
                    None => stopped(stop),
                },
                inner.width.into(),
                theme::BAD,
            ));
        }
        let used = (heading.len() as u16).min(inner.height);
        surface.rows(inner, heading);
        let rest = Rect { y: inner.y + used, height: inner.height - used, ..inner };
        let (lines, cells) = (lines(&explanation), list::room(rest));
        Some(list::draw(
            surface,
            frame,
            rest,
            List::of(PaneId::Why, self.cursor, lines.len(), frame),
            |index| {
                let (finding, line, is_first) = lines[index];
                let mut rows = Vec::new();
                if is_first {
                    rows.extend((rest.height > 16).then(Line::default));
                    rows.extend(wrapped(&finding.title, cells, theme::ACCENT));
                }
                let (lead, indent) = (rows.len(), " ".repeat((2 * line.depth).min(cells / 3)));
                let text = match finding.kind {
                    Topic::PaperRule if is_first => {
                        format!("{} {CycleRule} switches the rule.", line.text)
                    }
                    _ => line.text.clone(),
                };
                rows.extend(hanging(
                    span(indent + if line.run.is_some() { "▶ " } else { "  " }, theme::ACCENT),
                    &text,
                    cells,
                    theme::PLAIN,
                ));
                Entry { lead, rows }
            },
        ))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        vec![
            hint([UP, DOWN], "select"),
            hint([Activate], "load run"),
            hint([NextPane], "repairs"),
            hint([ChangeMenu], "change"),
            hint([Zoom], "zoom"),
            hint([Back, Forward], "step"),
        ]
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        let explanation = state.results().explanation();
        let run =
            lines(&explanation).get(self.cursor.selected).and_then(|entry| entry.1.run.clone());
        vec![
            run.map_or(Command::tell("Lines that begin with ▶ have a run to load."), Command::load),
        ]
    }
}
