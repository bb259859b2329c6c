//! Why a model fails, as data.

use super::{Analysis, Error};
use crate::analysis::{self, Downfall};
use crate::budget::Budget;
use crate::model;
use crate::report::{self, Wanted, layout};

/// The result of [`Analysis::explain`]. Its sentences are for people, and may change between releases.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The first explains the first verdict that fails.
    pub findings: Vec<Finding>,
    /// What stopped it, if anything did. There may then be more to say.
    pub limit: Option<Error>,
}

/// One answer, with its evidence. It displays as `opx explain` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about, as in the JSON of `opx explain`: `leak`, `team-leak`, `pruned` and so on.
    pub kind: &'static str,
    /// The answer, in one sentence.
    pub claim: String,
    /// A run of the plant that shows it.
    pub run: Option<Vec<String>>,
    /// For a leak, the innocent stories that had to be given up. Those that fail alike are one.
    pub stories: Vec<Story>,
    /// Further facts, a sentence each.
    pub notes: Vec<String>,
    /// What would help, a sentence each. [`Analysis::repair`] gives edits that can be applied.
    pub fixes: Vec<String>,
    shown: String,
}

/// A run that an intruder could not tell from the real one, and that ends in no secret.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Story {
    /// The innocent states that it stands for, in words.
    pub about: String,
    /// Its events.
    pub run: Vec<String>,
    /// What ends it, in words.
    pub reason: String,
    /// The event that ends it: one that it cannot follow, or that was seen or would have been.
    pub event: String,
    /// The component that refuses that event, if one does.
    pub refused_by: Option<String>,
    /// The intruder whose observation tells against it, if another believes it.
    pub doubted_by: Option<String>,
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.shown)
    }
}

impl Finding {
    pub(crate) fn new(model: &model::Model, finding: &report::Finding) -> Self {
        let run = finding.run.as_ref().map(|script| &script.events[..]);
        let story = |story: &report::Story| {
            let (event, refuser, doubter) = match story.downfall {
                Downfall::Refused { step, by } => (run.unwrap_or_default()[step], by, None),
                Downfall::Incriminated { step } => (run.unwrap_or_default()[step], None, None),
                Downfall::WouldHaveSeen(i, event) | Downfall::Saw(i, event) => {
                    (event, None, Some(i))
                }
            };
            Story {
                about: story.about.clone(),
                run: model.event_names(&story.run),
                reason: story.reason.clone(),
                event: model.events.name(event).into(),
                refused_by: refuser.map(|(id, _)| model.components()[id].name.clone()),
                doubted_by: doubter.map(|i| model.intruders[i].name.clone()),
            }
        };
        let lines = layout::lines(finding, model, layout::Detail::SHORT, 100);
        let lines: Vec<&str> = lines.iter().map(|line| line.trim_end()).collect();
        Self {
            kind: finding.kind.name(),
            claim: finding.claim.clone(),
            run: run.map(|run| model.event_names(run)),
            stories: finding.stories.iter().map(story).collect(),
            notes: finding
                .notes
                .iter()
                .chain(&finding.more)
                .map(|line| line.text.clone())
                .collect(),
            fixes: finding.fixes.clone(),
            shown: lines.join("\n").trim_end().into(),
        }
    }
}

impl Analysis {
    pub(crate) fn check_to_explain(&self, budget: &Budget) -> Result<analysis::Check, Error> {
        self.study
            .check_to_explain(budget)
            .map_err(|gap| self.refusal(model::DeriveError::Gap(gap)))
    }

    /// Says why the model fails, or that it does not, as `opx explain` does.
    pub fn explain(&self) -> Result<Explanation, Error> {
        let budget = self.budget();
        let check = self.check_to_explain(&budget)?;
        let found = report::Explanation::of(&self.study, &check, Wanted::ALL, &budget, &mut |_| {});
        let named = |finding| Finding::new(&self.model.stored, finding);
        let findings = found.findings.iter().map(named).collect();
        Ok(Explanation { findings, limit: found.stop.map(Error::limit) })
    }
}
