//! The chain of verdicts, from each intruder's CSO to the enforceability of J-CSO.

use crate::analysis::{Check, Enforceability, NoPlan};
use crate::model::{IntruderId, Model, Notion, Plant, by_intruder};
use crate::text;

pub(crate) const PAPER_RULE_NOTE: &str = "The paper rule is not the J-CSO check: it also intersects with the actual \
    estimate, which no intruder has. Use --rule coordinator to judge only what the coordinator can conclude.";

/// Something that a model can be asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Cso(IntruderId),
    Dcso,
    Jcso,
    DcsoEnforceable,
    JcsoEnforceable,
    LocalFunctions,
}

impl Property {
    pub fn name(self, model: &Model) -> String {
        match self {
            Self::Cso(i) => format!("{} for {}", local_name(model), model.watcher_name(i)),
            Self::Dcso => "D-CSO".into(),
            Self::Jcso => "J-CSO".into(),
            Self::DcsoEnforceable => "D-CSO enforceable".into(),
            Self::JcsoEnforceable => "J-CSO enforceable".into(),
            Self::LocalFunctions => "separate functions".into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub property: Property,
    pub holds: Option<bool>,
}

/// What one intruder's verdict is called.
pub(crate) fn local_name(model: &Model) -> String {
    if model.notion.uses_hindsight() {
        format!("{} opacity", model.notion_name())
    } else {
        "CSO".into()
    }
}

pub(crate) fn no_enforcement(notion: Notion) -> String {
    format!(
        "{} opacity is checked for each intruder alone: it has no joint verdict and no enforcement",
        notion.name()
    )
}

/// Without `enforceability`, those links are undecided.
pub(crate) fn chain(check: &Check, enforceability: Option<&Enforceability>) -> Vec<Link> {
    let each =
        by_intruder(&check.intruders).map(|(i, verdict)| (Property::Cso(i), verdict.holds()));
    let joint = [
        (Property::Dcso, check.dcso()),
        (Property::Jcso, check.jcso()),
        (Property::DcsoEnforceable, enforceability.and_then(|known| known.dcso)),
        (Property::JcsoEnforceable, enforceability.and_then(|known| known.jcso)),
    ];
    each.chain(joint.into_iter().filter(|_| check.joint.is_some()))
        .map(|(property, holds)| Link { property, holds })
        .collect()
}

pub(crate) fn no_plan(plant: &Plant, cause: &NoPlan) -> String {
    match cause {
        NoPlan::EmptyAis(hopeless) => format!(
            "no insertion function can hide the secret from {}",
            plant.list_intruders(hopeless.iter().copied())
        ),
        NoPlan::NoStrategy(rule) => {
            format!(
                "no joint strategy enforces J-CSO under the {} rule while it stays in the product",
                rule.name()
            )
        }
        NoPlan::NoSeparateFunctions => {
            "no separate functions enforce J-CSO together: it takes a joint strategy".into()
        }
        NoPlan::SeenThrough(None) => "no joint strategy holds against intruders who know it".into(),
        NoPlan::SeenThrough(Some(i)) => {
            format!("no function holds if {} knows it", plant.watcher_name(*i))
        }
    }
}

/// That no function withstands informed intruders, with how far that is known.
pub(crate) fn seen_through(plant: &Plant, of: Option<IntruderId>) -> String {
    let states = if of.is_some() { "NFM" } else { "product" };
    format!(
        "Yet {}: all that fix one move for each {states} state and event were ruled out. \
         Without --goal informed, opx enforce shows how one of them leaks.",
        no_plan(plant, &NoPlan::SeenThrough(of))
    )
}

/// Which components a check rests on, if not all.
pub(crate) fn basis(model: &Model, check: &Check) -> Option<String> {
    let members = &check.decided_on;
    let network = model.network.as_ref().filter(|all| members.len() < all.components.len())?;
    Some(format!(
        "This was decided on {} alone. The other {} cannot change it.",
        network.list(members),
        match network.components.len() - members.len() {
            1 => "component".into(),
            rest => text::count(rest, "component"),
        }
    ))
}
