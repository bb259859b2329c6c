//! `opx models`

use serde_json::json;

use super::{Context, Exit, Failure};
use crate::gallery;

pub(super) fn run(context: &mut Context) -> Result<Exit, Failure> {
    let entries = gallery::entries()
        .map(|model| {
            Ok((gallery::Verdicts::of(&model, context.common.options(), &context.budget)?, model))
        })
        .collect::<Result<Vec<_>, Failure>>()?;
    if context.common.json {
        let models = entries.iter().map(|(verdicts, model)| {
            json!({
                "name": model.name,
                "description": model.description,
                "notion": model.notion.name(),
                "dcso": verdicts.dcso,
                "jcso": verdicts.jcso,
                "jcso_enforceable": verdicts.enforceable,
            })
        });
        context.console.json(&json!({ "models": models.collect::<Vec<_>>() }));
        return Ok(Exit::Holds);
    }
    for (verdicts, model) in &entries {
        context.console.line(format!("{:<20}{}", model.name, verdicts.show(model)));
        context.console.paragraph(2, &model.description);
        context.console.line("");
    }
    context.console.line("Open one with opx NAME, or copy it with opx convert NAME -o FILE.");
    Ok(Exit::Holds)
}
