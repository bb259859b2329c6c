//! `opx convert`

use std::path::Path;

use super::{Context, Exit, Failure};
use crate::formats::{Diagnostic, Extras, Format, Target};

pub(super) fn run(context: &mut Context, file: &Path) -> Result<Exit, Failure> {
    let output = context.common.output.as_deref();
    let target = output.map_or(Ok(Target::Model), Target::of).map_err(|cause| {
        Diagnostic::new("--output", cause).with_help("opx export draws figures")
    })?;
    let (_, loaded) = context.load_to_rewrite(file)?;
    // Such a file loses only what the flags were given to replace.
    if target == Target::Model && loaded.format == Format::Model && !loaded.has_comments {
        context.overwritten = None;
    }
    context.console.written(&Extras::of(&loaded).write(&loaded.model, target));
    Ok(Exit::Holds)
}
