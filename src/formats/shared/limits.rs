//! How much a file may hold.

use crate::text;

pub(in crate::formats) const MAX_BYTES: usize = 256 << 20;
pub(in crate::formats) const MAX_NESTING: usize = 64;
pub(in crate::formats) const MAX_STATES: usize = 5_000_000;
pub(in crate::formats) const MAX_EVENTS: usize = 1_000_000;
pub(in crate::formats) const MAX_TRANSITIONS: usize = 10_000_000;
pub(in crate::formats) const MAX_XML_NODES: usize = 16_000_000;
/// A long guard in a `.wmod` file nests one level for each of its terms.
pub(in crate::formats) const MAX_XML_NESTING: usize = 200;
pub(in crate::formats) const MAX_XML_ATTRIBUTES: usize = 100;
pub(in crate::formats) const MAX_COMPOSED_STATES: usize = 1_000_000;
/// A few small automata can block each other's events at great length.
const MAX_COMPOSING_STEPS: usize = 100_000_000;
pub(in crate::formats) const MAX_COMPONENTS: usize = 10_000;
pub(in crate::formats) const MAX_RANGE: usize = 1_000_000;
/// Loops, arrays, ranges and groups let a short `.wmod` file stand for a very long one.
pub(in crate::formats) const MAX_EXPANSION: usize = 10_000_000;

/// The cause of a refusal when `count` of these `things` is too many.
pub(in crate::formats) fn at_most(count: usize, limit: usize, things: &str) -> Result<(), String> {
    if count <= limit { Ok(()) } else { Err(too_many(limit, things)) }
}

pub(in crate::formats) fn too_many(limit: usize, things: &str) -> String {
    format!("too many {things}: the limit is {}", text::thousands(limit))
}

pub(in crate::formats) fn composing_fits(steps: usize) -> Result<(), String> {
    at_most(steps, MAX_COMPOSING_STEPS, "steps to compose these automata")
}

pub(in crate::formats) fn plant_fits(
    states: usize,
    events: usize,
    transitions: usize,
) -> Result<(), String> {
    at_most(states, MAX_STATES, "states")?;
    at_most(events, MAX_EVENTS, "events")?;
    at_most(transitions, MAX_TRANSITIONS, "transitions")
}
