//! The behaviour that a plant loses with the transitions that a repair removes.

use std::sync::Arc;

use crate::analysis::estimate::{EstimateId, LazyObserver, Trail};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, Model, Plant, Sight, sorted};

pub(super) fn lost_behaviour(
    before: &Arc<Model>,
    after: &Arc<Model>,
    budget: &Budget,
) -> Outcome<String> {
    let (before, after) =
        (Arc::new(Plant::plain(before, budget)?), Arc::new(Plant::plain(after, budget)?));
    let mut sentence = match shortest_lost_run(&before, &after, budget)? {
        Some(run) => format!("the plant can no longer play {}", before.show_events(&run)),
        None => "every string of events is still possible".into(),
    };
    // A composition numbers its states anew.
    let (kept, mut cut_off) = (sorted(after.raw_set(&after.reachable())), before.reachable());
    cut_off.retain(|&state| kept.binary_search(&before.raw_state_name(state)).is_err());
    if !cut_off.is_empty() && before.has_parts() {
        sentence += &format!("; it loses {}", crate::text::count(cut_off.len(), "state"));
    } else if !cut_off.is_empty() {
        sentence += &format!("; it never reaches {}", before.list_states(&cut_off, "or"));
    }
    Ok(sentence)
}

fn shortest_lost_run(
    before: &Arc<Plant>,
    after: &Arc<Plant>,
    budget: &Budget,
) -> Outcome<Option<Vec<EventId>>> {
    let everything = Sight::of_everything(before.model.events.len());
    let (mut old, mut new) = (
        LazyObserver::new(before, &everything, budget)?,
        LazyObserver::new(after, &everything, budget)?,
    );
    let (mut pairs, mut trail) = (Interner::fixed(2), Trail::default());
    pairs.intern(&[EstimateId::FIRST; 2], budget)?;
    trail.push_root();
    let mut at = 0;
    while (at as usize) < pairs.len() {
        let (was, is) = (pairs.get(at)[0], pairs.get(at)[1]);
        old.expand(was, budget)?;
        for &(event, was) in old.edges(was) {
            let Some(is) = new.step(is, event, budget)? else {
                return Ok(Some([trail.path(at).1, vec![event]].concat()));
            };
            if pairs.intern(&[was, is], budget)?.1 {
                trail.push(at, event);
            }
        }
        at += 1;
    }
    Ok(None)
}
