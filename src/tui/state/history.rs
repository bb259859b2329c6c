//! Undo and redo.

use std::sync::Arc;

use crate::analysis::Options;
use crate::formats::SavedRun;
use crate::model::Model;
use crate::tui::platform::discard;

const REMEMBERED: usize = 500;

/// All that undo brings back.
#[derive(Clone)]
pub struct Snapshot {
    pub model: Arc<Model>,
    pub options: Options,
    pub run: Arc<SavedRun>,
    pub cursor: usize,
}

impl Snapshot {
    pub fn differs_only_in_run(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model) && self.options == other.options
    }
}

#[derive(Default)]
pub struct History {
    past: Vec<Snapshot>,
    future: Vec<Snapshot>,
}

impl History {
    /// Call with the state before any change that undo should take back.
    pub fn remember(&mut self, now: Snapshot) {
        discard(std::mem::take(&mut self.future));
        self.past.push(now);
        // A long walk through a run must not push changes to the model out of reach.
        if self.past.len() > REMEMBERED {
            let only_run =
                self.past.windows(2).position(|pair| pair[0].differs_only_in_run(&pair[1]));
            discard(self.past.remove(only_run.unwrap_or(0)));
        }
    }

    pub fn travel(&mut self, now: Snapshot, is_undo: bool) -> Option<Snapshot> {
        let Self { past, future } = self;
        let (from, to) = if is_undo { (past, future) } else { (future, past) };
        from.pop().inspect(|_| to.push(now))
    }
}

impl Drop for History {
    fn drop(&mut self) {
        discard((std::mem::take(&mut self.past), std::mem::take(&mut self.future)));
    }
}
