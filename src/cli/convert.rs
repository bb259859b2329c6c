//! `opx convert`

use std::path::Path;

use super::{Context, Exit, Failure};
use crate::formats::{Diagnostic, Extras, Format, Target, revise_model};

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
    let mut written = Extras::of(&loaded).write(&loaded.model, target);
    // Such a file loses only what the flags were given to replace.
    if target == Target::Model
        && loaded.format == Format::Model
        && !loses_components
        && let Some((input, output)) = context.overwritten.as_ref().zip(output)
        && let Some(revised) = revise_model(output, &input.bytes, &loaded.model)
    {
        (written.text, context.overwritten) = (revised, None);
    }
    context.console.written(&written);
    Ok(Exit::Holds)
}
