//! A dialog's list, which is made only where it is looked at, and its fuzzy filter.

use std::cmp::Reverse;
use std::sync::Arc;

use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use crate::budget::Budget;
use crate::tui::command::{Command, Question};

#[derive(Clone)]
pub enum Effect {
    /// Closes the dialog.
    Run(Vec<Command>),
    /// Leaves it open.
    Toggle(Vec<Command>),
    /// Puts this text in the input line.
    Complete(String),
}

#[derive(Clone)]
pub struct Choice {
    pub label: String,
    pub detail: String,
    /// Shown under the list while the choice is selected.
    pub description: String,
    /// Characters of the label that match the query.
    pub matched: Vec<usize>,
    pub effect: Effect,
}

impl Choice {
    fn with(label: String, effect: Effect) -> Self {
        Self {
            label,
            detail: String::new(),
            description: String::new(),
            matched: Vec::new(),
            effect,
        }
    }

    pub fn new(label: impl Into<String>, commands: impl Into<Vec<Command>>) -> Self {
        Self::with(label.into(), Effect::Run(commands.into()))
    }

    pub fn completion(label: String, text: String) -> Self {
        Self::with(label, Effect::Complete(text))
    }

    /// `again` is the question as it stands after `change`.
    pub fn checkbox(
        is_checked: bool,
        label: &str,
        change: impl Into<Vec<Command>>,
        again: Question,
    ) -> Self {
        let commands = [change.into(), vec![Command::AskAgain(again)]].concat();
        Self::with(
            format!("[{}] {label}", if is_checked { 'x' } else { ' ' }),
            Effect::Toggle(commands),
        )
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }
}

#[derive(Clone)]
pub struct Listing {
    pub length: usize,
    /// Before any filter, which is what the dialog makes room for.
    pub full_length: usize,
    make: Arc<dyn Fn(usize) -> Choice + Send + Sync>,
    pub remark: Option<String>,
    /// Whether asking for one more page would make it longer.
    pub has_more: bool,
}

impl From<Vec<Choice>> for Listing {
    fn from(choices: Vec<Choice>) -> Self {
        Self::lazy(choices.len(), move |index| choices[index].clone())
    }
}

impl FromIterator<Choice> for Listing {
    fn from_iter<I: IntoIterator<Item = Choice>>(choices: I) -> Self {
        Vec::from_iter(choices).into()
    }
}

impl Default for Listing {
    fn default() -> Self {
        Vec::new().into()
    }
}

pub fn matcher() -> SkimMatcherV2 {
    SkimMatcherV2::default().ignore_case()
}

impl Listing {
    pub fn lazy(length: usize, make: impl Fn(usize) -> Choice + Send + Sync + 'static) -> Self {
        Self { length, full_length: length, make: Arc::new(make), remark: None, has_more: false }
    }

    pub fn get(&self, index: usize) -> Option<Choice> {
        (index < self.length).then(|| (self.make)(index))
    }

    pub fn iter(&self) -> impl Iterator<Item = Choice> {
        (0..self.length).map(|index| (self.make)(index))
    }

    /// With one more choice at the top.
    pub fn after(self, first: Choice) -> Self {
        Self::lazy(self.length + 1, move |index| {
            index.checked_sub(1).map_or_else(|| first.clone(), |index| (self.make)(index))
        })
    }

    pub fn with_remark(self, remark: impl Into<String>) -> Self {
        Self { remark: Some(remark.into()), ..self }
    }

    /// The choices that match, best first. It reads the whole list, so it is work for a job.
    pub fn filtered(&self, query: &str, budget: &Budget) -> Self {
        let (matcher, query, all) = (matcher(), query.trim().to_owned(), self.clone());
        if query.is_empty() {
            return all;
        }
        let lower = query.to_lowercase();
        let rank = |(index, choice): (usize, Choice)| {
            let score = matcher.fuzzy_match(&choice.label, &query)?;
            let label = choice.label.to_lowercase();
            Some((Reverse((label.contains(&lower), score)), choice.label.len(), index))
        };
        let wanted = self.iter().take_while(|_| budget.spend(8).is_ok());
        let mut ranks: Vec<_> = wanted.enumerate().filter_map(rank).collect();
        ranks.sort_unstable();
        let matches = Self::lazy(ranks.len(), move |at| {
            let choice = (all.make)(ranks[at].2);
            let matched =
                self::matcher().fuzzy_indices(&choice.label, &query).unwrap_or_default().1;
            Choice { matched, ..choice }
        });
        Self { full_length: self.full_length, ..matches }
    }
}
