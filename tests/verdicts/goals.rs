//! `opx enforce --goal`, against every strategy that there is.

use serde_json::{Value, json};

use crate::enforce::replay_strategy;
use crate::harness::{assert_includes, event, index, items, met, opx, trials, word, words};
use crate::model::{Model, Word, project};
use crate::reference::{Cost, Options, Rule, System, Table, by_ratio};
use crate::threat::Threat;

fn table_of(machine: &Value) -> Table {
    let entry = |step: &Value| {
        let outputs = step.get("outputs").map_or_else(|| vec![word(&step["output"])], words);
        ((index(&step["from"]), event(&step["event"])), (outputs, index(&step["to"])))
    };
    items(&machine["moves"]).iter().map(entry).collect()
}

/// One intruder's game as a model of its own.
fn alone(model: &Model, intruder: usize) -> Model {
    let mut alone = model.judging(intruder);
    alone.intruders = vec![model.intruders[intruder].clone()];
    alone.threat.own.clear();
    alone
}

/// Checks all that a machine says of itself. Returns its cost, and whether it holds against informed intruders.
fn audit(model: &Model, machine: &Value, is_joint: bool) -> Option<(Cost, bool)> {
    let table = table_of(machine);
    let cost = model.cost_of(&table);
    let expected = json!({"per_move": cost.per_move, "total": cost.total, "mean": cost.mean});
    assert_eq!(machine["cost"], expected);
    assert_eq!(machine["proved"], true);
    assert_no_equal_states(&table);
    let mut leaks = model.informed_leaks(&table)?;
    leaks.pop_if(|_| !is_joint);
    assert_informed(model, &machine["informed"], &leaks, is_joint);
    Some((cost, leaks.iter().all(Vec::is_empty)))
}

fn assert_informed(model: &Model, informed: &Value, leaks: &[Vec<Word>], is_joint: bool) {
    let mut holds = Vec::from_iter(leaks.iter().map(Vec::is_empty));
    let joint = holds.pop_if(|_| is_joint);
    assert_includes(informed, &json!({"cso": holds, "joint": joint}));
    let shortest = leaks.iter().flatten().map(Vec::len).min();
    assert_eq!(informed["leak"].is_null(), shortest.is_none());
    if let Some(length) = shortest {
        let (observed, run) = (word(&informed["leak"]["observed"]), word(&informed["leak"]["run"]));
        assert!(observed.len() == length && leaks.iter().flatten().any(|leak| *leak == observed));
        assert!(
            project(&run, &model.seen_by_anyone()) == observed && !model.after(&run).is_empty()
        );
    }
}

fn assert_no_equal_states(table: &Table) {
    let size = table.values().map(|step| step.1 + 1).max().unwrap_or(1);
    let mut blocks = vec![0; size];
    for _ in 0..size {
        let moves = |state| table.iter().filter(move |it| it.0.0 == state);
        let sign = |state| Vec::from_iter(moves(state).map(|it| (it.0.1, &it.1.0, blocks[it.1.1])));
        let signs = Vec::from_iter((0..size).map(sign));
        blocks = signs.iter().map(|own| signs.iter().position(|it| it == own).unwrap()).collect();
    }
    assert_eq!(blocks, Vec::from_iter(0..size), "some states are equal");
}

/// The least of each measure, and whether any holds against informed intruders, as `functions.jsonl` has them.
fn best_of(model: &Model, options: Options, is_joint: bool) -> Option<Value> {
    let all = System::new(model, options)?.strategies()?;
    let costs = Vec::from_iter(all.iter().map(|table| model.cost_of(table)));
    let mut informed = false;
    for table in &all {
        let mut leaks = model.informed_leaks(table)?;
        leaks.pop_if(|_| !is_joint);
        informed = leaks.iter().all(Vec::is_empty);
        if informed {
            break;
        }
    }
    Some(json!({
        "per_move": costs.iter().map(|cost| cost.per_move).min()?,
        "total": costs.iter().filter_map(|cost| cost.total).min(),
        "mean": costs.iter().map(|cost| cost.mean).min_by(by_ratio),
        "informed": informed,
    }))
}

