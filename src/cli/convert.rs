//! `opx convert`

use std::path::Path;

use super::{Context, Exit, Failure};
use crate::formats::{Diagnostic, Extras, Format, Target};

pub(super) fn run(context: &mut Context, file: &Path, is_flat: bool) -> Result<Exit, Failure> {
    let output = context.common.output.as_deref();
    let target = output.map_or(Ok(Target::Model), Target::of).map_err(|cause| {
        Diagnostic::new("--output", cause).with_help("opx export draws figures")
    })?;
    let (_, mut loaded) = context.load_to_rewrite(file)?;
    let loses_components = loaded.model.network.is_some() && (is_flat || target != Target::Model);
    if loses_components {
        loaded = loaded.flattened(&context.budget)?;
    }
    // Such a file loses only what the flags were given to replace.
    if target == Target::Model
        && loaded.format == Format::Model
        && !loaded.has_comments
        && !loses_components
    {
        context.overwritten = None;
    }
    context.console.written(&Extras::of(&loaded).write(&loaded.model, target));
    Ok(Exit::Holds)
}
