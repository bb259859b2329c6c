//! Limits on time and memory, cancellation and progress, for every long computation.

mod memory;
mod stage;

use std::cell::Cell;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::text;

pub(crate) use memory::Ceiling;
pub(crate) use stage::{Stage, lock};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    /// Bytes, for the whole process.
    pub memory: Option<u64>,
    pub time: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Time(Duration),
    Memory(Ceiling),
    Cancelled,
    /// An optional search used up its fixed number of steps.
    Effort,
}

/// What a stage was working on, and how far it had come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    stage: Arc<str>,
    unit: &'static str,
    size: usize,
    /// What would make that stage smaller.
    remedy: &'static str,
}

impl Progress {
    pub fn has_begun(&self) -> bool {
        !self.stage.is_empty()
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.size {
            0 => write!(f, "{}", self.stage),
            size => write!(f, "{} ({})", self.stage, text::count(size, self.unit)),
        }
    }
}

/// Why a computation gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stop {
    pub cause: Cause,
    pub progress: Progress,
}

impl Stop {
    pub fn advice(&self) -> String {
        let remedy = self.progress.remedy;
        match self.cause {
            Cause::Time(_) => format!("raise --timeout, or {remedy}"),
            Cause::Memory(Ceiling::Option(_)) => format!("raise --max-memory, or {remedy}"),
            Cause::Memory(Ceiling::States) | Cause::Effort => remedy.into(),
            Cause::Memory(_) => format!("lift that limit, or {remedy}"),
            Cause::Cancelled => "run it again".into(),
        }
    }

    /// Whether it says how large a plant is that was not listed.
    pub fn is_for_size(&self) -> bool {
        self.cause == Cause::Memory(Ceiling::States)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            Cause::Time(limit) => {
                write!(f, "the time limit of {} s was reached", limit.as_secs_f64())
            }
            Cause::Memory(Ceiling::States) => {
                return write!(f, "{} is too large to compose", self.progress);
            }
            Cause::Memory(ceiling) => write!(f, "{ceiling} was reached"),
            Cause::Cancelled => write!(f, "cancelled"),
            Cause::Effort => write!(f, "the search was cut short"),
        }?;
        write!(f, " in {}", self.progress)
    }
}

impl std::error::Error for Stop {}

pub(crate) type Outcome<T> = Result<T, Stop>;

/// The part of a budget that other threads watch and cancel.
#[derive(Debug)]
pub(crate) struct Monitor {
    started: Instant,
    memory: memory::Gauge,
    next_reading_micros: AtomicU64,
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

impl Monitor {
    pub fn new(memory: Option<u64>) -> Arc<Self> {
        Arc::new(Self {
            started: Instant::now(),
            memory: memory::Gauge::new(memory),
            next_reading_micros: AtomicU64::new(0),
            cancelled: AtomicBool::new(false),
            progress: Mutex::default(),
        })
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn progress(&self) -> Progress {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// A time limit that is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub started: Instant,
    pub limit: Duration,
}

/// One thread's handle on the limits. Loops call `tick`, which is nearly free.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    monitor: Arc<Monitor>,
    clock: Option<Clock>,
    steps_left: Option<Arc<AtomicI64>>,
    stage: Arc<str>,
    unit: &'static str,
    size: Cell<usize>,
    remedy: &'static str,
    keeps_its_name: bool,
    steps_since_poll: Cell<usize>,
}

const SMALLER_PLANT: &str = "try a smaller plant";
const STEPS_BETWEEN_POLLS: usize = 2048;

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self::watched_by(
            Monitor::new(limits.memory),
            limits.time.map(|limit| Clock { started: Instant::now(), limit }),
        )
    }

    pub fn watched_by(monitor: Arc<Monitor>, clock: Option<Clock>) -> Self {
        Self {
            monitor,
            clock,
            steps_left: None,
            stage: "the analysis".into(),
            unit: "step",
            remedy: SMALLER_PLANT,
            size: Cell::new(0),
            keeps_its_name: false,
            steps_since_poll: Cell::new(0),
        }
    }

    pub fn unlimited() -> Self {
        Self::new(Limits::default())
    }

    pub fn clock(&self) -> Option<Clock> {
        self.clock
    }

    pub fn memory_limit(&self) -> Option<u64> {
        self.monitor.memory.limit
    }

    /// A few milliseconds, in which the easy ones of several searches end before a hard one can use up the limits.
    pub fn for_a_first_look(&self) -> Self {
        self.with_effort(200_000)
    }

    pub fn monitor(&self) -> Arc<Monitor> {
        self.monitor.clone()
    }

    /// The same limits, for a stage that grows in `unit`s.
    pub fn stage(&self, name: &str, unit: &'static str) -> Self {
        if self.keeps_its_name {
            return self.clone();
        }
        // Polling at the first tick lets many short stages notice a limit too.
        let steps_since_poll = Cell::new(STEPS_BETWEEN_POLLS);
        Self {
            stage: name.into(),
            unit,
            remedy: SMALLER_PLANT,
            size: Cell::new(0),
            steps_since_poll,
            ..self.clone()
        }
    }

    /// With what to try if this stage reaches a limit.
    pub fn advising(self, remedy: &'static str) -> Self {
        Self { remedy, ..self }
    }

    /// For a stage that grows with each intruder's estimates at once.
    pub fn joint_stage(&self, name: &str, unit: &'static str) -> Self {
        self.stage(name, unit).advising("try fewer intruders or a smaller plant")
    }

