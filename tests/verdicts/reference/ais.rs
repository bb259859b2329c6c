//! One intruder's insertion game, and the NFM that is left of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Alphabet, Event, Model, Set, Word};

const MOST_MOVES: usize = 3000;

/// (believed, honest)
pub(crate) type Pair = (Set, Set);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    /// The inserted events, then the real one unless it is erased.
    pub output: Word,
    pub inserted: usize,
    /// The believed estimate after each event of the output.
    pub passes: Vec<Set>,
    pub target: Pair,
}

/// For each state and each event possible there, the winning moves, shortest first.
/// Empty with the AIS.
pub(crate) type Nfm = BTreeMap<Pair, BTreeMap<Event, Vec<Move>>>;

pub(crate) fn allowed_moves(
    model: &Model,
    sees: &Alphabet,
    (believed, honest): &Pair,
    event: Event,
    max_insert: Option<usize>,
) -> Option<Vec<Move>> {
    let honest = model.observe(honest, event, sees).expect("the event is possible");
    let safe_step =
        |from: &Set, event| model.observe(from, event, sees).filter(|next| !model.reveals(next));
    let mut moves = Vec::new();
    let mut pending = vec![(Word::new(), vec![believed.clone()])];
    for _ in 0..MOST_MOVES {
        let Some((inserted, passed)) = pending.pop() else { return Some(moves) };
        let now = &passed[passed.len() - 1];
        if let Some(end) = safe_step(now, event) {
            let (output, passes) = (with(&inserted, event), with(&passed[1..], end.clone()));
            moves.push(Move {
                output,
                passes,
                inserted: inserted.len(),
                target: (end, honest.clone()),
            });
        }
        // An output that ends in the real event has not erased it.
        if model.threat.erasable.contains(&event) && inserted.last() != Some(&event) {
            let (output, passes) = (inserted.clone(), passed[1..].to_vec());
            moves.push(Move {
                output,
                passes,
                inserted: inserted.len(),
                target: (now.clone(), honest.clone()),
            });
        }
        if max_insert.is_none_or(|most| inserted.len() < most) {
            for &extra in sees.intersection(model.threat.insertable.as_ref().unwrap_or(sees)) {
                if let Some(next) = safe_step(now, extra).filter(|next| !passed.contains(next)) {
                    pending.push((with(&inserted, extra), with(&passed, next)));
                }
            }
        }
    }
    None
}

fn with<T: Clone>(list: &[T], last: T) -> Vec<T> {
    [list, &[last]].concat()
}

pub(super) fn nfm(model: &Model, sees: &Alphabet, max_insert: Option<usize>) -> Option<Nfm> {
    let first = model.first_estimate(sees);
    if model.reveals(&first) {
        return Some(Nfm::new());
    }
    let start = (first.clone(), first);

    let (mut game, mut pending, mut room) = (Nfm::new(), vec![start.clone()], MOST_MOVES);
    while let Some(pair) = pending.pop() {
        if game.contains_key(&pair) {
            continue;
        }
        let mut choices = BTreeMap::new();
        for &event in sees.iter().filter(|&&event| model.observe(&pair.1, event, sees).is_some()) {
            let mut moves = allowed_moves(model, sees, &pair, event, max_insert)?;
            moves.sort_by_key(|choice| choice.inserted);
            room = room.checked_sub(moves.len())?;
            pending.extend(moves.iter().map(|choice| choice.target.clone()));
            choices.insert(event, moves);
        }
        game.insert(pair, choices);
    }

    loop {
        let loses = |pair: &&Pair| game[*pair].values().any(Vec::is_empty);
        let losing: BTreeSet<Pair> = game.keys().filter(loses).cloned().collect();
        if losing.is_empty() {
            break;
        }
        game.retain(|pair, _| !losing.contains(pair));
        for moves in game.values_mut().flat_map(BTreeMap::values_mut) {
            moves.retain(|choice| !losing.contains(&choice.target));
        }
    }

    let (mut reached, mut pending) = (Nfm::new(), vec![start]);
    while let Some(pair) = pending.pop() {
        if let Some(choices) = game.remove(&pair) {
            pending.extend(choices.values().flatten().map(|choice| choice.target.clone()));
            reached.insert(pair, choices);
        }
    }
    Some(reached)
}
