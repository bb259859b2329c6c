//! Evens out a layout's heights, which otherwise lean to one side of each fork.

use crate::render::diagram::layout::{Extent, Layout};

const SWEEPS: usize = 30;

/// Keeps the order in each column, and `gap` between slots.
pub(super) fn balance(layout: &mut Layout, extents: &[Extent], gap: f64) {
    let mut neighbours = vec![[Vec::new(), Vec::new()]; layout.y.len()];
    for hop in layout.chains.iter().flat_map(|chain| chain.windows(2)) {
        neighbours[hop[0]][1].push(hop[1]);
        neighbours[hop[1]][0].push(hop[0]);
    }
    let extent = |slot: usize| extents.get(slot).copied().unwrap_or_default();
    let apart = |upper: usize, lower: usize| extent(upper).below + gap + extent(lower).above;
    let Layout { columns, y, .. } = layout;

    for column in (0..SWEEPS).flat_map(|_| columns.iter().chain(columns.iter().rev())) {
        let (mut offsets, mut wishes) = (Vec::new(), Vec::new());
        for (place, &slot) in column.iter().enumerate() {
            let offset = place
                .checked_sub(1)
                .map_or(0.0, |above| offsets[above] + apart(column[above], slot));
            let (mut weight, mut sum) = (1e-6, 1e-6 * y[slot]);
            for (side, others) in neighbours[slot].iter().enumerate() {
                for &other in others {
                    // One edge of a fan has to bend anyway, so it pulls less.
                    let pull = ((others.len() * neighbours[other][1 - side].len()) as f64).powi(-2);
                    (weight, sum) = (weight + pull, sum + pull * y[other]);
                }
            }
            offsets.push(offset);
            wishes.push((sum / weight - offset, weight));
        }
        for ((&slot, offset), level) in column.iter().zip(offsets).zip(nearest_ascending(&wishes)) {
            y[slot] = level + offset;
        }
    }

    // Averaging leaves lines nearly level. Make them level where there is room.
    for column in &*columns {
        for place in (0..column.len()).chain((0..column.len()).rev()) {
            let slot = column[place];
            if let [before] = neighbours[slot][0][..]
                && neighbours[before][1].len() == 1
            {
                let highest =
                    column[..place].last().map_or(f64::MIN, |&above| y[above] + apart(above, slot));
                let lowest =
                    column.get(place + 1).map_or(f64::MAX, |&below| y[below] - apart(slot, below));
                y[slot] = y[before].max(highest).min(lowest);
            }
        }
    }
}

/// The ascending values closest to weighted wishes: neighbours out of order take their mean.
fn nearest_ascending(wishes: &[(f64, f64)]) -> impl Iterator<Item = f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for &(mut mean, mut weight) in wishes {
        let mut count = 1;
        while let Some((other, other_weight, other_count)) = pools.pop_if(|pool| pool.0 > mean) {
            mean = (mean * weight + other * other_weight) / (weight + other_weight);
            (weight, count) = (weight + other_weight, count + other_count);
        }
        pools.push((mean, weight, count));
    }
    pools.into_iter().flat_map(|(mean, _, count)| std::iter::repeat_n(mean, count))
}
