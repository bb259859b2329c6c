//! The `opx` command: its arguments, its printed reports and its exit codes.

mod args;
mod check;
mod check_many;
mod console;
mod convert;
mod enforce;
mod explain;
mod export;
mod extensions;
mod generate;
mod grade;
mod learn;
mod models;
mod overwrite;
mod phrases;
mod print;
mod prune;
#[cfg(test)]
mod reference;
mod repair;
mod roster;
mod trace;

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};

use crate::api::{self, Analysis, Fault};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Input, Loaded};
use crate::{system, tui};
use args::{Cli, Command, Common, ExplorerArgs};
use console::Console;

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Holds = 0,
    Fails = 1,
    BadInput = 2,
    Undecided = 3,
}

impl Exit {
    fn of_fault(diagnostic: &Diagnostic) -> Self {
        match diagnostic.system_error().map(std::io::Error::kind) {
            // A file that does not fit under a ulimit is not a faulty one.
            Some(std::io::ErrorKind::OutOfMemory) => Self::Undecided,
            _ => Self::BadInput,
        }
    }
}

impl From<Option<bool>> for Exit {
    fn from(verdict: Option<bool>) -> Self {
        verdict.map_or(Self::Undecided, |holds| if holds { Self::Holds } else { Self::Fails })
    }
}

/// What ends a command before it has anything to report.
enum Failure {
    BadInput(Diagnostic),
    Stopped(Stop),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::BadInput(diagnostic)
    }
}

impl From<api::Error> for Failure {
    fn from(error: api::Error) -> Self {
        match error.fault {
            Fault::Input(diagnostic) => Self::BadInput(diagnostic),
            Fault::NotEnforceable(reason) => Self::BadInput(
                Diagnostic::new("--insertion", reason).with_help("opx explain says why"),
            ),
            Fault::Limit(stop) => Self::Stopped(stop),
        }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

struct Context<'a> {
    common: &'a Common,
    budget: Budget,
    console: Console,
    /// The input, if `--output` names it too and may only replace it with as much.
    overwritten: Option<Input>,
}

impl Context<'_> {
    fn is_output(&self, input: &Path) -> bool {
        self.common.output.as_ref().is_some_and(|output| overwrite::is_same_file(input, output))
    }

    /// A report never holds its input, so that is refused before any work is done.
    fn protect(&self, input: &Path) -> Result<(), Diagnostic> {
        if self.is_output(input) {
            Err(overwrite::refusal(&input.to_string_lossy()))
        } else {
            Ok(())
        }
    }

    fn load(&mut self, argument: &Path) -> Result<(String, Loaded), Failure> {
        self.protect(argument)?;
        self.load_to_rewrite(argument)
    }

    /// For a command whose result may be the whole input again.
    fn load_to_rewrite(&mut self, argument: &Path) -> Result<(String, Loaded), Failure> {
        let input = Input::locate(argument)?;
        self.overwritten = self.is_output(argument).then(|| input.clone());
        let label = input.label.clone();
        self.common.with.iter().try_for_each(|other| self.protect(other))?;
        let loaded = input.read_within(self.common.overrides(), &self.budget)??;
        if let Some(taken) = loaded.what_was_taken() {
            self.console.notify(format!("note: {label}: {taken}"));
        }
        if loaded.is_sight_assumed {
            self.console.notify(format!(
                "note: {label}: the file names no intruder, so I1 sees every event\n\
                 help: say who sees what with --intruder NAME=EVENT,EVENT"
            ));
        }
        loaded.warnings.iter().for_each(|warning| self.console.notify(warning));
        Ok((label, loaded))
    }

    fn analysis_of(&self, label: &str, loaded: Loaded) -> Analysis {
        Analysis::within(
            api::Model::of(label, Arc::new(loaded.model)),
            self.common.options(),
            &self.budget,
        )
    }

    fn analysis(&mut self, argument: &Path) -> Result<Analysis, Failure> {
        let (label, loaded) = self.load(argument)?;
        if let Some((flag, notion)) = self.common.idle_flag(loaded.model.notion) {
            self.console.notify(format!(
                "warning: {flag} has no effect on {} opacity\nhelp: add --notion {}",
                loaded.model.notion.name(),
                notion.name()
            ));
        }
        Ok(self.analysis_of(&label, loaded))
    }

    fn run(&mut self, command: Command) -> Result<Exit, Failure> {
        match command {
            Command::Check { models, no_counts } => match &system::files::expand(models)[..] {
                [model] => check::run(self, model, no_counts),
                models => check_many::run(self, models, no_counts),
            },
            Command::Trace(args) => {
                args.run.iter().try_for_each(|run| self.protect(run))?;
                trace::run(self, &args)
            }
            Command::Prune { model, list, situations } => {
                prune::run(self, &model.model, prune::Lists { removed_states: list, situations })
            }
            Command::Enforce(args) => enforce::run(self, &args),
            Command::Explain(args) => explain::run(self, &args),
            Command::Repair { model, goal, edits } => repair::run(self, &model.model, goal, edits),
            Command::Export(args) => export::run(self, &args),
            Command::Models => models::run(self),
            Command::Convert { file, flat, .. } => convert::run(self, &file, flat),
            Command::Generate(args) => generate::run(self, args),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "opx", &mut script);
                self.console.raw(&String::from_utf8_lossy(&script));
                Ok(Exit::Holds)
            }
            Command::Learn(args) if args.print => print::run(self, args),
            Command::Learn(args) => learn::check(self, args),
            Command::Grade(mut args) => {
                args.hand_ins = system::files::expand(args.hand_ins);
                grade::run(self, &args)
            }
        }
    }
}

