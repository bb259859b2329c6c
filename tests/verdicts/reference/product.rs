//! All intruders at once: ticks, the rules, and the product of the NFMs.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::ais::{Move, Nfm, Pair, allowed_moves, nfm};
use super::{Estimates, Options, Rule};
use crate::harness::{set, sets};
use crate::model::{Event, Model, Set, Word};

const MOST_TUPLES: usize = 3000;

/// A product state.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub pairs: Vec<Pair>,
    pub actual: Set,
}

impl Point {
    pub(crate) fn from_json(value: &Value) -> Self {
        let pairs = sets(&value["believed"]).into_iter().zip(sets(&value["honest"])).collect();
        Self { pairs, actual: set(&value["actual"]) }
    }

    pub(crate) fn believed(&self) -> Estimates {
        Estimates {
            each: self.pairs.iter().map(|pair| pair.0.clone()).collect(),
            actual: self.actual.clone(),
        }
    }
}

/// One output for each intruder, and what comes of them.
pub(crate) struct Step {
    pub ticks: Vec<Estimates>,
    pub inserted: usize,
    pub erases: bool,

    pub target: Point,
}

pub(crate) struct System<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub nfms: Vec<Nfm>,
}

pub(crate) struct Product {
    /// The initial state comes first.
    pub points: Vec<Point>,
    /// For each distinct (state, event, target), the fewest events inserted by a safe tuple of
    /// its outputs. `None` for an edge that is not safe.
    pub edges: BTreeMap<(usize, Event, usize), Option<usize>>,
}

impl Product {
    pub(crate) fn find(&self, point: &Point) -> usize {
        self.points.iter().position(|known| known == point).expect("a state of the product")
    }

    /// Each with its target and the fewest events that it must insert.
    pub(crate) fn safe_edges(
        &self,
        from: usize,
        event: Event,
    ) -> impl Iterator<Item = (usize, usize)> {
        let edges = self.edges.range((from, event, 0)..=(from, event, usize::MAX));
        edges.filter_map(|(&(_, _, to), &inserted)| Some((to, inserted?)))
    }
}

impl<'a> System<'a> {
    pub(crate) fn new(model: &'a Model, options: Options) -> Option<Self> {
        let nfms = model
            .intruders
            .iter()
            .enumerate()
            .map(|(at, sees)| nfm(&model.judging(at), sees, options.max_insert));
        Some(Self { model, options, nfms: nfms.collect::<Option<_>>()? })
    }

    pub(crate) fn each_is_enforceable(&self) -> bool {
        self.nfms.iter().all(|nfm| !nfm.is_empty())
    }

    pub(crate) fn start(&self) -> Point {
        let Estimates { each, actual } = Estimates::start(self.model, &self.model.intruders);
        Point { pairs: each.into_iter().map(|first| (first.clone(), first)).collect(), actual }
    }

    pub(crate) fn is_unsafe(&self, believed: &Estimates) -> bool {
        let joint = believed.joint();
        match self.options.rule {
            Rule::Paper => self.model.reveals(&(&joint & &believed.actual)),
            Rule::Coordinator => self.model.reveals(&joint),
            Rule::Consistent => self.model.reveals(&joint) || joint.is_empty(),
        }
    }

    pub(crate) fn is_safe_untouched(&self) -> bool {
        let is_safe =
            |now: &Estimates| !self.is_unsafe(now) && !self.model.reveals_to_anyone(&now.each);
        Estimates::by_distance(self.model, &self.model.intruders).iter().flatten().all(is_safe)
    }

    pub(crate) fn is_safe_step(&self, step: &Step) -> bool {
        !step.ticks.iter().any(|tick| self.is_unsafe(tick))
    }

    /// The events that someone sees and that are possible at `actual`.
    pub(crate) fn events(&self, point: &Point) -> Word {
        let seen = self.model.seen_by_anyone().into_iter();
        seen.filter(|&event| !self.model.step(&point.actual, event).is_empty()).collect()
    }

    /// An intruder that does not see the event has no move.
    pub(super) fn step(&self, from: &Point, event: Event, moves: &[Option<&Move>]) -> Step {
        let actual = self.model.observe(&from.actual, event, &self.model.seen_by_anyone());
        let actual = actual.expect("the event is possible");
        let lengths = moves.iter().flatten().map(|choice| choice.output.len().max(1));
        let tick = |tick: usize| {
            let believed = |(pair, choice): (&Pair, &Option<&Move>)| match choice {
                Some(choice) if !choice.passes.is_empty() => {
                    choice.passes[tick.min(choice.passes.len()) - 1].clone()
                }
                _ => pair.0.clone(),
            };
            Estimates {
                each: from.pairs.iter().zip(moves).map(believed).collect(),
                actual: actual.clone(),
            }
        };
        let pairs = from
            .pairs
            .iter()
            .zip(moves)
            .map(|(pair, choice)| choice.map_or(pair, |choice| &choice.target));
        Step {
            ticks: (1..=lengths.max().unwrap_or(0)).map(tick).collect(),
            inserted: moves.iter().flatten().map(|choice| choice.inserted).sum(),
            erases: moves.iter().flatten().any(|choice| choice.inserted == choice.output.len()),
            target: Point { pairs: pairs.cloned().collect(), actual: actual.clone() },
        }
    }

