//! `--roster`: the students of a class.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::Context;
use crate::formats::{self, Diagnostic, Input};
use crate::lesson::Student;

#[derive(Args)]
pub(super) struct RosterArgs {
    /// The class: a .txt with a name on each line, or a CSV file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub roster: Option<PathBuf>,
    /// The roster's column of names; repeats, to join several [default: student or name]
    #[arg(long, value_name = "NAME", requires = "roster")]
    column: Vec<String>,
}

impl RosterArgs {
    /// At least one student, each once and in the file's order. `None` without `--roster`.
    pub fn read(&self, context: &mut Context) -> Result<Option<Vec<Student>>, Diagnostic> {
        let Some(path) = &self.roster else { return Ok(None) };
        context.protect(path)?;
        let Input { label, bytes, .. } = Input::file(path)?;
        let (names, warnings) = formats::read_roster(&label, &bytes, &self.column)?;
        warnings.iter().for_each(|warning| context.console.notify(warning));
        Ok(Some(names.into_iter().map(|name| Student { name }).collect()))
    }
}
