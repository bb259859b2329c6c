//! Which names nearly match, found without comparing all pairs.

use foldhash::HashMap;

use crate::model::{Id, Names};

/// How one name differs from another, from what is hardly ever meant to what often is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    /// Spaces at the ends.
    Blank,
    /// Capitals, or the sign between words.
    Case,
    /// Two letters swapped, or one doubled or no longer doubled.
    Stumble,
    /// A letter more or less inside the name.
    Inner,
    /// A lost first or last letter, or one letter for another.
    Faint,
    /// A digit lost, doubled or swapped.
    Number,
}

/// One letter more or less makes another word of anything shorter.
const SHORTEST: usize = 4;
/// Longer names are not typed by hand.
const LONGEST: usize = 200;
/// The names that are alike to more suspects than this are a family, and comparing them all would be slow.
const MOST_ALIKE: usize = 16;

fn folded(name: &str) -> impl Iterator<Item = char> {
    let letters = name.trim().chars().flat_map(char::to_lowercase);
    letters.map(|letter| if matches!(letter, ' ' | '-') { '_' } else { letter })
}

/// Whether it reads as words. In a code, such as `Pr_MD` or `rt2xy`, every letter is meant.
fn is_words(name: &[char]) -> bool {
    let has_word = name.windows(3).any(|run| run.iter().all(|c| c.is_alphabetic()));
    (SHORTEST..=LONGEST).contains(&name.len())
        && (has_word || !name.iter().any(|c| c.is_uppercase() || c.is_numeric()))
}

/// Whether `typed` could be a slip for `meant`.
fn likeness(typed: &str, meant: &str) -> Option<Likeness> {
    if typed.trim() == meant.trim() {
        return Some(Likeness::Blank);
    }
    if folded(typed).eq(folded(meant)) {
        return Some(Likeness::Case);
    }
    let [typed, meant] = [typed, meant].map(|name| name.chars().collect::<Vec<_>>());
    if !is_words(&typed) && !is_words(&meant) {
        return None;
    }
    let at = typed.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let ends = typed[at..].iter().rev().zip(meant[at..].iter().rev());
    let after = ends.take_while(|(a, b)| a == b).count();
    let before = at.checked_sub(1).map(|last| meant[last]);
    let is_inside = at > 0 && after > 0;
    // Names with several numbers are coordinates or tuples, whose digits come in every order.
    let in_a_number =
        || (numbers(&String::from_iter(&meant)).count() == 1).then_some(Likeness::Number);
    match (&typed[at..typed.len() - after], &meant[at..meant.len() - after]) {
        ([a, b], [c, d]) if (a, b) != (d, c) => None,
        ([a, b], [_, _]) if a.is_ascii_digit() && b.is_ascii_digit() => in_a_number(),
        ([_, _], [_, _]) => Some(Likeness::Stumble),
        // A prime or a sign is put there to tell two names apart.
        ([sign], []) | ([], [sign]) if "'′*+!?".contains(*sign) => None,
        ([], [lost]) if lost.is_ascii_digit() => in_a_number(),
        ([extra], []) if extra.is_ascii_digit() => in_a_number().filter(|_| before == Some(*extra)),
        ([letter], []) | ([], [letter]) if before == Some(*letter) => Some(Likeness::Stumble),
        ([_], []) | ([], [_]) if is_inside => Some(Likeness::Inner),
        ([], [_]) => Some(Likeness::Faint),
        // Elsewhere one letter tells the members of a family apart: `gate_N` and `gate_S`.
        ([wrong], [_]) if is_inside && meant.len() > SHORTEST => {
            let is_in_a_word =
                meant[at - 1..=at + 1].iter().chain([wrong]).all(|c| c.is_lowercase());
            is_in_a_word.then_some(Likeness::Faint)
        }
        _ => None,
    }
}

/// Each run of digits, with where it starts.
fn numbers(name: &str) -> impl Iterator<Item = (usize, &str)> {
    let runs = name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    runs.map(|run| (run.as_ptr().addr() - name.as_ptr().addr(), run))
}

