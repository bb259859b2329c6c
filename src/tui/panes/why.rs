//! The explanation: every finding's claim, and as much evidence as fits. Moving along its steps moves the run.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::model::Model;
use crate::report::layout::{self, Block, Detail, Spans, Subject, Tone};
use crate::report::{Explanation, Finding, Topic};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Landing, Need, State, stopped};
use crate::tui::view::PaneId;
use crate::tui::widgets::list::{self, Entry};
use crate::tui::widgets::{Frame, List, ListCursor, Surface, span, theme, wrapped};

/// From this height on, blank lines set the parts of a finding apart.
const AIRY: usize = 20;
/// A claim, a heading and a short run.
const LEAST_ROWS: usize = 9;
/// What it asks for at most: for one finding's evidence on a small screen, and for all on a large one.
const ROWS_FOR_ONE: usize = 15;
const ROWS_FOR_ALL: usize = 34;

#[derive(Default)]
pub struct WhyPane {
    cursor: ListCursor,
    /// The finding that holds the selection, and whose evidence is shown whatever the room.
    open: usize,
    shows_all: bool,
    stamp: u64,
    room: Room,
    forms: Forms,
    /// Each finding, as it is on show.
    shown: Vec<Rc<[Block]>>,
}

#[derive(Clone, Copy, Default)]
struct Room {
    cells: usize,
    rows: usize,
}

/// The findings, and the ways in which they have been set out. A long run takes too long to do that for each frame.
#[derive(Default)]
struct Forms {
    explanation: Arc<Explanation>,
    /// The findings' places in the explanation, in the pane's order.
    order: Vec<usize>,
    known: HashMap<(usize, Detail, usize, bool), Rc<[Block]>>,
}

impl Forms {
    const REMEMBERED: usize = 400;

    fn follow(&mut self, explanation: Arc<Explanation>) {
        if !Arc::ptr_eq(&explanation, &self.explanation) || self.known.len() > Self::REMEMBERED {
            // Many answers of one kind must not bury the next kind, and the list of secrets is the least of it.
            let kinds = || explanation.findings.iter().map(|finding| finding.kind);
            let rank = |&at: &usize| {
                let own = explanation.findings[at].kind;
                let alike = kinds().take(at).filter(|kind| kind.name() == own.name()).count();
                (own == Topic::Secrets, alike >= layout::MOST_ALIKE)
            };
            let mut order = Vec::from_iter(0..explanation.findings.len());
            order.sort_by_key(rank);
            *self = Self { explanation, order, known: HashMap::default() };
        }
    }

    fn finding(&self, at: usize) -> Option<&Finding> {
        self.order.get(at).map(|&place| &self.explanation.findings[place])
    }

    /// How many findings come before the list of secrets.
    fn answers(&self) -> usize {
        self.explanation.findings.iter().filter(|it| it.kind != Topic::Secrets).count()
    }

    fn get(&mut self, model: &Model, at: usize, detail: Detail, room: Room) -> Rc<[Block]> {
        let (finding, is_airy) = (&self.explanation.findings[self.order[at]], room.rows >= AIRY);
        let set_out = || {
            let mut blocks = layout::blocks(finding, model, detail, room.cells, is_airy);
            let marks = [if detail == Detail::CLAIM { "▶ " } else { "▼ " }].into_iter();
            let claim = text::wrap(&finding.claim, room.cells.saturating_sub(2));
            let marked = marks.chain(std::iter::repeat("  ")).zip(claim);
            blocks[0].lines = marked
                .map(|(mark, it)| vec![(Tone::Faint, mark.into()), (Tone::Claim, it)])
                .collect();
            blocks[0].lead.extend((at > 0 && is_airy).then(Vec::new));
            if finding.kind == Topic::PaperRule && detail != Detail::CLAIM {
                let advice = format!("  {CycleRule} switches the rule.");
                blocks[0].lines.push(vec![(Tone::Faint, advice)]);
            }
            blocks.into()
        };
        self.known.entry((at, detail, room.cells, is_airy)).or_insert_with(set_out).clone()
    }

    fn rows(&mut self, model: &Model, at: usize, detail: Detail, room: Room) -> usize {
        rows(&self.get(model, at, detail, room))
    }
}

fn rows(blocks: &[Block]) -> usize {
    blocks.iter().map(|block| block.lead.len() + block.lines.len()).sum()
}

