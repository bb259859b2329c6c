//! The commands as a user meets them: what they print, read, write and exit with.

mod class;
mod components;
mod errors;
mod explaining;
mod export;
mod faults;
mod flags;
mod functions;
mod gallery;
#[path = "../bench/generate.rs"]
mod generate;
mod generated;
mod harness;
mod help;
mod keeping;
mod limits;
mod names;
mod paper;
mod reports;
mod runs;
mod slips;
mod streams;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
