//! Users' names as text: ordering, escaping, measuring and suggesting.

use std::borrow::Cow;
use std::cmp::Ordering;

use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// The composed form, so that `é` is one name however it was typed.
pub(crate) fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// Orders runs of digits by value: 2 before 10.
pub(crate) fn natural_order(left: &str, right: &str) -> Ordering {
    fn split_number(bytes: &[u8]) -> (&[u8], &[u8]) {
        let (digits, rest) =
            bytes.split_at(bytes.iter().take_while(|b| b.is_ascii_digit()).count());
        (&digits[digits.iter().take_while(|&&b| b == b'0').count()..], rest)
    }
    let (mut a, mut b) = (left.as_bytes(), right.as_bytes());
    while let (Some(x), Some(y)) = (a.first(), b.first()) {
        let order = if x.is_ascii_digit() && y.is_ascii_digit() {
            let (m, n);
            ((m, a), (n, b)) = (split_number(a), split_number(b));
            m.len().cmp(&n.len()).then_with(|| m.cmp(n))
        } else {
            (a, b) = (&a[1..], &b[1..]);
            x.cmp(y)
        };
        if order.is_ne() {
            return order;
        }
    }
    a.len().cmp(&b.len()).then_with(|| left.cmp(right))
}

/// Spells out characters that would steer a terminal or reorder a line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if steers(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// The stand-in, one cell wide, for a symbol that the program itself draws.
pub(crate) fn ascii_symbol(symbol: char) -> Option<char> {
    const STAND_INS: [(&str, char); 21] = [
        ("─━═", '-'),
        ("│┃║", '|'),
        ("╌", '~'),
        ("╎", ':'),
        ("┌┐└┘├┤┬┴┼╭╮╰╯┏┓┗┛╔╗╚╝⊕", '+'),
        ("▶▸→›↳", '>'),
        ("◀←‹", '<'),
        ("▲↑↗", '^'),
        ("▼↓", 'v'),
        ("✓", 'Y'),
        ("✗", 'X'),
        ("×", 'x'),
        ("●█▆▇", '#'),
        ("▁▂", '_'),
        ("▃▄▅", '='),
        ("▒", '%'),
        ("◆★", '*'),
        ("○", 'o'),
        ("·…░", '.'),
        ("∩", '&'),
        ("ε", '-'),
    ];
    STAND_INS.iter().find(|(symbols, _)| symbols.contains(symbol)).map(|entry| entry.1)
}

pub(crate) fn ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        text.replace('∅', "{}")
            .chars()
            .map(|c| ascii_symbol(c).unwrap_or(c))
            .collect::<String>()
            .into()
    }
}

/// Width in terminal cells.
pub(crate) fn width(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.graphemes(true).map(UnicodeWidthStr::width).sum()
    }
}

/// At most `cells` wide, ending in `…` when cut.
pub(crate) fn cut(text: &str, cells: usize) -> Cow<'_, str> {
    if width(text) <= cells {
        return text.into();
    }
    let mut used = 1;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used <= cells
    };
    let kept: String = text.graphemes(true).take_while(fits).collect();
    if cells == 0 { kept.into() } else { (kept + "…").into() }
}

/// Filled with spaces up to `cells`.
pub(crate) fn pad(text: &str, cells: usize) -> String {
    format!("{text}{}", " ".repeat(cells.saturating_sub(width(text))))
}

/// Breaks lines between the items, and inside one only if it is too long for any line.
pub(crate) fn packed(
    items: impl IntoIterator<Item = String>,
    gap: &str,
    cells: usize,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if width(line) + width(gap) + width(&item) <= cells => {
                *line += &format!("{gap}{item}")
            }
            _ => lines.extend(wrap(&item, cells)),
        }
    }
    lines
}

/// As `cut`, but between words, so that no name is left in part. One word alone is still cut.
pub(crate) fn shorten(text: &str, cells: usize) -> Cow<'_, str> {
    let short = cut(text, cells);
    let Cow::Owned(kept) = &short else { return short };
    kept.rfind(' ').map_or(short.clone(), |end| format!("{} …", &kept[..end]).into())
}

