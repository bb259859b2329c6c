//! Sets a finding out in lines of a given width, for the terminal and the Why view, or as a table.

use std::sync::Arc;

use super::course::{self, Aside, Row};
use super::finding::{Finding, Line, Story};
use crate::analysis::{Downfall, Script};
use crate::model::{Ending, IntruderId, Model};
use crate::text;

/// How much of a finding's evidence is set out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Detail {
    steps: usize,
    stories: usize,
    notes: usize,
    has_more: bool,
}

impl Detail {
    pub const CLAIM: Self = Self { steps: 0, stories: 0, notes: 0, has_more: false };
    pub const SHORT: Self = Self { steps: 14, stories: 6, notes: 12, has_more: false };
    /// A run of more steps than these is for `opx trace`.
    pub const ALL: Self =
        Self { steps: 500, stories: usize::MAX, notes: usize::MAX, has_more: true };
    /// What the short form falls back on where room is scarce.
    pub const LESS: [Self; 3] = [
        Self::SHORT,
        Self { steps: 9, stories: 4, notes: 6, has_more: false },
        Self { steps: 5, stories: 2, notes: 3, has_more: false },
    ];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Claim,
    Plain,
    Faint,
    /// What ends a story.
    Cause,
}

pub(crate) type Spans = Vec<(Tone, String)>;

/// What a block is about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    Nothing,
    /// The finding's run, after this many events.
    Step(Arc<Script>, usize),
    Run(Script),
}

/// Some lines that belong together.
#[derive(Clone)]
pub(crate) struct Block {
    /// Blank lines and headings that stand above it.
    pub lead: Vec<Spans>,
    pub lines: Vec<Spans>,
    pub subject: Subject,
}

impl Block {
    /// The run that it is about.
    pub fn script(&self) -> Option<&Script> {
        match &self.subject {
            Subject::Nothing => None,
            Subject::Step(script, _) => Some(script),
            Subject::Run(script) => Some(script),
        }
    }
}

/// `text`, wrapped into the room that `before` leaves, and hanging under its own beginning.
fn after(before: Spans, tone: Tone, text: &str, cells: usize) -> Vec<Spans> {
    let used: usize = before.iter().map(|span| text::width(&span.1)).sum();
    let longest_word = text.split(' ').map(text::width).max().unwrap_or(0);
    let room = cells.saturating_sub(used);
    // A narrow column would break names, or take more lines than one of its own does.
    let is_cramped = longest_word > room || (text::width(text) > 2 * room && used > 8);
    let indent =
        if is_cramped { used.min(8).min(cells.saturating_sub(longest_word)) } else { used };
    let blank = |_| vec![(Tone::Plain, " ".repeat(indent))];
    let mut lines: Vec<Spans> = Vec::from_iter((is_cramped && used > 8).then(|| before.clone()));
    let starts = (!is_cramped).then_some(before).into_iter().chain((0..).map(blank));
    let wrapped = text::wrap(text, cells.saturating_sub(indent));
    lines.extend(starts.zip(wrapped).map(|(start, line)| [start, vec![(tone, line)]].concat()));
    lines
}

fn paragraph(indent: usize, tone: Tone, text: &str, cells: usize) -> Vec<Spans> {
    after(vec![(Tone::Plain, " ".repeat(indent))], tone, text, cells)
}

/// The cells of one row of the run: its number, its event, who sees that, and the story.
fn cells_of(finding: &Finding, model: &Model, row: Row) -> [String; 4] {
    let (step, aside, script) = match (row, &finding.run) {
        (Row::Step(step, aside), Some(script)) => (step, aside, script),
        (Row::Gap(rows), _) => {
            return ["⋮".into(), format!("{} more", text::thousands(rows)), "".into(), "".into()];
        }
        _ => return Default::default(),
    };
    let aside = match (aside, finding.story_beside()) {
        (Aside::Same, _) => "the same".into(),
        (Aside::Instead(event), _) => model.events.show(event),
        (Aside::Missed, _) => "so this could not follow".into(),
        (Aside::Ends, Some(story)) if step.is_some() => story.last_word.clone(),
        (Aside::Ends, Some(story)) => story.reason.clone(),
        _ => String::new(),
    };
    let Some(step) = step else { return ["".into(), "".into(), "".into(), aside] };
    let event = script.events[step];
    [
        text::thousands(step + 1),
        model.events.show(event),
        audience(finding, model, script, step),
        aside,
    ]
}

