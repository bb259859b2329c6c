//! Who is looking, and what each state means to them.
//!
//! The searches of this folder learn the secrecy of states from here alone.

use std::sync::Arc;

use crate::analysis::estimate::{for_each_bit, has_bit, mask_of, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;
use crate::model::{EventId, IntruderId, Knower, Plant, Secrecy, Sight, StateId};

/// Whether one knower is ever sure of the secret. The sets of states are bitsets.
pub(super) struct Question {
    pub plant: Arc<Plant>,
    pub knower_name: String,
    /// Those whose estimates are intersected.
    pub group: Vec<IntruderId>,
    /// What they see between them.
    pub sight: Sight,
    pub secret: Vec<u32>,
    /// The non-secret states.
    pub cover: Vec<u32>,
    /// Every leak has a run that ends in one of these. For one intruder they are the secret states.
    /// A joint estimate can also reveal a secret state that no run is in, beside a neutral one.
    pub exposed: Vec<u32>,
    pub leads_to_secret: Vec<u32>,
    pub leads_to_cover: Vec<u32>,
    pub leads_to_exposed: Vec<u32>,
}

impl Question {
    pub fn new(plant: &Arc<Plant>, knower: Knower, budget: &Budget) -> Outcome<Self> {
        let (plant, group, knower_name) = match knower {
            Knower::Intruder(i) => (plant.own(i).unwrap_or(plant), vec![i], plant.watcher_name(i)),
            Knower::Coordinator => (plant, plant.intruders().collect(), "the coordinator".into()),
        };
        let states_that = |are: fn(Secrecy) -> bool| mask_of(plant, |s| are(plant.secrecy(s)));
        let secret = states_that(|kind| kind == Secrecy::Secret);
        let cover = states_that(|kind| kind == Secrecy::NonSecret);
        let exposed = match group.len() {
            1 => secret.clone(),
            _ => states_that(|kind| kind != Secrecy::NonSecret),
        };
        let sources = sources(plant, |_, _| true, budget)?;
        let leading_to = |goal: &[u32]| {
            let mut set = goal.to_vec();
            budget.spend(close_backward(&mut set, goal, &sources)).map(|()| set)
        };
        let leads_to_secret = leading_to(&secret)?;
        Ok(Self {
            plant: plant.clone(),
            knower_name,
            sight: Sight::of(&plant.model, group.iter().copied()),
            group,
            leads_to_cover: leading_to(&cover)?,
            leads_to_exposed: if exposed == secret {
                leads_to_secret.clone()
            } else {
                leading_to(&exposed)?
            },
            leads_to_secret,
            secret,
            cover,
            exposed,
        })
    }

    /// Whether every alibi that holds here also holds in `other`.
    pub fn is_as_demanding_as(&self, other: &Self) -> bool {
        let is_subset = |a: &[u32], b: &[u32]| a.iter().zip(b).all(|(a, b)| a & !b == 0);
        Arc::ptr_eq(&self.plant, &other.plant)
            && other.sight.events().all(|event| self.sight.sees(event))
            && is_subset(&other.exposed, &self.exposed)
            && is_subset(&self.cover, &other.cover)
    }
}

/// For each state, the transitions into it that are wanted, as (event, source).
pub(super) type Sources = Groups<(EventId, StateId)>;

pub(super) fn sources(
    plant: &Plant,
    is_wanted: impl Fn(StateId, EventId) -> bool,
    budget: &Budget,
) -> Outcome<Sources> {
    let turned = |from| plant.edges(from).iter().map(move |&(event, to)| (to.0, (event, from)));
    let edges = plant.states().flat_map(turned).filter(|&(_, (on, from))| is_wanted(from, on));
    Groups::new(plant.state_count(), edges, budget)
}

/// Adds to `set` whatever leads to `seeds`, which are among its members. Returns the work done.
pub(super) fn close_backward(set: &mut [u32], seeds: &[u32], sources: &Sources) -> usize {
    let (mut pending, mut work) = (Vec::new(), seeds.len());
    for_each_bit(seeds, |state| pending.push(state));
    while let Some(state) = pending.pop() {
        work += 1 + sources.of(state).len();
        for &(_, from) in sources.of(state) {
            if !has_bit(set, from.0) {
                set_bit(set, from.0);
                pending.push(from.0);
            }
        }
    }
    work
}
