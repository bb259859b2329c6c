//! Each search alone, against every tuple of estimates listed as plain sets.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;

use super::antichain::Antichain;
use super::question::Question;
use super::simulation::Refinement;
use super::{Answer, Inclusion};
use crate::analysis::estimate::{EstimateId, LazyObserver, has_bit, observation};
use crate::budget::Budget;
use crate::model::{
    Edit, EventId, Intruder, Knower, Model, Plant, Secrecy, StateId, StateSet, intersect_all,
};

/// Half have neutral states. Some have so many unreachable ones that small sets are kept as ids.
fn random_plant(rng: &mut Rng) -> Arc<Plant> {
    let (mut model, states) = (Model::default(), rng.u32(3..=9));
    let mut add = |from: u32, event: char, to: u32| {
        let _ = model.apply(&Edit::AddTransition([from.to_string(), event.into(), to.to_string()]));
    };
    let last_event = rng.char('b'..='d');
    (1..states).for_each(|to| add(rng.u32(..to), rng.char('a'..=last_event), to));
    for _ in 0..rng.u32(1..=2 * states) {
        add(rng.u32(..states), rng.char('a'..=last_event), rng.u32(..states));
    }
    if rng.u8(..60) == 0 {
        (states..530).for_each(|state| add(state, 'a', state));
    }
    model.initial = (0..states).filter(|&s| s == 0 || rng.u8(..6) == 0).map(StateId).collect();
    let secret = rng.u32(1..states);
    model.secret = (0..states).filter(|&s| s == secret || rng.u8(..6) == 0).map(StateId).collect();
    let others = (0..states).map(StateId).filter(|state| !model.secret.contains(state));
    model.nonsecret = rng.bool().then(|| others.filter(|_| rng.bool()).collect());
    for number in 0..rng.usize(1..=3) {
        let observes = model.events.ids().filter(|_| rng.u8(..3) > 0).collect();
        model.intruders.push(Intruder::new(format!("I{number}"), observes));
    }
    Arc::new(Plant::derive(&Arc::new(model), &Budget::unlimited()).unwrap())
}

/// The length of a shortest leak in runs from `start`, where the members begin with `estimates`.
fn leak_length(question: &Question, start: StateSet, estimates: Vec<StateSet>) -> Option<usize> {
    let plant = &question.plant;
    let mut level = vec![(plant.close(start, &question.sight), estimates)];
    let mut met = BTreeSet::new();
    for length in 0.. {
        if level.iter().any(|(_, each)| plant.reveals(&intersect_all(each))) {
            return Some(length);
        }
        for (actual, each) in std::mem::take(&mut level) {
            for event in question.sight.events() {
                let sights = question.group.iter().map(|&member| plant.sight(member));
                let each = sights.zip(&each).map(|(sight, set)| match sight.sees(event) {
                    true => plant.next_estimate(set, event, sight),
                    false => set.clone(),
                });
                let next = (plant.next_estimate(&actual, event, &question.sight), each.collect());
                if !next.0.is_empty() && met.insert(next.clone()) {
                    level.push(next);
                }
            }
        }
        if level.is_empty() {
            break;
        }
    }
    None
}

#[track_caller]
fn assert_right(question: &Question, answer: &Answer) {
    let plant = &question.plant;
    let after = |run: &[EventId]| -> Vec<StateSet> {
        question.group.iter().map(|&i| observation::estimate_after(plant, i, run)).collect()
    };
    let expected = leak_length(question, plant.initial.clone(), after(&[]));
    assert_eq!(answer.as_ref().map(Vec::len), expected, "{:?}", plant.model);
    if let Some(observed) = answer {
        let run = observation::producing(plant, &question.sight, observed);
        assert_eq!(&question.sight.project(&run), observed, "no run looks like the leak");
        assert!(plant.reveals(&intersect_all(&after(observed))), "{:?}", plant.model);
    }
}

fn knowers(plant: &Plant) -> Vec<Knower> {
    plant.intruders().map(Knower::Intruder).chain([Knower::Coordinator]).collect()
}

fn question(plant: &Arc<Plant>, knower: Knower) -> Arc<Question> {
    Arc::new(Question::new(plant, knower, &Budget::unlimited()).unwrap())
}

/// `trial` names what it met, and each of `expected` must be met.
#[track_caller]
fn trials(count: u64, expected: &[&str], trial: impl Fn(&Arc<Plant>, &mut dyn FnMut(&str, bool))) {
    let asked = std::env::var("OPX_SEEDS").map_or(0, |text| text.parse().unwrap());
    let mut met = BTreeMap::<String, usize>::new();
    for seed in 0..count.max(asked) {
        trial(&random_plant(&mut Rng::with_seed(seed)), &mut |outcome, holds| {
            *met.entry(outcome.into()).or_default() += usize::from(holds);
        });
    }
    println!("{met:?}");
    for outcome in expected {
        assert!(met.get(*outcome).is_some_and(|&times| times > 0), "no trial met {outcome:?}");
    }
}

fn answer_of(search: &mut Antichain) -> Answer {
    search.advance(usize::MAX).unwrap().unwrap()
}