/// Who sees a step, or what they are shown for it.
fn audience(finding: &Finding, model: &Model, script: &Script, step: usize) -> String {
    let event = script.events[step];
    let sees = |i: &IntruderId| model.sees(*i, event);
    if let Some(outputs) = &script.outputs {
        let edits = model.intruder_ids().zip(model.outputs(&outputs[step], event));
        let edits =
            edits.filter(|(_, output)| output.ending != Ending::Unseen && !output.is_untouched());
        let edits = edits.map(|(i, output)| {
            let (name, fakes) = (model.watcher_name(i), model.show_events(output.inserted));
            match (output.ending, output.inserted) {
                (Ending::Erased, []) => format!("erased for {name}"),
                (Ending::Erased, _) => format!("{name} is shown a fake {fakes} instead"),
                _ => format!("{name} is first shown a fake {fakes}"),
            }
        });
        return edits.collect::<Vec<_>>().join("; ");
    }
    let seers: Vec<IntruderId> = finding.watchers.iter().copied().filter(sees).collect();
    match (&seers[..], finding.watchers.len()) {
        ([], 0 | 1) => String::new(),
        ([], _) => "unseen".into(),
        ([_], 1) => "seen".into(),
        ([only], _) => format!("{} sees it", model.watcher_name(*only)),
        ([_, _], 2) => "both see it".into(),
        (_, all) if seers.len() == all => "all see it".into(),
        _ => format!("{} see it", text::list(seers.iter().map(|&i| model.watcher_name(i)), "and")),
    }
}

const HEADINGS: [&str; 4] = ["", "What happens", "", "The last innocent story"];

fn run(finding: &Finding, model: &Model, most: usize, cells: usize) -> Vec<Block> {
    let Some(script) = finding.run.clone().map(Arc::new) else { return Vec::new() };
    let rows = course::rows(finding, model, most);
    let has_story = finding.story_beside().is_some();
    let table: Vec<[String; 4]> = rows.iter().map(|&row| cells_of(finding, model, row)).collect();
    let headings = has_story.then(|| HEADINGS.map(String::from));
    let width = |column: usize| {
        table.iter().chain(&headings).map(|row| text::width(&row[column])).max().unwrap_or(0)
    };
    let (numbers, events, seers) = (width(0) + 1, width(1), width(2));
    let set = |[number, event, seen, aside]: &[String; 4], tones: [Tone; 2]| {
        let number = format!("{}{number}  ", " ".repeat(numbers - text::width(number)));
        // One very long name must not push the other rows' remarks off the line.
        let event = text::pad(event, events.min(cells / 2)) + "  ";
        let start = vec![(Tone::Faint, number), (tones[0], event)];
        match has_story {
            false => after(start, Tone::Faint, seen, cells),
            true => after(
                [start, vec![(Tone::Faint, text::pad(seen, seers + 2))]].concat(),
                tones[1],
                aside,
                cells,
            ),
        }
    };
    let block = |(&row, texts)| {
        let (subject, tones) = match row {
            Row::Gap(_) => (Subject::Nothing, [Tone::Faint; 2]),
            Row::Step(step, aside) => {
                let tone = match aside {
                    Aside::Ends | Aside::Missed => Tone::Cause,
                    Aside::Same => Tone::Faint,
                    _ => Tone::Plain,
                };
                (
                    step.map_or(Subject::Nothing, |step| Subject::Step(script.clone(), step + 1)),
                    [Tone::Plain, tone],
                )
            }
        };
        Block { lead: Vec::new(), lines: set(texts, tones), subject }
    };
    let mut blocks: Vec<Block> = rows.iter().zip(&table).map(block).collect();
    if let Some((first, headings)) = blocks.first_mut().zip(headings.as_ref()) {
        first.lead = set(headings, [Tone::Faint; 2]);
    }
    blocks
}

