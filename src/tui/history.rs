//! Undo and redo, and putting another version of the model on screen.

use std::sync::Arc;

use super::App;
use super::jobs::Slot;
use super::results::Results;
use super::run::carry_over;
use crate::analysis::Options;
use crate::formats::SavedRun;
use crate::model::Model;

const REMEMBERED: usize = 500;

#[derive(Clone)]
pub(super) struct Snapshot {
    model: Arc<Model>,
    options: Options,
    run: SavedRun,
    cursor: usize,
}

#[derive(Default)]
pub(super) struct History {
    past: Vec<Snapshot>,
    future: Vec<Snapshot>,
}

impl App {
    fn snapshot(&self) -> Snapshot {
        let options = self.results.analysis.options;
        Snapshot {
            model: self.plant().model.clone(),
            options,
            run: self.run.saved.clone(),
            cursor: self.run.cursor,
        }
    }

    /// Call before any change that undo should take back.
    pub(super) fn remember(&mut self) {
        let now = self.snapshot();
        let History { past, future } = &mut self.history;
        future.clear();
        past.push(now);
        // A long walk through a run must not push changes to the model out of reach.
        if past.len() > REMEMBERED {
            let only_run = past.windows(2).position(|pair| {
                Arc::ptr_eq(&pair[0].model, &pair[1].model) && pair[0].options == pair[1].options
            });
            past.remove(only_run.unwrap_or(0));
        }
    }

    pub(super) fn travel(&mut self, is_undo: bool) {
        let now = self.snapshot();
        let History { past, future } = &mut self.history;
        let (from, to) = if is_undo { (past, future) } else { (future, past) };
        let Some(then) = from.pop() else {
            return self
                .tell(format!("There is nothing to {}.", if is_undo { "undo" } else { "redo" }));
        };
        let is_run_only = Arc::ptr_eq(&then.model, &now.model) && then.options == now.options;
        to.push(now);
        if !is_run_only {
            self.install(then.model, then.options);
        }
        self.set_run(then.run, then.cursor);
        self.tell(format!(
            "{} a change to the {}.",
            if is_undo { "Undid" } else { "Redid" },
            if is_run_only { "run" } else { "model" }
        ));
    }

    /// Starts the analysis anew, and keeps the run and the selections where they are still valid.
    /// Returns a sentence to add to the news of the change, if the run had to be cut.
    pub(super) fn install(&mut self, model: Arc<Model>, options: Options) -> &'static str {
        self.jobs.abandon(|slot| !matches!(slot, Slot::Load | Slot::Reload));
        self.remember_selections();
        let old = std::mem::replace(
            &mut self.results,
            Results::new(&model, options, self.settings.limits),
        );
        self.results.earlier = old.chain();
        let (plant, cursor) = (self.plant(), self.run.cursor);
        let run = carry_over(&self.run.saved, &old.analysis.plant, &plant, options.max_insert);
        let is_cut = run.script.events.len() < self.run.events().len();
        self.run.steps.clear();
        self.set_run(run, cursor);
        self.display.shows_derived &= plant.is_derived();
        self.display.hidden_intruders.retain(|&i| i < plant.intruder_count());
        self.timeline.model_changed();
        self.document.is_dirty = *self.document.saved != *model;
        // The panes of the last frame may be those of intruders who are gone.
        self.drawn.panes.clear();
        self.drawn.targets.clear();
        self.needs_drawing = true;
        // Freeing a large analysis takes long enough to be felt.
        let _ = std::thread::Builder::new().spawn(move || drop(old));
        if is_cut { " The run is cut where it became impossible." } else { "" }
    }
}
