//! The verdict line, the tabs and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::paint::{self, span};
use crate::analysis::all_hold;
use crate::model::Notion;
use crate::render::graphs::Part;
use crate::report::verdicts::{self, Link};
use crate::text;
use crate::tui::jobs::Slot;
use crate::tui::keys::{self, CHANGES};
use crate::tui::view::Pane;
use crate::tui::{App, View, theme};

/// A verdict, after the one that it replaced if the last change flipped it.
fn sign(app: &App, link: &Link) -> Vec<Span<'static>> {
    let results = &app.results;
    let has_stopped =
        results.is_cancelled || results.check.stop.is_some() || results.enforcement_stop.is_some();
    let Some(holds) = link.holds.filter(|_| !app.hides_verdicts()) else {
        return vec![span(
            if app.hides_verdicts() || (has_stopped && !app.jobs.is_running(Slot::Enforcement)) {
                "?"
            } else {
                "…"
            },
            theme::STRONG,
        )];
    };
    let (symbol, style) = theme::verdict(holds);
    match results
        .earlier
        .iter()
        .any(|earlier| earlier.name == link.name && earlier.holds == Some(!holds))
    {
        true => vec![
            span(format!("{}→", theme::verdict(!holds).0), theme::PLAIN),
            span(symbol, style.patch(theme::CURSOR)),
        ],
        false => vec![span(symbol, style)],
    }
}

