//! Keeps the reference in `docs/commands.md` true to the arguments.

use clap::{Arg, CommandFactory};

fn table<'a>(arguments: impl Iterator<Item = &'a Arg>) -> String {
    let row = |argument: &Arg| {
        let choices: Vec<String> = argument
            .get_possible_values()
            .iter()
            .map(|value| format!("`{}`", value.get_name()))
            .collect();
        let takes_value = argument.get_action().takes_values();
        let choices =
            (takes_value && !choices.is_empty()).then(|| format!(": {}", choices.join(", ")));
        let default = argument
            .get_default_values()
            .first()
            .filter(|_| takes_value)
            .map(|value| format!(" [default: {}]", value.display()));
        format!(
            "| `{argument}` | {}{}{} |\n",
            argument.get_help().unwrap(),
            choices.unwrap_or_default(),
            default.unwrap_or_default()
        )
    };
    let rows: String = arguments
        .filter(|argument| !["help", "version"].contains(&argument.get_id().as_str()))
        .map(row)
        .collect();
    if rows.is_empty() { rows } else { format!("\n| Argument | Meaning |\n| --- | --- |\n{rows}") }
}

#[test]
fn the_command_reference_is_true() {
    let mut opx = super::args::Cli::command();
    opx.build();
    // The page says once what MODEL is, so a command only names it in its heading.
    let is_model = |argument: &Arg| argument.get_id() == "model";
    let own = |command: &clap::Command| {
        let arguments = command.get_arguments();
        table(arguments.filter(|argument| !argument.is_global_set() && !is_model(argument)))
    };
    let mut page = format!(
        "\n## Options of every command\n{}",
        table(opx.get_arguments().filter(|argument| argument.is_global_set()))
    );
    page += &format!("\n## opx [MODEL]\n\nOpen the explorer.\n{}", own(&opx));
    for command in opx.get_subcommands().filter(|command| command.get_name() != "help") {
        page += &format!(
            "\n## opx {}{}\n\n{}.\n{}",
            command.get_name(),
            if command.get_arguments().any(is_model) { " MODEL" } else { "" },
            command.get_about().unwrap(),
            own(command)
        );
    }
    crate::docs::keep_true("commands.md", &page);
}
