//! `opx generate`

use clap::Args;

use super::args::one_of;
use super::{Context, Exit, Failure};
use crate::formats::{Diagnostic, Target};
use crate::lesson::generate::{Kind, NoModel, Recipe, USUAL_INTRUDERS, USUAL_STATES, fresh_seed};
use crate::text;

#[derive(Args)]
pub(super) struct GenerateArgs {
    /// What the model must be, under the paper rule
    #[arg(long, value_parser = one_of(&Kind::ALL, Kind::name))]
    kind: Kind,
    /// How many states it has, all reachable
    #[arg(long, value_name = "N", default_value_t = USUAL_STATES)]
    states: usize,
    /// How many intruders watch it
    #[arg(long, value_name = "N", default_value_t = USUAL_INTRUDERS)]
    intruders: usize,
    /// The same text always gives the same model [default: a fresh one]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    seed: Option<String>,
}

pub(super) fn run(context: &mut Context, args: GenerateArgs) -> Result<Exit, Failure> {
    let GenerateArgs { kind, states, intruders, seed } = args;
    if context.common.output.as_deref().map(Target::of).is_some_and(|to| to != Ok(Target::Model)) {
        let refusal = Diagnostic::new("--output", "a generated model is written as JSON");
        return Err(refusal
            .with_help("name a .json file; opx convert writes other formats")
            .into());
    }
    let seed = text::normalize(&seed.unwrap_or_else(fresh_seed)).into_owned();
    // The kind is left out, since it is the answer to the exercise.
    let description = format!("Generated from the seed {}.", text::printable(&seed));
    match (Recipe { kind, states, intruders }).generate(&seed, &description, &context.budget) {
        Ok(model) => context.console.raw(&model),
        Err(NoModel::Impossible(cause)) => {
            return Err(Diagnostic::new("opx generate", cause).into());
        }
        Err(NoModel::Stopped(stop)) => return Err(stop.into()),
    }
    Ok(Exit::Holds)
}
