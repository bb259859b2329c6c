//! The palette, the help, and the popup that shows a selection in full.

use super::App;
use super::dialog::{Choice, Dialog};
use super::keys::{Action, Binding, GROUPS};
use super::view::Pane;
use crate::model::{StateId, intersect};
use crate::render::graphs::Part;
use crate::report::step;
use crate::text;

const LEGEND: &[(&str, &str)] = &[
    ("▸", "where the run is now"),
    ("!", "a secret state, an estimate that reveals, or an unsafe edge"),
    ("m3{5,6}", "an estimate: its short name and its states"),
    ("[m2,m1]", "a system state of an AIS: believed, honest"),
    ("(m2,m1,b)", "an insertion state: believed, honest, the real event to come"),
    ("╌+c╌▶", "an inserted event; in the plant, dashes mark an unseen one"),
    ("(m5/m2,c2,3)", "a product state: each belief (/honest, if different), actual"),
    ("c/(dc,c)", "a product edge: the event, and what each intruder is shown"),
    ("*", "used by the joint strategy"),
    ("✗  ×", "removed by this iteration; removed earlier, or lost"),
    ("↗", "shown elsewhere; Enter goes there. (by ↗): the run came that way"),
    ("⊕3  …  ↳", "3 edges are folded; some are not drawn; follows the row above"),
    ("‹", "a deep tree has moved left; its first levels have no indent"),
    ("●  ◆", "in the Run pane: a possible state; a possible secret state"),
    ("?", "undecided: a limit or Esc stopped the analysis, or an edge is hard"),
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
    ("tick", "outputs are shown in lock step, one event for each intruder a tick"),
    ("pruning", "removes unsafe product states, then those left blocked or cut off"),
];

fn column<'a>(rows: impl Iterator<Item = (&'a str, &'a str)>) -> impl Iterator<Item = String> {
    rows.map(|(term, meaning)| format!("  {} {meaning}", text::pad(term, 12)))
}

impl App {
    /// Every command, or those of one group.
    pub(super) fn palette(&mut self, only: Option<&str>) {
        let is_listed = |binding: &&Binding| {
            let is_motion = matches!(
                binding.action,
                Action::Move(_)
                    | Action::Pan(..)
                    | Action::Activate
                    | Action::Cancel
                    | Action::Palette
            );
            let is_repeat = only.is_some()
                && matches!(binding.action, Action::ChangeMenu | Action::SetNotion(_));
            !is_motion && !is_repeat
        };
        let bindings = GROUPS
            .iter()
            .filter(|group| only.is_none_or(|name| group.0 == name))
            .flat_map(|group| group.1)
            .filter(is_listed);
        let choices = bindings.map(|binding| {
            Choice::new(binding.help, |app| app.perform(binding.action)).detail(binding.keys)
        });
        self.show_dialog(Dialog::picker(only.unwrap_or("Commands"), choices.collect()));
    }

    pub(super) fn help(&mut self) {
        let mut lines = vec![
            "The keys come first, then the legend and a glossary. : finds any command by name."
                .to_owned(),
        ];
        for (name, bindings) in GROUPS {
            lines.extend([String::new(), format!("# {name}")]);
            lines.extend(column(
                bindings
                    .iter()
                    .filter(|binding| !binding.keys.is_empty())
                    .map(|binding| (binding.keys, binding.help)),
            ));
        }
        for (name, rows) in [("Legend", LEGEND), ("Glossary", GLOSSARY)] {
            lines.extend([String::new(), format!("# {name}")]);
            lines.extend(column(rows.iter().copied()));
        }
        self.show_dialog(
            Dialog::reader("Help", lines)
                .footer("↑↓ Space scroll · End for the legend and glossary · Esc"),
        );
    }

    pub(super) fn inspect(&mut self) {
        let part = match self.display.focus {
            Pane::Graph(part) => Some(part),
            Pane::Removed | Pane::Details => Some(self.display.product()),
            _ => None,
        };
        let dialog = match part.and_then(|part| Some((part, self.selection_details(part)?))) {
            Some((part, lines)) => {
                Dialog::reader(&part.title(&self.plant()), [lines, self.name_legend(part)].concat())
            }
            None => Dialog::reader("This step in full", self.step_in_full()),
        };
        self.show_dialog(dialog);
    }

    /// The short names of the estimates, as far as they are few enough to read through.
    fn name_legend(&self, part: Part) -> Vec<String> {
        const LISTED: usize = 300;
        let watchers = match part {
            Part::Ais(i) | Part::Lost(i) | Part::Nfm(i) => i..i + 1,
            Part::Product | Part::Strategy => 0..self.plant().intruder_count() + 1,
            _ => return Vec::new(),
        };
        let legend = |watcher| {
            let heading = format!("# Estimates of {}", self.plant().watcher_name(watcher));
            [
                vec![String::new(), heading],
                crate::render::graphs::legend(&self.results.analysis, watcher, LISTED),
            ]
            .concat()
        };
        watchers.flat_map(legend).collect()
    }

    fn step_in_full(&self) -> Vec<String> {
        let (plant, run) = (self.plant(), &self.run);
        let (current, whole) =
            (run.step(), |set: &[StateId]| plant.show_set_within(set, usize::MAX));
        let tick = run.tick.map_or(&current.end, |k| &current.ticks[k]);
        let mut lines = vec![
            self.sentence(),
            String::new(),
            format!("The plant is in {}", whole(&current.truth)),
        ];
        for (i, believed) in tick.believed.iter().enumerate() {
            let honest = if *believed == current.honest[i] {
                String::new()
            } else {
                format!(", honest {}", whole(&current.honest[i]))
            };
            lines.push(format!("{} believes {}{honest}", plant.watcher_name(i), whole(believed)));
            if plant.model.notion.uses_hindsight() {
                let pasts = step::pasts(&plant, i, run.played());
                let past = |(ago, past): (usize, &crate::analysis::Past)| {
                    format!(
                        "  {} ago: {} then, {} with hindsight",
                        text::count(ago, "observation"),
                        whole(&past.then),
                        whole(&past.now)
                    )
                };
                lines.extend(pasts.iter().rev().enumerate().skip(1).map(past));
            }
        }
        lines.push(format!("joint {}", whole(&tick.joint)));
        lines.push(format!("actual {}", whole(&current.actual)));
        lines.push(format!("joint ∩ actual {}", whole(&intersect(&tick.joint, &current.actual))));
        let description = text::printable(&plant.model.description);
        lines.extend(
            [String::new(), description.into_owned()]
                .into_iter()
                .filter(|_| !plant.model.description.is_empty()),
        );
        lines
    }

    /// What the Run pane says of the current step.
    pub(super) fn sentence(&self) -> String {
        let (plant, run) = (self.plant(), &self.run);
        match (&run.plan, self.results.obstacle_text()) {
            (_, Some(obstacle)) => format!("There is no verdict: {obstacle}."),
            (super::run::Plan::Failed(reason), _) => reason.clone(),
            _ if run.was_cut && run.cursor == run.events().len() => {
                "The run is cut here: the estimates of the rest are too large to hold.".into()
            }
            _ if !run.is_settled() => {
                "The insertions are being chosen. Until then, events are shown as they are.".into()
            }
            _ if plant.model.notion.uses_hindsight() => {
                step::with_hindsight(&plant, run.step(), run.played())
            }
            _ => step::sentence(
                &plant,
                run.cursor.checked_sub(1).map(|before| &run.steps[before]),
                run.step(),
                run.tick,
            ),
        }
    }
}
