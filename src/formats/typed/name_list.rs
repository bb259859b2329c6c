//! Splits the value of a flag into names, which may themselves hold commas and spaces.

use crate::formats::Flag;
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::model::{Id, Names};

/// One value that names states, events or automata.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NameList {
    /// As a flag takes them: one name, or several between commas.
    Typed(String),
    /// As a program gives it: a name that is never split.
    One(String),
}

impl From<String> for NameList {
    fn from(typed: String) -> Self {
        Self::Typed(typed)
    }
}

impl NameList {
    pub(in crate::formats) fn text(&self) -> &str {
        let (Self::Typed(text) | Self::One(text)) = self;
        text
    }

    /// Its parts, where no table of names can tell which commas part them.
    pub(in crate::formats) fn pieces(&self) -> Vec<Self> {
        match self {
            Self::Typed(list) => unescape(list).into_iter().map(Self::Typed).collect(),
            Self::One(_) => vec![self.clone()],
        }
    }
}

/// Why a name or a pattern stands for nothing.
pub(in crate::formats) struct Unmatched {
    pub cause: String,
    pub help: String,
}

impl Unmatched {
    pub fn about(self, file: &str, flag: Flag) -> Diagnostic {
        Diagnostic::about(file, flag, self.cause).with_help(self.help)
    }
}

/// `kind` and `kinds` say what the names are, such as "state" and "states".
pub(in crate::formats) fn split<I: Id>(
    list: &NameList,
    names: &Names<I>,
    kind: &str,
    kinds: &str,
) -> Result<Vec<I>, Unmatched> {
    let list = match list {
        NameList::Typed(list) => list.as_str(),
        NameList::One(name) => {
            return names.find(name).map(|id| vec![id]).ok_or_else(|| Unmatched {
                cause: format!("there is no {kind} {}", quoted(name)),
                help: names.suggestion(name, kinds),
            });
        }
    };
    let find = |name: &str| names.find(name).or_else(|| names.find(name.trim()));
    if let Some(id) = find(list) {
        return Ok(vec![id]);
    }
    let unescaped = unescape(list);
    let listed: Result<Vec<I>, &String> =
        unescaped.iter().map(|name| find(name).ok_or(name)).collect();
    if let (Ok(ids), true) = (&listed, list.contains(['"', '\\'])) {
        return Ok(ids.clone());
    }
    let most_commas = names.iter().map(|name| name.matches(',').count()).max().unwrap_or(0);
    match (only_split(list, most_commas, find), listed) {
        (Split::One(ids), _) | (Split::None, Ok(ids)) => Ok(ids),
        (Split::Several, _) => Err(Unmatched {
            cause: format!("{} splits into {kinds} in more than one way", quoted(list)),
            help: "put each name in double quotes, as in '\"a,b\",\"c\"'".into(),
        }),
        (Split::None, Err(name)) => Err(Unmatched {
            cause: format!("there is no {kind} {}", quoted(name)),
            help: if name.contains(' ') && name.split_whitespace().all(|w| find(w).is_some()) {
                format!("separate {kinds} with commas")
            } else {
                names.suggestion(name, kinds)
            },
        }),
    }
}

/// Splits at commas that are neither in double quotes nor after a backslash.
fn unescape(list: &str) -> Vec<String> {
    let (mut names, mut name, mut in_quotes) = (Vec::new(), String::new(), false);
    let mut chars = list.trim().chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => name.push(chars.next().unwrap_or(c)),
            '"' => in_quotes = !in_quotes,
            ',' if !in_quotes => names.push(std::mem::take(&mut name)),
            ' ' if !in_quotes && name.is_empty() => {}
            _ => name.push(c),
        }
    }
    // A trailing comma is harmless.
    if !name.is_empty() || names.is_empty() {
        names.push(name);
    }
    names
}

enum Split<I> {
    None,
    One(Vec<I>),
    Several,
}

/// Tries every way to cut `list` at commas into known names.
fn only_split<I: Id>(list: &str, most_commas: usize, find: impl Fn(&str) -> Option<I>) -> Split<I> {
    let after_commas = list.match_indices(',').map(|(at, _)| at + 1);
    let cuts: Vec<usize> = [0].into_iter().chain(after_commas).chain([list.len() + 1]).collect();
    // For each cut: in how many ways the text before it splits, and the last name of one of them.
    let mut ways = vec![0_u8; cuts.len()];
    let mut last_name = vec![None; cuts.len()];
    ways[0] = 1;
    for end in 1..cuts.len() {
        for start in end.saturating_sub(most_commas + 1)..end {
            if ways[start] > 0
                && let Some(id) = find(&list[cuts[start]..cuts[end] - 1])
            {
                ways[end] = ways[end].saturating_add(ways[start]);
                last_name[end] = Some((start, id));
            }
        }
    }
    let last = cuts.len() - 1;
    match ways[last] {
        0 => Split::None,
        1 => {
            let chain = std::iter::successors(last_name[last], |&(start, _)| last_name[start]);
            let mut ids: Vec<I> = chain.map(|(_, id)| id).collect();
            ids.reverse();
            Split::One(ids)
        }
        _ => Split::Several,
    }
}