fn title(topic: Option<Topic>) -> &'static str {
    match topic {
        Some(Topic::Leak(_) | Topic::TeamLeak | Topic::Secrets) => "Why the secret gets out",
        Some(Topic::EmptyAis(_) | Topic::Pruned) => "Why insertion fails",
        Some(Topic::Enforceable | Topic::NeedsCoordination) => "How insertion helps",
        Some(Topic::Opaque | Topic::PaperRule) | None => "Why",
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
    /// The entries of the list, each with the number of its finding.
    fn blocks(&self) -> impl Iterator<Item = (usize, &Block)> {
        let findings = self.shown.iter().enumerate();
        findings.flat_map(|(at, blocks)| blocks.iter().map(move |block| (at, block)))
    }

    /// A finding's place in the list.
    fn claim(&self, finding: usize) -> usize {
        self.shown.iter().take(finding).map(|blocks| blocks.len()).sum()
    }

    /// For the open finding: as much as leaves the later answers in sight, or else as fits at all.
    fn own_detail(&mut self, model: &Model) -> Detail {
        if self.shows_all || self.forms.order.is_empty() {
            return Detail::ALL;
        }
        let (room, later) = (self.room, self.open + 1..self.forms.answers());
        let later: usize = later.map(|at| self.forms.rows(model, at, Detail::CLAIM, room)).sum();
        let mut within = |most| {
            Detail::LESS.into_iter().find(|&it| self.forms.rows(model, self.open, it, room) <= most)
        };
        within(room.rows.saturating_sub(later))
            .or_else(|| within(room.rows))
            .unwrap_or(Detail::SHORT)
    }

    /// Shares the room anew. The selection keeps its place within the open finding.
    fn set_out(&mut self, model: &Model) {
        let (room, count) = (self.room, self.forms.order.len());
        let place = self.cursor.selected.saturating_sub(self.claim(self.open));
        self.open = self.open.min(count.saturating_sub(1));
        let (own, open) = (self.own_detail(model), self.open);
        let lines = |at, it| self.forms.rows(model, at, if at == open { own } else { it }, room);
        let mut details = layout::details(&Vec::from_iter(0..count), room.rows, lines);
        // No later finding is open below one that had no room.
        let closed = (open + 1..count).find(|&at| details[at] == Detail::CLAIM);
        details[closed.unwrap_or(count)..].fill(Detail::CLAIM);
        details.get_mut(open).into_iter().for_each(|detail| *detail = own);
        let form = |(at, detail)| self.forms.get(model, at, detail, room);
        self.shown = details.into_iter().enumerate().map(form).collect();
        let last = self.shown.get(self.open).map_or(0, |blocks| blocks.len() - 1);
        // The line on what was left open follows the last finding.
        let has_end = self.forms.explanation.stop.is_some();
        let last = last + usize::from(has_end && self.open + 1 == count);
        self.cursor.select(self.claim(self.open) + place.min(last));
        self.cursor.length = self.claim(count) + usize::from(has_end);
    }

    /// Keeps the selection's place within it.
    fn open_finding(&mut self, open: usize, model: &Model) {
        (self.open, self.shows_all) = (open, false);
        self.set_out(model);
        // As much as can be stays above it, once its evidence is in sight.
        let fits = |&first: &usize| {
            self.shown[first..=self.open].iter().map(|it| rows(it)).sum::<usize>() <= self.room.rows
        };
        self.cursor.top = self.claim((0..self.open).find(fits).unwrap_or(self.open));
    }

    /// Shows the selection: a finding by its evidence, and a step or a story by the run.
    fn follow_selection(&mut self, state: &State) -> Vec<Command> {
        let finding = self.blocks().nth(self.cursor.selected).map(|it| it.0);
        if let Some(finding) = finding.filter(|&finding| finding != self.open) {
            let loaded = &state.run().replay.saved.script;
            let was_followed = self.blocks().any(|it| it.1.script() == Some(loaded));
            self.open_finding(finding, state.model());
            // The run of the answer before would now stand beside one that it does not show.
            let is_at_claim = self.cursor.selected == self.claim(finding);
            if was_followed && is_at_claim {
                let own = self.blocks().filter(|it| it.0 == finding).find_map(|it| it.1.script());
                return Vec::from_iter(own.cloned().map(Command::load));
            }
        }
        match self.blocks().nth(self.cursor.selected).map(|it| &it.1.subject) {
            None | Some(Subject::Nothing) => Vec::new(),
            Some(Subject::Run(script)) => vec![Command::load(script.clone())],
            Some(Subject::Step(script, step)) if state.run().replay.saved.script == **script => {
                vec![Command::GoTo(*step)]
            }
            Some(Subject::Step(script, step)) => {
                vec![Command::ChangeRun((**script).clone().into(), Landing::At(*step))]
            }
        }
    }

    fn follow_results(&mut self, state: &State) {
        let stamp = state.results().stamp();
        if self.stamp != stamp {
            *self = Self { stamp, ..Self::default() };
        }
        self.forms.follow(state.results().explanation());
    }
}

