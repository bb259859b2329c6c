//! The built-in models with their verdicts, for `opx models` and the opener.

use std::sync::Arc;

use crate::analysis::{Options, Study};
use crate::budget::{Budget, Outcome};
use crate::formats::{self, Overrides, builtin};
use crate::model::{DeriveError, Model, Notion};

pub(crate) fn entries() -> impl Iterator<Item = Arc<Model>> {
    let read =
        |&(name, text): &(&str, &str)| formats::read(name, text.as_bytes(), &Overrides::default());
    builtin::GALLERY
        .iter()
        .map(move |entry| Arc::new(read(entry).expect("a built-in model is valid").model))
}

/// `None` is a verdict that the notion does not have.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Verdicts {
    pub dcso: Option<bool>,
    pub jcso: Option<bool>,
    pub enforceable: Option<bool>,
}

impl Verdicts {
    pub fn of(model: &Arc<Model>, options: Options, budget: &Budget) -> Outcome<Self> {
        let study = Study::new(model.clone(), options);
        let decide = || -> Result<Self, DeriveError> {
            let check = study.verdicts(budget)?;
            let enforceable = match check.joint {
                Some(_) => Some(study.whole(budget)?.is_jointly_enforceable(budget)?),
                None => None,
            };
            Ok(Self { dcso: check.dcso(), jcso: check.jcso(), enforceable })
        };
        decide().or_else(|error| match error {
            DeriveError::Gap(_) => Ok(Self::default()),
            DeriveError::Stopped(stop) => Err(stop),
        })
    }

    pub fn show(self, model: &Model) -> String {
        let named = [
            (if self.jcso.is_some() { "D-CSO" } else { "opaque" }, self.dcso),
            ("J-CSO", self.jcso),
            ("enforceable", self.enforceable),
        ];
        let verdicts = named
            .into_iter()
            .filter_map(|(name, holds)| Some(format!("{name} {}", if holds? { '✓' } else { '✗' })));
        verdicts
            .chain(
                (model.notion != Notion::CurrentState)
                    .then(|| format!("({})", model.notion_name())),
            )
            .collect::<Vec<_>>()
            .join("  ")
    }
}
