//! Whether any run reaches the secret. If none does, opacity holds for a reason that nobody meant.

use super::{Study, briefly};
use crate::budget::{Budget, Outcome};
use crate::model::{Notion, SMALL_PLANT};

/// About a third of a second.
const A_MOMENT: usize = 30_000_000;

impl Study {
    /// Of the whole plant, or `None` where a moment's work cannot tell. Ask after a check.
    pub fn is_secret_reachable(&self, budget: &Budget) -> Option<bool> {
        if self.known_check().leaks().next().is_some() {
            return Some(true);
        }
        if let Some(known) = *briefly(&self.unaided.is_secret_reachable) {
            return known;
        }
        let found = self.search_for_the_secret(budget).ok()?;
        *briefly(&self.unaided.is_secret_reachable).insert(found)
    }

    fn search_for_the_secret(&self, budget: &Budget) -> Outcome<Option<bool>> {
        if budget.attempt(SMALL_PLANT as usize, |it| self.has_run_to_a_pattern(it))?.0 == Some(true)
        {
            return Ok(Some(true));
        }
        let ground = self.ground(SMALL_PLANT, budget);
        let plant = &ground.pipeline.plant;
        if ground.obstacle.is_some() || plant.is_stand_in() {
            return budget.poll().map(|()| None);
        }
        // What some components reach, the others may block. What they cannot, no run can.
        let is_a_part = plant.is_listed() && !ground.is_whole();
        let reaches = budget.attempt(A_MOMENT, |budget| plant.reaches_a_secret(budget))?.0;
        Ok(reaches.filter(|&reaches| !(reaches && is_a_part)))
    }

    /// Mostly a few components show a way, and the whole is never looked at.
    fn has_run_to_a_pattern(&self, budget: &Budget) -> Outcome<bool> {
        let model = &self.model;
        let is_about_now = model.notion.has_secret_states() && model.notion != Notion::InitialState;
        for pattern in model.secrets_by_pattern().flat_map(|it| &it.secret).filter(|_| is_about_now)
        {
            if model.runs_to(&[pattern], budget)?[0].is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
