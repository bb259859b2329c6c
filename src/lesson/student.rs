//! Who takes a lesson.

use crate::text;

/// The default has no name, for a lesson that is only being tried.
#[derive(Clone, Debug, Default)]
pub(crate) struct Student {
    pub name: String,
}

impl Student {
    pub fn named(typed: &str) -> Result<Self, &'static str> {
        let name = text::normalize(typed).split_whitespace().collect::<Vec<_>>().join(" ");
        if name.is_empty() { Err("a student's name cannot be empty") } else { Ok(Self { name }) }
    }

    /// The same however the name is capitalised. It tells students apart, and seeds their models.
    pub fn key(&self) -> String {
        self.name.to_lowercase()
    }

    pub fn show(&self) -> String {
        text::printable(&self.name).into_owned()
    }
}