/// The verdicts, in fewer words as `brevity` grows.
fn verdict_spans(app: &App, brevity: usize) -> Vec<Span<'static>> {
    let (plant, chain) = (app.plant(), app.results.chain());
    if let Some(obstacle) = app.results.obstacle_text() {
        return vec![span(format!("  {obstacle}"), theme::BAD)];
    }
    let (each, joint) = chain.split_at(plant.intruder_count());
    let gap = if brevity == 0 { "   " } else { "  " };
    let mut spans = vec![span(format!("{gap}{}", verdicts::local_name(&plant)), theme::PLAIN)];
    let mut add = |label: String, link: &Link| {
        spans.extend([span(label, theme::PLAIN)].into_iter().chain(sign(app, link)))
    };
    match brevity {
        0..=2 => each
            .iter()
            .enumerate()
            .for_each(|(i, link)| add(format!(" {} ", plant.watcher_name(i)), link)),
        3 => each
            .iter()
            .enumerate()
            .for_each(|(i, link)| add(if i == 0 { " " } else { "" }.into(), link)),
        _ if joint.is_empty() => add(
            " ".into(),
            &Link { name: String::new(), holds: all_hold(each.iter().map(|link| link.holds)) },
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
    labels.into_iter().zip(joint).for_each(|(label, link)| add(label, link));
    spans.split_off(usize::from(brevity > 3 && !joint.is_empty()))
}

pub fn draw_verdicts(buffer: &mut Buffer, app: &App, area: Rect) {
    let name = text::printable(&app.plant().model.name).into_owned();
    let dirty = if app.document.is_dirty { "*" } else { "" };
    let room = |spans: &[Span]| {
        usize::from(area.width).saturating_sub(paint::width(spans) + 1 + dirty.len())
    };
    let fitting = (0..5)
        .map(|brevity| verdict_spans(app, brevity))
        .find(|spans| room(spans) >= text::width(&name).min(16));
    let verdicts = fitting.unwrap_or_else(|| verdict_spans(app, 5));
    let name = span(format!(" {}{dirty}", text::cut(&name, room(&verdicts).max(4))), theme::STRONG);
    paint::row(buffer, area, 0, Line::from([vec![name], verdicts].concat()));
}

pub fn draw_tabs(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let (model, options) = (app.plant().model.clone(), app.results.analysis.options);
    let mut settings: Vec<String> = Vec::new();
    settings.extend((model.notion != Notion::CurrentState).then(|| model.notion_name()));
    if !model.notion.uses_hindsight() {
        settings.push(format!("rule {}", options.rule.name()));
        settings.extend(options.max_insert.map(|most| format!("max {most}")));
    }
    let right = match app.document.problem {
        Some(problem) => span(format!(" {problem} "), theme::ALARM),
        None => span(settings.join(" · ") + " ", theme::PLAIN),
    };
    let right_width = text::width(&right.content);
    let label = |view: View, brevity: usize| match brevity {
        _ if view == app.display.view && app.settings.is_ascii => {
            format!("[{} {}]", view as usize + 1, view.title())
        }
        1 if view != app.display.view => format!(" {} {}", view as usize + 1, &view.title()[..3]),
        2 if view != app.display.view => format!(" {}", view as usize + 1),
        _ => format!(" {} {} ", view as usize + 1, view.title()),
    };
    let fits = |&brevity: &usize| {
        View::ALL.iter().map(|&view| label(view, brevity).len()).sum::<usize>() + right_width
            < area.width.into()
    };
    let brevity = (0..2).find(fits).unwrap_or(2);
    let mut spans = Vec::new();
    for (view, label) in View::ALL.map(|view| (view, label(view, brevity))) {
        paint::on_click(
            app,
            paint::row_area(area, 0, paint::width(&spans), label.len()),
            move |app| app.show_view(view),
        );
        spans.push(span(
            label,
            if view == app.display.view && app.lesson_panes().is_none() {
                theme::CURSOR
            } else {
                theme::PLAIN
            },
        ));
    }
    let gap = usize::from(area.width).saturating_sub(paint::width(&spans) + right_width).max(1);
    if !model.notion.uses_hindsight() {
        paint::on_click(
            app,
            paint::row_area(area, 0, paint::width(&spans) + gap, right_width),
            |app| app.palette(Some(CHANGES)),
        );
    }
    spans.extend([span(" ".repeat(gap), theme::PLAIN), right]);
    paint::row(buffer, area, 0, Line::from(spans));
}

fn hints(app: &App) -> Vec<(&'static str, &'static str)> {
    let is_diagram = |part| app.graph_panes.get(&part).is_some_and(|pane| pane.is_diagram);
    let mut hints = match app.display.focus {
        Pane::Run if app.run.has_opponent => vec![
            ("→", "plant moves"),
            ("y", "hint"),
            ("!", "doomed?"),
            ("u", "undo"),
            ("P", "stop"),
        ],
        Pane::Run if app.run.saved.script.outputs.is_some() => {
            vec![
                ("←→", "step"),
                ("Enter", "play"),
                ("t", "tick"),
                ("y", "hint"),
                ("!", "doomed?"),
                ("m", "insert"),
                ("P", "plant plays"),
                ("u", "undo"),
            ]
        }
        Pane::Run => vec![
            ("←→", "step"),
            ("↑↓", "event"),
            ("e", "type"),
            ("m", "insert"),
            ("[ ]", "pruning"),
            ("Tab", "pane"),
            ("g", "leak"),
            ("c", "change"),
            ("/", "find"),
            ("o", "open"),
            ("0", "lessons"),
        ],
        Pane::Graph(part) if is_diagram(part) => vec![
            ("↑↓", "select"),
            ("HJKL", "pan"),
            ("Enter", "go"),
            ("d", "tree"),
            ("z", "zoom"),
            ("Space", "close-up"),
            ("i", "details"),
            ("x", "export"),
        ],
        Pane::Graph(_) => vec![
            ("↑↓", "select"),
            ("Enter", "go"),
            ("d", "diagram"),
            ("z", "zoom"),
            ("/", "find"),
            ("Space", "fold"),
            ("i", "details"),
            ("n", "names"),
            ("x", "export"),
        ],
        Pane::Sight => vec![
            ("Enter", "change who sees it"),
            ("S", "secret"),
            ("+ -", "transition"),
            ("I", "initial"),
        ],
        Pane::Removed | Pane::Details => vec![
            ("[ ]", "iteration"),
            ("↑↓", "select"),
            ("Enter", "follow cause"),
            ("p", "play"),
            ("s", "strategy"),
            ("z", "zoom"),
        ],
        Pane::Why => vec![
            ("↑↓", "select"),
            ("Enter", "load run"),
            ("Tab", "repairs"),
            ("c", "change"),
            ("z", "zoom"),
            ("←→", "step"),
        ],
        Pane::Repairs => vec![
            ("↑↓", "select"),
            ("Enter", "apply"),
            ("u", "undo"),
            ("Ctrl-S", "save"),
            ("c", "change"),
        ],
        Pane::Lesson => vec![
            ("Enter", if app.hides_answers() { "answer" } else { "go on" }),
            ("< >", "back, skip"),
            ("←→", "step"),
            ("Tab", "pane"),
            ("0", "explore"),
        ],
    };
    let is_in_graph_or_run = matches!(app.display.focus, Pane::Run | Pane::Graph(_));
    let own: &[_] = match app.display.view {
        View::Ais if is_in_graph_or_run => &[("f", "NFM"), ("b", "lost")],
        View::Observers if is_in_graph_or_run => &[("a", "actual")],
        View::Plant if is_in_graph_or_run && app.plant().is_derived() => &[("v", "derived")],
        _ => &[],
    };
    hints.splice(3..3, own.iter().copied());
    if app.display.is_zoomed {
        hints.insert(0, ("Esc", "unzoom"));
    }
    let has_pane = |i| {
        app.visible_graphs().iter().any(|part| matches!(part, Part::Observer(j) | Part::Ais(j) | Part::Lost(j) | Part::Nfm(j) if *j == i))
    };
    if app.lesson_panes().is_none()
        && matches!(app.display.view, View::Overview | View::Observers | View::Ais)
        && !(0..app.plant().intruder_count()).all(has_pane)
    {
        hints.insert(1, ("w", "more intruders"));
    }
    hints
}

pub fn footer_height(app: &App, width: u16) -> u16 {
    app.notice
        .as_ref()
        .map_or(1, |notice| text::wrap(&notice.text, usize::from(width) - 2).len().min(4) as u16)
}

pub fn draw_footer(buffer: &mut Buffer, app: &mut App, area: Rect) {
    Clear.render(area, buffer);
    let area = Rect { x: area.x + 1, width: area.width - 2, ..area };
    if let Some(notice) = &app.notice {
        let style = if notice.is_problem { theme::BAD } else { theme::STRONG };
        return paint::wrapped(&notice.text, area.width.into(), style)
            .into_iter()
            .enumerate()
            .for_each(|(at, line)| paint::row(buffer, area, at, line));
    }
    let hint = |(key, what): (&str, &str)| {
        [span(key, theme::ACCENT), span(format!(" {what}  "), theme::PLAIN)]
    };
    let mut spans = Vec::new();
    let mut always = [(":", "commands"), ("?", "help"), ("q", "quit")].map(hint).concat();
    match app.jobs.slowest() {
        Some(progress) => {
            always = [("Esc", "cancels"), ("?", "help")].map(hint).concat();
            let room = usize::from(area.width).saturating_sub(paint::width(&always));
            spans.push(span(
                format!("{}  ", text::cut(&format!("Working on {progress}"), room)),
                theme::STRONG,
            ));
        }
        None if app.dialog.is_some() => return,
        None => {}
    }
    for next in hints(app).into_iter().map(hint) {
        if paint::width(&spans) + paint::width(&next) + paint::width(&always)
            > usize::from(area.width) + 2
        {
            break;
        }
        spans.extend(next);
    }
    spans.extend(always);
    for (at, pair) in
        spans.windows(2).enumerate().filter(|(_, pair)| pair[0].style == theme::ACCENT)
    {
        if let Some(action) = keys::named(&pair[0].content) {
            paint::on_click(
                app,
                paint::row_area(area, 0, paint::width(&spans[..at]), paint::width(pair)),
                move |app| app.perform(action),
            );
        }
    }
    buffer.set_line(area.x, area.y, &Line::from(spans), area.width);
}
