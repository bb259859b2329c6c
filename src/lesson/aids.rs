//! What in the explorer gives which task away.

use super::{LessonStep, Task, VIEWS};
use crate::render::graphs::Part;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aid {
    Observers,
    Ais,
    Product,
    /// Pruning beyond the step's iteration, and the strategy that it leaves.
    Pruning,
    Why,
    /// A shortest leak, or the verdicts of all notions.
    Findings,
    /// Any solver's outputs or moves.
    Hints,
    /// Taking the run further than the step does.
    Stepping,
    /// The verdict line, which shows outside the lesson.
    Verdicts,
}

impl Task {
    pub fn is_given_away_by(&self, aid: Aid) -> bool {
        use Aid::*;
        match self {
            Self::Play(_) => false,
            Self::Estimate(_) | Self::Observer(_) => aid != Verdicts,
            Self::Leak(_) => !matches!(aid, Stepping | Verdicts),
            Self::Verdict(_) => aid != Stepping,
            Self::Insert(..) => matches!(aid, Ais | Product | Pruning | Why | Hints),
            Self::Prune => matches!(aid, Pruning | Why | Hints),
            Self::Repair(_) => aid == Why,
        }
    }
}

impl LessonStep {
    /// Whether the step shows this itself.
    pub fn offers(&self, aid: Aid) -> bool {
        let is_it = |part: &Part| match part {
            Part::Observer(_) => aid == Aid::Observers,
            Part::Ais(_) | Part::Lost(_) | Part::Nfm(_) => aid == Aid::Ais,
            Part::Product | Part::Situations => aid == Aid::Product,
            _ => part.is_function() && aid == Aid::Product,
        };
        match (&self.show, VIEWS[self.view]) {
            (Some(parts), _) => parts.iter().any(is_it),
            (None, "overview") => matches!(aid, Aid::Observers | Aid::Ais | Aid::Product),
            (None, "observers") => aid == Aid::Observers,
            (None, "ais") => aid == Aid::Ais,
            (None, "product") => aid == Aid::Product,
            (None, view) => view == "why" && aid == Aid::Why,
        }
    }
}
