//! The palette, the help, and the popup that shows a selection in full.

use super::choices::Choice;
use super::dialog::BodyLine::{self, Entry, Heading, Text};
use super::dialog::Dialog;
use crate::analysis::Rule;
use crate::analysis::{Past, Pipeline};
use crate::model::{States, Watcher, by_intruder};
use crate::render::graphs::{self, Part};
use crate::report::step;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::{Action, Binding, GROUPS, Group};
use crate::tui::state::{Run, State};
use crate::tui::view::PaneId;

const LEGEND: &[(&str, &str)] = &[
    ("▸", "where the run is now"),
    ("!", "a secret state, an estimate that reveals, or an unsafe edge"),
    ("m3{6!,5}", "an estimate: its short name, and its states on the secret's components"),
    ("+3  +3!", "so many more did not fit; so many more secret ones"),
    ("[m2,m1]", "a system state of an AIS: believed, honest"),
    ("(m2,m1,b)", "an insertion state: believed, honest, the real event to come"),
    ("╌+c╌▶", "an inserted event; in the plant, dashes mark an unseen one"),
    ("-c  ·", "an erased event; one that the intruder does not see"),
    ("(m5/m2,c2,3)", "a product state: each belief (/honest, if different), actual"),
    ("c/(dc,c)", "a product edge: the event, and what each intruder is shown"),
    ("#3{5}", "a situation: its number, and actual"),
    ("▒█░░", "a situation's states: removed earlier, removed now, and left"),
    ("2 · ▒ ?", "in a grid: removed by iteration 2; left; partly removed; still open"),
    ("○", "in a grid: the honest belief"),
    ("*", "used by the joint strategy"),
    ("✗", "removed or lost; faint if by an earlier iteration"),
    ("↗", "shown elsewhere, and can be followed. (by ↗): the run came that way"),
    ("⊕3  …  ↳", "3 edges are folded; some are not drawn; follows the row above"),
    ("‹", "a deep tree has moved left; its first levels have no indent"),
    ("●  ◆", "in the Run pane: a possible state; a possible secret state"),
    ("?", "undecided; after a state, neither secret nor cover"),
];

const GLOSSARY: &[(&str, &str)] = &[
    ("plant", "the automaton whose secret states are to be hidden"),
    ("estimate", "the states that the plant can be in, given what one intruder saw"),
    ("reveals", "an estimate does when it has a secret state and no innocent one"),
    ("observer", "all estimates of one intruder, and how events lead between them"),
    ("joint", "the intersection of all intruders' estimates"),
    ("actual", "the estimate of someone who sees all that any intruder sees"),
    ("CSO", "current-state opacity: no estimate of this intruder reveals"),
    ("D-CSO", "CSO holds for every intruder"),
    ("J-CSO", "D-CSO holds, and the joint estimate never reveals"),
    ("believed", "an estimate after insertion; honest is the one without"),
    ("AIS", "all insertion structure: every way to fool one intruder for ever"),
    ("NFM", "an AIS with each whole output folded into one edge"),
    ("separate", "functions, one for each intruder, that are jointly safe; local ones need not be"),
    ("informed", "an intruder who knows the function, and so sees through some insertions"),
    ("situation", "all honest estimates with actual; its product states differ only in beliefs"),
    ("tick", "outputs are shown in lock step, one event for each intruder a tick"),
    ("pruning", "removes unsafe product states, then those left blocked or cut off"),
];

/// A longer set is cut even here, with a count of the rest.
const WIDEST_SET: usize = 20_000;

/// Every command, or those of one group.
pub fn palette(only: Option<Group>) -> Dialog {
    let is_listed = |binding: &&Binding| {
        let is_motion = matches!(
            binding.action,
            Action::Move(_) | Action::Pan(..) | Action::Activate | Action::Cancel | Action::Palette
        );
        let is_repeat =
            only.is_some() && matches!(binding.action, Action::ChangeMenu | Action::SetNotion(_));
        !is_motion && !is_repeat
    };
    let bindings = GROUPS
        .iter()
        .filter(|group| only.is_none_or(|only| group.0 == only))
        .flat_map(|group| group.1)
        .filter(is_listed);
    let choices = bindings.map(|binding| {
        Choice::new(binding.help, [Command::Act(binding.action)]).detail(binding.keys)
    });
    Dialog::picker(only.map_or("Commands", Group::title), choices.collect())
}

fn section<'a>(title: &str, rows: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<BodyLine> {
    let entries = rows.into_iter().map(|(term, meaning)| Entry(term.into(), meaning.into()));
    [Text(String::new()), Heading(title.into())].into_iter().chain(entries).collect()
}

