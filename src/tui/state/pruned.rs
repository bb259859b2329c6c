//! The pruning, as the timeline lists it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::replay::new_stamp;
use crate::analysis::{Census, Loss, ProductEdge, ProductStateId, Pruning, Reason, Removal};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::render::graphs::Part;
use crate::report::doom::Doom;
use crate::report::removal;

/// Up to this many edges, all are checked so that iteration 1 can list the unsafe ones.
const EDGES_CHECKED: u64 = 30_000;

pub struct Pruned {
    /// Differs for each provisional pruning, and for the exact one.
    pub stamp: u64,
    pub pruning: Arc<Pruning>,
    pub census: Arc<Census>,
    /// How many situations lose a state.
    pub damaged: usize,
    /// The most states that one iteration removes.
    pub largest_iteration: usize,
    /// Why nothing survives, once that is certain.
    pub doom: Option<Doom>,
    /// For each iteration, what it removes from the run that `doom` shows. The lists begin with these.
    leads: BTreeMap<u32, Lead>,
    /// Those between safe states. `None` when there are too many edges to check each.
    pub unsafe_edges: Option<Vec<ProductEdge>>,
}

struct Lead {
    removal: Removal,
    /// Where the census has its situation's loss, which takes a search.
    place_of_loss: usize,
}

#[derive(Clone, Copy)]
pub enum Removed {
    State(ProductStateId),
    Edge(ProductEdge),
    /// Some states of one situation.
    InSituation(Loss),
}

fn place_of_loss(census: &Census, iteration: u32, state: ProductStateId) -> usize {
    let situation = census.situation_of(state);
    census.losses_in(iteration).iter().position(|loss| loss.situation == situation).unwrap_or(0)
}

fn leads(census: &Census, doom: &Doom) -> BTreeMap<u32, Lead> {
    let pruning = &census.pruning;
    let (product, arena) = (&pruning.product, pruning.product.arena());
    let moves =
        doom.run().into_iter().flat_map(|run| run.events.iter().zip(run.outputs.iter().flatten()));
    let mut moves = moves.filter(|step| arena.plant.actual_sight().sees(*step.0));
    let positions = std::iter::successors(Some(arena.start()), |position| {
        moves.next().and_then(|(&event, outputs)| arena.after(position, event, outputs))
    });
    let removals = positions.filter_map(|position| pruning.removal(product.find(&position)?));
    let causes = removals.filter(|gone| gone.reason != Reason::Unreachable);
    let lead = |removal: Removal| {
        let place_of_loss = place_of_loss(census, removal.iteration, removal.state);
        (removal.iteration, Lead { removal, place_of_loss })
    };
    causes.chain(pruning.removal(ProductStateId::ROOT)).map(lead).collect()
}

impl Pruned {
    pub fn new(census: Census, budget: &Budget) -> Outcome<Self> {
        let pruning = census.pruning.clone();
        let is_exact = !pruning.is_provisional();
        let is_small = is_exact && pruning.product.edge_count <= EDGES_CHECKED;
        let check_all = || removal::unsafe_edges(&pruning.product, &budget.with_effort(3_000_000));
        let doom = if_it_fits(Doom::of_pruning(&census, budget))?.flatten();
        Ok(Self {
            unsafe_edges: is_small.then(check_all).and_then(Result::ok),
            stamp: new_stamp(),
            leads: doom.as_ref().map(|doom| leads(&census, doom)).unwrap_or_default(),
            doom,
            damaged: census.damaged(),
            largest_iteration: (1..=pruning.iterations())
                .map(|iteration| pruning.tally(iteration).iter().sum())
                .max()
                .unwrap_or(0),
            census: Arc::new(census),
            pruning,
        })
    }

    /// Iteration 1 is there even when it removes only edges, or nothing.
    pub fn last_iteration(&self) -> u32 {
        self.pruning.iterations().max(1)
    }

    pub fn edges_in(&self, iteration: u32) -> &[ProductEdge] {
        self.unsafe_edges.as_deref().filter(|_| iteration == 1).unwrap_or_default()
    }

    /// `part` is the form in which the product is shown.
    pub fn entry_count(&self, part: Part, iteration: u32) -> usize {
        self.state_entries(part, iteration) + self.edges_in(iteration).len()
    }

    fn state_entries(&self, part: Part, iteration: u32) -> usize {
        if part == Part::Situations {
            self.census.losses_in(iteration).len()
        } else {
            self.pruning.removed_in(iteration).len()
        }
    }

    /// The first iteration from this one on that removes a state from the plant's winning run.
    pub fn next_lead(&self, iteration: u32) -> Option<Removal> {
        self.leads.range(iteration..).next().map(|lead| lead.1.removal)
    }

    pub fn lead(&self, iteration: u32) -> Option<Removal> {
        self.leads.get(&iteration).map(|lead| lead.removal)
    }

    /// Where the pruning or its census has the entry for a state that this iteration removes.
    fn stored_place(&self, part: Part, iteration: u32, state: ProductStateId) -> usize {
        if part != Part::Situations {
            return self.pruning.removed_in(iteration).partition_point(|other| other.state < state);
        }
        place_of_loss(&self.census, iteration, state)
    }

    fn stored_place_of_lead(&self, part: Part, iteration: u32) -> usize {
        self.leads.get(&iteration).map_or(0, |lead| match part {
            Part::Situations => lead.place_of_loss,
            _ => self.stored_place(part, iteration, lead.removal.state),
        })
    }

    /// The index of that entry in the list.
    pub fn index_of(&self, part: Part, iteration: u32, state: ProductStateId) -> usize {
        let (place, lead) =
            (self.stored_place(part, iteration, state), self.stored_place_of_lead(part, iteration));
        if place == lead { 0 } else { place + usize::from(place < lead) }
    }

    pub fn entry(&self, part: Part, iteration: u32, index: usize) -> Option<Removed> {
        if let Some(edge) = index.checked_sub(self.state_entries(part, iteration)) {
            return self.edges_in(iteration).get(edge).copied().map(Removed::Edge);
        }
        let lead = self.stored_place_of_lead(part, iteration);
        let place = if index == 0 { lead } else { index - usize::from(index <= lead) };
        if part != Part::Situations {
            return Some(Removed::State(self.pruning.removed_in(iteration)[place].state));
        }
        let loss = self.census.losses_in(iteration)[place];
        let typical = self.lead(iteration).filter(|_| index == 0).unwrap_or(loss.typical);
        Some(Removed::InSituation(Loss { typical, ..loss }))
    }
}
