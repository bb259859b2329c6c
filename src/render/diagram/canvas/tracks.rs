//! Routes hops through the gap between two columns, on vertical tracks one cell apart.

use std::collections::HashMap;

/// Where a hop changes row. Tracks count from the left.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub track: usize,
    pub from: usize,
    pub to: usize,
}

/// The turns of each hop, given its (left, right) rows. No two hops share a row on one side.
pub(super) fn route(hops: &[[usize; 2]]) -> Vec<Vec<Turn>> {
    // This order makes hops that run the same way nest without crossing.
    let mut order: Vec<usize> =
        (0..hops.len()).filter(|&hop| hops[hop][0] != hops[hop][1]).collect();
    order.sort_by_key(|&hop| match hops[hop] {
        [from, to] if from < to => (0, usize::MAX - from),
        [from, _] => (1, from),
    });
    let leaving: HashMap<usize, usize> = order.iter().map(|&hop| (hops[hop][0], hop)).collect();

    let mut taken_rows: Vec<usize> = hops.as_flattened().to_vec();
    let mut turns = vec![Vec::new(); hops.len()];
    let mut placed: Vec<Turn> = Vec::new();
    let mut turn = |from: usize, to: usize| {
        let overlaps = |other: &&Turn| {
            from.min(to) <= other.from.max(other.to) && other.from.min(other.to) <= from.max(to)
        };
        let track = placed.iter().filter(overlaps).map(|other| other.track + 1).max().unwrap_or(0);
        placed.push(Turn { track, from, to });
        Turn { track, from, to }
    };
    for first in order {
        if !turns[first].is_empty() {
            continue;
        }
        // A hop can turn into a row only after the hop that starts on that row has left it.
        let mut waiting = vec![first];
        let mut row = hops[first][1];
        while let Some(&next) = leaving.get(&row).filter(|&&next| turns[next].is_empty()) {
            if next == first {
                // They wait for each other in a ring, so one steps aside to a free row.
                let aside = nearest_free(&taken_rows, hops[first][0].midpoint(hops[first][1]));
                taken_rows.push(aside);
                turns[first].push(turn(hops[first][0], aside));
                break;
            }
            waiting.push(next);
            row = hops[next][1];
        }
        for hop in waiting.into_iter().rev() {
            let from = turns[hop].last().map_or(hops[hop][0], |aside: &Turn| aside.to);
            turns[hop].push(turn(from, hops[hop][1]));
        }
    }
    turns
}

fn nearest_free(taken: &[usize], row: usize) -> usize {
    (0..=taken.len())
        .flat_map(|distance| [row + distance, row.saturating_sub(distance)])
        .find(|row| !taken.contains(row))
        .expect("more rows are tried than are taken")
}