fn stories(finding: &Finding, most: usize, cells: usize) -> Vec<Block> {
    let told = &finding.stories_listed()[..most.min(finding.stories_listed().len())];
    let widths = told.iter().map(|story| text::width(&story.about));
    let column = widths.filter(|&width| width <= cells / 3).max().unwrap_or(0);
    let block = |story: &Story| {
        let about = format!("  {}   ", text::pad(&story.about, column));
        let lines = match text::width(&about) < cells {
            true => after(vec![(Tone::Plain, about)], Tone::Cause, &story.reason, cells),
            false => [
                paragraph(2, Tone::Plain, &story.about, cells),
                paragraph(6, Tone::Cause, &story.reason, cells),
            ]
            .concat(),
        };
        Block { lead: Vec::new(), lines, subject: Subject::Run(Script::plain(story.run.clone())) }
    };
    let mut blocks: Vec<Block> = told.iter().map(block).collect();
    let left = finding.stories_listed()[told.len()..].iter().map(|story| story.cases);
    let left = left.sum::<usize>() + finding.untold;
    if let Some(last) = blocks.last_mut().filter(|_| left > 0) {
        last.lines.extend(paragraph(
            2,
            Tone::Faint,
            &format!("and {} more", text::thousands(left)),
            cells,
        ));
    }
    if let Some(first) = blocks.first_mut() {
        first.lead = paragraph(0, Tone::Plain, &finding.stories_heading, cells);
    }
    blocks
}

fn notes<'a>(lines: impl Iterator<Item = &'a Line>, cells: usize) -> Vec<Block> {
    let block = |line: &Line| Block {
        lead: Vec::new(),
        lines: paragraph((2 * line.depth).min(cells / 4), Tone::Plain, &line.text, cells),
        subject: line.run.clone().map_or(Subject::Nothing, Subject::Run),
    };
    lines.map(block).collect()
}

/// The claim, and then its evidence. With `is_airy`, a blank line stands between the parts.
pub(crate) fn blocks(
    finding: &Finding,
    model: &Model,
    detail: Detail,
    cells: usize,
    is_airy: bool,
) -> Vec<Block> {
    let claim = paragraph(0, Tone::Claim, &finding.claim, cells);
    let mut blocks = vec![Block { lead: Vec::new(), lines: claim, subject: Subject::Nothing }];
    if detail == Detail::CLAIM {
        return blocks;
    }
    let left = finding.notes.len().saturating_sub(detail.notes);
    let left = (left > 0).then(|| Line::new(1, format!("and {} more", text::thousands(left))));
    let ending =
        Vec::from_iter(left.into_iter().chain(finding.fixes.iter().map(|it| Line::new(0, it))));
    for mut part in [
        run(finding, model, detail.steps, cells),
        stories(finding, detail.stories, cells),
        notes(finding.notes.iter().take(detail.notes).chain(&ending), cells),
        notes(finding.more.iter().filter(|_| detail.has_more), cells),
    ] {
        part.iter_mut().take(is_airy.into()).for_each(|first| first.lead.insert(0, Vec::new()));
        blocks.extend(part);
    }
    blocks
}

/// As plain text, with a blank line at the end.
pub(crate) fn lines(finding: &Finding, model: &Model, detail: Detail, cells: usize) -> Vec<String> {
    let blocks = blocks(finding, model, detail, cells, true).into_iter();
    let lines = blocks.flat_map(|block| [block.lead, block.lines].concat()).chain([Vec::new()]);
    lines.map(|spans| spans.into_iter().map(|span| span.1).collect()).collect()
}

/// A sentence in a few lines, however long its names are.
pub(crate) fn brief(sentence: &str, cells: usize) -> Vec<String> {
    const MOST_LINES: usize = 4;
    let mut lines = text::wrap(sentence, cells);
    if lines.len() > MOST_LINES {
        // Its end says what is learnt, so the middle goes.
        lines.splice(2..lines.len() - 1, ["…".into()]);
    }
    lines
}

/// Shares `room` lines among findings. Each gets its claim, and then, in `order`, the most evidence that fits.
pub(crate) fn details(
    order: &[usize],
    room: usize,
    mut lines: impl FnMut(usize, Detail) -> usize,
) -> Vec<Detail> {
    let mut details = vec![Detail::CLAIM; order.len()];
    let mut free = room.saturating_sub(order.iter().map(|&at| lines(at, Detail::CLAIM)).sum());
    for &at in order {
        if free == 0 {
            break;
        }
        let most = free + lines(at, Detail::CLAIM);
        if let Some(detail) = Detail::LESS.into_iter().find(|&detail| lines(at, detail) <= most) {
            (details[at], free) = (detail, most - lines(at, detail));
        }
    }
    details
}

