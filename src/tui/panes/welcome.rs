//! What the overview says until the first event: what opacity is, the secret, and the verdict.

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::lesson::secret_words;
use crate::model::by_intruder;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::WHY;
use crate::tui::state::State;
use crate::tui::view::View;
use crate::tui::widgets::{Surface, cells_of, span, theme, wrapped};

const OPACITY: &str = "A plant is opaque if no one who watches it can ever be sure of its secret.";
/// More intruders than this are counted, and not named.
const MOST_NAMED: usize = 3;

/// The verdict in words, and whether the plant is opaque.
fn verdict(state: &State) -> (String, Option<bool>) {
    let (check, plant) = (state.results().check(), state.plant());
    let leaking = by_intruder(&check.intruders).filter(|it| it.1.holds() == Some(false));
    let knowers: Vec<_> = leaking.map(|it| it.0).collect();
    let everyone = || match plant.intruder_count() {
        ..=MOST_NAMED => plant.list_intruders(plant.intruders()),
        many => format!("its {many} intruders"),
    };
    let words = match (check.opaque(), knowers.len()) {
        (None, _) if state.results().has_given_up() => "Whether it is opaque is undecided.".into(),
        (None, _) => "Checking whether it is opaque…".into(),
        (Some(true), _) if plant.model.has_coordinator() => {
            format!("Opaque: {} can never learn it, even together.", everyone())
        }
        (Some(true), _) if plant.intruder_count() == 1 => {
            format!("Opaque: {} can never learn it.", everyone())
        }
        (Some(true), _) => "Opaque: no intruder can learn it alone.".into(),
        (_, 0) => format!("Not opaque: together, {} can learn it.", everyone()),
        (_, 1) => format!("Not opaque: {} can learn it.", plant.list_intruders(knowers)),
        (_, ..=MOST_NAMED) => {
            format!("Not opaque: {} can each learn it.", plant.list_intruders(knowers))
        }
        (_, many) => format!("Not opaque: {many} intruders can each learn it."),
    };
    (words, check.opaque())
}

pub fn lines(state: &State, width: u16) -> Vec<Line<'static>> {
    let is_first_screen = state.display.view == View::Overview
        && state.lesson().is_none()
        && state.run().events().is_empty();
    if !is_first_screen {
        return Vec::new();
    }
    let cells = usize::from(width).saturating_sub(2);
    let mut lines = wrapped(OPACITY, cells, theme::PLAIN);
    if state.results().obstacle().is_some() {
        return lines;
    }
    // A secret that takes more than a line is better seen in the plant.
    let secret = format!("The secret here: {}", secret_words(state.model()));
    if text::width(&secret) <= cells && !state.model().has_own_secrets() {
        lines.push(span(secret, theme::PLAIN).into());
    }
    let (words, is_opaque) = verdict(state);
    let style = is_opaque.map_or(theme::STRONG, |holds| theme::verdict(holds).1);
    lines.extend(wrapped(&words, cells, style));
    if is_opaque.is_some() {
        let invitation = format!("Press {WHY} to see why.");
        match lines.last_mut() {
            Some(last) if cells_of(&last.spans) + 1 + text::width(&invitation) <= cells => {
                last.spans.push(span(format!(" {invitation}"), theme::ACCENT))
            }
            _ => lines.push(span(invitation, theme::ACCENT).into()),
        }
    }
    lines
}

pub fn draw(surface: &mut Surface, state: &State) {
    let area = state.placement.welcome;
    if !area.is_empty() {
        let inner = Rect { x: area.x + 1, width: area.width - 1, ..area };
        surface.rows(inner, lines(state, area.width));
        surface.on_click(area, Command::Act(WHY));
    }
}
