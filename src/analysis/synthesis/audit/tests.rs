use std::sync::Arc;

use super::*;
use crate::analysis::{LocalSearch, Machine, MachineMove, Options, Pipeline};
use crate::formats::{self, Overrides, builtin};

/// Machines from the solver, to be broken and checked.
#[derive(Clone)]
struct Trial {
    plant: Arc<Plant>,
    machines: Vec<Machine>,
    options: Options,
}

fn gallery(name: &str) -> &'static str {
    builtin::find(name).unwrap()
}

fn plant(text: &str, secret: &[&str]) -> Arc<Plant> {
    let secret = secret.iter().map(|&state| state.to_owned().into()).collect();
    let overrides = Overrides { secret, ..Overrides::default() };
    let model = formats::read("model", text.as_bytes(), &overrides).unwrap().model;
    Arc::new(Plant::derive(&Arc::new(model), &Budget::unlimited()).ok().unwrap())
}

impl Trial {
    fn new(text: &str, rule: Rule, solve: fn(&Pipeline, &Budget) -> Vec<Machine>) -> Self {
        let (plant, options) = (plant(text, &[]), Options { rule, max_insert: None });
        let machines = solve(&Pipeline::new(plant.clone(), options), &Budget::unlimited());
        Self { plant, machines, options }
    }

    fn joint(text: &str, rule: Rule) -> Self {
        Self::new(text, rule, |pipeline, budget| {
            vec![Machine::clone(&pipeline.strategy(budget).unwrap().unwrap())]
        })
    }

    fn separate(text: &str) -> Self {
        Self::new(text, Rule::Paper, |pipeline, budget| {
            match pipeline.separate_functions(budget).unwrap() {
                LocalSearch::Found(each) => each.iter().map(|it| Machine::clone(it)).collect(),
                _ => panic!("there are no separate functions"),
            }
        })
    }

    fn events(&self, names: &str) -> Vec<EventId> {
        names.split_whitespace().map(|name| self.plant.model.events.find(name).unwrap()).collect()
    }

    /// Changes the moves of one machine, given the place of the move for the last event of `run`.
    fn changed(
        &self,
        machine: usize,
        run: &str,
        change: impl Fn(&mut Vec<MachineMove>, usize),
    ) -> Self {
        let mut trial = self.clone();
        let moves = &mut trial.machines[machine].moves;
        let (mut state, mut at) = (0, 0);
        for event in self.events(run) {
            at = moves.iter().position(|step| (step.from, step.event) == (state, event)).unwrap();
            state = moves[at].to;
        }
        change(moves, at);
        trial
    }

    fn showing(&self, run: &str, outputs: &[&str]) -> Self {
        self.changed(0, run, |moves, at| {
            moves[at].outputs = outputs.iter().map(|output| self.events(output)).collect();
        })
    }

    fn under(&self, rule: Rule, max_insert: Option<u32>) -> Self {
        Self { options: Options { rule, max_insert }, ..self.clone() }
    }

    fn fault(&self) -> Option<&'static str> {
        let group: Vec<IntruderId> = self.plant.intruders().collect();
        let Options { rule, max_insert } = self.options;
        fault(&self.plant, &group, &self.machines, rule, max_insert, &Budget::unlimited()).unwrap()
    }
}

fn museum() -> Trial {
    Trial::joint(gallery("museum"), Rule::Paper)
}

fn location() -> Trial {
    Trial::joint(gallery("location-privacy"), Rule::Paper)
}

#[test]
fn accepts_what_the_solver_makes() {
    for name in ["museum", "two-intruders", "location-privacy", "ballot", "three-guards"] {
        assert_eq!(Trial::joint(gallery(name), Rule::Paper).fault(), None, "{name}");
        assert_eq!(Trial::joint(gallery(name), Rule::Coordinator).fault(), None, "{name}");
        assert_eq!(Trial::separate(gallery(name)).fault(), None, "{name}");
    }
    assert_eq!(Trial::joint(gallery("courier"), Rule::Consistent).fault(), None);
}

#[test]
fn an_output_must_end_with_the_event_for_exactly_those_who_see_it() {
    let fault = Some("an output does not end with the event that was seen");
    assert_eq!(location().showing("north", &["south", ""]).fault(), fault);
    assert_eq!(location().showing("north", &["", ""]).fault(), fault);
    assert_eq!(location().showing("north", &["north", "wifiB"]).fault(), fault);
}

#[test]
fn an_insertion_may_be_as_long_as_the_bound_and_no_longer() {
    assert_eq!(museum().under(Rule::Paper, Some(1)).fault(), None);
    assert_eq!(museum().under(Rule::Paper, Some(0)).fault(), Some("an insertion is too long"));
}

