//! The notions other than current-state opacity, each against its definition.

mod hindsight;
mod language;
mod pairs;
mod runs;
mod strong;

use fastrand::Rng;

use crate::model::Model;

const VERDICTS: [&str; 2] = ["opaque", "leaks"];

fn verdict(opaque: bool) -> Vec<&'static str> {
    vec![VERDICTS[usize::from(!opaque)]]
}

fn one_intruder(rng: &mut Rng) -> Model {
    let states = rng.usize(3..=6);
    Model::sized(rng, states, 1)
}
