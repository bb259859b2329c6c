//! Short names for estimates, and labels for what is made of them.

use std::sync::Arc;

use crate::analysis::{EstimateId, Observer, Outputs, Pipeline, Position};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Id, IntruderId, MAX_INTRUDERS, Output, Plant, Watcher};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Naming {
    #[default]
    Names,
    Sets,
}

/// The first two are the paper's.
const LETTERS: [char; MAX_INTRUDERS] =
    ['m', 'c', 'n', 'p', 'r', 's', 't', 'u', 'v', 'w', 'x', 'y', 'z', 'g', 'h', 'k'];
pub(super) const SET_CELLS: usize = 26;
/// Even a legend counts the rest of a set that nobody could read through.
const LEGEND_CELLS: usize = 4000;

pub(super) struct EstimateNames {
    pub plant: Arc<Plant>,
    pub observer: Arc<Observer>,
    pub watcher: Watcher,
    numbers: Arc<Vec<u32>>,
}

impl EstimateNames {
    pub fn new(pipeline: &Pipeline, watcher: Watcher, budget: &Budget) -> Outcome<Self> {
        let observer = pipeline.observer(watcher, budget)?;
        Ok(Self {
            plant: pipeline.plant.clone(),
            numbers: observer.tree_order(budget)?,
            observer,
            watcher,
        })
    }

    pub fn name(&self, estimate: EstimateId) -> String {
        let letter = match self.watcher {
            Watcher::Intruder(i) => LETTERS[i.index()],
            Watcher::Actual => 'q',
        };
        format!("{letter}{}", self.numbers[estimate])
    }

    pub fn number(&self, estimate: EstimateId) -> u32 {
        self.numbers[estimate]
    }

    /// `m3{5,6}` or `{5,6}`, in about `cells`.
    pub fn titled_set(&self, estimate: EstimateId, naming: Naming, cells: usize) -> String {
        let name = if naming == Naming::Names { self.name(estimate) } else { String::new() };
        let set = self.observer.show(estimate, cells.saturating_sub(name.len()));
        name + &set
    }

    /// `m3{5,6}` for each estimate, once.
    pub fn brief_legend(&self, believed: EstimateId, honest: EstimateId) -> String {
        let estimates = [believed].into_iter().chain((honest != believed).then_some(honest));
        estimates
            .map(|estimate| self.titled_set(estimate, Naming::Names, 60))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn set(&self, estimate: EstimateId) -> String {
        self.observer.show(estimate, SET_CELLS)
    }

    pub fn label(&self, estimate: EstimateId, naming: Naming) -> String {
        if naming == Naming::Names { self.name(estimate) } else { self.set(estimate) }
    }

    fn entry(&self, estimate: EstimateId) -> LegendEntry {
        let set = match self.plant.has_parts() {
            true => self.plant.show_set_within(&self.observer.states(estimate), LEGEND_CELLS),
            false => self.observer.show(estimate, LEGEND_CELLS),
        };
        let is_one_state = self.observer.only_state(estimate).is_some();
        LegendEntry { name: self.name(estimate), set, is_one_state }
    }

    pub fn legend(&self, estimate: EstimateId) -> String {
        self.entry(estimate).line()
    }

    pub fn beliefs(&self, believed: EstimateId, honest: EstimateId) -> String {
        let truth = if believed == honest {
            "honestly".into()
        } else {
            format!("honest {}", self.legend(honest))
        };
        format!(
            "{} believes {}, {truth}",
            self.plant.watcher_name(self.watcher),
            self.legend(believed)
        )
    }
}

/// What the short name of an estimate stands for.
pub(crate) struct LegendEntry {
    pub name: String,
    pub set: String,
    pub is_one_state: bool,
}

impl LegendEntry {
    /// `m3 = {5,6}`
    pub fn line(&self) -> String {
        format!("{} = {}", self.name, self.set)
    }
}

#[derive(Default)]
pub(crate) struct Legend {
    pub entries: Vec<LegendEntry>,
    /// A line that counts the estimates left out.
    pub rest: Option<String>,
}

/// For the first estimates of an observer that has been built.
pub(crate) fn legend(pipeline: &Pipeline, watcher: Watcher, most: usize) -> Legend {
    let is_built = pipeline.known_observer(watcher).is_some();
    let Some(names) = is_built
        .then(|| EstimateNames::new(pipeline, watcher, &Budget::unlimited()).ok())
        .flatten()
    else {
        return Legend::default();
    };
    let mut estimates: Vec<EstimateId> = names
        .observer
        .estimates()
        .filter(|&estimate| (names.numbers[estimate] as usize) < most)
        .collect();
    estimates.sort_by_key(|&estimate| names.numbers[estimate]);
    let rest = (names.observer.len() > most).then(|| {
        format!(
            "and {} more, which the observer lists",
            crate::text::thousands(names.observer.len() - most)
        )
    });
    Legend { entries: estimates.into_iter().map(|estimate| names.entry(estimate)).collect(), rest }
}

/// Names for the positions of the joint game.
pub(super) struct PositionNames {
    pub intruders: Vec<EstimateNames>,
    /// `None` in one intruder's NFM.
    actual: Option<EstimateNames>,
}

impl PositionNames {
    pub fn new(pipeline: &Pipeline, alone: Option<IntruderId>, budget: &Budget) -> Outcome<Self> {
        let intruders = pipeline
            .plant
            .intruders()
            .filter(|&i| alone.is_none_or(|only| only == i))
            .map(|i| EstimateNames::new(pipeline, i.into(), budget));
        let actual = alone
            .is_none()
            .then(|| EstimateNames::new(pipeline, Watcher::Actual, budget))
            .transpose()?;
        Ok(Self { intruders: intruders.collect::<Outcome<_>>()?, actual })
    }

