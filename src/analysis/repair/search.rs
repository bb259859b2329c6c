//! Tries every set of edits, the smallest first.
//!
//! Hiding more does not always help, so nothing is inferred from one candidate to another, except
//! that a repair must break every leak that has been met. A candidate that is hard to decide is put
//! off, so that it cannot hold the others up.

use std::sync::Arc;

use super::{EditKinds, Goal, MOST_EDITS, Repair, edited};
use crate::analysis::study::Study;
use crate::analysis::verify::{Check, next_combination};
use crate::budget::{Budget, Outcome};
use crate::model::{
    ComponentEdit, ComponentId, DeriveError, Edit, EventId, Knower, Model, Plant, by_intruder,
};

/// A few hundredths of a second. It grows fourfold with each pass over what was put off.
const FIRST_EFFORT: usize = 3_000_000;
/// Comparing edits costs far less than replaying a run.
const LEAKS_KEPT: usize = 200;
const LEAKS_REPLAYED: usize = 8;

/// A leak of some candidate, and the part of the plant that it was found on.
struct KnownLeak {
    knower: Knower,
    run: Vec<EventId>,
    edits: Vec<Edit>,
    members: Vec<ComponentId>,
}

impl KnownLeak {
    /// Whether it is sure to leak under other edits too, if the plant can still play it.
    fn survives(&self, model: &Model, edits: &[Edit]) -> bool {
        let is_far = |edit: &Edit| match *edit {
            Edit::ToggleSight { intruder, .. } if matches!(self.knower, Knower::Intruder(i) if i != intruder) => {
                true
            }
            Edit::ToggleSight { event, .. } => {
                model.network.is_some()
                    && self.members.iter().all(|&member| !model.components()[member].has(event))
            }
            Edit::InComponent(id, _) => !self.members.contains(&id),
            _ => false,
        };
        // Without neutral states, whatever is left of a revealing estimate reveals.
        let narrows = |edit: &Edit, is_made: bool| {
            is_made != matches!(edit, Edit::ToggleSight { .. })
                && !model.has_neutral_states()
                && !model.notion.uses_hindsight()
        };
        let made = edits.iter().filter(|edit| !self.edits.contains(edit)).map(|edit| (edit, true));
        let undone =
            self.edits.iter().filter(|edit| !edits.contains(edit)).map(|edit| (edit, false));
        made.chain(undone).all(|(edit, is_made)| is_far(edit) || narrows(edit, is_made))
    }

    fn leaks_on(&self, plant: &Plant, budget: &Budget) -> Outcome<bool> {
        let estimates =
            plant.intruders().map(|i| plant.known_after(plant.sight(i), &self.run, budget));
        let estimates = estimates.collect::<Outcome<Vec<_>>>()?;
        Ok(by_intruder(&estimates).any(|(i, estimate)| plant.for_watcher(i).reveals(estimate))
            || (!plant.model.notion.uses_hindsight()
                && plant.reveals(&plant.intersection(&estimates, budget)?)))
    }
}

struct Search<'a> {
    study: &'a Study,
    goal: Goal,
    /// The one that served last comes first.
    leaks: Vec<KnownLeak>,
}

fn possible_edits(model: &Model, kinds: EditKinds) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (intruder, own) in by_intruder(&model.intruders).filter(|_| kinds != EditKinds::Remove) {
        edits.extend(own.observes.iter().map(|&event| Edit::ToggleSight { intruder, event }));
    }
    if kinds != EditKinds::Hide {
        edits.extend(model.transitions.iter().copied().map(Edit::RemoveTransition));
        for (id, component) in (0..).map(ComponentId).zip(model.components()) {
            let removal = |&t| Edit::InComponent(id, ComponentEdit::RemoveTransition(t));
            edits.extend(component.transitions.iter().map(removal));
        }
    }
    edits
}

