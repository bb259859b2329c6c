//! Opacity of discrete-event systems.

mod analysis;
mod budget;
mod diagram;
mod figure;
mod formats;
mod interner;
mod model;
mod text;
