//! Small models of a wanted kind: drafts are drawn from a seed until the analysis accepts one.
//!
//! One seed must give one model in every release, because homework is graded on models that are
//! made again. So a draft is accepted on exact verdicts and counts alone, and nothing in this
//! folder may change what is drawn, or in which order.

mod dice;
mod draft;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use crate::analysis::{Options, Pipeline, Rule, Study};
use crate::budget::{Budget, Outcome, Stop};
use crate::formats::{self, Overrides};
use crate::model::{DeriveError, MAX_INTRUDERS};
use crate::text;
pub(super) use dice::Dice;
use draft::Draft;

pub(crate) const USUAL_STATES: usize = 8;
pub(crate) const USUAL_INTRUDERS: usize = 2;
const MOST_STATES: usize = 1000;
/// A larger model is this many states that decide its kind, among wings that hold no secret.
const MOST_DECIDING_STATES: usize = 12;
const MOST_DRAFTS: usize = 100_000;
/// Keeps the product small enough to read: see `count_of_stories`.
const MOST_STORIES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Opaque,
    Leak,
    JointLeak,
    Enforceable,
    Unenforceable,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Opaque, Self::Leak, Self::JointLeak, Self::Enforceable, Self::Unenforceable];

    pub fn name(self) -> &'static str {
        ["opaque", "leak", "joint-leak", "enforceable", "unenforceable"][self as usize]
    }

    fn fewest_states(self) -> usize {
        if matches!(self, Self::Opaque | Self::Leak) { 2 } else { 3 }
    }
}

pub(crate) enum NoModel {
    Impossible(String),
    Stopped(Stop),
}

impl From<Stop> for NoModel {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    pub kind: Kind,
    pub states: usize,
    pub intruders: usize,
}

/// Six digits that differ from call to call.
pub(crate) fn fresh_seed() -> String {
    format!("{:06}", RandomState::new().hash_one(0) % 1_000_000)
}

impl Recipe {
    /// Why no seed can give such a model.
    pub fn fault(self) -> Option<String> {
        let (kind, fewest) = (self.kind.name(), self.kind.fewest_states());
        if !(1..=MAX_INTRUDERS).contains(&self.intruders) {
            Some(format!("a model has 1 to {MAX_INTRUDERS} intruders"))
        } else if self.kind == Kind::JointLeak && self.intruders == 1 {
            Some("a joint-leak needs two intruders: for one, D-CSO and J-CSO are the same".into())
        } else if !(fewest..=MOST_STATES).contains(&self.states) {
            Some(format!("a generated {kind} model has {fewest} to {MOST_STATES} states"))
        } else {
            None
        }
    }

    /// The text of a model file.
    pub fn generate(
        self,
        seed: &str,
        description: &str,
        budget: &Budget,
    ) -> Result<String, NoModel> {
        if let Some(fault) = self.fault() {
            return Err(NoModel::Impossible(fault));
        }
        let Self { kind, states, intruders } = self;
        let mut dice = Dice::new(&format!("{} {states} {intruders} {seed}", kind.name()));
        for _ in 0..MOST_DRAFTS {
            budget.poll()?;
            let draft = Draft::draw(&mut dice, states.min(MOST_DECIDING_STATES), intruders);
            if !draft.is_promising(kind) || !self.accepts(&draft, budget)? {
                continue;
            }
            if states <= MOST_DECIDING_STATES {
                return Ok(draft.write(description));
            }
            let whole = draft.with_wings(&mut dice, states);
            if self.accepts(&whole, budget)? {
                return Ok(whole.write(description));
            }
        }
        Err(NoModel::Impossible(format!(
            "no {} model was found with {} and {}; more states make it easier",
            kind.name(),
            text::count(states, "state"),
            text::count(intruders, "intruder")
        )))
    }

    fn accepts(self, draft: &Draft, budget: &Budget) -> Outcome<bool> {
        let Ok(loaded) = formats::read("draft", draft.write("").as_bytes(), &Overrides::default())
        else {
            return Ok(false);
        };
        let options = Options { rule: Rule::Paper, max_insert: None };
        let study = Study::new(Arc::new(loaded.model), options);
        let (pipeline, check) =
            match study.whole(budget).and_then(|whole| Ok((whole, study.verdicts(budget)?))) {
                Ok(both) => both,
                Err(DeriveError::Gap(_)) => return Ok(false),
                Err(DeriveError::Stopped(stop)) => return Err(stop),
            };
        // All shortest leaks are equally long, so it does not matter which one was found.
        if check.leaks().any(|(_, leak)| leak.observed.len() < 2) {
            return Ok(false);
        }
        let (dcso, jcso) = (check.dcso() == Some(true), check.jcso() == Some(true));
        Ok(match self.kind {
            Kind::Opaque => jcso,
            Kind::Leak => !dcso,
            Kind::JointLeak => dcso && !jcso,
            _ if jcso || !pipeline.is_locally_enforceable(budget)? => false,
            _ if draft.is_one_floor() && count_of_stories(&pipeline, budget)? > MOST_STORIES => {
                false
            }
            Kind::Unenforceable => !pipeline.is_jointly_enforceable(budget)?,
            Kind::Enforceable => {
                pipeline.is_jointly_enforceable(budget)?
                    && pipeline.pruning(budget)?.is_some_and(|pruning| pruning.iterations() >= 2)
            }
        })
    }
}

/// A bound on the product states of one situation: an NFM has a state for each honest estimate,
/// and all its others may belong to a single one.
fn count_of_stories(pipeline: &Pipeline, budget: &Budget) -> Outcome<usize> {
    pipeline.plant.intruders().try_fold(1_usize, |stories, i| {
        let states = pipeline.nfm(i, budget)?.map_or(0, |nfm| nfm.len());
        Ok(stories.saturating_mul(1 + states.saturating_sub(pipeline.observer(i, budget)?.len())))
    })
}