/// Whether the next or the previous number is a name too, as with `on1` and `on2`.
fn is_counted<I: Id>(name: &str, names: &Names<I>) -> bool {
    let has = |name: String| names.find(&name).is_some();
    let has_neighbour = |(at, digits): (usize, &str)| {
        let (head, tail) = (&name[..at], &name[at + digits.len()..]);
        let width = if digits.starts_with('0') { digits.len() } else { 0 };
        let number = digits.parse::<u64>().ok();
        let mut neighbours = [-1, 1].into_iter().filter_map(|by| number?.checked_add_signed(by));
        neighbours.any(|other| has(format!("{head}{other:0width$}{tail}")))
    };
    name.len() <= LONGEST && numbers(name).any(has_neighbour)
}

/// Whether any number may be meant: many names have one, or copies are made as `door` and `door2`.
fn are_numbered<I: Id>(names: &Names<I>) -> bool {
    const MANY: usize = 12;
    let mut numbered = names.iter().filter(|name| numbers(name).next().is_some());
    let is_original = |stem: &str| {
        !stem.ends_with(|c: char| c.is_ascii_digit())
            && names.find(stem).is_some()
            && names.find(&format!("{stem}1")).is_none()
    };
    let has_copies =
        numbered.by_ref().take(MANY).any(|name| name.strip_suffix('2').is_some_and(is_original));
    has_copies || numbered.next().is_some()
}

/// Whether they are strings over a tiny alphabet, as the states `ab`, `aba` and `abba` of a tree are.
fn are_strings<I: Id>(names: &Names<I>) -> bool {
    let mut alphabet = Vec::new();
    let mut letters = names.iter().flat_map(str::chars).filter(|c| c.is_alphanumeric());
    names.len() > 4
        && letters.all(|letter| {
            alphabet.extend((!alphabet.contains(&letter)).then_some(letter));
            alphabet.len() <= 4
        })
}

/// Hashes of the folded name, whole and without each letter in turn. Names that nearly match share one.
fn fingerprints(name: &str, loosest: Likeness, letters: &mut Vec<char>, mut each: impl FnMut(u64)) {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    letters.clear();
    letters.extend(folded(name));
    let hash = |letters: &[char]| {
        letters
            .iter()
            .rfold(0, |hash: u64, &letter| hash.wrapping_mul(BASE).wrapping_add(letter.into()))
    };
    each(hash(letters));
    if loosest <= Likeness::Case || !(SHORTEST..=LONGEST).contains(&letters.len()) {
        return;
    }
    let (mut without_one, mut weight) = (hash(&letters[1..]), 1u64);
    for (at, &left_out) in letters.iter().enumerate() {
        if loosest == Likeness::Number || !left_out.is_ascii_digit() {
            each(without_one);
        }
        // Moving the gap on by one puts the letter that it hid in place of the next.
        let next = letters.get(at + 1).map_or(0, |&next| next.into());
        let change = u64::from(left_out).wrapping_sub(next).wrapping_mul(weight);
        (without_one, weight) = (without_one.wrapping_add(change), weight.wrapping_mul(BASE));
    }
}

/// Calls `found` with a suspect and a name that it could be a slip for, perhaps more than once.
pub(super) fn near_matches<I: Id + PartialEq>(
    names: &Names<I>,
    suspects: impl Iterator<Item = I>,
    mut found: impl FnMut(I, I, Likeness),
) {
    let loosest = match () {
        _ if are_strings(names) => Likeness::Case,
        _ if are_numbered(names) => Likeness::Faint,
        _ => Likeness::Number,
    };
    // The suspects with one fingerprint form a chain through `links`.
    let (mut latest, mut links) = (HashMap::<u64, u32>::default(), Vec::<(I, Option<u32>)>::new());
    let mut letters = Vec::new();
    for suspect in suspects.filter(|&id| !is_counted(names.name(id), names)) {
        fingerprints(names.name(suspect), loosest, &mut letters, |print| {
            links.push((suspect, latest.insert(print, links.len() as u32)));
        });
    }
    if links.is_empty() {
        return;
    }
    for meant in names.ids() {
        fingerprints(names.name(meant), loosest, &mut letters, |print| {
            let link = |at: u32| links[at as usize];
            let chain = std::iter::successors(latest.get(&print).copied().map(link), |last| {
                last.1.map(link)
            });
            for (typed, _) in chain.take(MOST_ALIKE).filter(|link| link.0 != meant) {
                match likeness(names.name(typed), names.name(meant)) {
                    Some(likeness) if likeness <= loosest => found(typed, meant, likeness),
                    _ => {}
                }
            }
        });
    }
}
