//! The gists of an observer's estimates, cheap enough for a screenful of labels in one frame.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::lazy_observer::{EstimateId, LazyObserver};
use super::packing::{for_each_bit, mask_of, set_bit};
use crate::budget::{Budget, Outcome};
use crate::model::{Gist, Plant, Secrecy, StateId};

/// With no more cases than this, each has a bitset, so that an estimate is read a word at a time.
const FEW_CASES: usize = 64;
/// Many screenfuls.
const REMEMBERED: usize = 2048;

pub(crate) struct Gists {
    /// Each state's case, and a state for each case in order. Empty where each state is its own case.
    case_of: Vec<u32>,
    witnesses: Vec<StateId>,
    /// The states of each case if those are few, or of each secrecy if the states are the cases.
    masks: Vec<Vec<u32>>,
    known: Mutex<HashMap<EstimateId, Arc<Gist>>>,
}

impl Gists {
    pub(super) fn new(plant: &Plant, budget: &Budget) -> Outcome<Self> {
        let (mut case_of, mut witnesses) = (Vec::new(), Vec::new());
        let masks = if plant.has_parts() {
            let (components, mut numbers) = (plant.gist_components(), HashMap::default());
            case_of = budget.filled(plant.state_count(), 0)?;
            for state in plant.states() {
                budget.tick()?;
                case_of[state] =
                    *numbers.entry(plant.case(&components, state)).or_insert_with(|| {
                        witnesses.push(state);
                        witnesses.len() as u32 - 1
                    });
            }
            let mut order = Vec::from_iter(numbers);
            order.sort_unstable();
            let mut places = vec![0; order.len()];
            (0..).zip(&order).for_each(|(place, &(_, number))| places[number as usize] = place);
            case_of.iter_mut().for_each(|case| *case = places[*case as usize]);
            witnesses = order.iter().map(|&(_, number)| witnesses[number as usize]).collect();
            let count = if witnesses.len() <= FEW_CASES { witnesses.len() } else { 0 };
            let mut masks = vec![mask_of(plant, |_| false); count];
            for state in plant.states().filter(|_| count > 0) {
                set_bit(&mut masks[case_of[state] as usize], state.0);
            }
            masks
        } else {
            let mask = |kind| mask_of(plant, |state| plant.secrecy(state) == kind);
            Secrecy::ALL.map(mask).into()
        };
        Ok(Self { case_of, witnesses, masks, known: Mutex::default() })
    }

