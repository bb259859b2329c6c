//! Opacity of discrete-event systems.

mod diagram;
mod formats;
mod model;
mod text;
