//! Every strategy of a small product, with what it costs and what intruders learn who know it.

use std::collections::{BTreeMap, BTreeSet};

use super::ais::{Move, Nfm, Pair};
use super::product::{Point, System};
use crate::model::{Event, Model, Set, State, Word};

const MOST_ANSWERS: usize = 600;
const MOST_VISITS: usize = 5000;

/// For a state and an event, what each intruder is shown, and the next state. The start is 0.
pub(crate) type Table = BTreeMap<(usize, Event), (Vec<Word>, usize)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cost {
    pub per_move: usize,
    pub total: Option<usize>,
    pub mean: (usize, usize),
}

pub(crate) fn by_ratio(a: &(usize, usize), b: &(usize, usize)) -> std::cmp::Ordering {
    (a.0 * b.1).cmp(&(b.0 * a.1))
}

impl System<'_> {
    /// All that fix one safe move for each state and event.
    pub(crate) fn strategies(&self) -> Option<Vec<Table>> {
        let (mut all, mut room) = (Vec::new(), MOST_ANSWERS);
        let mut partial = vec![(vec![self.start()], Table::new())];
        while let Some((points, table)) = partial.pop() {
            let slots = points.iter().enumerate().flat_map(|(at, point)| {
                self.events(point).into_iter().map(move |event| (at, event))
            });
            let Some((at, event)) = slots.into_iter().find(|slot| !table.contains_key(slot)) else {
                all.push(table);
                continue;
            };
            let count = |(nfm, pair): (&Nfm, &Pair)| nfm[pair].get(&event).map_or(1, Vec::len);
            room =
                room.checked_sub(self.nfms.iter().zip(&points[at].pairs).map(count).product())?;
            for (outputs, target) in self.safe_answers(&points[at], event) {
                let (mut points, mut table) = (points.clone(), table.clone());
                let to = points.iter().position(|known| *known == target).unwrap_or(points.len());
                points.extend((to == points.len()).then_some(target));
                table.insert((at, event), (outputs, to));
                partial.push((points, table));
            }
        }
        Some(all)
    }

    fn safe_answers(&self, point: &Point, event: Event) -> Vec<(Vec<Word>, Point)> {
        let answer = |tuple: Vec<Option<&Move>>| {
            let step = self.step(point, event, &tuple);
            let outputs = tuple.iter().map(|it| it.map_or(Word::new(), |it| it.output.clone()));
            self.is_safe_step(&step).then(|| (outputs.collect(), step.target))
        };
        self.tuples(point, event).into_iter().filter_map(answer).collect()
    }
}

impl Model {
    fn seen_after(&self, actual: &Set) -> Vec<(Event, Set)> {
        let seen = self.seen_by_anyone();
        seen.iter()
            .filter_map(|&event| Some((event, self.observe(actual, event, &seen)?)))
            .collect()
    }

    /// By Karp's formula, on the moves that runs of the plant take.
    pub(crate) fn cost_of(&self, table: &Table) -> Cost {
        let mut nodes = vec![(0, self.first_estimate(&self.seen_by_anyone()))];
        let (mut edges, mut per_move, mut from) = (Vec::new(), 0, 0);
        while let Some((state, actual)) = nodes.get(from).cloned() {
            for (event, actual) in self.seen_after(&actual) {
                let ((outputs, next), mut cost) = (&table[&(state, event)], 0);
                for (output, _) in
                    outputs.iter().zip(&self.intruders).filter(|it| it.1.contains(&event))
                {
                    let is_erased = output.last() != Some(&event);
                    let inserted = output.len() - usize::from(!is_erased);
                    (per_move, cost) =
                        (per_move.max(inserted), cost + inserted + usize::from(is_erased));
                }
                let node = (*next, actual);
                let to = nodes.iter().position(|known| *known == node).unwrap_or(nodes.len());
                nodes.extend((to == nodes.len()).then_some(node));
                edges.push((from, cost, to));
            }
            from += 1;
        }
        // The dearest walk of each length into each node.
        let (size, mut dearest) = (nodes.len(), vec![vec![Some(0); nodes.len()]]);
        for length in 0..size {
            let mut longer = vec![None; size];
            for &(from, cost, to) in &edges {
                longer[to] = longer[to].max(dearest[length][from].map(|sum| sum + cost));
            }
            dearest.push(longer);
        }
        let at_node = |node: usize| {
            let whole: usize = dearest[size][node]?;
            let since = |k: usize| Some((whole.saturating_sub(dearest[k][node]?), size - k));
            (0..size).filter_map(since).min_by(by_ratio)
        };
        let (cost, events) = (0..size).filter_map(at_node).max_by(by_ratio).unwrap_or((0, 1));
        let divisor = (1..=events).rfind(|by| cost % by == 0 && events % by == 0).unwrap();
        let total = dearest.into_iter().flatten().flatten().max().filter(|_| cost == 0);
        Cost { per_move, total, mean: (cost / divisor, events / divisor) }
    }