/// Hands each smallest repair to `found` at once. A repair with no edits means that the goal holds.
pub(crate) fn search(
    study: &Study,
    goal: Goal,
    kinds: EditKinds,
    budget: &Budget,
    found: &mut dyn FnMut(Repair),
) -> Outcome<()> {
    let edits = possible_edits(&study.model, kinds);
    let (mut search, mut tried, mut any) = (Search { study, goal, leaks: Vec::new() }, 0, false);
    for size in 0..=MOST_EDITS.min(edits.len()) {
        // Its name tells whoever meets a limit that all smaller sets have been tried.
        let name = if size < 2 {
            "the search for repairs".into()
        } else {
            format!("the search for repairs of {size} edits, since no fewer will do")
        };
        let stage = budget.stage(&name, "candidate");
        let picks = std::iter::successors(Some(Vec::from_iter(0..size)), |picks| {
            next_combination(picks.clone(), edits.len())
        });
        let candidates =
            picks.map(|picks| Vec::from_iter(picks.iter().map(|&at| edits[at].clone())));
        let mut pending: Box<dyn Iterator<Item = Vec<Edit>>> = Box::new(candidates);
        let mut effort = if size == 0 { usize::MAX } else { FIRST_EFFORT };
        loop {
            let mut put_off = Vec::new();
            for edits in pending {
                stage.grew_to(tried);
                stage.spend(64)?;
                match stage
                    .keeping_its_name()
                    .attempt(effort, |budget| search.is_repair(&edits, budget))?
                    .0
                {
                    None => put_off.push(edits),
                    Some(is_repair) => {
                        (tried, any) = (tried + 1, any || is_repair);
                        is_repair.then_some(Repair { edits }).into_iter().for_each(&mut *found);
                    }
                }
            }
            // A last one has nobody to wait for.
            effort = if put_off.len() > 1 { effort.saturating_mul(4) } else { usize::MAX };
            if put_off.is_empty() {
                break;
            }
            pending = Box::new(put_off.into_iter());
        }
        if any {
            break;
        }
    }
    Ok(())
}

impl Search<'_> {
    fn is_repair(&mut self, edits: &[Edit], budget: &Budget) -> Outcome<bool> {
        let model = &self.study.model;
        let only_hides = edits.iter().all(|edit| matches!(edit, Edit::ToggleSight { .. }));
        // Hiding leaves every run possible, so no model is needed to see that a leak stays.
        if only_hides && self.leaks.iter().any(|leak| leak.survives(model, edits)) {
            return Ok(false);
        }
        budget.spend(
            model.transitions.len()
                + model.components().iter().map(|it| it.transitions.len()).sum::<usize>(),
        )?;
        let candidate = match edits {
            [] => self.study.with_options(self.study.options),
            _ => Study::new(Arc::new(edited(model, edits)), self.study.options),
        };
        // A candidate that lacks something, such as a secret start, is no repair.
        Ok(DeriveError::stops_apart(self.meets_the_goal(&candidate, edits, budget))? == Ok(true))
    }

    fn meets_the_goal(
        &mut self,
        candidate: &Study,
        edits: &[Edit],
        budget: &Budget,
    ) -> Result<bool, DeriveError> {
        if self.goal == Goal::Enforceable {
            return Ok(candidate.whole(budget)?.is_jointly_enforceable(budget)?);
        }
        let is_run = |leak: &KnownLeak| candidate.model.play(&leak.run).0 == leak.run.len();
        if self.leaks.iter().any(|leak| leak.survives(&self.study.model, edits) && is_run(leak)) {
            return Ok(false);
        }
        for at in 0..self.leaks.len().min(LEAKS_REPLAYED) {
            let leak = &self.leaks[at];
            if is_run(leak)
                && leak.leaks_on(&*candidate.plant_with(&leak.members, budget)?, budget)?
            {
                self.leaks[..=at].rotate_right(1);
                return Ok(false);
            }
        }
        let check = candidate.check_until_leak(budget)?;
        self.note_leaks(&check, edits);
        Ok(check.opaque() == Some(true))
    }

    fn note_leaks(&mut self, check: &Check, edits: &[Edit]) {
        let known = check.leaks().map(|(knower, leak)| KnownLeak {
            knower,
            run: leak.run.clone(),
            edits: edits.to_vec(),
            members: check.decided_on.clone(),
        });
        self.leaks.splice(..0, known);
        self.leaks.truncate(LEAKS_KEPT);
    }
}
