//! All that is inside the Run pane. It grows with the estimates, so a job makes it.

use crate::budget::Budget;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::next::{Targets, next_events};
use super::rows::{Rows, SET_CELLS, SHOWN_CELLS, grid, least_shown_cells, name_cells, shown};
use crate::analysis::{Step, Tick};
use crate::model::{ComponentId, IntruderId, Plant, States, by_intruder};
use crate::text;
use crate::tui::keys::Action::Inspect;
use crate::tui::state::Run;
use crate::tui::widgets::{span, theme};

/// What the body depends on, beside the run.
#[derive(Clone, PartialEq)]
pub struct BodyInputs {
    /// Of the whole pane.
    pub width: u16,
    pub inner: Rect,
    pub intruders: Vec<IntruderId>,
    pub obstacle: Option<String>,
    pub hides_answers: bool,
    /// Not so in a lesson that is yet to explain it.
    pub knows_actual: bool,
}

pub struct Body {
    pub lines: Vec<Line<'static>>,
    /// The row of the next events, and where they are in it.
    pub next: (usize, Targets),
    /// What the notation of the estimates means. The most needed comes first.
    pub legend: Vec<String>,
}

impl Body {
    pub fn new(run: &Run, inputs: &BodyInputs, budget: &Budget) -> Self {
        let (plant, current) = (&*run.replay.plant, run.step());
        let tick = run.shown_tick();
        let shows_verdicts = run.is_settled() && inputs.obstacle.is_none();
        let (rows, has_hindsight) =
            (columns(plant, current, tick, inputs), plant.model.notion.uses_hindsight());
        let mut lines: Vec<Line> = rows.heading().into_iter().collect();
        for &i in &inputs.intruders {
            let (steps, believed) = (&run.replay.steps[..=run.cursor], &tick.believed[i]);
            let badge = if believed.is_empty() {
                Some("NOTICED")
            } else {
                plant.for_watcher(i).reveals(believed).then_some("REVEALED")
            };
            lines.push(match has_hindsight {
                true if plant.model.notion.is_strong() => rows.alibis(run.played(), i),
                true => rows.pasts(run.played(), i),
                false => rows.estimate(
                    &plant.watcher_name(i),
                    plant.for_watcher(i),
                    shown(plant, steps, run.tick, i, rows.shown_cells),
                    believed,
                    badge.filter(|_| shows_verdicts),
                ),
            });
        }
        lines.extend(rows.intersections(current, tick, shows_verdicts, inputs.knows_actual));
        let (line, targets) =
            next_events(run, &rows, !inputs.hides_answers && inputs.obstacle.is_none(), budget);
        let next = (lines.len(), targets);
        lines.push(line);

        let cells = usize::from(inputs.inner.width);
        let mut sentence =
            text::wrap(&run.sentence(inputs.obstacle.as_deref()), cells.saturating_sub(1));
        let room = usize::from(inputs.inner.height).saturating_sub(lines.len()).max(1);
        if sentence.len() > room {
            let rest = sentence.split_off(room - 1).join(" ");
            sentence.push(format!("{} ({Inspect})", text::shorten(&rest, cells.saturating_sub(5))));
        }
        let is_alarming = shows_verdicts
            && run.tick.map_or(current.revealed(), |_| tick.revealed)
            && !has_hindsight;
        let style = if is_alarming { theme::STRONG } else { theme::PLAIN };
        lines.extend(sentence.into_iter().map(|line| Line::from(span(line, style))));
        Self { lines, next, legend: legend(&rows, has_hindsight) }
    }
}

fn legend(rows: &Rows, has_hindsight: bool) -> Vec<String> {
    let Some(subject) = rows.plant.gist(&[]).subject(&rows.plant.model) else { return Vec::new() };
    let subject = (has_hindsight || !rows.names_subject).then(|| format!("states of {subject}"));
    subject.into_iter().chain(["! secret".into(), format!("{Inspect} whole states")]).collect()
}

fn columns<'a>(plant: &'a Plant, step: &Step, tick: &Tick, inputs: &BodyInputs) -> Rows<'a> {
    let (grid, cells) = (grid(plant, inputs.width), usize::from(inputs.inner.width));
    let (name_cells, least_shown) = (name_cells(plant), least_shown_cells(plant));
    let room = cells.saturating_sub(name_cells + 1 + grid.iter().flatten().sum::<usize>());
    let spare = room.saturating_sub(SET_CELLS - 1);
    let model = &plant.model;
    let subject = plant.gist(&[]).subject(model).map_or(0, |subject| text::width(&subject) + 2);
    // With components, the columns depend on the model alone, and so stay put from step to step.
    let longest = |id: ComponentId| {
        model.components()[id].states.iter().map(text::width).max().unwrap_or(0) + 1
    };
    let least_set = match plant.has_parts() {
        true => plant.gist_components().into_iter().map(longest).sum::<usize>() + SET_CELLS,
        false if grid.is_some() => SET_CELLS,
        false => {
            let width =
                |set: &States| text::width(&plant.show_set_within(set, 0)) + " REVEALED ".len();
            tick.believed.iter().map(width).fold(SET_CELLS, usize::max)
        }
    };
    let names_subject = subject + least_set <= room && subject <= room / 3;
    let wanted = if grid.is_some() {
        (spare / 2).clamp(SHOWN_CELLS, 30)
    } else if plant.has_parts() {
        (spare / 3).min(room.saturating_sub(subject + 2 * least_set))
    } else {
        // The estimates matter more than the history of what was shown, but not more than this step's edits.
        let is_edited = step.event.is_some_and(|event| {
            model.outputs(&step.outputs, event).any(|output| !output.is_untouched())
        });
        let width = |(i, set): (IntruderId, &States)| {
            text::width(&plant.show_set(set))
                + if plant.for_watcher(i).reveals(set) { " REVEALED".len() } else { 0 }
        };
        let widest = by_intruder(&tick.believed).map(width).max().unwrap_or(0);
        let least = if is_edited { SHOWN_CELLS } else { SHOWN_CELLS / 2 };
        (spare * 2 / 5).clamp(SHOWN_CELLS, 30).min(room.saturating_sub(widest + 1).max(least))
    };
    // Rather than cut an event's name, leave what was shown to the title and the sentence.
    let needed = least_set + if names_subject { subject } else { 0 };
    let has_history = if (plant.has_parts() || plant.is_derived()) && step.rule.is_none() {
        wanted >= least_shown
    } else {
        needed + least_shown <= room
    };
    let shown_cells = if has_history { wanted.max(least_shown) } else { 0 };
    Rows { plant, grid, cells, name_cells, shown_cells, names_subject }
}