    /// The runs that show an intruder one string: where each ends, and what its last move has yet to show.
    fn alike(&self, table: &Table, intruder: usize, before: &Alike, shown: Option<Event>) -> Alike {
        let moves = |(state, place): (usize, State)| {
            self.transitions.iter().filter(move |it| it.0 == place).map(move |&(_, event, to)| {
                let seen = self.intruders.iter().any(|sees| sees.contains(&event));
                match seen.then(|| &table[&(state, event)]) {
                    Some((outputs, next)) => ((*next, to), outputs[intruder].clone()),
                    None => ((state, to), Word::new()),
                }
            })
        };
        let mut open = Vec::from_iter(before.iter().cloned());
        if let Some(event) = shown {
            let begun = before.iter().filter(|it| it.1.is_empty()).flat_map(|it| moves(it.0));
            let show = |(end, rest): (_, Word)| Some((end, rest.strip_prefix(&[event])?.to_vec()));
            open = open.into_iter().chain(begun).filter_map(show).collect();
        }
        let mut all = Alike::new();
        while let Some(run) = open.pop() {
            if all.insert(run.clone()) && run.1.is_empty() {
                open.extend(moves(run.0).filter(|it| it.1.is_empty()));
            }
        }
        all
    }

    /// For each informed intruder, and then the coordinator, every shortest observation that leaks to it.
    pub(crate) fn informed_leaks(&self, table: &Table) -> Option<Vec<Vec<Word>>> {
        let starts: Alike = self.initial.iter().map(|&place| ((0, place), Word::new())).collect();
        let firsts =
            Vec::from_iter((0..self.intruders.len()).map(|i| self.alike(table, i, &starts, None)));
        let start = (0, self.first_estimate(&self.seen_by_anyone()), firsts);
        let mut leaks = vec![Vec::<Word>::new(); self.intruders.len() + 1];
        let (mut earlier, mut layer, mut room) =
            (BTreeSet::new(), vec![(Word::new(), start)], MOST_VISITS);
        while !layer.is_empty() {
            room = room.checked_sub(layer.len())?;
            earlier.extend(layer.iter().map(|it| it.1.clone()));
            for (observed, (state, actual, each)) in std::mem::take(&mut layer) {
                let ends = |runs: &Alike| {
                    runs.iter().filter(|it| it.1.is_empty()).map(|it| it.0.1).collect()
                };
                let estimates: Vec<Set> = each.iter().map(ends).collect();
                let joint = estimates.iter().fold(self.states(), |all, one| &all & one);
                let alone =
                    estimates.iter().enumerate().map(|(i, set)| self.judging(i).reveals(set));
                for (found, reveals) in leaks.iter_mut().zip(alone.chain([self.reveals(&joint)])) {
                    if reveals && found.first().is_none_or(|first| first.len() == observed.len()) {
                        found.push(observed.clone());
                    }
                }
                for (event, actual) in self.seen_after(&actual) {
                    let (outputs, next) = &table[&(state, event)];
                    let after = |(i, runs): (usize, &Alike)| {
                        outputs[i]
                            .iter()
                            .fold(runs.clone(), |runs, &it| self.alike(table, i, &runs, Some(it)))
                    };
                    let node = (*next, actual, each.iter().enumerate().map(after).collect());
                    layer.extend(
                        (!earlier.contains(&node))
                            .then(|| ([&observed[..], &[event]].concat(), node)),
                    );
                }
            }
        }
        Some(leaks)
    }
}

type Alike = BTreeSet<((usize, State), Word)>;