/// The largest pieces of a word that fit: between the members of a set, between a name and the signs
/// around it, at the joints of a name, and failing that anywhere.
fn pieces(word: &str, cells: usize, level: usize) -> Vec<&str> {
    const BREAKS: [&str; 3] = [",", "{}()[]\"/|=:;!?+·→─╌▶", "._-"];
    if width(word) <= cells {
        return vec![word];
    }
    let Some(breaks) = BREAKS.get(level) else { return word.graphemes(true).collect() };
    let is_break = |c| breaks.contains(c);
    let parts = word.split_inclusive(is_break).flat_map(|part| match width(part) > cells {
        // The name may fit without the sign that follows it.
        true => <[&str; 2]>::from(part.split_at(part.trim_end_matches(is_break).len())),
        false => [part, ""],
    });
    parts.flat_map(|part| pieces(part, cells, level + 1)).collect()
}

/// Breaks at spaces, and inside a name only if that is longer than a line.
pub(crate) fn wrap(text: &str, cells: usize) -> Vec<String> {
    let cells = cells.max(2);
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let (mut line, mut used) = (String::new(), 0);
        for word in paragraph.split(' ') {
            if used > 0 && used + 1 + width(word) > cells {
                lines.push(std::mem::take(&mut line));
                used = 0;
            } else if used > 0 {
                line.push(' ');
                used += 1;
            }
            for piece in pieces(word, cells, 0) {
                if used + width(piece) > cells {
                    lines.push(std::mem::take(&mut line));
                    used = 0;
                }
                line.push_str(piece);
                used += width(piece);
            }
        }
        lines.push(line);
    }
    lines
}

/// The candidate that `typed` is most likely a slip for.
pub(crate) fn closest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let typed = typed.trim().to_lowercase();
    let length = typed.chars().count();
    if length > 200 {
        return None;
    }
    let allowed = if length < 2 { 0 } else { length.div_ceil(3) };
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// For a clause that begins with a word of the program's own, and never with a name.
pub(crate) fn capitalized(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `1234567` as `1,234,567`.
pub(crate) fn thousands(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// `1 state`, `2 states`.
pub(crate) fn count(number: impl ToString, noun: &str) -> String {
    let number = thousands(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// `a, b and c`, with a count in place of whatever follows the eighth.
pub(crate) fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut words: Vec<String> =
        items.by_ref().take(SHOWN).map(|s| s.as_ref().to_owned()).collect();
    match items.count() {
        0 => {}
        hidden => words.push(format!("{} more", thousands(hidden))),
    }
    match words.pop() {
        None => "nothing".into(),
        Some(only) if words.is_empty() => only,
        Some(last) => format!("{} {conjunction} {last}", words.join(", ")),
    }
}

/// As the content of an XML or HTML element.
pub(crate) fn xml_escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_value() {
        let mut names = ["x10", "10", "x2", "2", "02", "x"];
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, ["02", "2", "10", "x", "x2", "x10"]);
    }

    #[test]
    fn widths_are_cells() {
        assert_eq!(cut("秘密の部屋", 6), "秘密…");

        assert_eq!(pad("σ₁", 4), "σ₁  ");
        assert_eq!(wrap("ab 秘密秘 c", 4), ["ab", "秘密", "秘 c"]);
        assert_eq!(wrap("{lobby,shop}", 9), ["{lobby,", "shop}"]);
    }

    #[test]
    fn a_name_that_fits_a_line_is_never_broken() {
        assert_eq!(wrap("─enters_hall─▶", 11), ["─", "enters_hall", "─▶"]);
        assert_eq!(wrap("m6{vault!,charging}", 8), ["m6{", "vault!,", "charging", "}"]);
        assert_eq!(wrap("enters_the_hall", 12), ["enters_the_", "hall"]);
        assert_eq!(shorten("it is in pharmacy_vault", 16), "it is in …");
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("a\u{1b}[2J\n"), "a\\u{1b}[2J\\n");
    }
}