fn report(common: &Common, command: Command) -> Result<Exit, Diagnostic> {
    common.output.as_deref().map_or(Ok(()), |output| match &command {
        Command::Learn(args) if args.print => extensions::refuse_unless_html(output),
        _ => extensions::refuse_if_never_written(output),
    })?;
    let budget = Budget::new(common.limits());
    let mut context =
        Context { console: Console::new(common, &budget), common, budget, overwritten: None };
    let unknown = phrases::nothing_known(&command);
    let exit = match context.run(command) {
        Ok(exit) => exit,
        Err(Failure::BadInput(diagnostic)) => return Err(diagnostic),
        Err(Failure::Stopped(stop)) => {
            if let Some(unknown) = unknown.filter(|_| common.json) {
                context.console.json(&unknown);
            }
            context.console.warn_of(&stop);
            Exit::Undecided
        }
    };
    if let Some((input, output)) = context.overwritten.as_ref().zip(context.console.collected())
        && !overwrite::keeps_every_line(input, output)
    {
        return Err(overwrite::refusal(&input.label));
    }
    if let Some(output) = common.output.as_deref().filter(|_| context.console.has_printed_text) {
        extensions::refuse_unless_text(output)?;
    }
    context.console.finish().map(|()| exit)
}

fn explore(
    common: &Common,
    start: impl FnOnce() -> Result<tui::Start, Diagnostic>,
) -> Result<Exit, Diagnostic> {
    let can_run = !common.json && common.output.is_none() && std::io::stdout().is_terminal();
    let settings = tui::Settings {
        options: common.options(),
        limits: common.limits(),
        is_ascii: common.ascii,
        uses_mouse: !common.no_mouse,
        background: common.background,
        has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        state_folder: system::state_folder().filter(|_| can_run),
    };
    // A faulty file is reported as such, with or without a terminal.
    let (app, inbox) = match start()? {
        tui::Start::Missing(_, error) if !can_run => return Err(error),
        start => tui::App::start(settings, start)?,
    };
    if !can_run {
        let cause = Diagnostic::new("opx", "the explorer needs a terminal, and prints nothing");
        return Err(cause.with_help("use opx check MODEL for a printed verdict, or see opx --help"));
    }
    tui::run(app, &inbox).map_err(|error| {
        Diagnostic::new("opx", format!("the terminal failed: {error}"))
            .with_help("use opx check MODEL for a printed verdict")
    })?;
    Ok(Exit::Holds)
}

fn model_to_explore(args: &ExplorerArgs, common: &Common) -> Result<tui::Start, Diagnostic> {
    let can_be_created = |path: &std::path::Path| {
        let is_in_a_folder = path.with_file_name(".").is_dir();
        let has_flags =
            common.overrides() != Default::default() || args.trace.is_some() || args.run.is_some();
        path.extension().is_some_and(|kind| kind == "json")
            && path.symlink_metadata().is_err()
            && is_in_a_folder
            && !has_flags
    };
    let input = match (args.model.as_deref().map(Input::locate).transpose(), &args.model) {
        (Err(error), Some(path)) if can_be_created(path) => {
            return Ok(tui::Start::Missing(path.clone(), error));
        }
        (input, _) => input?,
    };
    Ok(tui::Start::Model(Box::new(tui::Opening {
        input,
        overrides: common.overrides(),
        trace: args.trace.clone(),
        run: args.run.as_deref().map(Input::file).transpose()?,
        view: args.view,
    })))
}

/// A slip in a command's name parses as a model to open, so clap cannot suggest the command.
fn mistyped_command() -> Option<clap::Error> {
    let (typed, mut opx) = (std::env::args_os().nth(1)?.into_string().ok()?, Cli::command());
    let meant = crate::text::closest(&typed, opx.get_subcommands().map(clap::Command::get_name))?
        .to_owned();
    let cause =
        format!("'{}' is no command: did you mean '{meant}'?", crate::text::printable(&typed));
    (meant != typed && !typed.starts_with('-'))
        .then(|| opx.error(clap::error::ErrorKind::InvalidSubcommand, cause))
}

pub(crate) fn main() -> ExitCode {
    system::signals::survive_the_file_size_limit();
    system::memory::share_one_heap_if_confined();
    let Cli { mut command, explorer, mut common } =
        Cli::try_parse().unwrap_or_else(|error| mistyped_command().unwrap_or(error).exit());
    if let Some(Command::Convert { file, more, .. }) = &mut command {
        let mut files = system::files::expand([std::slice::from_ref(file), more].concat());
        *file = files.remove(0);
        common.with.splice(..0, files);
    }
    common.json |= common.output.as_deref().is_some_and(extensions::asks_for_json);
    let has_explorer_args = explorer.model.is_some()
        || explorer.trace.is_some()
        || explorer.run.is_some()
        || explorer.view.is_some();
    let result = match command {
        Some(_) if has_explorer_args => Err(Diagnostic::new("opx", "the command must come first")
            .with_help("for example: opx check MODEL")),
        None => explore(&common, || model_to_explore(&explorer, &common)),
        Some(Command::Learn(args)) if !args.check && !args.print => {
            explore(&common, || learn::start(&common, args))
        }
        Some(command) => report(&common, command),
    };
    let exit = result.unwrap_or_else(|diagnostic| {
        let _ = writeln!(std::io::stderr(), "{diagnostic}");
        Exit::of_fault(&diagnostic)
    });
    ExitCode::from(exit as u8)
}
