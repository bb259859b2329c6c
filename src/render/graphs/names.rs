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
/// The most room that a set takes in a label. Components' states have longer names, and fewer cases.
const SET_CELLS: usize = 26;
const CASES_CELLS: usize = 60;
/// Even a legend counts the rest of a set that nobody could read through.
const LEGEND_CELLS: usize = 4000;

/// An estimate that a label mentions.
pub(crate) type Mention<'a> = (&'a EstimateNames, EstimateId);

pub(crate) struct EstimateNames {
    pub plant: Arc<Plant>,
    pub observer: Arc<Observer>,
    pub watcher: Watcher,
    numbers: Arc<Vec<u32>>,
}

impl EstimateNames {
    pub fn new(pipeline: &Pipeline, watcher: Watcher, budget: &Budget) -> Outcome<Self> {
        let observer = pipeline.observer(watcher, budget)?;
        observer.prepare_gists(budget)?;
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

    /// A node's label that begins with `name`, in at most `cells` if its first case allows.
    pub fn after_name(&self, name: &str, of: EstimateId, cells: usize, is_marked: bool) -> String {
        let most = if self.plant.has_parts() { CASES_CELLS } else { SET_CELLS };
        let cells = cells.min(name.len() + most);
        self.observer.gist(of).label(&self.plant.model, name, cells, is_marked)
    }

    /// Estimates that differ can have one gist, so in a plant of components the name always stays.
    pub fn lead(&self, estimate: EstimateId, naming: Naming) -> String {
        let is_named = naming == Naming::Names || self.plant.has_parts();
        if is_named { self.name(estimate) } else { String::new() }
    }

    /// `m3{6!,5}`, in about `cells`.
    pub fn titled(&self, estimate: EstimateId, cells: usize) -> String {
        self.observer.gist(estimate).label(&self.plant.model, &self.name(estimate), cells, false)
    }

    /// One estimate among others in a label.
    pub fn label(&self, estimate: EstimateId, naming: Naming) -> String {
        match naming {
            Naming::Names => self.name(estimate),
            Naming::Sets => self.after_name(&self.lead(estimate, naming), estimate, 44, false),
        }
    }

    /// Both, unless they are the same.
    pub fn mentions(&self, believed: EstimateId, honest: EstimateId) -> Vec<Mention<'_>> {
        let estimates = [believed].into_iter().chain((honest != believed).then_some(honest));
        estimates.map(|estimate| (self, estimate)).collect()
    }

    fn entry(&self, estimate: EstimateId, has_long_names: bool) -> LegendEntry {
        LegendEntry {
            short: self.titled(estimate, 80),
            line: self.legend(estimate),
            is_one_state: !has_long_names && self.observer.only_state(estimate).is_some(),
        }
    }

    /// `m3 = {6!,5}`, or `m7 = CourierRobot: pharmacy_vault! (4 states)`.
    pub fn legend(&self, estimate: EstimateId) -> String {
        let (model, plant) = (&self.plant.model, self.observer.plant());
        let gist = self.observer.gist(estimate);
        let set = match gist.cases.len() == gist.len() {
            true => gist.show(model, LEGEND_CELLS),
            false => plant.show_set_within(&self.observer.states(estimate), LEGEND_CELLS),
        };
        let size = gist.size(model).map_or(String::new(), |size| format!(" ({size})"));
        format!("{} = {set}{size}", self.name(estimate))
    }

    /// Its whole states, where those say more than its gist.
    pub fn in_full(&self, estimate: EstimateId) -> Option<String> {
        let plant = self.observer.plant();
        let whole = || plant.show_whole(&self.observer.states(estimate), LEGEND_CELLS);
        plant.has_parts().then(|| format!("{} in full: {}", self.name(estimate), whole()))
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
    /// `m3{6!,5}`
    pub short: String,
    /// `m3 = {6!,5}`
    pub line: String,
    /// Whether a product's label would give its only state in its place.
    pub is_one_state: bool,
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
    let has_long_names = names.plant.has_long_names();
    let entries = estimates.into_iter().map(|estimate| names.entry(estimate, has_long_names));
    Legend { entries: entries.collect(), rest }
}

/// Names for the positions of the joint game.
pub(super) struct PositionNames {
    pub intruders: Vec<EstimateNames>,
    /// `None` in one intruder's NFM.
    pub actual: Option<EstimateNames>,
    has_long_names: bool,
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
        Ok(Self {
            intruders: intruders.collect::<Outcome<_>>()?,
            actual,
            has_long_names: pipeline.plant.has_long_names(),
        })
    }

    /// `(m3,c3,6)` as in the paper. A belief that is not the honest one is followed by it: `m5/m2`.
    pub fn label(&self, position: &Position, naming: Naming) -> String {
        self.tuple(position, naming, naming == Naming::Names && !self.has_long_names)
    }

    /// With `names_a_state`, an actual of one state goes by that state's name.
    pub fn tuple(&self, position: &Position, naming: Naming, names_a_state: bool) -> String {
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
            Some(only) if names_a_state => match actual.plant.member_name(only) {
                name if name.strip_prefix('q').is_some_and(|rest| rest.parse::<u32>().is_ok()) => {
                    format!("{{{name}}}")
                }
                name => name,
            },
            _ => actual.label(position.actual, naming),
        });
        format!("({})", parts.join(","))
    }

    /// The estimates that its label has short names for.
    pub fn mentions(&self, position: &Position) -> Vec<Mention<'_>> {
        let pairs = self.intruders.iter().zip(position.believed.iter().zip(&position.honest));
        let actual = self.actual.iter().filter(|actual| {
            self.has_long_names || actual.observer.only_state(position.actual).is_none()
        });
        let each = pairs.flat_map(|(names, (&believed, &honest))| names.mentions(believed, honest));
        each.chain(actual.map(|actual| (actual, position.actual))).collect()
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
pub(super) fn show_outputs(plant: &Plant, event: EventId, outputs: &Outputs) -> String {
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
