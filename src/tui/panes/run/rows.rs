//! The Run pane's rows of estimates.

use std::sync::Arc;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::analysis::{Rule, Step, Tick, strong};
use crate::model::{Ending, EventId, IntruderId, Output, Plant, StateId, States, sorted};
use crate::report::step;
use crate::text;
use crate::tui::widgets::{cells_of, span, theme};

pub const SHOWN_CELLS: usize = 12;
/// What a row needs beside the grid of states, for its set and its badge.
pub const SET_CELLS: usize = 18;

pub fn name_cells(plant: &Plant) -> usize {
    plant.intruders().map(|i| text::width(&plant.watcher_name(i))).max().unwrap_or(0).clamp(8, 20)
}

/// The room in which any one shown event is whole, with its sign and a `…` before it.
pub fn least_shown_cells(plant: &Plant) -> usize {
    let widths =
        plant.actual_sight().events().map(|event| text::width(plant.model.events.name(event)));
    widths.max().unwrap_or(0) + 4
}

fn column_label(plant: &Plant, state: StateId) -> String {
    plant.state_name(state) + if plant.is_secret_to_anyone(state) { "!" } else { "" }
}

/// The width of each state's column, if all fit.
pub fn grid(plant: &Plant, width: u16) -> Option<Vec<usize>> {
    let room = usize::from(width).checked_sub(4 + name_cells(plant) + SET_CELLS)?;
    let columns = (plant.state_count() <= room / 2
        && !plant.has_parts()
        && !plant.model.notion.uses_hindsight())
    .then(|| plant.states().map(|s| text::width(&column_label(plant, s)) + 1));
    Some(columns?.collect::<Vec<_>>()).filter(|columns| {
        let shown = least_shown_cells(plant).max(SHOWN_CELLS);
        !columns.is_empty() && columns.iter().sum::<usize>() + shown <= room
    })
}

/// The end of what an intruder has been shown, with `·` for an event that it missed, `+` before an
/// inserted one and `-` before an erased one.
pub fn shown(
    plant: &Plant,
    steps: &[Arc<Step>],
    tick: Option<usize>,
    intruder: IntruderId,
    cells: usize,
) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    'steps: for (back, step) in steps[1..].iter().rev().enumerate() {
        let Some(event) = step.event else { continue };
        let Output { inserted, ending, .. } =
            plant.model.output(intruder, &step.outputs[intruder], event);
        let word = |at: usize| match (inserted.get(at), ending) {
            (Some(&fake), _) => span(format!("+{} ", plant.event_name(fake)), theme::INSERTED),
            (None, Ending::Shown) => span(format!("{} ", plant.event_name(event)), theme::PLAIN),
            (None, Ending::Erased) => span(format!("-{} ", plant.event_name(event)), theme::ERASED),
            (None, Ending::Unseen) => span("· ", theme::FAINT),
        };
        for word in (0..=tick.filter(|_| back == 0).unwrap_or(usize::MAX).min(inserted.len()))
            .rev()
            .map(word)
        {
            if cells_of(&spans) + text::width(&word.content) >= cells {
                spans.extend((cells > 0).then(|| span("…", theme::FAINT)));
                break 'steps;
            }
            spans.push(word);
        }
    }
    spans.reverse();
    spans.push(span(" ".repeat(cells.saturating_sub(cells_of(&spans))), theme::PLAIN));
    spans
}

pub struct Rows<'a> {
    pub plant: &'a Plant,
    pub grid: Option<Vec<usize>>,
    pub cells: usize,
    pub name_cells: usize,
    pub shown_cells: usize,
    /// Whether each estimate says whose states it gives.
    pub names_subject: bool,
}