/// Many intruders who each find out say little that the first few do not.
pub(crate) const MOST_ALIKE: usize = 3;

/// The findings in at most `room` lines.
pub(crate) fn within(
    findings: &[&Finding],
    model: &Model,
    cells: usize,
    room: usize,
) -> Vec<String> {
    let kinds = || findings.chunk_by(|one, next| one.kind.name() == next.kind.name());
    // A finding that is told, its place among those of its kind, and those after it that are not told.
    let told = |most: usize| {
        let each = kinds().flat_map(|alike| {
            let (told, untold) = alike.split_at(alike.len().min(most));
            let after = move |at| if at + 1 == told.len() { untold } else { &[] };
            told.iter().enumerate().map(move |(at, &finding)| (finding, at, after(at)))
        });
        each.collect::<Vec<_>>()
    };
    let said = |sentence: &String| [brief(sentence, cells), vec![String::new()]].concat();
    let form = |&(finding, _, untold): &(&Finding, usize, &[&Finding]), detail| {
        let mut form = match detail {
            Detail::CLAIM => {
                [&finding.claim].into_iter().chain(&finding.fixes).flat_map(said).collect()
            }
            _ => lines(finding, model, detail, cells),
        };
        if !untold.is_empty() {
            let others = text::count(untold.len(), "more intruder");
            form.extend(said(&format!("--all tells of {others} like this.")));
            // What would help them all stands with the last of them.
            form.extend(untold.iter().flat_map(|it| &it.fixes).flat_map(said));
        }
        form
    };
    // Claims alone explain nothing, so they leave half of the room to the evidence if they can.
    let leaves_room = |told: &Vec<_>| {
        2 * told.iter().map(|it| form(it, Detail::CLAIM).len()).sum::<usize>() <= room
    };
    let told = (2..=MOST_ALIKE).rev().map(told).find(leaves_room).unwrap_or_else(|| told(1));
    // The first of each kind comes before the second of any.
    let mut order: Vec<usize> = (0..told.len()).collect();
    order.sort_by_key(|&at| told[at].1);
    let details = details(&order, room, |at, detail| form(&told[at], detail).len());
    told.iter().zip(details).flat_map(|(it, detail)| form(it, detail)).take(room).collect()
}

/// The run and the stories, each with a first row of headings, where the finding has them.
pub(crate) fn tables(finding: &Finding, model: &Model) -> Vec<Vec<Vec<String>>> {
    let columns = if finding.story_beside().is_some() { 4 } else { 3 };
    let headings = ["Step", HEADINGS[1], "Observation", HEADINGS[3]].map(String::from);
    let steps = course::rows(finding, model, Detail::ALL.steps);
    let steps = steps.into_iter().map(|row| cells_of(finding, model, row));
    let run = [headings].into_iter().chain(steps).map(|row| row[..columns].to_vec());
    let stories = finding
        .stories_listed()
        .iter()
        .map(|story| vec![story.about.clone(), story.reason.clone()]);
    let stories = [vec![finding.stories_heading.clone(), String::new()]].into_iter().chain(stories);
    let both: [Vec<Vec<String>>; 2] = [run.collect(), stories.collect()];
    both.into_iter().filter(|rows| rows.len() > 1).collect()
}

impl Finding {
    /// The story that stands beside the run.
    pub fn story_beside(&self) -> Option<&Story> {
        let is_one_intruders = |story: &&Story| {
            matches!(story.downfall, Downfall::Refused { .. } | Downfall::Incriminated { .. })
        };
        self.stories.first().filter(is_one_intruders)
    }

    /// Those for the list under the run, which is needless if the story beside it is the only one.
    fn stories_listed(&self) -> &[Story] {
        match (&self.stories[..], self.story_beside()) {
            ([only], Some(_)) if only.cases + self.untold == 1 => &[],
            (all, _) => all,
        }
    }
}
