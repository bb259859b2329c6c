//! Chooses the order of the levels, so that those which share events lie close together.
//!
//! FORCE (Aloul, Markov and Sakallah) pulls each level to the middle of its events, from several
//! starts. Single levels then move for as long as that shortens the events' spans.

use crate::budget::{Budget, Outcome};

/// The work that is spent on improving one start, in levels of ties looked at.
const POLISHING: usize = 400_000;
const STARTS: usize = 6;

/// Levels that some events touch together, and how much those events weigh.
struct Tie {
    levels: Vec<usize>,
    weight: f64,
}

/// The old numbers of the levels, from the top. `events` has the levels that each touches, sorted.
pub(super) fn levels(
    count: usize,
    mut events: Vec<Vec<usize>>,
    budget: &Budget,
) -> Outcome<Vec<usize>> {
    events.retain(|levels| levels.len() > 1);
    events.sort_unstable();
    let tie = |alike: &[Vec<usize>]| Tie {
        levels: alike[0].clone(),
        weight: (alike.len() as f64).sqrt(),
    };
    let ties: Vec<Tie> = events.chunk_by(|a, b| a == b).map(tie).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut best: Option<(f64, Vec<usize>)> = None;
    for start in 0..STARTS {
        let mut order: Vec<usize> = (0..count).collect();
        if start == 1 {
            order = breadth_first(count, &ties);
        } else if start > 1 {
            random.shuffle(&mut order);
        }
        let order = polished(forced(order, &ties, budget)?, &ties, budget)?;
        let cost = spans(&places(&order), &ties);
        if best.as_ref().is_none_or(|best| cost < best.0) {
            best = Some((cost, order));
        }
    }
    Ok(best.map(|best| best.1).unwrap_or_default())
}

pub(super) fn places(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &level)| places[level] = place);
    places
}

fn ends(places: &[usize], tie: &Tie) -> (usize, usize) {
    let own = tie.levels.iter().map(|&level| places[level]);
    own.fold((usize::MAX, 0), |(top, bottom), place| (top.min(place), bottom.max(place)))
}

fn spans(places: &[usize], ties: &[Tie]) -> f64 {
    let span = |tie: &Tie| {
        let (top, bottom) = ends(places, tie);
        tie.weight * (bottom - top) as f64
    };
    ties.iter().map(span).sum()
}

fn ties_of(count: usize, ties: &[Tie]) -> Vec<Vec<&Tie>> {
    let mut of = vec![Vec::new(); count];
    ties.iter().for_each(|tie| tie.levels.iter().for_each(|&level| of[level].push(tie)));
    of
}

/// From a level at the rim. It unrolls the chains and rings that FORCE folds up.
fn breadth_first(count: usize, ties: &[Tie]) -> Vec<usize> {
    let of = ties_of(count, ties);
    let from = |first: usize| {
        let (mut order, mut is_placed, mut next) = (Vec::new(), vec![false; count], 0);
        for root in [first].into_iter().chain(0..count) {
            order.extend((!std::mem::replace(&mut is_placed[root], true)).then_some(root));
            while let Some(&level) = order.get(next) {
                let near = of[level].iter().flat_map(|tie| &tie.levels);
                order
                    .extend(near.filter(|&&other| !std::mem::replace(&mut is_placed[other], true)));
                next += 1;
            }
        }
        order
    };
    from(from(0)[count - 1])
}

fn forced(mut order: Vec<usize>, ties: &[Tie], budget: &Budget) -> Outcome<Vec<usize>> {
    let mut best = (spans(&places(&order), ties), order.clone());
    for _ in 0..8 + 4 * order.len().ilog2() {
        let place = places(&order);
        let mut pull: Vec<(f64, f64)> = place.iter().map(|&at| (0.01 * at as f64, 0.01)).collect();
        for Tie { levels, weight } in ties {
            budget.spend(levels.len().div_ceil(4))?;
            let middle = levels.iter().map(|&level| place[level]).sum::<usize>() as f64
                / levels.len() as f64;
            for &level in levels {
                pull[level] = (pull[level].0 + weight * middle, pull[level].1 + weight);
            }
        }
        let wish = |&level: &usize| pull[level].0 / pull[level].1;
        order.sort_by(|a, b| wish(a).total_cmp(&wish(b)));
        let cost = spans(&places(&order), ties);
        if cost < best.0 {
            best = (cost, order.clone());
        }
    }
    Ok(best.1)
}

/// Slides each level through all places, and leaves it at the best.
fn polished(mut order: Vec<usize>, ties: &[Tie], budget: &Budget) -> Outcome<Vec<usize>> {
    let (of, mut place, mut work) = (ties_of(order.len(), ties), places(&order), 0);
    // Swaps two neighbours, and returns what that adds to the spans.
    let mut swap = |order: &mut Vec<usize>, upper: usize, work: &mut usize| {
        let pair = [order[upper], order[upper + 1]];
        let touched = || pair.iter().flat_map(|&level| &of[level]);
        let cost = |place: &[usize]| {
            touched().map(|&tie| spans(place, std::slice::from_ref(tie))).sum::<f64>()
        };
        *work += 1 + touched().map(|tie| tie.levels.len()).sum::<usize>();
        let before = cost(&place);
        order.swap(upper, upper + 1);
        place.swap(pair[0], pair[1]);
        cost(&place) - before
    };
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for level in 0..order.len() {
            if work > POLISHING {
                break;
            }
            let (home, before) = (order.iter().position(|&it| it == level).unwrap_or(0), work);
            let mut cost: f64 =
                (0..home).rev().map(|upper| swap(&mut order, upper, &mut work)).sum();
            let mut best = if cost < -1e-6 { (cost, 0) } else { (0.0, home) };
            for upper in 0..order.len() - 1 {
                cost += swap(&mut order, upper, &mut work);
                best = if cost < best.0 - 1e-6 { (cost, upper + 1) } else { best };
            }
            (best.1..order.len() - 1)
                .rev()
                .for_each(|upper| _ = swap(&mut order, upper, &mut work));
            has_improved |= best.1 != home;
            budget.spend((work - before) / 4)?;
        }
    }
    Ok(order)
}
