//! The explanation: every finding's claim, and the evidence of one. Moving along its steps moves the run.

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::report::layout::{self, Block, Detail, Spans, Subject, Tone};
use crate::report::verdicts::Property;
use crate::report::{Explanation, Topic};
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Landing, Need, State, stopped};
use crate::tui::view::PaneId;
use crate::tui::widgets::list::{self, Entry};
use crate::tui::widgets::{Frame, List, ListCursor, Surface, span, theme, wrapped};

/// From this height on, blank lines set the parts of a finding apart.
const AIRY: u16 = 20;
/// A claim, a heading and a short run.
const LEAST_ROWS: usize = 9;

#[derive(Default)]
pub struct WhyPane {
    cursor: ListCursor,
    /// The finding whose evidence is shown. Its claim has the same place in `blocks`.
    open: usize,
    shows_all: bool,
    /// What `blocks` were made from. A long run takes too long to set out for each frame.
    made_for: Option<Form>,
    explanation: Arc<Explanation>,
    /// Each with the number of its finding.
    blocks: Vec<(usize, Block)>,
}

#[derive(Clone, Copy, PartialEq)]
struct Form {
    stamp: u64,
    open: usize,
    shows_all: bool,
    cells: usize,
    is_airy: bool,
}

fn title(state: &State) -> String {
    let broken = state.results().chain().into_iter().find(|link| link.holds == Some(false));
    match broken.map(|link| link.property) {
        None => "Why".into(),
        Some(Property::DcsoEnforceable | Property::JcsoEnforceable) => "Why insertion fails".into(),
        Some(_) => "Why the secret gets out".into(),
    }
}

fn line(spans: &Spans) -> Line<'static> {
    let style = |tone| match tone {
        Tone::Claim => theme::STRONG,
        Tone::Plain => theme::PLAIN,
        Tone::Faint => theme::FAINT,
        Tone::Cause => theme::BAD,
    };
    spans.iter().map(|(tone, text)| span(text, style(*tone))).collect()
}

impl WhyPane {
    fn set_out(&mut self, state: &State, form: Form) {
        let explanation = state.results().explanation();
        let is_same = Arc::ptr_eq(&explanation, &self.explanation);
        if self.made_for.replace(form) == Some(form) && is_same {
            return;
        }
        // The list of secrets is the least of it, wherever the commands have it.
        let mut findings: Vec<_> = explanation.findings.iter().collect();
        findings.sort_by_key(|finding| finding.kind == Topic::Secrets);
        self.blocks.clear();
        for (at, finding) in findings.into_iter().enumerate() {
            let detail = match at == form.open {
                true if form.shows_all => Detail::ALL,
                true => Detail::SHORT,
                false => Detail::CLAIM,
            };
            let mut blocks =
                layout::blocks(finding, state.model(), detail, form.cells, form.is_airy);
            if at > 0 && (form.is_airy || at == form.open + 1) {
                blocks[0].lead.push(Vec::new());
            }
            if finding.kind == Topic::PaperRule && detail != Detail::CLAIM {
                blocks[0]
                    .lines
                    .push(vec![(Tone::Faint, format!("{CycleRule} switches the rule."))]);
            }
            self.blocks.extend(blocks.into_iter().map(|block| (at, block)));
        }
        self.explanation = explanation;
    }

    /// Shows the selection: a finding by its evidence, and a step or a story by the run.
    fn follow_selection(&mut self, state: &State) -> Vec<Command> {
        let Some((finding, block)) = self.blocks.get(self.cursor.selected) else {
            return Vec::new();
        };
        if *finding != self.open {
            self.open_finding(*finding, state);
            return Vec::new();
        }
        match &block.subject {
            Subject::Nothing => Vec::new(),
            Subject::Run(script) => vec![Command::load(script.clone())],
            Subject::Step(script, step) if state.run().replay.saved.script == **script => {
                vec![Command::GoTo(*step)]
            }
            Subject::Step(script, step) => {
                vec![Command::ChangeRun((**script).clone().into(), Landing::At(*step))]
            }
        }
    }

