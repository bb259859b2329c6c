//! The best mark so far for each task of the built-in lessons, and the file that remembers them.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;

use super::read::Read;
use super::{Lesson, LessonStep, Mark};
use crate::formats::json::Document;
use crate::formats::{self, Diagnostic};

const VERSION: u64 = 1;
const FILE: &str = "progress.json";

#[derive(Clone, Default)]
pub(crate) struct Progress {
    /// By a lesson's name and a task's fingerprint, so that a later release may move steps about.
    marks: BTreeMap<(String, String), Mark>,
    /// Why the earlier marks are missing.
    pub fault: Option<Diagnostic>,
}

impl Progress {
    pub fn mark(&self, lesson: &str, step: &LessonStep) -> Mark {
        self.marks.get(&(lesson.into(), step.fingerprint().into())).copied().unwrap_or_default()
    }

    /// Returns whether that is better than before.
    pub fn raise(&mut self, lesson: &str, task: &str, mark: Mark) -> bool {
        let best = self.marks.entry((lesson.into(), task.into())).or_default();
        std::mem::replace(best, mark.max(*best)) < mark
    }

    /// After the last task that was dealt with, unless no task is left there.
    pub fn resumption(&self, name: &str, lesson: &Lesson) -> usize {
        let is_open = |step| self.mark(name, step) == Mark::Open;
        let before_the_first_open = lesson.tasks().take_while(|(_, step)| !is_open(step)).last();
        let is_any_open = lesson.tasks().any(|(_, step)| is_open(step));
        before_the_first_open.filter(|_| is_any_open).map_or(0, |(at, _)| at + 1)
    }

    pub fn recall(folder: &Path) -> Self {
        Self::load(folder).unwrap_or_else(|fault| Self { fault: Some(fault), ..Self::default() })
    }

    fn load(folder: &Path) -> Read<Self> {
        let (path, mut progress) = (folder.join(FILE), Self::default());
        if !path.is_file() {
            return Ok(progress);
        }
        let (label, bytes) = (path.to_string_lossy(), formats::read_bytes(&path)?);
        let (document, _) = Document::read(&label, &bytes)?;
        let root = document.root().versioned_object(&["version", "marks"], VERSION)?;
        for entry in root.require("marks")?.items()? {
            let [lesson, task, mark] = entry.tuple("[lesson, task, mark]")?;
            let mark = Mark::STORED[mark.choice("mark", &Mark::STORED.map(Mark::name))?];
            progress.raise(&lesson.string()?, &task.string()?, mark);
        }
        Ok(progress)
    }

    /// Adds to what the file holds, which another explorer may have written. A file that cannot be
    /// read is left as it is.
    pub fn store(&self, folder: &Path) -> Read<()> {
        let (path, mut all) = (folder.join(FILE), Self::load(folder)?);
        self.marks.iter().for_each(|((lesson, task), &mark)| _ = all.raise(lesson, task, mark));
        let row = |((lesson, task), mark): (&(String, String), &Mark)| {
            format!("\n  {}", formats::to_json(json!([lesson, task, mark.name()])))
        };
        let rows: Vec<String> = all.marks.iter().map(row).collect();
        let text = format!("{{\"version\": {VERSION}, \"marks\": [{}\n]}}\n", rows.join(","));
        std::fs::create_dir_all(folder)
            .and_then(|()| formats::write_atomically(&path, text.as_bytes()))
            .map_err(|e| Diagnostic::new(&path.to_string_lossy(), format!("cannot write it: {e}")))
    }
}
