//! Background work. A `Job` owns its result, and dropping it cancels the work.
//!
//! So a result lives exactly as long as whatever it belongs to, and nothing has to be invalidated.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::message::Message;
use crate::budget::{Budget, Limits, Monitor, Progress};

/// Work that ends sooner is never mentioned.
pub const NOTICEABLE: Duration = Duration::from_millis(250);

/// Frees a value on another thread, since freeing a large analysis takes long enough to be felt.
pub fn discard(value: impl Send + 'static) {
    static BIN: LazyLock<Sender<Box<dyn Send>>> = LazyLock::new(|| {
        let (bin, contents) = channel();
        let _ = std::thread::Builder::new().spawn(move || {
            while let Ok(first) = contents.recv() {
                let batch: Vec<_> = [first].into_iter().chain(contents.try_iter()).collect();
                // By then the last frame has let go of it too.
                std::thread::sleep(Duration::from_millis(30));
                drop(batch);
            }
        });
        bin
    });
    let _ = BIN.send(Box::new(value));
}

struct Status {
    monitor: Arc<Monitor>,
    started: Instant,
    is_chore: bool,
    is_over: AtomicBool,
}

type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

pub struct Job<T: Send + Sync + 'static> {
    slot: Slot<T>,
    status: Arc<Status>,
}

impl<T: Send + Sync> Job<T> {
    /// The result, or else the last report.
    pub fn value(&self) -> Option<Arc<T>> {
        self.slot.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A job that panicked is done, and may have no value.
    pub fn is_done(&self) -> bool {
        self.status.is_over.load(Relaxed)
    }

    pub fn age(&self) -> Duration {
        self.status.started.elapsed()
    }

    pub fn progress(&self) -> Option<Progress> {
        Some(self.status.monitor.progress())
            .filter(|progress| progress.has_begun() && !self.is_done())
    }
}

impl<T: Send + Sync> Drop for Job<T> {
    fn drop(&mut self) {
        self.status.monitor.cancel();
        self.status.is_over.store(true, Relaxed);
        discard(self.slot.clone());
    }
}

/// A job's way to give out part of its result early.
pub struct Report<T> {
    sender: Sender<Message>,
    slot: Slot<T>,
    status: Arc<Status>,
}

impl<T: Send + Sync + 'static> Report<T> {
    pub fn send(&self, value: T) {
        self.deliver(Some(value), false);
    }

    fn deliver(&self, value: Option<T>, is_last: bool) {
        let (slot, status) = (self.slot.clone(), self.status.clone());
        let _ = self.sender.send(Message::Delivery(Box::new(move || {
            if let Some(value) = value {
                let old = slot.lock().unwrap_or_else(PoisonError::into_inner).replace(value.into());
                old.into_iter().for_each(discard);
            }
            if status.is_over.fetch_or(is_last, Relaxed) {
                discard(slot);
            }
        })));
    }
}

/// Starts jobs, and knows which are running.
pub struct Workers {
    sender: Sender<Message>,
    pub limits: Limits,
    running: RefCell<Vec<Arc<Status>>>,
}

impl Workers {
    pub fn new(sender: Sender<Message>, limits: Limits) -> Self {
        Self { sender, limits, running: RefCell::default() }
    }

    pub fn sender(&self) -> Sender<Message> {
        self.sender.clone()
    }

    /// Analysis: it runs under the user's limits, and the user can cancel it.
    pub fn spawn<T: Send + Sync>(
        &self,
        work: impl FnOnce(&Budget, &Report<T>) -> T + Send + 'static,
    ) -> Job<T> {
        self.spawn_within(Some(self.limits), work)
    }

    /// Work that the screen cannot do without. Only dropping its job stops it.
    pub fn chore<T: Send + Sync>(
        &self,
        work: impl FnOnce(&Budget, &Report<T>) -> T + Send + 'static,
    ) -> Job<T> {
        self.spawn_within(None, work)
    }

    /// With no limits, it is a chore.
    pub fn spawn_within<T: Send + Sync>(
        &self,
        limits: Option<Limits>,
        work: impl FnOnce(&Budget, &Report<T>) -> T + Send + 'static,
    ) -> Job<T> {
        let budget = Budget::new(limits.unwrap_or_default());
        let status = Arc::new(Status {
            monitor: budget.monitor(),
            started: Instant::now(),
            is_chore: limits.is_none(),
            is_over: AtomicBool::new(false),
        });
        let mut running = self.running.borrow_mut();
        running.retain(|status| !status.is_over.load(Relaxed));
        running.push(status.clone());
        let job = Job { slot: Slot::default(), status: status.clone() };
        let report = Report { sender: self.sender(), slot: job.slot.clone(), status };
        let spawned = std::thread::Builder::new().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&budget, &report)));
            if let Err(panic) = &result {
                let cause = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                let cause = format!("This is a bug in opx: {}", cause.unwrap_or("a panic"));
                let _ = report.sender.send(Message::JobFailed(cause));
            }
            report.deliver(result.ok(), true);
        });
        if let Err(error) = spawned {
            job.status.is_over.store(true, Relaxed);
            let _ = self
                .sender
                .send(Message::JobFailed(format!("No thread could be started: {error}")));
        }
        job
    }

    /// Oldest first.
    fn running(&self) -> impl Iterator<Item = Arc<Status>> + use<> {
        self.running.borrow().clone().into_iter().filter(|status| !status.is_over.load(Relaxed))
    }

    /// Stops all analysis, and lets each job report what it knows. Returns whether there was any.
    pub fn cancel_analysis(&self) -> bool {
        self.running()
            .filter(|status| !status.is_chore)
            .map(|status| status.monitor.cancel())
            .count()
            > 0
    }

    pub fn is_idle(&self) -> bool {
        self.running().next().is_none()
    }

    /// Whether a job began after this moment.
    pub fn has_work_since(&self, moment: Instant) -> bool {
        self.running().any(|status| status.started >= moment)
    }

    /// The job that has run longest, once that is long enough to notice.
    pub fn slowest(&self) -> Option<Progress> {
        let noticeable = self.running().filter(|status| status.started.elapsed() >= NOTICEABLE);
        noticeable.map(|status| status.monitor.progress()).find(Progress::has_begun)
    }
}

/// A job that is started anew whenever what it depends on, its key, has changed.
pub struct Query<K, T: Send + Sync + 'static> {
    current: Option<(K, Job<T>)>,
    earlier: Option<Job<T>>,
}

impl<K, T: Send + Sync> Default for Query<K, T> {
    fn default() -> Self {
        Self { current: None, earlier: None }
    }
}

impl<K: PartialEq, T: Send + Sync> Query<K, T> {
    pub fn want(&mut self, key: K, start: impl FnOnce() -> Job<T>) {
        if self.key() != Some(&key) {
            let old = self.current.replace((key, start())).map(|current| current.1);
            self.earlier = old.filter(Job::is_done).or(self.earlier.take());
        }
    }

    pub fn key(&self) -> Option<&K> {
        self.current.as_ref().map(|current| &current.0)
    }

    pub fn job(&self) -> Option<&Job<T>> {
        self.current.as_ref().map(|current| &current.1)
    }

    /// The value for this key, if it is there.
    pub fn get(&self, key: &K) -> Option<Arc<T>> {
        self.job().filter(|_| self.key() == Some(key))?.value()
    }

    /// The value for the last key, or until that comes, for an earlier one. It keeps a pane from flickering.
    pub fn latest(&self) -> Option<Arc<T>> {
        self.job()?.value().or_else(|| self.earlier.as_ref()?.value())
    }
}
