//! The definitions, followed literally: plain sets, every string listed, every edge stored.
//! Whatever would be too large that way is `None`.

mod ais;
mod local;
mod observer;
mod product;
mod pruning;
mod strategies;

use std::fmt;

use fastrand::Rng;

pub(crate) use ais::allowed_moves;
pub(crate) use observer::{Estimates, leak_length};
pub(crate) use product::{Point, Product, System};
pub(crate) use pruning::Pruning;
pub(crate) use strategies::{Cost, Table, by_ratio};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rule {
    #[default]
    Paper,
    Coordinator,
    Consistent,
}

pub(crate) const RULES: [(Rule, &str); 3] =
    [(Rule::Paper, "paper"), (Rule::Coordinator, "coordinator"), (Rule::Consistent, "consistent")];

/// Displays as command-line flags.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub rule: Rule,
    pub max_insert: Option<usize>,
}

impl Options {
    pub(crate) fn random(rng: &mut Rng) -> Self {
        Self { rule: RULES[rng.usize(..3)].0, max_insert: rng.bool().then(|| rng.usize(..=2)) }
    }
}

impl fmt::Display for Options {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "--rule {}", RULES[self.rule as usize].1)?;
        self.max_insert.map_or(Ok(()), |most| write!(out, " --max-insert {most}"))
    }
}
