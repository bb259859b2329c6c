//! One labelled graph type that every structure turns into, and its layout.

mod graph;

pub(crate) use graph::{Diagram, Edge, Mark, Node, Shape};
