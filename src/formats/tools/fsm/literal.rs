//! MDESops evaluates a state's name as Python when it starts with a bracket.

use hashbrown::HashSet;

use crate::formats::shared::limits::MAX_NESTING;
use crate::formats::shared::source::is_number;

/// The names that MDESops would refuse, or might take for an earlier one, as `(0, 1)` for `(0,1)`.
pub(super) fn unreadable<'n>(names: impl Iterator<Item = &'n str>) -> HashSet<&'n str> {
    let mut values = HashSet::new();
    let evaluated = names.filter(|name| name.starts_with('('));
    evaluated.filter(|name| !leaves(name).is_some_and(|leaves| values.insert(leaves))).collect()
}

/// The integers and strings of a tuple, which may be nested. `None` for anything else.
fn leaves(name: &str) -> Option<Vec<&str>> {
    let (mut rest, mut leaves) = (name, Vec::new());
    let (mut depth, mut follows_item, mut has_comma) = (0, false, false);
    loop {
        let mut length = 1;
        match (rest.chars().next()?, follows_item) {
            (' ', _) => {}
            ('(', false) if depth < MAX_NESTING => depth += 1,
            (')', _) => (depth, follows_item) = (depth - 1, true),
            (',', true) => (follows_item, has_comma) = (false, true),
            (_, false) => {
                length = leaf_length(rest)?;
                leaves.push(rest[..length].trim_matches(['\'', '"']));
                follows_item = true;
            }
            (_, true) => return None,
        }
        rest = &rest[length..];
        if depth == 0 {
            return (rest.is_empty() && has_comma).then_some(leaves);
        }
    }
}

fn leaf_length(text: &str) -> Option<usize> {
    if let Some(quote) = text.chars().next().filter(|c| matches!(c, '\'' | '"')) {
        let (inside, _) = text[1..].split_once(quote)?;
        return (!inside.contains('\\')).then_some(inside.len() + 2);
    }
    let word = text.split([' ', ',', ')']).next()?;
    let digits = word.strip_prefix('-').unwrap_or(word);
    (word == "0" || is_number(digits) && !digits.starts_with('0')).then_some(word.len())
}