    pub(super) fn of(&self, subsets: &LazyObserver, estimate: EstimateId) -> Arc<Gist> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= REMEMBERED {
            known.clear();
        }
        known.entry(estimate).or_insert_with(|| Arc::new(self.make(subsets, estimate))).clone()
    }

    /// The gist of a few states that stand for all, with the counts of all.
    fn make(&self, subsets: &LazyObserver, estimate: EstimateId) -> Gist {
        let (plant, packing, set) = (&subsets.plant, &subsets.packing, subsets.packed(estimate));
        let (mut few, mut totals) = (Vec::new(), [0; 3]);
        if plant.has_parts() {
            let mut is_met = vec![false; self.witnesses.len()];
            if self.masks.is_empty() || !packing.is_bitset(set) {
                packing.for_each(set, |state| is_met[self.case_of[state] as usize] = true);
            } else {
                is_met = self.masks.iter().map(|mask| packing.meets(set, mask)).collect();
            }
            for (&witness, _) in self.witnesses.iter().zip(is_met).filter(|met| met.1) {
                let total = &mut totals[plant.secrecy(witness) as usize];
                few.extend((*total < Gist::LISTED).then_some(witness));
                *total += 1;
            }
        } else if packing.is_bitset(set) {
            for (mask, total) in self.masks.iter().zip(&mut totals) {
                for (at, word) in (0..).zip(set.iter().zip(mask).map(|(set, mask)| set & mask)) {
                    if word != 0 && *total < Gist::LISTED {
                        for_each_bit(&[word], |bit| few.push(StateId(at * 32 + bit)));
                    }
                    *total += word.count_ones() as usize;
                }
            }
        } else {
            return plant.gist(&packing.unpack(set));
        }
        let gist = plant.gist(&few);
        Gist { totals, states: gist.states.map(|_| packing.count(set).into()), ..gist }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::analysis::estimate::Unfinished;
    use crate::formats::{self, Overrides};
    use crate::model::{ComponentId, IntruderId, StateSet};

    fn plant_of(text: &str) -> Arc<Plant> {
        let model = formats::read("model.json", text.as_bytes(), &Overrides::default());
        Arc::new(Plant::derive(&Arc::new(model.unwrap().model), &Budget::unlimited()).unwrap())
    }

    /// Two counters that may each stop unseen at any value, with these further fields.
    fn counters(length: usize, fields: &str) -> Arc<Plant> {
        let counter = |name: &str| {
            let steps = (1..length).map(|at| format!(r#"["{}","{name}","{at}"]"#, at - 1));
            let steps = Vec::from_iter(steps).join(",");
            format!(r#"{{"name":"{name}","initial":["0"],"transitions":[{steps}]}}"#)
        };
        plant_of(&format!(
            r#"{{"components":[{},{}],"intruders":[{{"name":"I","observes":["A"]}}],{fields}}}"#,
            counter("A"),
            counter("B")
        ))
    }

    fn set(plant: &Plant, names: &str) -> StateSet {
        plant.states().filter(|&s| names.split(' ').any(|n| n == plant.state_name(s))).collect()
    }

    #[test]
    fn a_set_is_told_on_the_secrets_components_with_secret_cases_first() {
        let plant = counters(4, r#""secret":[{"B":"2"}]"#);
        let (model, gist) = (&plant.model, plant.gist(&set(&plant, "0.0 1.0 1.2 3.3")));
        assert_eq!(gist.show(model, 80), "B: 2!, 0 or 3");
        assert_eq!(gist.show(model, 0), "B: 2! +2");
        assert_eq!(gist.size(model).unwrap(), "4 states");
        assert_eq!(plant.gist(&set(&plant, "0.2 1.2")).label(model, "m7", 80, true), "m7 2");
        assert_eq!(plant.show_whole(&set(&plant, "0.2 1.2"), 80), "2 states · B: 2 · A: 0! or 1!");

        let plant = counters(4, r#""secret":[{"A":"1","B":"1"}],"nonsecret":[{"A":"3"}]"#);
        assert_eq!(plant.show_set(&set(&plant, "0.0 1.1 3.0")), "(A,B): (1,1)!, (3,0) or (0,0)?");

        let plant = counters(2, r#""notion":"language","secret_language":{"contains":[["B"]]}"#);
        assert_eq!(plant.show_set(&plant.reachable()), "a secret run! or an innocent run");
    }

    #[test]
    fn a_case_that_all_allow_but_on_different_states_is_pointed_out() {
        let plant = counters(3, r#""secret":[{"B":"2"}]"#);
        let discord_of = |sets: [&str; 2]| {
            let sets = sets.map(|names| crate::model::States::Listed(set(&plant, names)));
            plant.discord(&sets, &crate::budget::Budget::unlimited()).unwrap()
        };
        let discord = discord_of(["0.0 0.2", "1.0 0.2"]).unwrap();
        assert_eq!(discord.case.show(&plant.model, 80), "B: 0");
        assert_eq!(discord.about, Some(ComponentId(0)));
        assert!(discord_of(["0.0 0.2", "1.1 0.2"]).is_none());
    }

    #[test]
    fn an_observer_gives_the_gists_of_its_estimates_whatever_their_form() {
        let steps = (1..900).map(|at| format!(r#"["{}","e{}","{at}"]"#, at - 1, at % 300 / 299));
        let flat = plant_of(&format!(
            r#"{{"initial":["0"],"transitions":[{}],"secret":["280","899"],
                "intruders":[{{"name":"I","observes":["e1"]}}]}}"#,
            Vec::from_iter(steps).join(",")
        ));
        let secrets = [r#""secret":[{"B":"7"}]"#, r#""secret":[{"A":"2","B":"7"}]"#];
        let composed = [10, 30, 120].into_iter().flat_map(|n| secrets.map(|s| counters(n, s)));
        for plant in composed.chain([flat]) {
            let budget = Budget::unlimited();
            let observer =
                Unfinished::new(&plant, IntruderId(0).into(), &budget).unwrap().finish().unwrap();
            observer.prepare_gists(&budget).unwrap();
            for estimate in observer.estimates() {
                let (states, gist) = (observer.states(estimate), observer.gist(estimate));
                assert_eq!(*gist, plant.gist(&states));
                // All that matters here comes after the dot, unless the secret names both.
                let skipped = usize::from(gist.components.len() == 1);
                let case = |&s: &StateId| {
                    String::from_iter(plant.state_name(s).split_inclusive('.').skip(skipped))
                };
                assert_eq!(gist.len(), BTreeSet::from_iter(states.iter().map(case)).len());
            }
        }
    }
}
