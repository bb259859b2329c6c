//! Opacity of discrete-event systems.

mod diagram;
mod figure;
mod formats;
mod model;
mod text;
