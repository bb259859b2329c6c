//! Turns automata into pictures, in three steps.
//!
//! `graphs` gives each automaton of an analysis one lazy interface, with highlights. `diagram` lays
//! out a piece of one and draws it in terminal cells. `figure` writes it as DOT, TikZ or SVG.

pub(crate) mod diagram;
pub(crate) mod figure;
pub(crate) mod graphs;
