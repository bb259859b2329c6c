//! A list or an object as it is written, to be changed without touching the rest of its text.

use super::Value;
use crate::formats::shared::source::span_in;

impl<'a> Value<'a> {
    /// With its comments.
    pub fn as_written(self) -> &'a str {
        &self.document.source.text[self.span()]
    }

    fn span(self) -> std::ops::Range<usize> {
        span_in(self.document.text(), self.raw)
    }

    /// The text of the whole file, with `text` in place of this value.
    pub fn replaced_by(self, text: &str) -> String {
        let (whole, span) = (&self.document.source.text, self.span());
        [&whole[..span.start], text, &whole[span.end..]].concat()
    }

    /// What stands between this value and a `later` one.
    pub fn gap_to(self, later: Self) -> &'a str {
        &self.document.source.text[self.span().end..later.span().start]
    }
}

/// What becomes of an item, or of a key with its value.
pub(in crate::formats) struct Member<'a> {
    pub first: Value<'a>,
    pub last: Value<'a>,
    /// `None` removes it.
    pub text: Option<String>,
}

/// `whole` with its `members` changed, and those `added` after them in the manner of the last.
pub(in crate::formats) fn rewritten(
    whole: Value,
    members: Vec<Member>,
    added: Vec<String>,
) -> String {
    let (source, span) = (&whole.document.source.text, whole.span());
    // One gap before each member, and one after the last.
    let (mut gaps, mut texts, mut end) = (Vec::new(), Vec::new(), span.start + 1);
    for Member { first, last, text } in members {
        gaps.push(source[end..first.span().start].to_owned());
        texts.push(text);
        end = last.span().end;
    }
    let mut closing = source[end..span.end - 1].to_owned();
    let lead = match gaps.last().map(|gap| (gap, gap.rfind('\n'))) {
        Some((gap, Some(at))) => gap[at..].chars().take_while(|c| c.is_whitespace()).collect(),
        Some((gap, None)) if gap == "," => String::new(),
        _ => " ".to_owned(),
    };
    for text in added {
        let comma = if texts.is_empty() { "" } else { "," };
        // A comment at the end of a line stays with the member before it.
        let remark = match closing.rfind('\n').filter(|_| has_comment(&closing)) {
            Some(at) => {
                let remark: String = closing.drain(..at).collect();
                closing.insert_str(0, if comma_in(&remark).is_some() { "," } else { "" });
                without_comma(&remark) + if lead.starts_with('\n') { "" } else { "\n" }
            }
            None => String::new(),
        };
        gaps.push([comma, &remark, if texts.is_empty() { "" } else { &lead }].concat());
        texts.push(Some(text));
    }
    gaps.push(closing);

    let (mut written, mut gap) = (source[span.start..=span.start].to_owned(), gaps[0].clone());
    for (at, (text, after)) in texts.iter().zip(&gaps[1..]).enumerate() {
        if let Some(text) = text {
            written.extend([&gap, text].map(String::as_str));
            gap.clone_from(after);
        } else {
            gap = merged(&gap, after, written.len() == 1, at + 1 == texts.len());
        }
    }
    written + &gap + &source[span.end - 1..span.end]
}

/// The one gap that is left of the two around a member that goes. No comment goes with it.
fn merged(before: &str, after: &str, is_first: bool, is_last: bool) -> String {
    if has_comment(before) || has_comment(after) {
        let before = if comma_in(after).is_some() { before.into() } else { without_comma(before) };
        let after = without_comma(after);
        let rest_of_line = after.trim_start_matches([' ', '\t']);
        let own_line = before.trim_end_matches([' ', '\t']).strip_suffix('\n');
        return match own_line.filter(|_| rest_of_line.starts_with('\n')) {
            Some(earlier) => [earlier, rest_of_line].concat(),
            None => [&before, rest_of_line].concat(),
        };
    }
    let breaks = |gap: &str| gap.matches('\n').count();
    match (is_first, is_last) {
        (true, true) => "",
        (false, _) if is_last || breaks(after) > breaks(before) => after,
        _ => before,
    }
    .into()
}

fn has_comment(gap: &str) -> bool {
    gap.contains('/')
}

/// Outside the comments.
fn comma_in(gap: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += gap.get(at..)?.find([',', '/'])?;
        if gap[at..].starts_with(',') {
            return Some(at);
        }
        at += super::relaxed::comment_length(&gap[at..])?;
    }
}

fn without_comma(gap: &str) -> String {
    comma_in(gap).map_or(gap.into(), |at| [&gap[..at], &gap[at + 1..]].concat())
}