#[test]
fn an_output_must_be_possible_in_the_plant() {
    let fault = Some("an output is no observation of the plant");
    assert_eq!(museum().showing("door", &["stairs door"]).fault(), fault);
    // This one is possible, and leaves no way to show the event after it.
    assert_eq!(museum().showing("door lift", &["stairs lift"]).fault(), fault);
}

#[test]
fn no_estimate_may_reveal_at_the_end_or_on_the_way() {
    let fault = Some("an estimate reveals");
    assert_eq!(museum().showing("door lift", &["lift"]).fault(), fault);
    assert_eq!(museum().showing("door lift", &["lift stairs lift"]).fault(), fault);
}

#[test]
fn only_the_real_event_may_close_a_loop() {
    assert_eq!(
        museum().showing("door", &["door door door"]).fault(),
        Some("an insertion has a loop")
    );
    let stays = r#"{"initial": [0], "secret": [1], "intruders": [{"name": "I", "observes": ["a"]}],
        "transitions": [[0, "a", 0], [0, "unseen", 1]]}"#;
    assert_eq!(Trial::joint(stays, Rule::Paper).fault(), None);
}

#[test]
fn the_start_must_be_safe_alone_and_together() {
    let fault = Some("the start is unsafe");
    assert_eq!(Trial { plant: plant(gallery("museum"), &["lobby"]), ..museum() }.fault(), fault);
    let together = plant(gallery("location-privacy"), &["home"]);
    assert_eq!(Trial { plant: together, ..location() }.fault(), fault);
}

#[test]
fn every_event_needs_exactly_one_move() {
    let fault = Some("an event does not have exactly one move");
    let run = "door lift stairs";
    assert_eq!(museum().changed(0, run, |moves, at| drop(moves.remove(at))).fault(), fault);
    let twice = museum().changed(0, run, |moves, at| moves.insert(at, moves[at].clone()));
    assert_eq!(twice.fault(), fault);
    assert_eq!(museum().changed(0, "door lift", |moves, at| moves[at].to = 0).fault(), fault);
    let separate = Trial::separate(gallery("location-privacy"));
    assert_eq!(separate.changed(1, "wifiB", |moves, at| drop(moves.remove(at))).fault(), fault);
}

#[test]
fn every_intruder_needs_an_output() {
    let fault = Some("a move does not have one output for each intruder");
    assert_eq!(location().showing("north", &["north"]).fault(), fault);
    assert_eq!(location().showing("north", &["north", "", ""]).fault(), fault);
}

const UNSAFE_TICK: Option<&str> = Some("a tick is unsafe");

#[test]
fn the_last_tick_must_be_safe() {
    let honest = location().showing("north wifiA", &["", "wifiA"]);
    for rule in Rule::ALL {
        assert_eq!(honest.under(rule, None).fault(), UNSAFE_TICK, "{rule:?}");
    }
}

#[test]
fn a_tick_inside_an_output_must_be_safe() {
    // B believes {s,t} after c, and A has ruled t out. After c b, it believes the harmless {4}.
    let model = r#"{"initial": [0], "secret": ["s"],
        "intruders": [{"name": "A", "observes": ["a"]}, {"name": "B", "observes": ["b", "c"]}],
        "transitions": [[0, "a", 1], [1, "c", "t"], [0, "c", "s"], ["s", "b", 4],
                        [0, "b", 2], [2, "c", 5], [5, "b", 6]]}"#;
    let trial = Trial::joint(model, Rule::Coordinator);
    assert_eq!(trial.fault(), None);
    assert_eq!(trial.showing("b", &["", "c b"]).fault(), UNSAFE_TICK);
}

#[test]
fn each_rule_has_its_own_unsafe_ticks() {
    let coordinated = |name| Trial::joint(gallery(name), Rule::Coordinator);
    assert_eq!(coordinated("auction").fault(), None);
    assert_eq!(coordinated("auction").under(Rule::Paper, None).fault(), UNSAFE_TICK);
    assert_eq!(coordinated("three-guards").under(Rule::Consistent, None).fault(), UNSAFE_TICK);
}

#[test]
fn functions_that_fool_each_intruder_alone_can_fail_together() {
    let trial = Trial::new(gallery("two-intruders"), Rule::Paper, |pipeline, budget| {
        pipeline
            .plant
            .intruders()
            .map(|i| {
                Machine::clone(&pipeline.first_function(Some(i), budget).unwrap().unwrap().machine)
            })
            .collect()
    });
    assert_eq!(trial.fault(), UNSAFE_TICK);
}
