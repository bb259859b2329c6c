//! Tells the kinds of line apart by their shape, since counts and blank lines cannot be trusted.

use smallvec::SmallVec;

use crate::formats::shared::source::is_number;

pub(super) enum Line<'a> {
    State {
        name: &'a str,
        flag: &'a str,
        count: &'a str,
    },
    Transition(&'a str),
    /// A line after the closing `EVENTS`.
    Event(&'a str),
    /// What begins a file, in the middle of one.
    Header(&'a str),
}

/// The lines of `body`, which is all that follows the header.
pub(super) fn classify(body: &str) -> impl Iterator<Item = Line<'_>> {
    let (mut promised, mut follows_blank) = (0_usize, true);
    let (mut in_events, mut columns) = (false, 0);
    body.lines().filter_map(move |line| {
        let starts_block = std::mem::replace(&mut follows_blank, line.trim().is_empty());
        if follows_blank {
            return None;
        }
        if in_events {
            return Some(Line::Event(line));
        }
        if line.trim().eq_ignore_ascii_case("EVENTS") {
            in_events = true;
            return None;
        }
        // `3 1` is also a transition that has no flags.
        let numbers =
            line.split_whitespace().try_fold(0, |n, word| is_number(word).then_some(n + 1));
        if promised == 0 && (numbers == Some(1) || numbers == Some(2) && columns > 2) {
            return Some(Line::Header(line));
        }
        // `a 1 0` is also a transition with a zero for its `o`.
        let expects_three_columns = promised > 0 && !starts_block && columns < 4;
        let plain = state_fields(line).filter(|&[.., n]| n != "0" || !expects_three_columns);
        let expects_state = promised == 0 || starts_block;
        match plain.or_else(|| expects_state.then(|| extended_state_fields(line)).flatten()) {
            Some([name, flag, count]) => {
                promised = count.parse().unwrap_or(usize::MAX);
                Some(Line::State { name, flag, count })
            }
            None => {
                promised = promised.saturating_sub(1);
                columns = line.split_whitespace().take(4).count();
                Some(Line::Transition(line))
            }
        }
    })
}

fn state_fields(line: &str) -> Option<[&str; 3]> {
    let (rest, count) = line.trim().rsplit_once(char::is_whitespace)?;
    let (name, flag) = rest.trim_end().rsplit_once(char::is_whitespace)?;
    let name = name.trim_end();
    (is_number(flag) && is_number(count) && !name.contains('\t')).then_some([name, flag, count])
}

/// MDESops ignores whatever follows the count, and has written `True` or `False` there.
fn extended_state_fields(line: &str) -> Option<[&str; 3]> {
    if let [name, flag, count, extra, ..] = split(line, "\t")[..] {
        let is_transition = visibility(&[extra]).is_some() && !is_number(extra);
        return (is_number(flag) && is_number(count) && !is_transition)
            .then_some([name, flag, count]);
    }
    let (rest, extra) = line.trim().rsplit_once(char::is_whitespace)?;
    state_fields(rest).filter(|_| ["true", "false"].iter().any(|w| w.eq_ignore_ascii_case(extra)))
}

/// What a transition line says of its event.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visibility<'a> {
    Given(bool),
    Omitted,
    /// A known slip for `o`, which the tools disagree about.
    Slip(&'a str),
}

pub(super) struct TransitionLine<'a> {
    pub event: &'a str,
    pub target: &'a str,
    pub visibility: Visibility<'a>,
    pub is_controllable: Option<bool>,
}

type Fields<'a> = SmallVec<[&'a str; 8]>;

/// The ways to read a transition line, the most literal first.
pub(super) fn readings(line: &str) -> impl Iterator<Item = TransitionLine<'_>> {
    let is_indented = line.starts_with(char::is_whitespace);
    let tabs = [line.starts_with('\t').then_some(true), Some(false)].map(|empty| ("\t", empty));
    let spaces = [("  ", Some(false)), (" ", Some(false)), (" ", is_indented.then_some(true))];
    tabs.into_iter().chain(spaces).filter_map(move |(separator, event_is_empty)| {
        let mut fields = Fields::from_iter(event_is_empty?.then_some(&line[..0]));
        fields.extend(split(line, separator));
        as_move(&fields)
    })
}

/// The name, visibility and controllability on a line of the `EVENTS` section.
pub(super) fn event(line: &str) -> Option<(&str, Visibility<'_>, Option<bool>)> {
    let fields = split(line, if line.trim().contains('\t') { "\t" } else { " " });
    let (name, flags) = fields.split_first()?;
    Some((name, visibility(flags)?, is_controllable(flags)))
}

/// A tab always separates. One field more than any line has is enough to refuse it.
fn split<'a>(line: &'a str, separator: &str) -> Fields<'a> {
    const ENOUGH: usize = 6;
    let fields = line.split('\t').map(str::trim).filter(|field| !field.is_empty());
    match separator {
        "\t" => fields.take(ENOUGH).collect(),
        " " => line.split_whitespace().take(ENOUGH).collect(),
        _ => {
            let parts = fields.flat_map(|field| field.split(separator)).map(str::trim);
            parts.filter(|part| !part.is_empty()).take(ENOUGH).collect()
        }
    }
}

fn as_move<'a>(fields: &[&'a str]) -> Option<TransitionLine<'a>> {
    let &[event, target, ref flags @ ..] = fields else { return None };
    let flags = match flags {
        [_, _, probability] if probability.replace(',', ".").parse::<f64>().is_ok() => &flags[..2],
        _ => flags,
    };
    let is_controllable = is_controllable(flags);
    Some(TransitionLine { event, target, visibility: visibility(flags)?, is_controllable })
}

fn is_controllable(flags: &[&str]) -> Option<bool> {
    flags.first().filter(|flag| is_control_flag(flag)).map(|flag| flag.eq_ignore_ascii_case("c"))
}

fn is_control_flag(flag: &str) -> bool {
    flag.eq_ignore_ascii_case("c") || flag.eq_ignore_ascii_case("uc")
}

fn visibility<'a>(flags: &[&'a str]) -> Option<Visibility<'a>> {
    let flags = match flags {
        [control, rest @ ..] if is_control_flag(control) => rest,
        _ => flags,
    };
    match *flags {
        [] => Some(Visibility::Omitted),
        [flag] if flag.eq_ignore_ascii_case("o") => Some(Visibility::Given(true)),
        [flag] if flag.eq_ignore_ascii_case("uo") => Some(Visibility::Given(false)),
        [flag @ ("0" | "c" | "C")] => Some(Visibility::Slip(flag)),
        _ => None,
    }
}
