//! The best way to win, where any would do for the verdict.
//!
//! The *cheapest* is found on the pruned product: `payoff` solves the game for the cost, and asks
//! `prices` for the best answer to one event. One that withstands *informed* intruders is searched
//! for in `withstanding`. The *shortest* needs nothing new, only the same solvers under lower bounds.

mod payoff;
mod prices;
mod withstanding;

pub(in crate::analysis) use payoff::cheapest;
pub(in crate::analysis) use withstanding::withstanding;