impl Pane for WhyPane {
    fn needs(&self, _: &State) -> Vec<Need> {
        vec![Need::Explanation]
    }

    /// A claim and its evidence are read across the screen, and should need no scrolling.
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        self.follow_results(state);
        let cells = (2 * event_cells(state) + 26).clamp(64, 74);
        let answers = self.forms.answers();
        let mut rows = |opened: usize, rows: usize| {
            let detail = |at| if at < opened { Detail::SHORT } else { Detail::CLAIM };
            let room = Room { cells, rows };
            let each = (0..answers).map(|at| self.forms.rows(state.model(), at, detail(at), room));
            each.sum::<usize>().clamp(LEAST_ROWS, rows)
        };
        vec![
            Fit::new(cells.min(46), 4, Reading::Cramped),
            Fit::new(cells, LEAST_ROWS, Reading::Narrow),
            Fit::new(cells, rows(1, ROWS_FOR_ONE), Reading::Whole),
            Fit::new(cells, rows(answers.min(6), ROWS_FOR_ALL).max(AIRY), Reading::Diagram),
        ]
    }

    fn fit(&mut self, state: &State, inner: Rect) {
        self.follow_results(state);
        let cells = list::room(inner);
        // The Run pane comes with the first step, and the lines must not change under the selection then.
        if self.cursor.selected == self.claim(self.open) || cells != self.room.cells {
            self.room = Room { cells, rows: inner.height.into() };
        }
        self.set_out(state.model());
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let (results, inner, count) = (state.results(), frame.inner, self.shown.len());
        let place = (count > 1).then(|| format!("{} of {count}", self.open + 1));
        let work = if results.is_explaining() { "working…" } else { "" };
        let title = title(self.forms.finding(self.open).map(|finding| finding.kind));
        frame.named(surface, title, &[place.unwrap_or_default(), work.into()]);
        if let Some(obstacle) = results.obstacle_text() {
            surface.message(inner, &format!("There is no verdict to explain: {obstacle}."));
            return None;
        }
        let explanation = &self.forms.explanation;
        let open = explanation.left_open();
        let end = open.or_else(|| explanation.stop.as_ref().map(stopped));
        let length = self.claim(count) + usize::from(end.is_some());
        let list = List::of(PaneId::Why, self.cursor, length, frame);
        Some(list::draw(surface, frame, inner, list, |index| match self.blocks().nth(index) {
            Some((_, Block { lead, lines, .. })) => {
                Entry { lead: lead.len(), rows: lead.iter().chain(lines).map(line).collect() }
            }
            None => {
                wrapped(end.as_deref().unwrap_or_default(), list::room(inner), theme::FAINT).into()
            }
        }))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        let next = (self.shown.len() > 1).then(|| hint([Move(10)], "next answer"));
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
        match next.filter(|&next| by.abs() > 1 && next < self.shown.len()) {
            Some(next) => self.cursor.select(self.claim(next)),
            None => self.cursor.step(by),
        }
        self.follow_selection(state)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        let length = |pane: &Self| pane.shown.get(pane.open).map(|blocks| rows(blocks));
        let before = length(self);
        self.shows_all = !self.shows_all;
        self.cursor.select(self.claim(self.open));
        self.set_out(state.model());
        if self.shows_all && length(self) == before {
            self.shows_all = false;
            return vec![Command::tell("There is no more to this answer.")];
        }
        self.cursor.top = if self.shows_all { self.cursor.selected } else { 0 };
        Vec::new()
    }
}