    /// `(m3,c3,6)` as in the paper. A belief that is not the honest one is followed by it: `m5/m2`.
    pub fn label(&self, position: &Position, naming: Naming) -> String {
        let pairs = self.intruders.iter().zip(position.believed.iter().zip(&position.honest));
        let Some(actual) = &self.actual else {
            return pairs
                .map(|(names, (&f, &r))| {
                    format!("{},{}", names.label(f, naming), names.label(r, naming))
                })
                .collect();
        };
        let mut parts: Vec<String> = pairs
            .map(|(names, (&f, &r))| {
                if f == r {
                    names.label(f, naming)
                } else {
                    format!("{}/{}", names.label(f, naming), names.label(r, naming))
                }
            })
            .collect();
        parts.push(match actual.observer.only_state(position.actual) {
            // A state called q1 would pass for the estimate of that name.
            Some(only) if naming == Naming::Names => match actual.plant.member_name(only) {
                name if name.strip_prefix('q').is_some_and(|rest| rest.parse::<u32>().is_ok()) => {
                    format!("{{{name}}}")
                }
                name => name,
            },
            _ => actual.label(position.actual, naming),
        });
        format!("({})", parts.join(","))
    }

    /// What the short names in its label stand for.
    pub fn brief_legend(&self, position: &Position) -> String {
        let pairs = self.intruders.iter().zip(position.believed.iter().zip(&position.honest));
        let actual = self
            .actual
            .iter()
            .filter(|actual| actual.observer.only_state(position.actual).is_none());
        let each = pairs.map(|(names, (&believed, &honest))| names.brief_legend(believed, honest));
        each.chain(actual.map(|actual| actual.brief_legend(position.actual, position.actual)))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn details(&self, position: &Position) -> Vec<String> {
        let pairs = self.intruders.iter().zip(position.believed.iter().zip(&position.honest));
        let actual =
            self.actual.iter().map(|actual| format!("actual {}", actual.legend(position.actual)));
        pairs
            .map(|(names, (&believed, &honest))| names.beliefs(believed, honest))
            .chain(actual)
            .collect()
    }
}

/// `c/(dc,c)` as in the paper, with spaces inside an output only where names need them.
pub(crate) fn show_outputs(plant: &Plant, event: EventId, outputs: &Outputs) -> String {
    format!("{}/{}", plant.event_name(event), show_answer(plant, event, outputs))
}

/// The part after the slash.
pub(super) fn show_answer(plant: &Plant, event: EventId, outputs: &Outputs) -> String {
    let model = &plant.model;
    let show = |output: Output| {
        let is_letter = |&shown: &EventId| matches!(model.events.name(shown).chars().collect::<Vec<_>>()[..], [only] if only != ' ');
        let is_terse =
            output.inserted.iter().chain([&event]).all(is_letter) && output.inserted.len() < 39;
        if is_terse {
            model.show_output(output).replace(' ', "")
        } else {
            model.show_output(output)
        }
    };
    let each: Vec<String> = model.outputs(outputs, event).map(show).collect();
    if each.len() == 1 { each.concat() } else { format!("({})", each.join(",")) }
}
