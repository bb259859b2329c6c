//! The hand-in file: a student's attempts in their order. It holds answers, and no marks.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;

use super::changes::Change;
use super::read::Read;
use super::{Given, Lesson, Student};
use crate::formats::json::{Document, Value};
use crate::formats::{self, Diagnostic};

const VERSION: u64 = 1;
const KINDS: [&str; 6] = ["run", "verdict", "estimate", "removes", "changes", "was"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attempt {
    /// The step's place, from 0.
    pub at: usize,
    pub given: Given,
}

#[derive(Clone)]
pub(crate) struct HandIn {
    pub student: Student,
    pub title: String,
    /// The lesson's fingerprint, as it was for this student.
    pub tasks: String,
    pub attempts: Vec<Attempt>,
}

fn list<T>(value: Value, item: impl Fn(Value) -> Read<T>) -> Read<Vec<T>> {
    value.items()?.map(item).collect()
}

fn names(value: Value) -> Read<Vec<String>> {
    list(value, |name| Ok(name.name()?.into()))
}

fn change(value: Value) -> Read<Change> {
    Change::from_words(&names(value)?).ok_or_else(|| value.error("this is no change to a model"))
}

fn place(value: Value) -> Read<usize> {
    let place = usize::try_from(value.integer()?).ok().and_then(|number| number.checked_sub(1));
    place.ok_or_else(|| value.error("steps and questions are numbered from 1"))
}

impl Attempt {
    fn write(&self) -> String {
        let step = self.at + 1;
        formats::to_json(match &self.given {
            Given::Run(run, None) => json!({"step": step, "run": run}),
            Given::Run(run, Some(outputs)) => json!({"step": step, "run": run, "outputs": outputs}),
            Given::Yes(true) => json!({"step": step, "verdict": "yes"}),
            Given::Yes(false) => json!({"step": step, "verdict": "no"}),
            Given::Estimate(at, set) => json!({"step": step, "question": at + 1, "estimate": set}),
            Given::ProductStates(states) => json!({"step": step, "removes": states}),
            Given::Changes(changes) => {
                let changes: Vec<_> = changes.iter().map(Change::words).collect();
                json!({"step": step, "changes": changes})
            }
            Given::Skipped => json!({"step": step, "was": "skipped"}),
            Given::Shown => json!({"step": step, "was": "shown"}),
        })
    }

    fn read(value: Value) -> Read<Self> {
        let keys = value.object(&[&KINDS[..], &["step", "question", "outputs"]].concat())?;
        let answers: Vec<_> = KINDS.iter().filter_map(|&key| Some((key, keys.get(key)?))).collect();
        let given = match answers[..] {
            [("run", run)] => {
                let outputs = keys.get("outputs").map(|all| list(all, |step| list(step, names)));
                Given::Run(names(run)?, outputs.transpose()?)
            }
            [("verdict", word)] => Given::Yes(word.choice("verdict", &["yes", "no"])? == 0),
            [("estimate", set)] => Given::Estimate(place(keys.require("question")?)?, names(set)?),
            [("removes", states)] => Given::ProductStates(names(states)?),
            [("changes", changes)] => Given::Changes(list(changes, change)?),
            [(_, word)] => match word.choice("word", &["skipped", "shown"])? {
                0 => Given::Skipped,
                _ => Given::Shown,
            },
            _ => return Err(keys.error("an attempt holds exactly one answer")),
        };
        Ok(Self { at: place(keys.require("step")?)?, given })
    }
}

impl HandIn {
    pub fn blank(lesson: &Lesson, student: Student) -> Self {
        let (title, tasks) = (lesson.title.clone(), lesson.fingerprint());
        Self { student, title, tasks, attempts: Vec::new() }
    }

    pub fn write(&self) -> String {
        let text = |text: &str| formats::to_json(text);
        let attempts: Vec<_> =
            self.attempts.iter().map(|a| format!("\n    {}", a.write())).collect();
        format!(
            "{{\n  \"version\": {VERSION},\n  \"student\": {},\n  \"lesson\": {},\n  \"tasks\": {},\n  \"attempts\": [{}\n  ]\n}}\n",
            text(&self.student.name),
            text(&self.title),
            text(&self.tasks),
            attempts.join(",")
        )
    }

    /// Whether these are the bytes of a hand-in, however damaged, and not of a lesson or a gradebook.
    pub fn resembles(bytes: &[u8]) -> bool {
        // UTF-16 has the zeros.
        let text = String::from_utf8_lossy(bytes).replace('\0', "");
        let has = |key: &str| {
            text.split(&format!("\"{key}\"")).skip(1).any(|rest| rest.trim_start().starts_with(':'))
        };
        (has("student") || has("attempts")) && !has("steps") && !has("students")
    }

    pub fn read(file: &str, bytes: &[u8]) -> Read<Self> {
        let (document, _) = Document::read(file, bytes)?;
        let keys = ["version", "student", "lesson", "tasks", "attempts"];
        let root = document.root().versioned_object(&keys, VERSION).map_err(|error| {
            // A lesson has a version too, and would pass for a newer hand-in.
            if Self::resembles(bytes) {
                return error;
            }
            Diagnostic::new(file, "this is not a hand-in")
                .with_help("opx learn --hand-in writes one, and replaces no other file")
        })?;
        let name = root.require("student")?;
        Ok(Self {
            student: Student::named(&name.string()?).map_err(|cause| name.error(cause))?,
            title: root.require("lesson")?.string()?.into(),
            tasks: root.require("tasks")?.string()?.into(),
            attempts: list(root.require("attempts")?, Attempt::read)?,
        })
    }

    /// Why these attempts do not belong in `wanted`.
    pub fn mismatch(&self, wanted: &Self) -> Option<String> {
        if self.student.key() != wanted.student.key() {
            Some(format!("this is the hand-in of {}", self.student.name))
        } else if self.tasks == wanted.tasks {
            None
        } else if self.title != wanted.title {
            Some(format!("this hand-in is for another lesson, \"{}\"", self.title))
        } else {
            Some(format!("this hand-in is for other tasks or models than \"{}\" has", self.title))
        }
    }
}

/// Adds attempts to a hand-in file, and never replaces a file that holds anything else.
pub(crate) struct Recorder {
    pub path: PathBuf,
    pub student: Student,
    lesson: Arc<Lesson>,
    /// The file as it was last seen, and the attempts that have not reached it yet.
    held: Mutex<(HandIn, Vec<Attempt>)>,
}

impl Recorder {
    pub fn new(path: PathBuf, lesson: Arc<Lesson>, student: Student) -> Self {
        let held = Mutex::new((HandIn::blank(&lesson, student.clone()), Vec::new()));
        Self { path, student, lesson, held }
    }

    /// What the file holds, or last held if it is gone.
    pub fn current(&self) -> Read<HandIn> {
        self.on_disk(&self.held.lock().unwrap_or_else(PoisonError::into_inner).0)
    }

    fn on_disk(&self, known: &HandIn) -> Read<HandIn> {
        let label = self.path.to_string_lossy();
        // Reading a pipe or a terminal would wait for ever.
        if self.path.exists() && !self.path.is_file() {
            return Err(Diagnostic::new(&label, "a hand-in must be a regular file"));
        }
        let bytes = if self.path.exists() { formats::read_bytes(&self.path)? } else { Vec::new() };
        if bytes.is_empty() {
            return Ok(known.clone());
        }
        let found = HandIn::read(&label, &bytes)?.renumbered_for(&self.lesson);
        match found.mismatch(known) {
            Some(cause) => Err(Diagnostic::new(&label, cause).with_help("name another file")),
            None => Ok(found),
        }
    }

    /// The file is read again first, since a second explorer may have added to it. An attempt that
    /// cannot be written goes with the next one.
    pub fn record(&self, attempt: Option<Attempt>) -> Read<()> {
        let (known, waiting) = &mut *self.held.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.extend(attempt);
        let mut next = self.on_disk(known)?;
        next.attempts.extend(waiting.iter().cloned());
        formats::write_atomically(&self.path, next.write().as_bytes()).map_err(|error| {
            Diagnostic::new(&self.path.to_string_lossy(), format!("cannot write it: {error}"))
        })?;
        (*known, *waiting) = (next, Vec::new());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(stored: &str) -> Read<String> {
        HandIn::read("hand-in", stored.as_bytes()).map(|hand_in| hand_in.write())
    }

    const ANN: &str = include_str!("../../tests/released/6cb87d6/hand-ins/ann.json");
    const HER_CHANGE: &str = r#"["hide","Camera","lift"]"#;

    #[test]
    fn released_hand_ins_are_written_back_byte_for_byte() {
        let every_change = concat!(
            r#"["add","a","e","b"],["initial","b"],["intruder","I"],["show","I","e"],"#,
            r#"["remove","b","e","a"],["not initial","a"],["hide","J","e"],["give up"]"#
        );
        assert!(ANN.contains(HER_CHANGE));
        for stored in [
            ANN,
            &ANN.replace(HER_CHANGE, every_change).replace("skipped", "shown"),
            include_str!("../../tests/released/6cb87d6/hand-ins/jose.json"),
            include_str!("../../tests/released/6cb87d6/hand-ins/zoe.json"),
        ] {
            assert_eq!(rewritten(stored).unwrap(), stored);
        }
    }

    #[test]
    fn what_is_no_change_is_refused_at_its_line() {
        for words in ["[]", r#"["hide","Camera"]"#, r#"["paint","lift"]"#] {
            let error = rewritten(&ANN.replace(HER_CHANGE, words)).unwrap_err();
            assert_eq!(error.summary(), "hand-in:16: this is no change to a model");
        }
    }
}
