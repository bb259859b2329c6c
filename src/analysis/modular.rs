//! Verdicts on only the components that matter.
//!
//! The *part* begins as the components that the secret names, and all that are entangled with
//! them. Each estimate of the plant is then one of the part times one of the rest, so a part with
//! no leak means a plant with none. A leak of the part is a shortest leak of the plant if the rest
//! can follow its run. Otherwise a component that cannot joins the part, and it is checked again.
//! None of this holds for enforcement.

use std::sync::Arc;

use super::pipeline::{Counts, Options, Pipeline};
use super::verify::{Check, Verdict};
use crate::budget::Budget;
use crate::model::{ComponentId, Coverage, DeriveError, Model, Plant};

pub(crate) struct Decision {
    /// Over the last part. A flat plant is its own.
    pub pipeline: Arc<Pipeline>,
    /// It has no counts, since those are the whole plant's.
    pub check: Check,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Inquiry<'a> {
    /// Components to begin with, beside those that the secret names.
    pub at_least: &'a [ComponentId],
    pub stops_at_a_leak: bool,
}

/// Takes over the verdicts of a part that hold for the plant. Returns the components that refuse its other leaks.
fn adopt(known: &mut Check, found: &Check, model: &Model) -> Vec<ComponentId> {
    let mut blockers = Vec::new();
    let verdicts = known
        .intruders
        .iter_mut()
        .chain(&mut known.joint)
        .zip(found.intruders.iter().chain(&found.joint));
    for (known, found) in verdicts.filter(|pair| *pair.0 == Verdict::Undecided) {
        match found
            .leak()
            .zip(model.network.as_ref())
            .and_then(|(leak, network)| network.blocker(&leak.run))
        {
            Some(blocker) => blockers.push(blocker),
            None => *known = found.clone(),
        }
    }
    blockers
}

/// `report` hears of each verdict as it arrives.
pub(crate) fn decide(
    model: &Arc<Model>,
    options: Options,
    inquiry: Inquiry,
    budget: &Budget,
    report: &mut dyn FnMut(&Check),
) -> Result<Decision, DeriveError> {
    let derive = |members: &[ComponentId]| {
        let plant = Plant::derive_over(model, Coverage::Of(&model.entangled(members)), budget)?;
        Ok(Arc::new(Pipeline::new(Arc::new(plant), options)))
    };
    let mut pipeline = derive(&[&model.named_components(), inquiry.at_least].concat())?;
    let mut check = Check::undecided(&pipeline.plant);
    loop {
        let found = match inquiry.stops_at_a_leak {
            true => pipeline.check_until_leak(budget)?,
            false => pipeline.check(Counts::None, budget, &mut |so_far| {
                adopt(&mut check, so_far, model);
                report(&check);
            }),
        };
        let blockers = adopt(&mut check, &found, model);
        let is_answered =
            blockers.is_empty() || (inquiry.stops_at_a_leak && check.opaque().is_some());
        if is_answered || found.stop.is_some() {
            check.stop = found.stop;
            return Ok(Decision { pipeline, check });
        }
        pipeline = match derive(&[pipeline.plant.members(), blockers].concat()) {
            Err(DeriveError::Stopped(stop)) if !inquiry.stops_at_a_leak => {
                return Ok(Decision { pipeline, check: Check { stop: Some(stop), ..check } });
            }
            larger => larger?,
        };
    }
}
