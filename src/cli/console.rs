//! Where a command's results, warnings and progress go.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

use super::args::Common;
use crate::api::{self, Fault};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Written, write_atomically, write_json};
use crate::text;

/// Commands that end sooner never show progress.
const PATIENCE: Duration = Duration::from_millis(400);

pub(super) struct Console {
    stdout: BufWriter<io::Stdout>,
    /// With `--output`, everything is collected and then written at once.
    file: Option<(PathBuf, Vec<u8>)>,
    error: Option<io::Error>,
    spinner: ProgressBar,
    is_ascii: bool,
    work_goes_on: bool,
    /// As opposed to JSON, or the content of a file in some format.
    pub has_printed_text: bool,

    /// Once set, the budget is cancelled.
    pub interrupted: Arc<AtomicBool>,
}

impl Console {
    pub fn new(common: &Common, budget: &Budget) -> Self {
        let spinner = ProgressBar::hidden();
        spinner.set_style(
            ProgressStyle::with_template("{spinner} {elapsed} {prefix}{wide_msg}")
                .unwrap_or(ProgressStyle::default_spinner())
                .tick_chars("|/-\\ "),
        );
        let interrupted = Arc::new(AtomicBool::new(false));
        let (bar, monitor, flag, started) =
            (spinner.clone(), budget.monitor(), interrupted.clone(), Instant::now());
        // Without this thread there is merely no progress line.
        let _ = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
            while !bar.is_finished() {
                if flag.load(Relaxed) {
                    monitor.cancel();
                }
                if started.elapsed() > PATIENCE && io::stderr().is_terminal() {
                    if bar.is_hidden() {
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    bar.set_message(monitor.progress().to_string());
                    bar.tick();
                }
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        let file = common
            .output
            .clone()
            .filter(|path| path.as_os_str() != "-")
            .map(|path| (path, Vec::new()));
        Self {
            stdout: BufWriter::new(io::stdout()),
            file,
            error: None,
            spinner,
            is_ascii: common.ascii,
            work_goes_on: false,
            has_printed_text: false,
            interrupted,
        }
    }

    fn send(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.error.is_none() {
            self.error = match &mut self.file {
                Some((_, bytes)) => write(bytes).err(),
                None => write(&mut self.stdout).err(),
            };
        }
    }

    /// Words for the progress line, before the stage.
    pub fn preface_progress(&self, words: &str) {
        self.spinner.set_prefix(format!("{words} "));
    }

    fn end_progress(&self) {
        if !self.spinner.is_finished() {
            self.spinner.finish_and_clear();
        }
    }

    /// A file's content, exactly as given.
    pub fn raw(&mut self, content: &str) {
        self.end_progress();
        self.send(|out| out.write_all(content.as_bytes()));
    }

    /// A file's content, after the warnings about what it lacks.
    pub fn written(&mut self, Written { text, warnings }: &Written) {
        warnings.iter().for_each(|warning| self.notify(format!("warning: {warning}")));
        self.raw(text);
    }

    /// What `finish` will write to the file of `--output`, if anything.
    pub fn collected(&self) -> Option<&[u8]> {
        self.file.as_ref().map(|file| &file.1[..]).filter(|bytes| !bytes.is_empty())
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.has_printed_text = true;
        if !self.work_goes_on {
            self.end_progress();
        }
        let line = if self.is_ascii { text::ascii(line.as_ref()) } else { line.as_ref().into() };
        let line = line.trim_end_matches(' ');
        match self.spinner.clone() {
            done if done.is_finished() => self.send(|out| writeln!(out, "{line}")),
            running => running
                .suspend(|| self.send(|out| writeln!(out, "{line}").and_then(|()| out.flush()))),
        }
    }

    /// What `print` prints appears at once, while the work goes on.
    pub fn meanwhile(&mut self, print: impl FnOnce(&mut Self)) {
        self.work_goes_on = true;
        print(self);
        self.work_goes_on = false;
    }

    /// A readable width, in cells.
    pub fn width(&self) -> usize {
        match self.file.is_none() && io::stdout().is_terminal() {
            true => crossterm::terminal::size().map_or(80, |size| size.0).clamp(40, 100).into(),
            false => 100,
        }
    }

    /// Wrapped, with every line indented.
    pub fn paragraph(&mut self, indent: usize, sentences: &str) {
        for line in text::wrap(sentences, self.width().saturating_sub(indent).max(30)) {
            self.line(format!("{}{line}", " ".repeat(indent)));
        }
    }

    /// Columns aligned in cells.
    pub fn table(&mut self, indent: usize, rows: &[Vec<String>]) {
        const WIDEST_ALIGNED: usize = 48;
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| text::width(cell).min(WIDEST_ALIGNED))
                .max()
        };
        let widths: Vec<usize> = (0..columns).filter_map(width).collect();
        for row in rows {
            let cells: Vec<String> =
                row.iter().zip(&widths).map(|(cell, &width)| text::pad(cell, width)).collect();
            self.line(format!("{}{}", " ".repeat(indent), cells.join("  ")));
        }
    }

    pub fn json(&mut self, value: &impl Serialize) {
        self.end_progress();
        self.send(|out| write_json(&mut *out, value).and_then(|()| writeln!(out)));
    }

    /// One of several objects, which appears at once.
    pub fn json_meanwhile(&mut self, value: &impl Serialize) {
        self.spinner.clone().suspend(|| {
            self.send(|out| write_json(&mut *out, value).and_then(|()| writeln!(out)));
            self.send(|out| out.flush());
        });
    }

    /// A whole message on standard error, after what has been printed so far.
    pub fn notify(&mut self, message: impl std::fmt::Display) {
        self.send(|out| out.flush());
        self.spinner.suspend(|| drop(writeln!(io::stderr(), "{message}")));
    }

    pub fn warn_of(&mut self, stop: &Stop) {
        self.end_progress();
        self.notify(format!("warning: {stop}, so the rest is undecided\nhelp: {}", stop.advice()));
    }

    pub fn warn_of_limit(&mut self, limit: Option<&api::Error>) {
        if let Some(Fault::Limit(stop)) = limit.map(|error| &error.fault) {
            self.warn_of(stop);
        }
    }

    /// A reader that closed the pipe has all it wanted, which is no error.
    pub fn finish(mut self) -> Result<(), Diagnostic> {
        self.end_progress();
        self.send(|out| out.flush());
        match (&self.file, self.error.take()) {
            (Some((path, bytes)), _) if !bytes.is_empty() => {
                write_atomically(path, bytes).map_err(|error| {
                    Diagnostic::new(&path.to_string_lossy(), format!("cannot write it: {error}"))
                })
            }
            (_, Some(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Diagnostic::new("standard output", format!("cannot write to it: {error}")))
            }
            _ => Ok(()),
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.end_progress();
    }
}
