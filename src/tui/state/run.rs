//! The one run that drives every pane, and the cursor in it.

use std::sync::Arc;

use super::replay::{Plan, Replay};
use crate::analysis::{Step, Tick};
use crate::formats::Insertion;
use crate::model::EventId;
use crate::report::step;

/// A replay's stamp, a step and a tick: equal only for the same moment of the same run.
pub type Moment = (u64, usize, Option<usize>);

/// Where the cursor goes in a new run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landing {
    At(usize),
    /// The last step, or one of its ticks.
    End(Option<usize>),
    /// The last step, or the tick of it that reveals.
    Reveal,
}

#[derive(Clone)]
pub struct Run {
    pub replay: Arc<Replay>,
    pub cursor: usize,
    /// A tick of the current step, before its last.
    pub tick: Option<usize>,
    /// The next event, when the user has chosen one.
    pub choice: Option<EventId>,
}

impl Run {
    pub(super) fn new(replay: Arc<Replay>, landing: Landing) -> Self {
        let mut run = Self { replay, cursor: 0, tick: None, choice: None };
        run.go_to(if let Landing::At(cursor) = landing { cursor } else { usize::MAX });
        let ticks = &run.step().ticks;
        let tick = match landing {
            Landing::At(_) => None,
            Landing::End(tick) => tick,
            Landing::Reveal => ticks.iter().position(|tick| tick.revealed),
        };
        run.tick = tick.filter(|&k| k + 1 < ticks.len());
        run
    }

    pub fn events(&self) -> &[EventId] {
        self.replay.events()
    }

    pub fn insertion(&self) -> Insertion {
        self.replay.saved.insertion
    }

    pub fn step(&self) -> &Arc<Step> {
        &self.replay.steps[self.cursor]
    }

    pub fn shown_tick(&self) -> &Tick {
        self.tick.map_or(&self.step().end, |k| &self.step().ticks[k])
    }

    pub fn moment(&self) -> Moment {
        (self.replay.stamp, self.cursor, self.tick)
    }

    /// Whether the current step is what the chosen insertion really gives.
    pub fn is_settled(&self) -> bool {
        !matches!(self.replay.plan, Plan::Pending(known) if self.cursor > known)
    }

    /// Whether the secret has got out by the current step.
    pub fn is_lost(&self) -> bool {
        self.replay.first_loss.is_some_and(|step| step <= self.cursor)
    }

    /// The user's choice, or else the run's own next event, or else the first possible one.
    pub fn next_event(&self) -> Option<EventId> {
        self.choice.or(self.events().get(self.cursor).copied()).or(self
            .step()
            .possible
            .first()
            .copied())
    }

    /// What the current step changed. It grows with the estimates, so it is work for a job.
    pub fn sentence(&self, obstacle: Option<&str>) -> String {
        let Replay { plant, steps, plan, was_cut, .. } = &*self.replay;
        match (plan, obstacle) {
            (_, Some(obstacle)) => format!("There is no verdict: {obstacle}."),
            _ if plant.is_stand_in() => {
                "The estimates are not known, because the plant is not composed.".into()
            }
            (Plan::Failed(reason), _) => reason.clone(),
            _ if *was_cut && self.cursor == self.events().len() => {
                "The run is cut here: the estimates of the rest are too large to hold.".into()
            }
            _ if !self.is_settled() => {
                "The insertions are being chosen. Until then, events are shown as they are.".into()
            }
            _ if plant.model.notion.uses_hindsight() => {
                step::with_hindsight(plant, self.step(), self.played())
            }
            _ => step::sentence(
                plant,
                self.cursor.checked_sub(1).map(|before| &*steps[before]),
                self.step(),
                self.tick,
            ),
        }
    }

    /// The events up to the cursor.
    pub fn played(&self) -> &[EventId] {
        &self.events()[..self.cursor]
    }

    pub fn go_to(&mut self, cursor: usize) {
        (self.cursor, self.tick, self.choice) = (cursor.min(self.events().len()), None, None);
    }

    pub fn choose_event(&mut self, by: i32) {
        let possible = &self.step().possible;
        if let Some(at) = self.next_event().and_then(|event| possible.binary_search(&event).ok()) {
            self.choice =
                Some(possible[(at as i32 + by).rem_euclid(possible.len() as i32) as usize]);
        }
    }

    /// Returns whether there was one.
    pub fn go_to_next_tick(&mut self) -> bool {
        match self.tick {
            Some(k) => self.tick = Some(k + 1).filter(|&next| next + 1 < self.step().ticks.len()),
            None if self.cursor == self.events().len() => return false,
            None => {
                self.go_to(self.cursor + 1);
                self.tick = (self.step().ticks.len() > 1).then_some(0);
            }
        }
        true
    }

    pub fn go_to_previous_tick(&mut self) {
        match self.tick.unwrap_or(self.step().ticks.len().saturating_sub(1)).checked_sub(1) {
            Some(earlier) => self.tick = Some(earlier),
            None => self.go_to(self.cursor.saturating_sub(1)),
        }
    }
}