#[test]
fn antichains_alone_find_shortest_leaks() {
    let expected = ["opaque", "long leak", "wary leak", "wary and opaque", "secret not visited"];
    trials(2500, &expected, |plant, note| {
        for knower in knowers(plant) {
            let question = question(plant, knower);
            let mut search = Antichain::new(&question, &Budget::unlimited()).unwrap();
            let answer = answer_of(&mut search);
            assert_right(&question, &answer);
            note("opaque", answer.is_none());
            note("long leak", answer.as_ref().is_some_and(|leak| leak.len() > 3));
            note(if answer.is_some() { "wary leak" } else { "wary and opaque" }, search.is_wary);
            if let (Some(leak), Knower::Coordinator) = (answer, knower) {
                let actual =
                    observation::estimate_after(plant, crate::model::Watcher::Actual, &leak);
                note("secret not visited", plant.only(Secrecy::Secret, &actual).is_empty());
            }
        }
    });
}

#[test]
fn a_simulation_changes_no_answer_of_anyone_who_accepts_it() {
    trials(800, &["leak", "ends at once", "serves another"], |plant, note| {
        let budget = Budget::unlimited();
        for owner in knowers(plant) {
            let refinement = Refinement::new(&question(plant, owner), &budget).unwrap();
            let simulation = Arc::new(refinement.finish().unwrap());
            for knower in knowers(plant) {
                let question = question(plant, knower);
                let [mut plain, mut search] =
                    [(); 2].map(|()| Antichain::new(&question, &budget).unwrap());
                search.offer(&simulation);
                let answer = answer_of(&mut search);
                assert_right(&question, &answer);
                answer_of(&mut plain);
                note("leak", answer.is_some());
                note("ends at once", search.pairs == 0 && plain.pairs > 3);
                note("serves another", knower != owner && search.pairs < plain.pairs);
            }
        }
    });
}

#[test]
fn no_run_leaks_from_a_state_whose_alibi_everyone_holds_possible() {
    trials(400, &["alibi", "none"], |plant, note| {
        let question = question(plant, Knower::Coordinator);
        let refinement = Refinement::new(&question, &Budget::unlimited()).unwrap();
        let simulation = refinement.finish().unwrap();
        // One intruder may then learn of a secret behind the alibi itself, which is another pair's leak.
        if plant.intruder_count() == 1 && plant.model.nonsecret.is_some() {
            return;
        }
        let needy = plant.states().filter(|state| has_bit(&question.leads_to_exposed, state.0));
        for state in needy.take(9) {
            for other in plant.states().take(9) {
                let is_alibi = has_bit(simulation.alibis(state), other.0);
                note(if is_alibi { "alibi" } else { "none" }, true);
                let both = |&member| plant.close(vec![state, other], plant.sight(member));
                let estimates = question.group.iter().map(both).collect();
                assert!(!is_alibi || leak_length(&question, vec![state], estimates).is_none());
            }
        }
    });
}

#[test]
fn searches_that_take_the_smallest_turns_answer_everyone() {
    trials(600, &["simulated", "not simulated"], |plant, note| {
        let (mut inclusion, mut open) =
            (Inclusion::new(plant, &Budget::unlimited()), knowers(plant));
        let mut work = 0;
        while !open.is_empty() {
            work += 20;
            if let Some((knower, answer)) = inclusion.advance(&open, work).unwrap() {
                assert_right(&question(plant, knower), &answer);
                open.retain(|&other| other != knower);
            }
        }
        note(if inclusion.simulated.is_empty() { "not simulated" } else { "simulated" }, true);
    });
}

/// Plants of many words, with estimates of every size, and with and without unseen events.
#[test]
fn a_lone_step_gives_the_next_estimate() {
    for seed in 0..6 {
        let (mut rng, mut model, budget) =
            (Rng::with_seed(seed), Model::default(), Budget::unlimited());
        let states = [70, 600][seed as usize % 2];
        for state in 0..states {
            model.states.insert(&state.to_string());
        }
        for (event, count) in
            [("a", 3 * states), ("b", states), ("c", states / 2), ("d", 9), ("u", states / 4)]
        {
            let event = model.events.insert(event);
            let mut any = || StateId(rng.u32(..states));
            model.transitions.extend((0..count).map(|_| crate::model::Transition {
                from: any(),
                event,
                to: any(),
            }));
        }
        model.transitions = crate::model::sorted(model.transitions);
        model.initial = (0..states).step_by(3).map(StateId).collect();
        model.secret = vec![StateId(1)];
        let seen: Vec<EventId> = model.events.ids().take(if seed < 4 { 4 } else { 5 }).collect();
        model.intruders.push(Intruder::new("I".to_string(), seen.clone()));
        let plant = Arc::new(Plant::derive(&Arc::new(model), &budget).unwrap());
        let sight = plant.sight(plant.intruders().next().unwrap());
        let mut observer = LazyObserver::new(&plant, sight, &budget).unwrap();
        for estimate in (0..100).map(EstimateId) {
            for &event in &seen {
                let expected = plant.next_estimate(&observer.states(estimate), event, sight);
                let next = observer.step_alone(estimate, event, &budget).unwrap();
                assert_eq!(next.map(|next| observer.states(next)).unwrap_or_default(), expected);
                assert_eq!(next, observer.find(&expected));
            }
        }
    }
}
