//! What an explanation is made of. It is data, which the terminal, the Why view, tables and the library each lay out.

use super::verdicts::Property::{self, *};
use crate::analysis::{Downfall, Script};
use crate::model::{EventId, IntruderId};

/// One thing that the user should know, with its evidence.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub kind: Topic,
    /// A heading, for programs that list findings.
    pub title: String,
    /// The answer, as the one sentence that a researcher would put in a paper.
    pub claim: String,
    /// A run that shows it, to be set out step by step.
    pub run: Option<Script>,
    /// Those whose observations of the run matter.
    pub watchers: Vec<IntruderId>,
    /// The innocent stories that had to be given up, the one most like the run first.
    pub stories: Vec<Story>,
    /// What each story's `about` completes.
    pub stories_heading: String,
    /// How many innocent cases have no story here.
    pub untold: usize,
    /// The few further facts that belong to the short form, one to a line.
    pub notes: Vec<Line>,
    /// What would help, a sentence each.
    pub fixes: Vec<String>,
    /// The rest, for whoever asks for everything.
    pub more: Vec<Line>,
}

impl Finding {
    /// With no evidence yet.
    pub(super) fn new(kind: Topic, title: impl Into<String>, claim: impl Into<String>) -> Self {
        Self {
            kind,
            title: title.into(),
            claim: claim.into(),
            run: None,
            watchers: Vec::new(),
            stories: Vec::new(),
            stories_heading: String::new(),
            untold: 0,
            notes: Vec::new(),
            fixes: Vec::new(),
            more: Vec::new(),
        }
    }

    /// All of it as sentences.
    pub fn sentences(&self) -> Vec<Line> {
        let claim = Line { run: self.run.clone(), ..Line::new(0, &self.claim) };
        let stories = self.stories.iter().map(|story| {
            let text = format!("{} {}: {}.", self.stories_heading, story.about, story.reason);
            Line::new(1, text).showing(Script::plain(story.run.clone()))
        });
        let fixes = self.fixes.iter().map(|fix| Line::new(0, fix));
        let rest = self.notes.iter().cloned().chain(fixes).chain(self.more.iter().cloned());
        [claim].into_iter().chain(stories).chain(rest).collect()
    }
}

/// The innocent stories that fail in one way.
#[derive(Clone, Debug)]
pub(crate) struct Story {
    /// The cases that they end in, and how many those are.
    pub about: String,
    pub cases: usize,
    /// One of them.
    pub run: Vec<EventId>,
    pub downfall: Downfall,
    /// The downfall in words, and as it reads beside the step that the story cannot follow.
    pub reason: String,
    pub last_word: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub depth: usize,
    pub text: String,
    /// A run that shows what the text says.
    pub run: Option<Script>,
}

impl Line {
    pub(super) fn new(depth: usize, text: impl Into<String>) -> Self {
        Self { depth, text: text.into(), run: None }
    }

    pub(super) fn showing(self, run: Script) -> Self {
        Self { run: Some(run), ..self }
    }
}

/// What a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    Opaque,
    Leak(IntruderId),
    TeamLeak,
    Secrets,
    PaperRule,
    EmptyAis(IntruderId),
    Pruned,
    Enforceable,
    NeedsCoordination,
}

impl Topic {
    /// Stable, for programs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Opaque => "opaque",
            Self::Leak(_) => "leak",
            Self::TeamLeak => "team-leak",
            Self::Secrets => "secrets",
            Self::PaperRule => "paper-rule",
            Self::EmptyAis(_) => "empty-ais",
            Self::Pruned => "pruned",
            Self::Enforceable => "enforceable",
            Self::NeedsCoordination => "needs-coordination",
        }
    }

    /// Whether such a finding says why `property` fails.
    pub fn refutes(self, property: Property) -> bool {
        match self {
            Self::Leak(i) => property == Cso(i) || matches!(property, Dcso | Jcso),
            Self::TeamLeak => property == Jcso,
            Self::EmptyAis(_) => {
                matches!(property, DcsoEnforceable | JcsoEnforceable | LocalFunctions)
            }
            Self::Pruned => matches!(property, JcsoEnforceable | LocalFunctions),
            Self::NeedsCoordination => property == LocalFunctions,
            _ => false,
        }
    }
}
