//! One intruder's own insertion function, read off its AIS.
//!
//! Any winning move will do, so the choice is about size. The first states insert as little as they
//! can. Later ones look nearby for a state that the function already has. Where that takes too long,
//! each event leads to one fixed belief, its *haven*, so that there is about one state for each
//! honest estimate and one search for each event.

use foldhash::HashMap;

use super::machine::{Machine, MachineMove, SMALL_MACHINE};
use crate::analysis::estimate::EstimateId;
use crate::analysis::insertion::{Ais, MOST_CACHED_DISTANCES, distances_before, step_nearer};
use crate::analysis::safety::Position;
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::EventId;

/// How many targets one move looks through for a known state, before settling for the nearest.
const PATIENCE: usize = 4096;
/// How many estimates all such looks may pass, before havens take over.
pub(in crate::analysis) const LOOKING_AROUND: usize = 3_000_000;

/// In place of the honest estimate, which a forgetful function knows only until its first lie: it is the believed one.
const TRUTHFUL: EstimateId = EstimateId(NONE - 1);

/// An output, and the belief that it leaves.
type Answer = (Vec<EventId>, EstimateId);

#[derive(Default)]
struct Havens {
    /// Each with the insertions that every estimate needs before the event leads there.
    on_event: HashMap<EventId, Vec<(EstimateId, Vec<u32>)>>,
    cached: usize,
}

impl Havens {
    /// By the first haven that wins and is within reach.
    fn answer(
        &self,
        ais: &Ais,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> Option<Answer> {
        let (haven, distance) = self.on_event.get(&event)?.iter().find(|(haven, distance)| {
            distance[believed] <= ais.bound.unwrap_or(NONE - 1) && ais.wins(*haven, honest)
        })?;
        let steps = std::iter::successors(step_nearer(ais, distance, believed), |&(_, at)| {
            step_nearer(ais, distance, at)
        });
        let (inserted, passed): (Vec<_>, Vec<_>) = steps.unzip();
        Some((
            ais.moves.output(&inserted, passed.last().copied().unwrap_or(believed), event, *haven),
            *haven,
        ))
    }

    fn add(
        &mut self,
        ais: &Ais,
        event: EventId,
        haven: EstimateId,
        budget: &Budget,
    ) -> Outcome<()> {
        if self.cached < MOST_CACHED_DISTANCES {
            self.cached += ais.observer.len();
            let distance = distances_before(ais, event, haven, budget)?;
            self.on_event.entry(event).or_default().push((haven, distance));
        }
        Ok(())
    }
}

/// The AIS must not be empty.
pub(in crate::analysis) fn function(
    ais: &Ais,
    mut looking_around: usize,
    truthful_states: usize,
    budget: &Budget,
) -> Outcome<Machine> {
    let is_opaque = !ais.can_reveal() && !ais.is_forgetful();
    let mut states = Interner::fixed(2);
    let starts_truthful = ais.is_forgetful() && truthful_states > 0;
    let first_honest = if starts_truthful { TRUTHFUL } else { EstimateId::FIRST };
    states.intern(&[EstimateId::FIRST, first_honest], budget)?;
    let mut beliefs_beside: Vec<Vec<EstimateId>> = budget.filled(ais.observer.len(), Vec::new())?;
    beliefs_beside[0].extend((!starts_truthful).then_some(EstimateId::FIRST));
    let (mut machine, mut havens) = (Machine::default(), Havens::default());
    let mut from = 0;
    while (from as usize) < states.len() {
        let (believed, honest) = (states.get(from)[0], states.get(from)[1]);
        let is_truthful = honest == TRUTHFUL;
        let real_events =
            if is_truthful { ais.observer.edges(believed) } else { ais.real_events(honest) };
        for &(event, truth) in real_events {
            let next = if is_truthful { EstimateId::FIRST } else { truth };
            let has_room =
                || states.len() < truthful_states || states.find(&[truth, TRUTHFUL]).is_some();
            if is_truthful && ais.wins(truth, next) && has_room() {
                let (to, _) = states.intern(&[truth, TRUTHFUL], budget)?;
                machine.moves.push(MachineMove { from, event, outputs: vec![vec![event]], to });
                continue;
            }
            let known = &beliefs_beside[next];
            let uses_havens = looking_around == 0 && !is_opaque;
            let mut chosen = None;
            if uses_havens {
                let direct =
                    ais.moves.endings(believed, event).find(|ending| known.contains(&ending.1));
                chosen = direct
                    .map(|(_, target)| (ais.moves.output(&[], believed, event, target), target));
                chosen = chosen.or_else(|| havens.answer(ais, believed, event, next));
            } else if states.len() >= SMALL_MACHINE && !is_opaque && !known.is_empty() {
                let mut targets = ais.targets(believed, event, next);
                let found =
                    targets.by_ref().take(PATIENCE).find(|(target, _)| known.contains(target));
                chosen = found.map(|(target, _)| (targets.output(), target));
                budget.spend(targets.work_done())?;
                looking_around = looking_around.saturating_sub(targets.work_done());
            }
            let lacks_a_haven = uses_havens && chosen.is_none();
            let (output, target) = chosen
                .or_else(|| ais.nearest_output(believed, event, next))
                .expect("a winning state answers every event");
            if lacks_a_haven {
                havens.add(ais, event, target, budget)?;
            }
            let (to, is_new) = states.intern(&[target, next], budget)?;
            if is_new {
                beliefs_beside[next].push(target);
            }
            machine.moves.push(MachineMove { from, event, outputs: vec![output], to });
        }
        machine
            .positions
            .push(Position::alone(believed, if is_truthful { believed } else { honest }));
        from += 1;
        budget.grew_to(states.len());
    }
    machine.recall_honest(&[ais]);
    Ok(machine)
}