/// `best` has the joint strategy's figures, or those of each intruder's function. Says what it met.
fn compare(
    model: &Model,
    options: Options,
    best: &[Value],
    is_joint: bool,
) -> Option<Vec<&'static str>> {
    let scope = if is_joint { "joint" } else { "local" };
    let ask =
        |goal: &str| opx("enforce", &model.to_json(), &format!("{options} --scope {scope} {goal}"));
    let answers = ["", "--goal shortest", "--goal cheapest", "--goal informed"].map(ask);
    let is_withstood = answers[3].code == 0;
    if best.iter().all(|it| !it["informed"].is_null()) {
        answers[3].assert_exit(best.iter().all(|it| it["informed"] == true));
    }
    if !is_withstood {
        assert_eq!(answers[3].code, 1);
        assert_includes(&answers[3].json, &json!({"strategy": null, "local_functions": null}));
    }
    let mut seen = met([("seen through", !is_withstood)]);
    for (at, best) in best.iter().enumerate() {
        let (model, options) = match is_joint {
            true => (model.clone(), options),
            false => (alone(model, at), Options { rule: Rule::Coordinator, ..options }),
        };
        let mut found = Vec::new();
        for answer in &answers[..3 + usize::from(is_withstood)] {
            answer.assert_exit(true);
            let machine = if is_joint {
                &answer.json["strategy"]
            } else {
                &answer.json["local_functions"][at]
            };
            if is_joint {
                replay_strategy(&System::new(&model, options)?, machine);
            }
            found.push(audit(&model, machine, is_joint)?);
        }
        let (shortest, cheapest) = (found[1].0, found[2].0);
        assert_eq!(found[0], found[1]);
        let figures =
            json!({"per_move": shortest.per_move, "total": cheapest.total, "mean": cheapest.mean});
        assert_includes(best, &figures);
        assert!(found.get(3).is_none_or(|informed| informed.1));
        seen.extend(met([
            ("unbounded", cheapest.total.is_none()),
            ("only erases", shortest.per_move == 0 && shortest.total != Some(0)),
            ("only another withstands", is_withstood && !found[1].1),
        ]));
    }
    Some(seen)
}

