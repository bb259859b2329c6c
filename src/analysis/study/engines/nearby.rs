//! Proves opacity on a few components near the secret, by letting the intruders see all that reaches further.
//!
//! Whoever sees more knows more, so a secret that is safe from such intruders is safe. Their plant
//! falls apart, since only unseen events entangle components. A leak to them says nothing, and the
//! next ring of components is taken in.

use std::sync::Arc;

use crate::analysis::pipeline::Options;
use crate::analysis::study::inquiry::Inquiry;
use crate::analysis::study::{Counts, Study};
use crate::analysis::turns::{Engine, Meter, Search, Share, Turn};
use crate::analysis::verify::Verdict;
use crate::budget::{Budget, Outcome};
use crate::model::{ComponentId, DeriveError, Knower, Model, sorted};

pub(super) fn enlist<'a>(inquiry: &Inquiry<'a>) -> Option<Engine<Inquiry<'a>>> {
    let members = inquiry.model().named_components();
    let search = Nearby { members, sharper: None, meter: Meter::default() };
    (inquiry.subject.has_diagrams() && inquiry.whole.is_some())
        .then(|| Engine::new("nearby", Share::ONE, search))
}

struct Nearby {
    members: Vec<ComponentId>,
    /// Of the model whose intruders miss only what happens among the members.
    sharper: Option<Study>,
    meter: Meter,
}

impl Search<Inquiry<'_>> for Nearby {
    fn advance(&mut self, inquiry: &mut Inquiry, work: usize) -> Result<Turn, DeriveError> {
        let (budget, members, sharper) = (inquiry.budget, &mut self.members, &mut self.sharper);
        let is_spent = self.meter.run(work, budget, |budget| {
            while members.len() < inquiry.subject.members.len() && !wanted(inquiry).is_empty() {
                let model = &inquiry.subject.model.clone();
                let make = || Study {
                    is_detour: true,
                    ..Study::new(Arc::new(seeing_beyond(model, members)), Options::default())
                };
                try_ring(inquiry, sharper.get_or_insert_with(make), budget)?;
                let is_missed = |event| model.intruder_ids().any(|i| !model.sees(i, event));
                let wider = model.with_neighbours(members, is_missed);
                if wider == *members {
                    break;
                }
                (*members, *sharper) = (wider, None);
            }
            Ok(())
        })?;
        Ok(if is_spent.is_some() { Turn::Spent } else { Turn::Paused })
    }
}

/// Beside a neutral state, a joint estimate can reveal where a smaller one would not.
fn wanted(inquiry: &Inquiry) -> Vec<Knower> {
    let mut open = inquiry.open();
    open.retain(|&knower| knower != Knower::Coordinator || !inquiry.model().has_neutral_states());
    open
}

fn try_ring(inquiry: &mut Inquiry, sharper: &Study, budget: &Budget) -> Outcome<()> {
    let Ok(check) = sharper.check(Counts::None, budget, &mut |_| {}) else { return Ok(()) };
    let verdict = |knower| match knower {
        Knower::Intruder(i) => Some(&check.intruders[i]),
        Knower::Coordinator => check.joint.as_ref(),
    };
    for knower in wanted(inquiry) {
        if verdict(knower) == Some(&Verdict::Opaque) && inquiry.is_open(knower) {
            inquiry.settle_on(&check.decided_on, knower, None);
        }
    }
    let is_unfinished =
        wanted(inquiry).into_iter().any(|it| verdict(it) == Some(&Verdict::Undecided));
    check.stop.clone().filter(|_| is_unfinished).map_or(Ok(()), Err)
}

fn seeing_beyond(model: &Model, members: &[ComponentId]) -> Model {
    let others = model.all_components().into_iter().filter(|id| !members.contains(id));
    let beyond = sorted(others.flat_map(|id| model.components()[id].alphabet.clone()).collect());
    let mut sharper = model.clone();
    for intruder in &mut sharper.intruders {
        intruder.observes = sorted([&intruder.observes[..], &beyond].concat());
    }
    sharper
}
