//! A run as a column of steps, with an innocent story beside it.

use std::collections::BTreeSet;

use super::finding::Finding;
use crate::analysis::Downfall;
use crate::model::{EventId, Model};

/// Past this many pairs of unseen events, two stretches are set side by side as they come.
const MOST_COMPARED: usize = 1_000_000;

/// What the story does in one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aside {
    Nothing,
    Same,
    Instead(EventId),
    Ends,
    /// The observation that gives the secret away, where the story has ended at an unseen step before it.
    Missed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Row {
    /// With no step, only the story moves.
    Step(Option<usize>, Aside),
    /// This many steps are left out.
    Gap(usize),
}

/// At most `most` rows, which should be five or more.
pub(crate) fn rows(finding: &Finding, model: &Model, most: usize) -> Vec<Row> {
    let Some(run) = finding.run.as_ref().map(|script| &script.events[..]) else {
        return Vec::new();
    };
    let is_seen = |event| finding.watchers.iter().any(|&i| model.sees(i, event));
    let mut rows = match finding.story_beside() {
        None => (0..run.len()).map(|step| (Some(step), Aside::Nothing)).collect(),
        Some(story) => aligned(run, &story.run, &is_seen),
    };
    if let Some(Downfall::Refused { step, .. } | Downfall::Incriminated { step }) =
        finding.story_beside().map(|story| &story.downfall)
    {
        // The ending is about the story's last state, so it cannot stand above any of its events.
        let after = rows.iter().rposition(|row| row.1 != Aside::Nothing).map_or(0, |last| last + 1);
        match rows[after..].iter_mut().find(|row| row.0 == Some(*step)) {
            Some(row) => row.1 = Aside::Ends,
            None => rows.insert(after, (None, Aside::Ends)),
        }
        let last_seen = run.iter().rposition(|&event| is_seen(event)).filter(|last| last > step);
        for row in rows.iter_mut().filter(|row| last_seen.is_some() && row.0 == last_seen) {
            row.1 = Aside::Missed;
        }
    }
    let weight = |&(step, aside): &(Option<usize>, Aside)| match aside {
        Aside::Ends | Aside::Missed => 4,
        _ if step == Some(run.len() - 1) => 4,
        Aside::Instead(_) => 3,
        _ if step.is_some_and(|step| is_seen(run[step])) => 2,
        _ => usize::from(aside == Aside::Nothing),
    };
    shortened(&rows, weight, most)
}

/// Pairs the events that are seen, which are the same in both, and between those as many others as it can.
fn aligned(
    run: &[EventId],
    story: &[EventId],
    is_seen: &dyn Fn(EventId) -> bool,
) -> Vec<(Option<usize>, Aside)> {
    let (mut rows, mut first) = (Vec::new(), 0);
    let mut stretches = story.split_inclusive(|&event| is_seen(event));
    for real in run.split_inclusive(|&event| is_seen(event)) {
        let told = stretches.next().unwrap_or_default();
        let (mut step, mut at) = (0, 0);
        // The last pair stands for the ends of both.
        for (same_step, same_at) in common(real, told).into_iter().chain([(real.len(), told.len())])
        {
            while step < same_step || at < same_at {
                let instead = told[..same_at].get(at).map(|&event| Aside::Instead(event));
                // The story's last event must come before the observation that it cannot follow.
                let is_due = step < same_step && (instead.is_none() || !is_seen(real[step]));
                rows.push((is_due.then_some(first + step), instead.unwrap_or(Aside::Nothing)));
                (step, at) = (step + usize::from(is_due), at + usize::from(instead.is_some()));
            }
            rows.extend((step < real.len()).then_some((Some(first + step), Aside::Same)));
            (step, at) = (step + 1, at + 1);
        }
        first += real.len();
    }
    rows
}

/// The places of a longest common subsequence.
fn common(real: &[EventId], told: &[EventId]) -> Vec<(usize, usize)> {
    if real.len().saturating_mul(told.len()) > MOST_COMPARED {
        let last = (real.last() == told.last()).then(|| (real.len() - 1, told.len() - 1));
        return Vec::from_iter(last);
    }
    let mut longest = vec![vec![0_u16; told.len() + 1]; real.len() + 1];
    for step in (0..real.len()).rev() {
        for at in (0..told.len()).rev() {
            longest[step][at] = match real[step] == told[at] {
                true => longest[step + 1][at + 1] + 1,
                false => longest[step + 1][at].max(longest[step][at + 1]),
            };
        }
    }
    let (mut pairs, mut step, mut at) = (Vec::new(), 0, 0);
    while step < real.len() && at < told.len() {
        if real[step] == told[at] {
            pairs.push((step, at));
            (step, at) = (step + 1, at + 1);
        } else if longest[step + 1][at] >= longest[step][at + 1] {
            step += 1;
        } else {
            at += 1;
        }
    }
    pairs
}

/// Keeps the weightiest rows, and of equal ones the latest.
fn shortened(
    rows: &[(Option<usize>, Aside)],
    weight: impl Fn(&(Option<usize>, Aside)) -> usize,
    most: usize,
) -> Vec<Row> {
    let with_gaps = |kept: &BTreeSet<usize>| {
        let (mut shown, mut next) = (Vec::new(), 0);
        for at in kept.iter().copied().chain([rows.len()]) {
            match at - next {
                0 => {}
                1 => shown.push(Row::Step(rows[next].0, rows[next].1)),
                _ => shown.push(Row::Gap(at - next)),
            }
            shown.extend(rows.get(at).map(|&(step, aside)| Row::Step(step, aside)));
            next = at + 1;
        }
        shown
    };
    if rows.len() <= most {
        return rows.iter().map(|&(step, aside)| Row::Step(step, aside)).collect();
    }
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&at| weight(&rows[at]));
    let mut kept = BTreeSet::new();
    for at in order.into_iter().rev().take(2 * most) {
        kept.insert(at);
        if with_gaps(&kept).len() > most {
            kept.remove(&at);
        }
    }
    with_gaps(&kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_columns_hold_both_runs_in_order_with_what_is_seen_side_by_side() {
        let is_seen = |event: EventId| event.0 < 2;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut run, mut story) = (Vec::new(), Vec::new());
            for left in (0..random.usize(1..5)).rev() {
                for events in [&mut run, &mut story] {
                    events.extend((0..random.usize(..4)).map(|_| EventId(random.u32(2..5))));
                }
                run.push(EventId(random.u32(..2)));
                story.extend(run.last().filter(|_| left > 0));
            }
            let rows = aligned(&run, &story, &is_seen);
            assert!(rows.iter().filter_map(|row| row.0).eq(0..run.len()), "seed {seed}");
            let told = rows.iter().filter_map(|&(step, aside)| match aside {
                Aside::Same => step.map(|step| run[step]),
                Aside::Instead(event) => Some(event).filter(|&event| !is_seen(event)),
                _ => None,
            });
            assert_eq!(told.collect::<Vec<_>>(), story, "seed {seed}");
            assert_eq!(rows.last(), Some(&(Some(run.len() - 1), Aside::Nothing)), "seed {seed}");

            let short = shortened(&rows, |_| 0, 5);
            let covered = |row: &Row| if let Row::Gap(rows) = row { *rows } else { 1 };
            assert!(short.len() <= 5 && short.iter().map(covered).sum::<usize>() == rows.len());
        }
    }
}