impl Rows<'_> {
    pub fn lead(&self, name: &str, style: Style) -> Span<'static> {
        span(text::pad(&text::cut(name, self.name_cells), self.name_cells + 1), style)
    }

    fn blank(&self) -> Vec<Span<'static>> {
        vec![span(" ".repeat(self.shown_cells), theme::PLAIN)]
    }

    pub fn heading(&self) -> Option<Line<'static>> {
        let columns = self.plant.states().zip(self.grid.as_ref()?);
        let labels = columns.map(|(state, &cells)| {
            span(
                text::pad(&column_label(self.plant, state), cells),
                if self.plant.is_secret(state) { theme::BAD } else { theme::FAINT },
            )
        });
        Some(Line::from_iter(
            [self.lead("", theme::PLAIN), span(text::pad("shown", self.shown_cells), theme::FAINT)]
                .into_iter()
                .chain(labels),
        ))
    }

    pub fn estimate(
        &self,
        name: &str,
        with_secret: &Plant,
        shown: Vec<Span<'static>>,
        set: &States,
        badge: Option<&str>,
    ) -> Line<'static> {
        let mut spans = [vec![self.lead(name, theme::STRONG)], shown].concat();
        for (state, &cells) in self.plant.states().zip(self.grid.iter().flatten()) {
            let (symbol, style) =
                match (set.listed().binary_search(&state).is_ok(), with_secret.is_secret(state)) {
                    (true, true) => ("◆", theme::BAD),
                    (true, false) => ("●", theme::ACCENT),
                    (false, _) => ("·", theme::FAINT),
                };
            spans.push(span(text::pad(symbol, cells), style));
        }
        let style = if badge.is_some() { theme::BAD } else { theme::PLAIN };
        let cells = self.cells.saturating_sub(cells_of(&spans) + 1);
        let room = cells.saturating_sub(badge.map_or(0, |badge| badge.len() + 1));
        let (gist, model) = (with_secret.gist(set), &self.plant.model);
        let words = if self.names_subject {
            gist.show(model, room)
        } else {
            gist.alternatives(model, room)
        };
        spans.push(span(format!(" {}", text::cut(&words, room)), style));
        spans.extend(
            badge
                .into_iter()
                .flat_map(|badge| [span(" ", theme::PLAIN), span(badge, theme::ALARM)]),
        );
        let size = gist.size(model).filter(|size| cells_of(&spans) + size.len() + 3 <= self.cells);
        if let Some(size) = size {
            let gap = " ".repeat(self.cells - cells_of(&spans) - size.len() - 1);
            spans.push(span(gap + &size, theme::FAINT));
        }
        Line::from(spans)
    }

    fn set(&self, set: &[StateId], cells: usize) -> String {
        self.plant.gist(set).set(&self.plant.model, cells)
    }

    /// Each possible state, with how long ago its cleanest run touched a secret.
    pub fn alibis(&self, run: &[EventId], intruder: IntruderId) -> Line<'static> {
        let (plant, k) = (self.plant, self.plant.model.k.unwrap_or(0));
        let alibis = strong::alibis(plant, intruder, &plant.sight(intruder).project(run));
        let ago = |alibi: &strong::Alibi| {
            alibi.touch.map(|touch| touch.ago).filter(|&ago| ago as u64 <= k)
        };
        let mut spans = vec![self.lead(&plant.watcher_name(intruder), theme::STRONG)];
        let is_revealed = alibis.each.first().and_then(ago).is_some();
        spans.extend(
            is_revealed
                .then(|| [span("REVEALED", theme::ALARM), span(" ", theme::PLAIN)])
                .into_iter()
                .flatten(),
        );
        for alike in alibis.each.chunk_by(|a, b| ago(a) == ago(b)).take(8) {
            let set = self.set(
                &sorted(alike.iter().map(|alibi| alibi.end).collect()),
                (self.cells / 4).max(12),
            );
            spans.push(match ago(&alike[0]) {
                None => span(format!("{set} clear  "), theme::PLAIN),
                Some(0) => span(format!("{set} met a secret now  "), theme::SECRET),
                Some(ago) => span(format!("{set} met a secret {ago} ago  "), theme::SECRET),
            });
        }
        Line::from(spans)
    }

    /// The estimates of the latest moments, oldest first, each with what hindsight has left of it.
    pub fn pasts(&self, run: &[EventId], intruder: IntruderId) -> Line<'static> {
        let pasts = step::pasts(self.plant, intruder, run);
        let given_away = pasts.iter().rev().position(|past| self.plant.reveals(&past.now));
        let badge = given_away.map(|_| [span(" ", theme::PLAIN), span("REVEALED", theme::ALARM)]);
        let room = self.cells.saturating_sub(self.name_cells + 12);
        let moment = |ago: usize| {
            let past = &pasts[pasts.len() - 1 - ago];
            let set = |set| self.set(set, (room / 3).max(12));
            let when = if ago == 0 { "now ".into() } else { format!("-{ago} ") };
            let then = (past.now != past.then).then(|| format!("{}→", set(&past.then)));
            let style = if self.plant.reveals(&past.now) { theme::BAD } else { theme::PLAIN };
            vec![
                span(when + &then.unwrap_or_default(), theme::FAINT),
                span(set(&past.now), style),
                span(if ago > 0 { "  " } else { "" }, theme::PLAIN),
            ]
        };
        // The moment that is given away is the point, so later ones make room for it.
        let mut moments: Vec<Vec<Span>> = Vec::new();
        let mut used = given_away.map_or(0, |ago| cells_of(&moment(ago)));
        for ago in 0..pasts.len() {
            let spans = moment(ago);
            used += if Some(ago) == given_away { 0 } else { cells_of(&spans) };
            if ago > 0 && used > room && Some(ago) != given_away {
                moments.push(vec![span("… ", theme::FAINT)]);
                moments.extend(given_away.filter(|&earlier| earlier > ago).map(moment));
                break;
            }
            moments.push(spans);
        }
        moments.push(vec![self.lead(&self.plant.watcher_name(intruder), theme::STRONG)]);
        Line::from_iter(moments.into_iter().rev().flatten().chain(badge.into_iter().flatten()))
    }

    pub fn intersections(
        &self,
        step: &Step,
        tick: &Tick,
        shows_verdicts: bool,
        knows_actual: bool,
    ) -> Vec<Line<'static>> {
        let rule_uses_actual = step.rule == Some(Rule::Paper);
        let is_unsafe = shows_verdicts
            && step.rule.unwrap_or(Rule::Coordinator).finds_unsafe(
                self.plant,
                &tick.joint,
                &step.actual,
            );
        let badge =
            is_unsafe.then_some(if tick.joint.is_empty() { "CONTRADICTION" } else { "REVEALED" });
        let mut lines = Vec::new();
        if self.plant.model.has_coordinator() {
            lines.push(self.estimate(
                "joint",
                self.plant,
                self.blank(),
                &tick.joint,
                badge.filter(|_| !rule_uses_actual),
            ));
        }
        // A lone intruder's own row mostly tells all.
        let is_needed =
            self.plant.model.has_coordinator() || (is_unsafe && !self.plant.reveals(&tick.joint));
        if step.rule.is_some() && (knows_actual || is_needed) {
            lines.push(self.estimate(
                "∩ actual",
                self.plant,
                self.blank(),
                &Rule::Paper.examined_in(&tick.joint, &step.actual),
                badge.filter(|_| rule_uses_actual),
            ));
        }
        lines
    }
}
