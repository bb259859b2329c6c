//! A result that is computed once, under the budget of whoever asks first.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, TryLockError};
use std::time::Duration;

use super::{Budget, Cause, Outcome, Stop};

/// Waits for a lock without going deaf to limits and cancellation.
pub(crate) fn lock<'a, T>(mutex: &'a Mutex<T>, budget: &Budget) -> Outcome<MutexGuard<'a, T>> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => budget.poll()?,
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// A result that one thread computes while others wait or peek. A stopped computation leaves nothing.
pub(crate) struct Stage<T> {
    value: OnceLock<Arc<T>>,
    /// Held while computing. It keeps a stop for lack of memory, which everyone with the same limit would only repeat.
    busy: Mutex<Option<(Option<u64>, Stop)>>,
}

impl<T> Default for Stage<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), busy: Mutex::new(None) }
    }
}

impl<T> Stage<T> {
    pub fn peek(&self) -> Option<Arc<T>> {
        self.value.get().cloned()
    }

    /// Returns the value that is kept, which is an earlier one if there is one.
    pub fn offer(&self, value: T) -> Arc<T> {
        self.value.get_or_init(|| Arc::new(value)).clone()
    }

    pub fn get(&self, budget: &Budget, compute: impl FnOnce() -> Outcome<T>) -> Outcome<Arc<T>> {
        let mut overflow = lock(&self.busy, budget)?;
        if let Some(value) = self.peek() {
            return Ok(value);
        }
        let earlier = overflow.clone().filter(|(limit, _)| *limit == budget.memory_limit());
        let value = earlier.map_or_else(compute, |(_, stop)| Err(stop)).inspect_err(|stop| {
            *overflow = matches!(stop.cause, Cause::Memory(_))
                .then(|| (budget.memory_limit(), stop.clone()));
        })?;
        Ok(self.value.get_or_init(|| Arc::new(value)).clone())
    }
}
