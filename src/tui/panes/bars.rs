//! The verdict line, the tabs and the footer.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::lesson;
use super::pane::{Hint, hint};
use crate::analysis::all_hold;
use crate::model::{Notion, by_intruder};
use crate::render::graphs::Part;
use crate::report::verdicts::{self, Link, Property};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::state::State;
use crate::tui::view::{PaneId, View};
use crate::tui::widgets::{Surface, cells_of, row_area, span, theme, wrapped};

/// A verdict, after the one that it replaced if the last change flipped it.
fn sign(state: &State, link: Link) -> Vec<Span<'static>> {
    let Some(holds) = link.holds.filter(|_| !state.hides_verdicts()) else {
        let stays_open = state.hides_verdicts() || state.results().has_given_up();
        return vec![span(if stays_open { "?" } else { "…" }, theme::STRONG)];
    };
    let (symbol, style) = theme::verdict(holds);
    match state.results().has_flipped(link) {
        true => vec![
            span(format!("{}→", theme::verdict(!holds).0), theme::PLAIN),
            span(symbol, style.patch(theme::CURSOR)),
        ],
        false => vec![span(symbol, style)],
    }
}

/// The verdicts, in fewer words as `brevity` grows.
fn verdict_spans(state: &State, brevity: usize) -> Vec<Span<'static>> {
    let (plant, chain) = (state.plant(), state.results().chain());
    if let Some(obstacle) = state.results().obstacle_text() {
        return vec![span(format!("  {obstacle}"), theme::BAD)];
    }
    let (each, joint) = chain.split_at(plant.intruder_count());
    let gap = if brevity == 0 { "   " } else { "  " };
    let mut spans =
        vec![span(format!("{gap}{}", verdicts::local_name(&plant.model)), theme::PLAIN)];
    let mut add = |label: String, link: &Link| {
        spans.extend([span(label, theme::PLAIN)].into_iter().chain(sign(state, *link)))
    };
    let has_each = each.iter().all(|link| state.shows_verdict(link.property));
    match brevity {
        _ if !has_each => {}
        0..=2 => by_intruder(each)
            .for_each(|(i, link)| add(format!(" {} ", plant.watcher_name(i)), link)),
        3 => each
            .iter()
            .enumerate()
            .for_each(|(i, link)| add(if i == 0 { " " } else { "" }.into(), link)),
        _ if joint.is_empty() => add(
            " ".into(),
            &Link { property: Property::Dcso, holds: all_hold(each.iter().map(|link| link.holds)) },
        ),
        _ => {}
    }
    let labels = match brevity {
        0 | 1 => [
            format!("{gap}D-CSO "),
            format!("{gap}J-CSO "),
            format!("{gap}enforceable: D-CSO "),
            " J-CSO ".into(),
        ],
        2..=4 => ["  D-CSO ", "  J-CSO ", "  enforceable: D ", " J "].map(String::from),
        _ => [" D-CSO ", " J-CSO ", " enf. D ", " J "].map(String::from),
    };
    let shown =
        labels.into_iter().zip(joint).filter(|(_, link)| state.shows_verdict(link.property));
    shown.for_each(|(label, link)| add(label, link));
    spans.split_off(usize::from(!has_each || (brevity > 3 && !joint.is_empty())))
}

pub fn draw_verdicts(surface: &mut Surface, state: &State, area: Rect) {
    let name = text::printable(&state.plant().model.name).into_owned();
    let dirty = if state.is_dirty() { "*" } else { "" };
    let room =
        |spans: &[Span]| usize::from(area.width).saturating_sub(cells_of(spans) + 1 + dirty.len());
    let fitting = (0..5)
        .map(|brevity| verdict_spans(state, brevity))
        .find(|spans| room(spans) >= text::width(&name).min(16));
    let verdicts = fitting.unwrap_or_else(|| verdict_spans(state, 5));
    let name = span(format!(" {}{dirty}", text::cut(&name, room(&verdicts).max(4))), theme::STRONG);
    surface.row(area, 0, Line::from([vec![name], verdicts].concat()));
}

pub fn draw_tabs(surface: &mut Surface, state: &State, area: Rect) {
    let (model, options) = (state.plant().model.clone(), state.results().options());
    let mut settings: Vec<String> = Vec::new();
    settings.extend((model.notion != Notion::CurrentState).then(|| model.notion_name()));
    if !model.notion.uses_hindsight() {
        let is_of_note = options.rule != Default::default() || state.has_met(|met| met.has_rule());
        settings.extend(is_of_note.then(|| format!("rule {}", options.rule.name())));
        settings.extend(options.max_insert.map(|most| format!("max {most}")));
    }
    let right = match state.document.problem {
        Some(problem) => span(format!(" {problem} "), theme::ALARM),
        None => span(settings.join(" · ") + " ", theme::PLAIN),
    };
    let right_width = text::width(&right.content);
    let label = |view: View, brevity: usize| match brevity {
        _ if view == state.display.view && state.settings.is_ascii => {
            format!("[{} {}]", view as usize + 1, view.title())
        }
        1 if view != state.display.view => format!(" {} {}", view as usize + 1, &view.title()[..3]),
        2 if view != state.display.view => format!(" {}", view as usize + 1),
        _ => format!(" {} {} ", view as usize + 1, view.title()),
    };
    let views = lesson::keys::tabs(state);
    let fits = |&brevity: &usize| {
        views.iter().map(|&view| label(view, brevity).len()).sum::<usize>() + right_width
            < area.width.into()
    };
    let brevity = (0..2).find(fits).unwrap_or(2);
    let mut spans = Vec::new();
    for (view, label) in views.iter().map(|&view| (view, label(view, brevity))) {
        surface
            .on_click(row_area(area, 0, cells_of(&spans), label.len()), Command::Act(Show(view)));
        spans.push(span(
            label,
            if view == state.display.view && state.lesson_panes().is_none() {
                theme::CURSOR
            } else {
                theme::PLAIN
            },
        ));
    }
    let gap = usize::from(area.width).saturating_sub(cells_of(&spans) + right_width).max(1);
    if !model.notion.uses_hindsight() {
        surface.on_click(
            row_area(area, 0, cells_of(&spans) + gap, right_width),
            Command::Act(ChangeMenu),
        );
    }
    spans.extend([span(" ".repeat(gap), theme::PLAIN), right]);
    surface.row(area, 0, Line::from(spans));
}