    /// Plays outputs that `opx` chose, and panics unless each is an allowed move.
    pub(crate) fn play(&self, from: &Point, event: Event, outputs: &[Word]) -> Step {
        self.play_against(from, event, outputs, None)
    }

    /// When one intruder is `alone` in the game, the others must be shown the plain event.
    pub(crate) fn play_against(
        &self,
        from: &Point,
        event: Event,
        outputs: &[Word],
        alone: Option<usize>,
    ) -> Step {
        if self.model.seen_by_anyone().contains(&event) || !outputs.is_empty() {
            assert_eq!(outputs.len(), from.pairs.len(), "one output for each intruder");
        }
        let mut moves = vec![None; from.pairs.len()];
        for (intruder, output) in outputs.iter().enumerate() {
            let (sees, pair) = (&self.model.intruders[intruder], &from.pairs[intruder]);
            if sees.contains(&event) && alone.is_some_and(|alone| alone != intruder) {
                assert_eq!(*output, [event]);
                let next = self.model.observe(&pair.1, event, sees).expect("the event is possible");
                let (passes, target) = (vec![next.clone()], (next.clone(), next));
                moves[intruder] =
                    Some(Move { output: output.clone(), passes, inserted: 0, target });
            } else if sees.contains(&event) {
                let allowed = allowed_moves(
                    &self.model.judging(intruder),
                    sees,
                    pair,
                    event,
                    self.options.max_insert,
                )
                .unwrap();
                moves[intruder] = allowed.into_iter().find(|choice| choice.output == *output);
                assert!(moves[intruder].is_some(), "{output:?} is no move on {event} at {pair:?}");
            } else {
                assert!(output.is_empty(), "an output for the unseen event {event}");
            }
        }
        self.step(from, event, &moves.iter().map(Option::as_ref).collect::<Vec<_>>())
    }

    /// Every way for the intruders to take one NFM move each.
    pub(super) fn tuples(&self, point: &Point, event: Event) -> Vec<Vec<Option<&Move>>> {
        let mut tuples = vec![Vec::new()];
        for (nfm, pair) in self.nfms.iter().zip(&point.pairs) {
            let choices: Vec<Option<&Move>> =
                nfm[pair].get(&event).map_or(vec![None], |moves| moves.iter().map(Some).collect());
            tuples = (tuples.iter())
                .flat_map(|tuple| {
                    choices.iter().map(move |&choice| [&tuple[..], &[choice]].concat())
                })
                .collect();
        }
        tuples
    }

    pub(crate) fn product(&self) -> Option<Product> {
        let mut product = Product { points: Vec::new(), edges: BTreeMap::new() };
        if !self.each_is_enforceable() {
            return Some(product);
        }
        product.points.push(self.start());
        let mut numbers = BTreeMap::from([(self.start(), 0)]);
        let (mut from, mut room) = (0, MOST_TUPLES);
        while let Some(point) = product.points.get(from).cloned() {
            for event in self.events(&point) {
                let count = |(nfm, pair): (&Nfm, &Pair)| nfm[pair].get(&event).map_or(1, Vec::len);
                room = room.checked_sub(self.nfms.iter().zip(&point.pairs).map(count).product())?;
                for tuple in self.tuples(&point, event) {
                    let step = self.step(&point, event, &tuple);
                    let to = *numbers.entry(step.target.clone()).or_insert_with(|| {
                        product.points.push(step.target.clone());
                        product.points.len() - 1
                    });
                    let fewest = product.edges.entry((from, event, to)).or_default();
                    if self.is_safe_step(&step) {
                        *fewest = Some(step.inserted.min(fewest.unwrap_or(usize::MAX)));
                    }
                }
            }
            from += 1;
        }
        Some(product)
    }

    pub(crate) fn nfm_edges(&self, intruder: usize) -> usize {
        let targets = |moves: &Vec<Move>| {
            moves.iter().map(|choice| &choice.target).collect::<BTreeSet<_>>().len()
        };
        self.nfms[intruder].values().flat_map(BTreeMap::values).map(targets).sum()
    }
}
