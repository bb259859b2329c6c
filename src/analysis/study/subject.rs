//! The plant, or the part of it, on which verdicts are reached.
//!
//! A *part* begins as the components that the secret names, and all that are entangled with them.
//! Each estimate of the plant is then one of the part times one of the rest, so a part with no leak
//! means a plant with none. A leak of the part is a shortest leak of the plant if the rest can
//! follow its run. Otherwise a component that cannot joins the part, and it is checked again.
//! None of this holds for enforcement.

use std::sync::{Arc, OnceLock};

use super::{Study, briefly};
use crate::analysis::pipeline::{Options, Pipeline};
use crate::analysis::turns;
use crate::budget::{Budget, Outcome, Stage, if_it_fits};
use crate::model::symbolic::Space;
use crate::model::{ComponentId, DeriveError, Model, NEEDS_NO_LISTING, Plant, StateCount};

/// Composing this many states takes under a second.
const EASILY_LISTED: usize = 300_000;
/// With more states, a search for one run is faster on diagrams.
const QUICKLY_EXPLAINED: usize = 50_000;
/// The first attempt to list a plant of components takes a few milliseconds.
pub(super) const FIRST_LISTING: usize = 60_000;
/// Counting a plant's states on diagrams may take about a second.
const MOST_COUNTING: usize = 100_000_000;
/// Listing is not begun where it would need more than this, or than a higher limit that was given.
const USUAL_MEMORY: u64 = 8 << 30;
const BYTES_PER_STATE: u64 = 400;

pub(super) struct Subject {
    pub model: Arc<Model>,
    /// Sorted. A flat plant has none.
    pub members: Vec<ComponentId>,
    /// Only its stages that no option changes are used.
    listing: Stage<Pipeline>,
    space: Stage<Space>,
    /// How many states it has, once the diagrams have told.
    size: OnceLock<StateCount>,
}

impl Subject {
    pub fn whole(model: &Arc<Model>) -> Self {
        Self::of(model, model.all_components())
    }

    fn of(model: &Arc<Model>, members: Vec<ComponentId>) -> Self {
        Self {
            model: model.clone(),
            members,
            listing: Stage::default(),
            space: Stage::default(),
            size: OnceLock::new(),
        }
    }

    pub fn has_diagrams(&self) -> bool {
        self.model.has_diagrams() && self.members.len() > 1
    }

    pub fn space(&self, budget: &Budget) -> Outcome<Arc<Space>> {
        self.space.get(budget, || {
            Space::new(&self.model, &self.members, &budget.stage("the diagrams", "diagram node"))
        })
    }

    /// How many states it has, or `usize::MAX` for more, if that is known by now.
    pub fn known_size(&self) -> Option<usize> {
        let listed = self.known_listing().map(|listed| listed.plant.state_count());
        listed.or_else(|| Some(self.known_count()?.0.parse().unwrap_or(usize::MAX)))
    }

    fn known_count(&self) -> Option<&StateCount> {
        let space = self.space.peek()?;
        let all = space.known_reachable()?;
        let count = || space.with(&Budget::unlimited(), |it| it.count(all)).ok();
        self.size.get().or_else(|| {
            count().map(|count| self.size.get_or_init(|| StateCount(count.to_string())))
        })
    }

    /// Listing takes a step for each state and component, at least.
    pub fn least_effort(&self, size: usize) -> usize {
        size.saturating_mul(self.members.len())
    }

    /// Whether it is known to be small enough for every leak to be a shortest.
    pub fn is_easily_listed(&self) -> bool {
        self.known_size().is_some_and(|size| size <= EASILY_LISTED)
    }

    pub fn known_listing(&self) -> Option<Arc<Pipeline>> {
        self.listing.peek()
    }

    /// Nobody waits here for another thread, which may have been given far more time.
    pub fn listed(&self, budget: &Budget) -> Result<Arc<Pipeline>, DeriveError> {
        match self.known_listing() {
            Some(known) => Ok(known),
            None => Plant::derive_over(&self.model, &self.members, budget)
                .map(|plant| self.offer(plant)),
        }
    }

    /// `None` where `effort` is too little.
    pub fn listed_within(
        &self,
        effort: usize,
        budget: &Budget,
    ) -> Result<Option<Arc<Pipeline>>, DeriveError> {
        let (listed, _) =
            budget.attempt(effort, |budget| DeriveError::stops_apart(self.listed(budget)))?;
        listed.transpose().map_err(DeriveError::Gap)
    }

    /// Counts its states first, unless they are few, and says at once if listing them is beyond
    /// `effort` or the memory.
    pub fn listed_if_it_can_be(
        &self,
        effort: i64,
        budget: &Budget,
    ) -> Result<Arc<Pipeline>, DeriveError> {
        if self.has_diagrams() {
            if let Some(listed) = self.listed_within(FIRST_LISTING, budget)? {
                return Ok(listed);
            }
            let count = |budget: &Budget| self.space(budget)?.with(budget, |it| it.reachable());
            if_it_fits(budget.attempt(MOST_COUNTING.min(effort as usize), count))?;
        }
        let (size, count) = self.known_size().zip(self.known_count()).unzip();
        let name = count.map_or("the whole plant".into(), |count| {
            format!("the whole plant ({})", count.show())
        });
        let named = budget.stage(&name, "state").advising(NEEDS_NO_LISTING);
        let room = budget.memory_limit().unwrap_or(0).max(USUAL_MEMORY) / BYTES_PER_STATE;
        match size.unwrap_or(0) {
            size if size as u64 > room => Err(named.too_large().into()),
            size if self.least_effort(size) > effort as usize => Err(named.give_up().into()),
            _ => self.listed_within(effort as usize, budget)?.ok_or(named.give_up().into()),
        }
    }

    /// For following runs and explaining them: listed where that is known and small, and else as diagrams.
    pub fn plant(&self, budget: &Budget) -> Result<Arc<Plant>, DeriveError> {
        let listed = match self.known_listing() {
            _ if !self.has_diagrams() => return Ok(self.listed(budget)?.plant.clone()),
            _ if turns::wants_no_listing() => None,
            None if self.space.peek().is_none() => self.listed_within(FIRST_LISTING, budget)?,
            known => known,
        };
        match listed.filter(|listed| listed.plant.state_count() <= QUICKLY_EXPLAINED) {
            Some(listed) => Ok(listed.plant.clone()),
            None => Ok(Arc::new(Plant::unlisted(&self.space(budget)?))),
        }
    }

    pub fn offer(&self, plant: Plant) -> Arc<Pipeline> {
        self.listing.offer(Pipeline::new(Arc::new(plant), Options::default()))
    }
}

impl Study {
    /// The least one that has these components and those that the secret names.
    pub(super) fn subject_with(&self, components: &[ComponentId]) -> Arc<Subject> {
        let model = &self.model;
        let wanted = crate::model::sorted([&model.named_components(), components].concat());
        let members = model.entangled(&wanted);
        if members.len() == model.components().len() {
            return self.unaided.whole.clone();
        }
        let mut parts = briefly(&self.unaided.parts);
        if let Some(known) = parts.iter().find(|part| part.members == members) {
            return known.clone();
        }
        let part = Arc::new(Subject::of(model, members));
        parts.push(part.clone());
        part
    }
}
