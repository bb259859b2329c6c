//! Keeps this explorer's copy in step with its edits.
//!
//! It is a thread and no `Job`, since its writes must keep their order, and outlast a cancellation.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use super::copies::{Claim, Copies, Origin, Orphan};
use crate::formats::{self, RecoveryFile, fingerprint};
use crate::model::Model;
use crate::text;
use crate::tui::platform::Message;

/// A model with unsaved changes.
pub struct Draft {
    pub model: Arc<Model>,
    pub origin: Origin,
    /// The content of the file that is being edited.
    pub base: Arc<Vec<u8>>,
}

enum Order {
    Keep(Option<Draft>),
    Supersede(Arc<Orphan>),
}

/// Dropping it waits until all that it was told is on disk, also when a panic unwinds.
pub struct Keeper {
    orders: Option<Sender<Order>>,
    thread: Option<JoinHandle<()>>,
}

impl Keeper {
    pub fn start(copies: Copies, sender: Sender<Message>) -> io::Result<Self> {
        let (orders, inbox) = channel();
        let thread = std::thread::Builder::new().spawn(move || serve(&copies, &inbox, &sender))?;
        Ok(Self { orders: Some(orders), thread: Some(thread) })
    }

    /// `None` removes the copy.
    pub fn keep(&self, draft: Option<Draft>) {
        self.order(Order::Keep(draft));
    }

    /// Removes a recovered copy, but only after the next `keep` has succeeded.
    pub fn supersede(&self, orphan: Arc<Orphan>) {
        self.order(Order::Supersede(orphan));
    }

    fn order(&self, order: Order) {
        let _ = self.orders.as_ref().map(|orders| orders.send(order));
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.orders = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn serve(copies: &Copies, inbox: &Receiver<Order>, sender: &Sender<Message>) {
    let (mut own, mut recovered, mut is_failing) = (None, Vec::new(), false);
    while let Ok(first) = inbox.recv() {
        // Edits may come faster than a large model is written, and only the last one matters.
        let (mut latest, mut superseded) = (None, 0);
        for order in [first].into_iter().chain(inbox.try_iter()) {
            match order {
                Order::Keep(draft) => (latest, superseded) = (Some(draft), recovered.len()),
                Order::Supersede(orphan) => recovered.push(orphan),
            }
        }
        let Some(draft) = latest else { continue };
        let outcome = store(copies, &mut own, draft);
        match &outcome {
            Ok(()) => recovered.drain(..superseded).for_each(|orphan| orphan.remove()),
            Err(_) if is_failing => {}
            Err(error) => {
                let folder = copies.folder().to_string_lossy();
                let problem = format!("No recovery copy is kept: {error}, in {folder}");
                let _ = sender.send(Message::Problem(text::printable(&problem).into()));
            }
        }
        is_failing = outcome.is_err();
    }
}

struct OwnCopy {
    source: String,
    claim: Claim,
}

/// `own` is the copy so far.
fn store(copies: &Copies, own: &mut Option<OwnCopy>, draft: Option<Draft>) -> io::Result<()> {
    let new = draft.map(|Draft { model, origin, base }| {
        let file =
            RecoveryFile { source: origin.source(), base: fingerprint(&base), model: &*model };
        (file.write(), file.source)
    });
    let old = match (new, &*own) {
        (None, _) => own.take(),
        (Some((content, source)), Some(OwnCopy { source: known, claim }))
            if source == *known && claim.path.exists() =>
        {
            return formats::write_atomically(&claim.path, content.as_bytes());
        }
        (Some((content, source)), _) => {
            let claim = copies.claim_new(&source)?;
            formats::write_atomically(&claim.path, content.as_bytes())
                .inspect_err(|_| claim.remove())?;
            own.replace(OwnCopy { source, claim })
        }
    };
    old.iter().for_each(|old| old.claim.remove());
    Ok(())
}
