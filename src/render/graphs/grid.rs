//! The product states of one situation, with a row for each belief of one intruder and a column for each of another.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;

use super::names::EstimateNames;
use super::{Naming, StrategyMarks};
use crate::analysis::{Census, EstimateId, Pipeline, ProductStateId, SituationId, Step};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::IntruderId;
use crate::render::figure::heat_map::{HeatMap, LONGEST_SIDE, Scale, Tile};
use crate::report::removal;
use crate::text;

/// A few hundredths of a second.
const COMPARING: i64 = 3_000_000;

/// A row and a column.
pub(crate) type Spot = (usize, usize);

/// One intruder's beliefs. Those that lose a state soonest come first, so that a loss forms a block.
pub(crate) struct Axis {
    intruder: IntruderId,
    names: EstimateNames,
    beliefs: Vec<EstimateId>,
    places: HashMap<EstimateId, usize>,
    pub honest: usize,
}

impl Axis {
    pub fn len(&self) -> usize {
        self.beliefs.len()
    }

    pub fn whose(&self) -> String {
        self.names.plant.watcher_name(self.intruder)
    }

    pub fn title(&self) -> String {
        format!("{} believes", self.whose())
    }

    /// `m3{5,6}`, in about `cells`.
    pub fn label(&self, at: usize, naming: Naming, cells: usize) -> String {
        let (names, belief) = (&self.names, self.beliefs[at]);
        names.after_name(&names.lead(belief, naming), belief, cells, false)
    }

    pub fn name(&self, at: usize) -> String {
        self.names.name(self.beliefs[at])
    }
}

/// What has become of a cell by some iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    /// The product has no state with those beliefs here.
    Empty,
    Left,
    /// Whether it is left by now depends on an edge that is still being checked.
    Open,

    /// The cell sums up the beliefs of further intruders, and some of its states are gone.
    Thinned {
        is_now: bool,
    },
    /// With the iteration that took its last state.
    Gone(u32),
}

pub(crate) struct Grid {
    pub census: Arc<Census>,
    pub situation: SituationId,
    /// `None` with one intruder, whose grid is a row.
    pub rows: Option<Axis>,
    pub columns: Axis,
    /// The states of each cell, in the order in which they go.
    cells: HashMap<Spot, Vec<ProductStateId>>,
    /// Where the run's beliefs are at each tick of its step and at the end. Empty when it is in another situation.
    pub run: Vec<Option<Spot>>,
    /// The shortest observation that leads here.
    pub way: String,
    /// What its unsafe states have in common, if it has any and they are not too many to compare.
    pub shared_fault: Option<String>,
}

impl Grid {
    /// The first two of `intruders` are the axes. The beliefs at the ticks of `step` get rows and columns too.
    pub fn new(
        pipeline: &Pipeline,
        census: Arc<Census>,
        situation: SituationId,
        intruders: &[IntruderId],
        step: Option<&Step>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (situations, pruning) = (&census.situations, &census.pruning);
        let step =
            step.filter(|step| situations.locate(&step.honest, &step.actual) == Some(situation));
        let ticks: Vec<_> =
            step.iter().flat_map(|step| step.ticks.iter().chain([&step.end])).collect();
        let end_of =
            |state: ProductStateId| pruning.removal(state).map_or(u32::MAX, |gone| gone.iteration);
        let mut members: Vec<_> = census
            .members(situation)
            .iter()
            .map(|&state| (state, pruning.product.position(state).believed))
            .collect();
        members.sort_by_key(|member| end_of(member.0));
        budget.spend(8 * members.len())?;

        let axis = |intruder: IntruderId| -> Outcome<Axis> {
            let names = EstimateNames::new(pipeline, intruder.into(), budget)?;
            // For each belief, the first iteration that takes a state with it, and how many that takes.
            let mut first_losses: HashMap<EstimateId, (u32, usize)> = HashMap::default();
            for (state, believed) in &members {
                let (first, count) =
                    first_losses.entry(believed[intruder]).or_insert((end_of(*state), 0));
                *count += usize::from(*first == end_of(*state) && *first != u32::MAX);
            }
            let honest = situations.estimate(situation, intruder);
            let passed = ticks
                .iter()
                .filter_map(|tick| names.observer.find(tick.believed[intruder].listed()));
            passed
                .chain([honest])
                .for_each(|belief| _ = first_losses.entry(belief).or_insert((u32::MAX, 0)));
            let mut beliefs: Vec<EstimateId> = first_losses.keys().copied().collect();
            beliefs.sort_by_key(|belief| {
                let (first, count) = first_losses[belief];
                (first, Reverse(count), *belief != honest, names.number(*belief))
            });
            let places: HashMap<_, _> = beliefs.iter().copied().zip(0..).collect();
            Ok(Axis { intruder, honest: places[&honest], names, beliefs, places })
        };
        let (rows, columns) = match *intruders {
            [first, second, ..] => (Some(axis(first)?), axis(second)?),
            _ => (None, axis(intruders[0])?),
        };
        let way = match situations.observation(situation) {
            seen if seen.is_empty() => "at the start".into(),
            seen => format!("after {}", situations.plant.show_events(&seen)),
        };
        let mut grid = Self {
            census: census.clone(),
            situation,
            rows,
            columns,
            cells: HashMap::default(),
            run: Vec::new(),
            way,
            shared_fault: if_it_fits(removal::shared_fault(
                &census,
                situation,
                &budget.with_effort(COMPARING),
            ))?
            .flatten(),
        };
        for (state, believed) in &members {
            let spot = grid.spot_where(|axis| Some(believed[axis.intruder])).unwrap_or_default();
            grid.cells.entry(spot).or_default().push(*state);
        }
        grid.run = ticks
            .iter()
            .map(|tick| {
                grid.spot_where(|axis| {
                    axis.names.observer.find(tick.believed[axis.intruder].listed())
                })
            })
            .collect();
        Ok(grid)
    }

