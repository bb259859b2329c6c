//! Having a copy kept of whatever is unsaved, and taking such a copy back.

use std::sync::{Arc, Weak};

use super::{App, Request};
use crate::formats::SavedRun;
use crate::model::Model;
use crate::tui::command::Command;
use crate::tui::keys::Action::{Save, Undo};
use crate::tui::platform::recovery::{Copies, Draft, Keeper, Orphan};
use crate::tui::state::Document;
use crate::tui::tasks::recovering::Search;

#[derive(Default)]
pub struct Recovery {
    /// Started by the first change, so that a mere look leaves no trace.
    keeper: Option<Keeper>,
    /// The model that it was last given, and the saved one at that time.
    kept: Option<[Weak<Model>; 2]>,
}

impl App {
    fn copies(&self) -> Option<Copies> {
        self.state.settings.state_folder.as_deref().map(Copies::within)
    }

    fn keeper(&mut self) -> Option<&Keeper> {
        if self.recovery.keeper.is_none() {
            match Keeper::start(self.copies()?, self.state.workers.sender()) {
                Ok(keeper) => self.recovery.keeper = Some(keeper),
                Err(error) => self.warn(format!("No recovery copy is kept: {error}")),
            }
        }
        self.recovery.keeper.as_ref()
    }

    pub(super) fn keep_unsaved_work(&mut self) {
        // During a reload, the model on screen only seems to have changes.
        if !self.state.workspace.is_steady() {
            return;
        }
        let (model, document) = (self.state.model(), &self.state.document);
        let now = self.has_unsaved_work().then(|| [model, &document.saved].map(Arc::downgrade));
        let addresses = |pair: &Option<[Weak<Model>; 2]>| {
            pair.as_ref().map(|pair| pair.each_ref().map(Weak::as_ptr))
        };
        if addresses(&now) == addresses(&self.recovery.kept) {
            return;
        }
        let draft = now.is_some().then(|| Draft {
            model: model.clone(),
            origin: document.origin.clone(),
            base: document.file.as_ref().map(|file| file.bytes.clone()).unwrap_or_default(),
        });
        self.recovery.kept = now;
        if let Some(keeper) = self.keeper() {
            keeper.keep(draft);
        }
    }

    /// The user has saved the changes or given them up, which no signal does.
    pub(super) fn leave(&mut self) {
        self.recovery.keeper.iter().for_each(|keeper| keeper.keep(None));
        self.request = Some(Request::Quit(None));
    }

    /// Waits until the copy is written or removed.
    pub(super) fn finish_keeping(&mut self) {
        self.recovery.keeper = None;
    }

    pub(super) fn offer_recovery(&mut self, takes_strays: bool, then: Vec<Command>) {
        let Some(copies) = self.copies() else { return self.then(then) };
        let Document { origin, saved, file, .. } = &self.state.document;
        let (origin, opened) = (origin.clone(), saved.clone());
        let bytes = file.as_ref().map(|file| file.bytes.clone());
        self.then([Search { copies, origin, opened, bytes, takes_strays, then }.start()]);
    }

    pub(super) fn recover(&mut self, orphan: Arc<Orphan>, is_stray: bool) {
        if is_stray {
            let options = self.state.results().options();
            self.replace_document(Document::untitled(), options, SavedRun::default());
        }
        self.state.workspace.reload(orphan.model.clone(), &self.state.workers);
        if let Some(keeper) = self.keeper() {
            keeper.supersede(orphan);
        }
        self.then([Command::Tell(format!(
            "Recovered. {Save} saves the changes, and {Undo} undoes them."
        ))]);
    }
}
