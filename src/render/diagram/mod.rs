//! One labelled graph type that every structure turns into, and its layout.

mod canvas;
mod graph;
pub(crate) mod layout;
#[cfg(test)]
pub(crate) mod samples;

pub(crate) use canvas::{Canvas, Owner, paint};
pub(crate) use graph::{Diagram, Edge, Mark, Node, Shape};