    fn spot_where(&self, belief: impl Fn(&Axis) -> Option<EstimateId>) -> Option<Spot> {
        let place = |axis: &Axis| axis.places.get(&belief(axis)?).copied();
        Some((self.rows.as_ref().map_or(Some(0), place)?, place(&self.columns)?))
    }

    /// How many rows and columns it has.
    pub fn size(&self) -> Spot {
        (self.rows.as_ref().map_or(1, Axis::len), self.columns.len())
    }

    pub fn honest(&self) -> Spot {
        (self.rows.as_ref().map_or(0, |rows| rows.honest), self.columns.honest)
    }

    /// Where the run is at a tick, or with `None` at the end of its step.
    pub fn run_at(&self, tick: Option<usize>) -> Option<Spot> {
        *tick.and_then(|k| self.run.get(k)).or(self.run.last())?
    }

    pub fn spot_of(&self, state: ProductStateId) -> Option<Spot> {
        let believed = self.census.pruning.product.position(state).believed;
        self.spot_where(|axis| Some(believed[axis.intruder]))
            .filter(|_| self.census.situation_of(state) == self.situation)
    }

    /// In the order in which they go.
    pub fn states(&self, spot: Spot) -> &[ProductStateId] {
        self.cells.get(&spot).map_or(&[], Vec::as_slice)
    }

    /// Those of a cell's states that are gone by an iteration, and the iteration of the last of them.
    pub fn gone(&self, spot: Spot, iteration: u32) -> (&[ProductStateId], u32) {
        let (states, when) = (self.states(spot), |&state: &ProductStateId| {
            self.census.pruning.removal(state).map(|gone| gone.iteration)
        });
        let gone = &states
            [..states.partition_point(|state| when(state).is_some_and(|when| when <= iteration))];
        (gone, gone.last().and_then(when).unwrap_or(0))
    }

    pub fn cell(&self, spot: Spot, iteration: u32) -> Cell {
        let (states, (gone, last)) = (self.states(spot), self.gone(spot, iteration));
        let pruning = &self.census.pruning;
        match gone.len() {
            _ if states.is_empty() => Cell::Empty,
            0 if iteration >= pruning.certain_iterations() && pruning.is_open(states[0]) => {
                Cell::Open
            }
            0 => Cell::Left,
            count if count == states.len() => Cell::Gone(last),
            _ => Cell::Thinned { is_now: last == iteration },
        }
    }

    pub fn is_in_strategy(&self, spot: Spot, strategy: Option<&StrategyMarks>) -> bool {
        // The strategy keeps to the survivors, which come last.
        let survivors = self
            .states(spot)
            .iter()
            .rev()
            .take_while(|&&state| self.census.pruning.removal(state).is_none());
        strategy.is_some_and(|strategy| survivors.take(4096).any(|&state| strategy.has(state.0)))
    }

    /// For a figure, or else why it is too large for one.
    pub fn heat_map(
        &self,
        naming: Naming,
        iteration: u32,
        strategy: Option<&StrategyMarks>,
    ) -> Result<HeatMap, String> {
        let (height, width) = self.size();
        if height.max(width) > LONGEST_SIDE {
            return Err(format!(
                "it is too large to draw: it has {} by {} cells, and a figure holds {LONGEST_SIDE} by {LONGEST_SIDE}",
                text::thousands(height),
                text::thousands(width)
            ));
        }
        let scale = |axis: &Axis| Scale {
            title: axis.title(),
            labels: (0..axis.len())
                .map(|at| {
                    let label = if naming == Naming::Names {
                        axis.name(at)
                    } else {
                        axis.label(at, naming, 48)
                    };
                    if at == axis.honest { label + " honest" } else { label }
                })
                .collect(),
        };
        let last = iteration.min(self.census.pruning.iterations()).max(2);
        let tile = |spot: Spot| {
            let (text, heat) = match self.cell(spot, iteration) {
                Cell::Empty => return None,
                Cell::Left if self.is_in_strategy(spot, strategy) => ("*".into(), 0.0),
                Cell::Left => (String::new(), 0.0),
                Cell::Open => ("?".into(), 0.0),
                Cell::Thinned { .. } => ("±".into(), 0.1),
                Cell::Gone(when) => {
                    (when.to_string(), 1.0 - 0.8 * f64::from(when - 1) / f64::from(last - 1))
                }
            };
            Some(Tile { text, heat, is_current: self.run_at(None) == Some(spot) })
        };
        let mut map = HeatMap {
            legend: Vec::new(),
            rows: self
                .rows
                .as_ref()
                .map_or(Scale { title: String::new(), labels: vec![String::new()] }, scale),
            columns: scale(&self.columns),
            tiles: (0..height)
                .map(|row| (0..width).map(|column| tile((row, column))).collect())
                .collect(),
        };
        let labels = map.rows.labels.iter().chain(&map.columns.labels).map(String::as_str);
        map.legend = super::notation::of_sets(&self.columns.names.plant, &Vec::from_iter(labels));
        map.legend.push("A number is the iteration that removes the state.".into());
        let signs = [("*", "used by the strategy"), ("?", "undecided"), ("±", "partly removed")];
        for (sign, meaning) in signs {
            if map.tiles.iter().flatten().flatten().any(|tile| tile.text == sign) {
                map.legend.push(format!("{sign}: {meaning}."));
            }
        }
        Ok(map)
    }
}