    /// Gives some work a part of this budget. Returns `None` where `effort` was too little, and what was used.
    pub fn attempt<T>(
        &self,
        effort: usize,
        work: impl FnOnce(&Self) -> Outcome<T>,
    ) -> Outcome<(Option<T>, usize)> {
        let effort = i64::try_from(effort).unwrap_or(i64::MAX);
        let capped =
            self.with_effort(self.effort_left().map_or(effort, |left| left.clamp(0, effort)));
        let (before, result) = (capped.effort_left(), work(&capped));
        let used = before
            .zip(capped.effort_left())
            .map_or(0, |(before, after)| before.saturating_sub(after));
        self.steps_left.iter().for_each(|left| _ = left.fetch_sub(used, Relaxed));
        match result {
            Err(stop)
                if stop.cause == Cause::Effort
                    && self.effort_left().is_none_or(|left| left > 0) =>
            {
                Ok((None, used as usize))
            }
            other => other.map(|value| (Some(value), used as usize)),
        }
    }

    /// Also stops after about `steps` ticks: unlike a time limit, the same way on every machine.
    pub fn with_effort(&self, steps: i64) -> Self {
        let capped = Self { steps_left: Some(Arc::new(AtomicI64::new(steps))), ..self.clone() };
        // A small effort must not outlast itself until the next poll.
        let head_start = STEPS_BETWEEN_POLLS.saturating_sub(usize::try_from(steps).unwrap_or(0));
        capped.steps_since_poll.update(|spent| spent.max(head_start));
        capped
    }

    /// What is left of the effort, as of the last poll.
    pub fn effort_left(&self) -> Option<i64> {
        self.steps_left.as_ref().map(|left| left.load(Relaxed))
    }

    /// For a stage that runs many small analyses, whose own names and sizes would only flicker.
    pub fn keeping_its_name(&self) -> Self {
        Self { keeps_its_name: true, ..self.clone() }
    }

    pub fn grew_to(&self, size: usize) {
        if !self.keeps_its_name {
            self.size.set(size);
        }
    }

    #[inline]
    pub fn tick(&self) -> Outcome<()> {
        self.spend(1)
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Outcome<()> {
        let spent = self.steps_since_poll.get() + steps;
        self.steps_since_poll.set(spent);
        if spent < STEPS_BETWEEN_POLLS { Ok(()) } else { self.poll() }
    }

    #[cold]
    pub fn poll(&self) -> Outcome<()> {
        let spent = self.steps_since_poll.take() as i64;
        let monitor = &self.monitor;
        let now = Instant::now();
        if monitor.cancelled.load(Relaxed) {
            return Err(self.stop(Cause::Cancelled));
        }
        if let Some(Clock { started, limit }) = self.clock
            && now - started >= limit
        {
            return Err(self.stop(Cause::Time(limit)));
        }
        if self.steps_left.as_ref().is_some_and(|left| left.fetch_sub(spent, Relaxed) < spent) {
            return Err(self.stop(Cause::Effort));
        }
        // Reading the process's size takes a system call, so once a millisecond is enough.
        let now = (now - monitor.started).as_micros() as u64;
        if now >= monitor.next_reading_micros.load(Relaxed) {
            *monitor.progress.lock().unwrap_or_else(PoisonError::into_inner) = self.progress();
            monitor.memory.admit(0).map_err(|ceiling| self.stop(Cause::Memory(ceiling)))?;
            monitor.next_reading_micros.store(now + 1000, Relaxed);
        }
        Ok(())
    }

    /// Call before taking much memory at once, which polling would notice too late.
    pub fn claim(&self, bytes: usize) -> Outcome<()> {
        if bytes < 1 << 20 {
            return Ok(());
        }
        self.monitor.memory.admit(bytes as u64).map_err(|ceiling| self.stop(Cause::Memory(ceiling)))
    }

    /// A vector of `length` copies, if there is room for it.
    pub fn filled<T: Clone>(&self, length: usize, value: T) -> Outcome<Vec<T>> {
        self.claim(length.saturating_mul(size_of::<T>()))?;
        Ok(vec![value; length])
    }

    /// Ids are 32 bits wide, whatever the memory allows.
    pub fn check_id(&self, id: usize) -> Outcome<u32> {
        u32::try_from(id)
            .ok()
            .filter(|&id| id < u32::MAX / 2)
            .ok_or_else(|| self.stop(Cause::Memory(Ceiling::Ids)))
    }

    /// For a stage that is not even begun, since its name says how large it would be.
    pub fn too_large(&self) -> Stop {
        self.stop(Cause::Memory(Ceiling::States))
    }

    /// For work that ends with no answer although no limit was reached.
    pub fn give_up(&self) -> Stop {
        self.stop(Cause::Effort)
    }

    fn progress(&self) -> Progress {
        Progress {
            stage: self.stage.clone(),
            unit: self.unit,
            size: self.size.get(),
            remedy: self.remedy,
        }
    }

    fn stop(&self, cause: Cause) -> Stop {
        Stop { cause, progress: self.progress() }
    }
}

/// Treats a stage that does not fit as absent, and keeps every other stop.
pub(crate) fn if_it_fits<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(stop) if matches!(stop.cause, Cause::Effort | Cause::Memory(_)) => Ok(None),
        other => other.map(Some),
    }
}
