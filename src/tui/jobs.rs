//! Background work. In each slot the newest job wins, and what an older one posts is dropped.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::App;
use crate::budget::{Budget, Limits, Monitor, Progress};
use crate::render::graphs::Part;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Check,
    Enforcement,
    Graph(Part),
    StrategyMarks(Part),
    Layout(Part),
    Pruning,
    Causes,
    Explanation,
    Repairs,
    Plan,
    /// Whatever the open dialog is waiting for.
    Dialog,
    /// A one-off request, such as a route or an export.
    Errand,
    Load,
    Reload,
    Lesson,
}

type Update = Box<dyn FnOnce(&mut App) + Send>;

pub(crate) enum Message {
    Input(crossterm::event::Event),
    Update(Slot, u64, Update),
    Finished(Slot, u64),
    FileChanged,
    Suspend,
    Signal(i32),
    Closed,
}

/// A job's way back to the explorer.
pub(super) struct Post {
    sender: Sender<Message>,
    slot: Slot,
    ticket: u64,
}

impl Post {
    pub fn send(&self, update: impl FnOnce(&mut App) + Send + 'static) {
        let _ = self.sender.send(Message::Update(self.slot, self.ticket, Box::new(update)));
    }
}

struct Job {
    ticket: u64,
    monitor: Arc<Monitor>,
    started: Instant,
}

pub(crate) struct Jobs {
    sender: Sender<Message>,
    limits: Limits,
    running: HashMap<Slot, Job>,
    tickets: u64,
}

/// Work that ends sooner is never mentioned.
pub(super) const NOTICEABLE: Duration = Duration::from_millis(250);

impl Jobs {
    pub(super) fn new(sender: Sender<Message>, limits: Limits) -> Self {
        Self { sender, limits, running: HashMap::new(), tickets: 0 }
    }

    pub(super) fn sender(&self) -> Sender<Message> {
        self.sender.clone()
    }

    pub(super) fn spawn(&mut self, slot: Slot, work: impl FnOnce(&Budget, &Post) + Send + 'static) {
        self.abandon(|other| other == slot);
        self.tickets += 1;
        // Products are the one thing that the explorer can do without, so they must leave room for the rest.
        let is_optional = matches!(slot, Slot::Graph(Part::Product | Part::Nfm(_)));
        let budget = Budget::new(Limits {
            memory: self.limits.memory.map(|most| if is_optional { most / 2 } else { most }),
            ..self.limits
        });
        let (post, ticket) =
            (Post { sender: self.sender(), slot, ticket: self.tickets }, self.tickets);
        self.running
            .insert(slot, Job { ticket, monitor: budget.monitor(), started: Instant::now() });
        let fail = |post: &Post, cause: String| {
            post.send(move |app| app.show_error("A background job failed", &cause))
        };
        let spawned = std::thread::Builder::new().spawn(move || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(&budget, &post))) {
                let cause = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                fail(&post, format!("This is a bug in opx: {}", cause.unwrap_or("a panic")));
            }
            let _ = post.sender.send(Message::Finished(slot, ticket));
        });
        if let Err(error) = spawned {
            fail(
                &Post { sender: self.sender(), slot, ticket },
                format!("No thread could be started: {error}"),
            );
            let _ = self.sender.send(Message::Finished(slot, ticket));
        }
    }

    /// Stops these jobs, and drops whatever they still post.
    pub(super) fn abandon(&mut self, is_stale: impl Fn(Slot) -> bool) {
        self.running.retain(|&slot, job| {
            if is_stale(slot) {
                job.monitor.cancel();
            }
            !is_stale(slot)
        });
    }

    /// Stops every job, and lets each report what it knows.
    pub(super) fn cancel_all(&self) {
        self.running.values().for_each(|job| job.monitor.cancel());
    }

    pub(super) fn is_current(&self, slot: Slot, ticket: u64) -> bool {
        self.running.get(&slot).is_some_and(|job| job.ticket == ticket)
    }

    pub(super) fn is_running(&self, slot: Slot) -> bool {
        self.running.contains_key(&slot)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// Whether a job has only just begun, and so may be done in time for this frame.
    pub(super) fn has_fresh_work(&self) -> bool {
        self.running.values().any(|job| job.started.elapsed() < Duration::from_millis(4))
    }

    pub(super) fn progress(&self, slot: Slot) -> Option<Progress> {
        self.running
            .get(&slot)
            .map(|job| job.monitor.progress())
            .filter(|progress| progress.has_begun())
    }

    /// The job that has run longest, once that is long enough to notice.
    pub(super) fn slowest(&self) -> Option<Progress> {
        let noticeable = self.running.values().filter(|job| job.started.elapsed() >= NOTICEABLE);
        noticeable
            .map(|job| (job.ticket, job.monitor.progress()))
            .filter(|job| job.1.has_begun())
            .min_by_key(|job| job.0)
            .map(|job| job.1)
    }
}