/// The focused pane's hints, with those of the view among them.
fn hints(state: &State, mut hints: Vec<Hint>) -> Vec<Hint> {
    let display = &state.display;
    let own = match display.view {
        _ if !matches!(display.focus, PaneId::Run | PaneId::Graph(_)) => vec![],
        View::Ais => vec![hint([ToggleNfm], "NFM"), hint([ToggleLost], "lost")],
        View::Product if display.functions.is_some() => {
            hints.retain(|hint| hint.actions != [NextPane]);
            vec![hint([NextPane], "pane"), hint([ToggleFunctions], "product")]
        }
        View::Product => vec![super::timeline::level_hint(state)],
        View::Observers => vec![hint([ToggleActual], "actual")],
        View::Plant if state.model().network.is_some() => vec![hint(
            [ToggleDerived],
            if display.shows_derived { "components" } else { "composed" },
        )],
        View::Plant if state.plant().is_derived() => vec![hint([ToggleDerived], "derived")],
        _ => vec![],
    };
    let at = hints.len().min(3);
    hints.splice(at..at, own);
    if display.is_zoomed {
        hints.insert(0, hint([Cancel], "unzoom"));
    }
    let components =
        state.placement.graphs().filter(|part| matches!(part, Part::Component(_))).count();
    if display.view == View::Plant && (1..state.model().components().len()).contains(&components) {
        hints.insert(hints.len().min(1), hint([PickIntruders], "more components"));
    }
    let has_pane = |&i: &_| state.placement.graphs().any(|part| part.intruder() == Some(i));
    let intruders = state.plant().intruders().filter(has_pane).count();
    if !state.placement.waiting.is_empty() {
        hints.retain(|hint| hint.actions != [NextPane]);
        hints.insert(hints.len().min(1), hint([NextPane], "more panes"));
    } else if state.lesson_panes().is_none()
        && (1..state.plant().intruder_count()).contains(&intruders)
    {
        hints.insert(hints.len().min(1), hint([PickIntruders], "more intruders"));
    }
    hints.retain(|hint| hint.actions.iter().all(|&action| lesson::keys::is_offered(state, action)));
    hints
}

fn hint_spans(shown: &Hint) -> [Span<'static>; 2] {
    let keys: Vec<String> = shown.actions.iter().map(ToString::to_string).collect();
    // Side by side, `[]` or `+-` would read as one sign.
    let is_punctuation = keys[0].starts_with(|c: char| c.is_ascii_punctuation());
    [
        span(keys.join(if is_punctuation { " " } else { "" }), theme::ACCENT),
        span(format!(" {}  ", shown.what), theme::PLAIN),
    ]
}

pub fn footer_height(state: &State, width: u16) -> u16 {
    state
        .notice
        .as_ref()
        .map_or(1, |notice| text::wrap(&notice.text, usize::from(width) - 2).len().min(4) as u16)
}

/// With a dialog open, there are no `pane_hints`.
pub fn draw_footer(
    surface: &mut Surface,
    state: &State,
    area: Rect,
    pane_hints: Option<Vec<Hint>>,
) {
    let area = Rect { x: area.x + 1, width: area.width - 2, ..area };
    if let Some(notice) = &state.notice {
        let style = if notice.is_problem { theme::BAD } else { theme::STRONG };
        return surface.rows(area, wrapped(&notice.text, area.width.into(), style));
    }
    let cells =
        |hints: &[Hint]| hints.iter().map(|each| cells_of(&hint_spans(each))).sum::<usize>();
    let mut spans = Vec::new();
    let always = match state.workers.slowest() {
        Some(progress) => {
            let always = vec![hint([Cancel], "cancels"), hint([Help], "help")];
            let room = usize::from(area.width).saturating_sub(cells(&always));
            spans.push(span(
                format!("{}  ", text::cut(&format!("Working on {progress}"), room)),
                theme::STRONG,
            ));
            always
        }
        None if pane_hints.is_none() => return,
        None => lesson::keys::constant(state).unwrap_or_else(|| {
            vec![hint([Palette], "commands"), hint([Help], "help"), hint([Quit], "quit")]
        }),
    };
    let mut used = cells_of(&spans) + cells(&always);
    let fitting =
        pane_hints.map(|own| hints(state, own)).into_iter().flatten().take_while(|next| {
            used += cells_of(&hint_spans(next));
            used <= usize::from(area.width) + 2
        });
    for next in fitting.chain(always) {
        let pair = hint_spans(&next);
        if let [action] = next.actions[..] {
            surface.on_click(
                row_area(area, 0, cells_of(&spans), cells_of(&pair)),
                Command::Act(action),
            );
        }
        spans.extend(pair);
    }
    surface.buffer.set_line(area.x, area.y, &Line::from(spans), area.width);
}
