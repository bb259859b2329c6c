//! The chain of verdicts, from each intruder's CSO to the enforceability of J-CSO.

use crate::analysis::{Check, Pipeline, all_hold};
use crate::model::{Notion, Plant};

pub(crate) const PAPER_RULE_NOTE: &str = "The paper rule is not the J-CSO check: it also intersects with the actual \
    estimate, which no intruder has. Use --rule coordinator (r in the explorer) to judge only what the coordinator can conclude.";

pub(crate) struct Link {
    pub name: String,
    pub holds: Option<bool>,
}

/// What one intruder's verdict is called.
pub(crate) fn local_name(plant: &Plant) -> String {
    if plant.model.notion.uses_hindsight() {
        format!("{} opacity", plant.model.notion_name())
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

/// What is known so far of the enforceability of D-CSO and of J-CSO.
pub(crate) fn enforceability(pipeline: &Pipeline, check: &Check) -> (Option<bool>, Option<bool>) {
    // An intruder who learns nothing needs no insertion, however large its AIS.
    let each = check.intruders.iter().enumerate().map(|(i, verdict)| {
        pipeline
            .known_ais(i)
            .map(|ais| ais.is_enforceable())
            .or(verdict.holds().filter(|&holds| holds))
    });
    let local = all_hold(each);
    (local, pipeline.known_joint_verdict().or(local.filter(|&holds| !holds)))
}

pub(crate) fn chain(pipeline: &Pipeline, check: &Check) -> Vec<Link> {
    let plant = &pipeline.plant;
    let link = |name: &str, holds| Link { name: name.into(), holds };
    let each = check.intruders.iter().enumerate();
    let mut links: Vec<Link> = each
        .map(|(i, verdict)| {
            link(&format!("{} for {}", local_name(plant), plant.watcher_name(i)), verdict.holds())
        })
        .collect();
    if check.joint.is_some() {
        let (local, joint) = enforceability(pipeline, check);
        links.extend([
            link("D-CSO", check.dcso()),
            link("J-CSO", check.jcso()),
            link("D-CSO enforceable", local),
            link("J-CSO enforceable", joint),
        ]);
    }
    links
}
