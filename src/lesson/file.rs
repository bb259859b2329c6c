//! Finds the lesson that a LESSON argument stands for.

use std::path::{Path, PathBuf};

use super::{COURSE, Lesson, Student};
use crate::formats::{Diagnostic, Input};

/// The name of the lesson whose models are all generated.
const PRACTICE: &str = "practice";

/// Not yet read, since each student may get other models from it.
pub(crate) struct LessonFile {
    label: String,
    bytes: Vec<u8>,
    folder: Option<PathBuf>,
    /// Its place in the course.
    pub number: Option<usize>,
    is_practice: bool,
}

impl LessonFile {
    fn built_in(name: &str, text: &str, number: Option<usize>) -> Self {
        let is_practice = number.is_none();
        Self { label: name.into(), bytes: text.into(), folder: None, number, is_practice }
    }

    pub fn of_course(number: usize) -> Self {
        let (name, text) = COURSE[number];
        Self::built_in(name, text, Some(number))
    }

    pub fn practice() -> Self {
        Self::built_in(PRACTICE, include_str!("../../assets/lessons/practice.json"), None)
    }

    /// A file wins over a built-in lesson's number or name.
    pub fn find(wanted: &Path) -> Result<Self, Diagnostic> {
        let name = wanted.to_string_lossy();
        let number =
            (0..COURSE.len()).find(|&at| COURSE[at].0 == name || (at + 1).to_string() == name);
        let built_in = number.map(Self::of_course).or((name == PRACTICE).then(Self::practice));
        if let Some(built_in) = built_in.filter(|_| !wanted.is_file()) {
            return Ok(built_in);
        }
        let help = format!("the built-in lessons are 1 to {}; opx learn lists them", COURSE.len());
        let Input { label, bytes, .. } = Input::file(wanted)
            .map_err(|error| if error.help.is_some() { error } else { error.with_help(help) })?;
        let folder = wanted.parent().map(Path::to_owned);
        Ok(Self { label, bytes, folder, number: None, is_practice: false })
    }

    pub fn is_built_in(&self) -> bool {
        self.number.is_some() || self.is_practice
    }

    pub fn read(&self, student: &Student) -> Result<Lesson, Diagnostic> {
        let lesson = Lesson::read(&self.label, &self.bytes, self.folder.as_deref(), student)?;
        Ok(Lesson { builds_on: self.number.unwrap_or(0), ..lesson })
    }

    /// For someone who gave no name. Practice is new each time.
    pub fn read_unnamed(&self) -> Result<Lesson, Diagnostic> {
        let name = if self.is_practice { super::generate::fresh_seed() } else { String::new() };
        self.read(&Student { name })
    }
}
