//! Whose each hand-in is, by the roster.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::formats::Diagnostic;
use crate::lesson::Student;
use crate::text;

pub(super) struct Class {
    pub students: Vec<Student>,
    /// By the key of each name that stands for one of them.
    places: BTreeMap<String, usize>,
}

impl Class {
    /// Each of `matches` is `TYPED=NAME`.
    pub fn new(students: Vec<Student>, matches: &[String]) -> Result<Self, Diagnostic> {
        let places = students.iter().enumerate().map(|(at, student)| (student.key(), at)).collect();
        let mut class = Self { students, places };
        for pair in matches {
            // Either name may hold the sign itself.
            let split = |(at, _)| {
                let named = |name| Some(Student::named(name).ok()?.key());
                Some((named(&pair[..at])?, *class.places.get(&named(&pair[at + 1..])?)?))
            };
            let (typed, place) = pair.match_indices('=').find_map(split).ok_or_else(|| {
                let cause = format!("\"{}\" names nobody on the roster", text::printable(pair));
                Diagnostic::new("--match", cause)
                    .with_help("write the name in the hand-in, =, and the name on the roster")
            })?;
            class.places.insert(typed, place);
        }
        Ok(class)
    }

    pub fn find(&self, typed: &Student) -> Option<&Student> {
        self.places.get(&typed.key()).map(|&at| &self.students[at])
    }

    /// Who may have typed this name: all that are equally likely.
    pub fn suggestions(&self, typed: &Student) -> Vec<&Student> {
        let typed = words(&typed.name);
        let near = |student| Some((distance(&typed, &words(&Student::key(student)))?, student));
        let near: Vec<_> = self.students.iter().filter_map(near).collect();
        let least = near.iter().map(|it| it.0).min();
        near.into_iter().filter(|it| Some(it.0) == least).map(|it| it.1).collect()
    }
}

/// Without case, accents, punctuation, and the leading zeros that a spreadsheet drops.
fn words(name: &str) -> Vec<String> {
    let plain: String = name.to_lowercase().nfkd().filter(|&c| !is_combining_mark(c)).collect();
    let words = plain.split(|c: char| !c.is_alphanumeric()).map(|it| it.trim_start_matches('0'));
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

/// In slips, whatever the order of the words. A name that lacks some words comes after any slip.
fn distance(typed: &[String], listed: &[String]) -> Option<usize> {
    const MOST_SLIPS: usize = 3;
    let in_order = |words: &[String]| crate::model::sorted(words.to_vec()).concat();
    let slips = strsim::osa_distance(&typed.concat(), &listed.concat())
        .min(strsim::osa_distance(&in_order(typed), &in_order(listed)));
    let is_in = |few: &[String], all: &[String]| {
        !few.is_empty() && few.iter().all(|word| all.contains(word))
    };
    if slips <= (listed.concat().chars().count() / 4).min(MOST_SLIPS) {
        Some(slips)
    } else {
        (is_in(typed, listed) || is_in(listed, typed)).then_some(MOST_SLIPS + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_typed_another_way_is_suggested_and_not_found() {
        let named = |name| Student::named(name).unwrap();
        let roster = ["Núñez, José", "Ann Marie Øst", "Bo Li", "Jo Li", "71234", "Eva Müller"];
        let class = Class::new(roster.map(named).into(), &[]).unwrap();
        for (typed, meant) in [
            ("jose nunez", "Núñez, José"),
            ("Nunes Jose", "Núñez, José"),
            ("Ann-Marie Ost", "Ann Marie Øst"),
            ("Ann Øst", "Ann Marie Øst"),
            ("mueller, eva", "Eva Müller"),
            ("0071234", "71234"),
            ("Li", "Bo Li|Jo Li"),
            ("Max Weber", ""),
            ("?", ""),
        ] {
            let found = class.suggestions(&named(typed));
            assert_eq!(Vec::from_iter(found.iter().map(|it| it.show())).join("|"), meant);
            assert!(class.find(&named(typed)).is_none());
        }
    }
}