    fn open_finding(&mut self, open: usize, state: &State) {
        (self.open, self.shows_all) = (open, false);
        // Its claim goes to the top, so that its evidence has the whole pane.
        self.cursor = ListCursor { selected: open, top: open, ..ListCursor::default() };
        self.refit(state);
    }

    /// Keys that were typed ahead arrive with no frame between them.
    fn refit(&mut self, state: &State) {
        if let Some(form) = self.made_for {
            self.set_out(state, Form { open: self.open, shows_all: self.shows_all, ..form });
        }
        self.cursor.length = self.blocks.len();
    }

    fn findings(&self) -> usize {
        self.explanation.findings.len()
    }
}

impl Pane for WhyPane {
    fn needs(&self, _: &State) -> Vec<Need> {
        vec![Need::Explanation]
    }

    /// A claim and its evidence are read across the screen, and should need no scrolling.
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let cells = (2 * event_cells(state) + 26).clamp(56, 74);
        let rows = self.blocks.iter().map(|(_, block)| block.lead.len() + block.lines.len());
        let rows = rows.sum::<usize>().clamp(LEAST_ROWS, 2 * LEAST_ROWS);
        vec![
            Fit::new(cells.min(46), 4, Reading::Cramped),
            Fit::new(cells, LEAST_ROWS, Reading::Narrow),
            Fit::new(cells, rows, Reading::Diagram),
        ]
    }

    fn fit(&mut self, state: &State, inner: Rect) {
        let stamp = state.results().stamp();
        if self.made_for.is_some_and(|form| form.stamp != stamp) {
            *self = Self::default();
        }
        let (cells, is_airy) = (list::room(inner), inner.height >= AIRY);
        self.set_out(
            state,
            Form { stamp, open: self.open, shows_all: self.shows_all, cells, is_airy },
        );
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let (results, inner) = (state.results(), frame.inner);
        let place =
            (self.findings() > 1).then(|| format!("{} of {}", self.open + 1, self.findings()));
        let work = if results.is_explaining() { "working…" } else { "" };
        frame.named(surface, &title(state), &[place.unwrap_or_default(), work.into()]);
        if let Some(obstacle) = results.obstacle_text() {
            surface.message(inner, &format!("There is no verdict to explain: {obstacle}."));
            return None;
        }
        let open = self.explanation.left_open().map(String::from);
        let end = open.or_else(|| self.explanation.stop.as_ref().map(stopped));
        let list = List::of(
            PaneId::Why,
            self.cursor,
            self.blocks.len() + usize::from(end.is_some()),
            frame,
        );
        Some(list::draw(surface, frame, inner, list, |index| match self.blocks.get(index) {
            Some((_, Block { lead, lines, .. })) => {
                Entry { lead: lead.len(), rows: lead.iter().chain(lines).map(line).collect() }
            }
            None => {
                wrapped(end.as_deref().unwrap_or_default(), list::room(inner), theme::FAINT).into()
            }
        }))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        let next = (self.findings() > 1).then(|| hint([Move(10)], "next answer"));
        let rest = [
            hint([NextPane], "repairs"),
            hint([Activate], if self.shows_all { "less" } else { "more" }),
            hint([Export], "export"),
            hint([Zoom], "zoom"),
        ];
        [hint([UP, DOWN], "step")].into_iter().chain(next).chain(rest).collect()
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    /// A page is a finding.
    fn step(&mut self, by: i32, state: &State) -> Vec<Command> {
        let next = self.open.checked_add_signed(by.signum() as isize);
        if let Some(next) = next.filter(|&next| by.abs() > 1 && next < self.findings()) {
            self.open_finding(next, state);
            return Vec::new();
        }
        self.cursor.step(by);
        self.follow_selection(state)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        self.shows_all = !self.shows_all;
        self.cursor.select(self.open);
        let before = self.blocks.len();
        self.refit(state);
        let is_same = self.shows_all && self.blocks.len() == before;
        Vec::from_iter(is_same.then(|| Command::tell("There is no more to this answer.")))
    }
}