pub fn help() -> Dialog {
    let mut lines = vec![Text(format!(
        "The keys come first, then the legend and a glossary. {} finds any command by name.",
        Action::Palette
    ))];
    for (group, bindings) in GROUPS {
        let bound = bindings.iter().filter(|binding| !binding.keys.is_empty());
        lines.extend(section(group.title(), bound.map(|binding| (binding.keys, binding.help))));
    }
    lines.extend(section("Legend", LEGEND.iter().copied()));
    lines.extend(section("Glossary", GLOSSARY.iter().copied()));
    Dialog::reader("Help", lines).footer("↑↓ Space scroll · End for the legend and glossary · Esc")
}

pub fn inspect(state: &State) -> Dialog {
    let selection = state.focused.clone().filter(|_| state.display.focus != PaneId::Sight);
    let Some((selection, pipeline)) = selection.zip(state.results().pipeline().cloned()) else {
        let (run, obstacle) = (state.run().clone(), state.results().obstacle_text());
        return Dialog::late_reader("This step in full", move || {
            step_in_full(&run, obstacle.as_deref()).into_iter().map(Text).collect()
        });
    };
    Dialog::late_reader(&selection.part.title(state.model()), move || {
        let lines = [selection.details(), selection.graph.whole_states(selection.node)].concat();
        let details = lines.into_iter().map(|line| Text(text::cut(&line, WIDEST_SET).into()));
        details.chain(name_legend(&pipeline, selection.part)).collect()
    })
}

/// The short names of the estimates, as far as they are few enough to read through.
fn name_legend(pipeline: &Pipeline, part: Part) -> Vec<BodyLine> {
    const LISTED: usize = 300;
    let watchers: Vec<Watcher> = match part {
        Part::Ais(i) | Part::Lost(i) | Part::Nfm(i) => vec![i.into()],
        Part::Product | Part::Situations => {
            pipeline.plant.intruders().map(Watcher::from).chain([Watcher::Actual]).collect()
        }
        _ => Vec::new(),
    };
    let legend = |watcher| {
        let heading =
            section(&format!("Estimates of {}", pipeline.plant.watcher_name(watcher)), []);
        let legend = graphs::legend(pipeline, watcher, LISTED);
        let lines = legend.entries.into_iter().map(|entry| entry.line).chain(legend.rest);
        heading.into_iter().chain(lines.map(Text))
    };
    watchers.into_iter().flat_map(legend).collect()
}

fn step_in_full(run: &Run, obstacle: Option<&str>) -> Vec<String> {
    let plant = &run.replay.plant;
    if plant.is_stand_in() {
        return vec![run.sentence(obstacle)];
    }
    let (current, whole) = (run.step(), |set: &States| plant.show_whole(set, WIDEST_SET));
    let (tick, gap) = (run.shown_tick(), plant.has_parts().then(String::new));
    let mut lines = vec![
        run.sentence(obstacle),
        String::new(),
        format!("The plant is in {}", whole(&current.truth)),
    ];
    for (i, believed) in by_intruder(&tick.believed) {
        let whole = |set: &States| plant.for_watcher(i).show_whole(set, WIDEST_SET);
        let honest = if *believed == current.honest[i] {
            String::new()
        } else {
            format!(", honest {}", whole(&current.honest[i]))
        };
        lines.extend(gap.clone());
        lines.push(format!("{} believes {}{honest}", plant.watcher_name(i), whole(believed)));
        if plant.model.notion.uses_hindsight() && !plant.model.notion.is_strong() {
            let pasts = step::pasts(plant, i, run.played());
            let past = |(ago, past): (usize, &Past)| {
                format!(
                    "  {} ago: {} then, {} with hindsight",
                    text::count(ago, "observation"),
                    plant.show_whole(&past.then, WIDEST_SET),
                    plant.show_whole(&past.now, WIDEST_SET)
                )
            };
            lines.extend(pasts.iter().rev().enumerate().skip(1).map(past));
        }
    }
    // The joint estimate holds the actual one, unless something was inserted.
    let both = current
        .rule
        .map_or(current.actual.clone(), |_| Rule::Paper.examined_in(&tick.joint, &current.actual));
    for (name, set) in
        [("joint", &tick.joint), ("actual", &current.actual), ("joint ∩ actual", &both)]
    {
        lines.extend(gap.clone().into_iter().chain([format!("{name} {}", whole(set))]));
    }
    let description = text::printable(&plant.model.description);
    lines.extend(
        [String::new(), description.into_owned()]
            .into_iter()
            .filter(|_| !plant.model.description.is_empty()),
    );
    lines
}