fn cases() -> Vec<Value> {
    let lines = include_str!("../cases/functions.jsonl").lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn every_worked_case_gives_its_figures() {
    for case in cases() {
        let (model, options) = (Model::from_json(&case["model"]), Options::default());
        compare(&model, options, &[case["joint"].clone()], true).expect("it is small enough");
        compare(&model, options, items(&case["local"]), false).expect("it is small enough");
    }
}

const KINDS: &[&str] = &["seen through", "unbounded", "only erases", "only another withstands"];

/// One that insertion can help, with few enough strategies to list. Hardly any random model leaves
/// a real choice, but many do that are near a worked case.
fn listable(rng: &mut fastrand::Rng, is_joint: bool) -> (Model, Options, Vec<Value>) {
    let cases = cases();
    loop {
        let (mut model, options) =
            (Model::from_json(&rng.choice(&cases).unwrap()["model"]), Options::random(rng));
        let size = model.states().len();
        for _ in 0..rng.usize(1..=3) {
            let (from, event, to) = *rng.choice(&model.transitions).unwrap();
            model
                .transitions
                .extend(rng.bool().then(|| (rng.usize(..size), event, rng.usize(..size))));
            model.transitions.retain(|&it| it != (from, event, to) || to <= from + 1 && rng.bool());
        }
        if model.states().len() < size || !model.seen_by_anyone().is_subset(&model.events()) {
            continue;
        } else if rng.u8(..3) == 0 {
            model.threat = Threat::random(&model, rng);
        } else if rng.u8(..6) == 0 {
            let others = &model.states() - &model.secret;
            model.nonsecret = Some(others.into_iter().filter(|_| rng.u8(..4) > 0).collect());
        }
        let Some(system) = System::new(&model, options) else { continue };
        if !system.each_is_enforceable() || system.is_unsafe(&system.start().believed()) {
            continue;
        }
        let own =
            |i| best_of(&alone(&model, i), Options { rule: Rule::Coordinator, ..options }, false);
        let best: Option<Vec<Value>> = match is_joint {
            _ if system.is_safe_untouched() => None,
            true => best_of(&model, options, true).map(|best| vec![best]),
            false => (0..model.intruders.len()).map(own).collect(),
        };
        if let Some(best) = best {
            return (model, options, best);
        }
    }
}

#[test]
fn no_joint_strategy_is_better() {
    trials(40, KINDS, |rng| {
        let (model, options, best) = listable(rng, true);
        compare(&model, options, &best, true)
    });
}

#[test]
fn no_intruder_s_function_is_better() {
    trials(30, &KINDS[1..], |rng| {
        let (model, options, best) = listable(rng, false);
        compare(&model, options, &best, false)
    });
}

/// The separate functions as one strategy, whose states count in mixed radix.
fn together(model: &Model, functions: &[Table]) -> Table {
    let sizes = Vec::from_iter(
        functions.iter().map(|it| it.values().map(|to| to.1 + 1).max().unwrap_or(1)),
    );
    let mut table = Table::new();
    for state in 0..sizes.iter().product() {
        for event in model.seen_by_anyone() {
            let (mut outputs, mut next, mut unit) = (Vec::new(), 0, 1);
            for (function, size) in functions.iter().zip(&sizes) {
                let own = state / unit % size;
                let step = function.get(&(own, event));
                outputs.push(step.map_or(Word::new(), |step| step.0[0].clone()));
                (next, unit) = (next + unit * step.map_or(own, |step| step.1), unit * size);
            }
            table.insert((state, event), (outputs, next));
        }
    }
    table
}

#[test]
fn separate_functions_say_what_they_withstand_together_and_trace_replays_each_machine() {
    trials(25, &["separate", "joint leak"], |rng| {
        let (model, options, _) = listable(rng, true);
        let goal = format!("{options} --goal {}", ["shortest", "cheapest"][rng.usize(..2)]);
        let (answer, run) = (opx("enforce", &model.to_json(), &goal), model.random_run(rng));
        let assert_replayed = |insertion: &str, table: &Table| {
            let events = String::from_iter(&run);
            let trace =
                opx("trace", &model.to_json(), &format!("{events} --insertion {insertion} {goal}"));
            let mut state = 0;
            for (step, event) in items(&trace.json["steps"])[1..].iter().zip(&run) {
                if let Some((outputs, next)) = table.get(&(state, *event)) {
                    assert_eq!(words(&step["outputs"]), *outputs);
                    state = *next;
                }
            }
        };
        assert_replayed("joint", &table_of(&answer.json["strategy"]));
        let Some(functions) = answer.json["local_functions"].as_array() else {
            return Some(Vec::new());
        };
        let table = together(&model, &Vec::from_iter(functions.iter().map(table_of)));
        assert_replayed("separate", &table);
        let leaks = model.informed_leaks(&table)?;
        for (i, function) in functions.iter().enumerate() {
            let cost = alone(&model, i).cost_of(&table_of(function));
            assert_includes(
                function,
                &json!({"proved": null, "cost": {"total": cost.total, "mean": cost.mean}}),
            );
            let own = [leaks[i].clone(), leaks[functions.len()].clone()];
            assert_informed(&model, &function["informed"], &own, true);
        }
        Some(met([
            ("separate", functions.len() > 1),
            ("joint leak", !leaks[functions.len()].is_empty()),
        ]))
    });
}

/// Under the bound, I1's AIS must be ready for runs that a strategy which sees d can tell apart.
#[test]
fn the_shortest_strategy_can_insert_less_than_any_bound_that_is_enforceable() {
    let transitions = "0a1 0b2 1b4 1d8 2c1 2c3 2c5 2d5 3b7 4a1 4a5 4c8 5b7 5d6 6b3 6d0".split(' ');
    let transitions = Vec::from_iter(transitions.map(|it| [&it[..1], &it[1..2], &it[2..]]));
    let intruders = json!([{"observes": ["a", "b", "c"]}, {"observes": ["a", "b", "c", "d"]}]);
    let model = Model::from_json(
        &json!({"initial": ["0"], "secret": ["7"], "transitions": transitions, "intruders": intruders}),
    );
    opx("enforce", &model.to_json(), "--max-insert 1").assert_exit(false);
    let answer = opx("enforce", &model.to_json(), "--goal shortest");
    replay_strategy(&System::new(&model, Options::default()).unwrap(), &answer.json["strategy"]);
    assert_eq!(model.cost_of(&table_of(&answer.json["strategy"])).per_move, 1);
}
