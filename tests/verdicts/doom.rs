//! Why insertion fails, as `opx explain` words it. Each sentence is read back and checked by brute force.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::cases;
use crate::harness::{items, met, opx, trials, word, words};
use crate::model::{Event, Model, Set, Word, project};
use crate::reference::{Estimates, Options, Point, RULES, Rule, System, allowed_moves};

type Beliefs = BTreeSet<Set>;

/// What follows the first `start`, up to the first `end` after that.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

fn numbers(text: &str) -> Set {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect()
}

/// Everything in braces.
fn sets(text: &str) -> Vec<Set> {
    text.split('{').skip(1).filter_map(|rest| Some(numbers(rest.split_once('}')?.0))).collect()
}

fn letters(text: &str) -> Word {
    let words = text.split([' ', ',']).filter(|word| word.len() == 1);
    words.flat_map(str::chars).collect()
}

/// One intruder's game, with the secret that concerns it.
struct Seat<'a> {
    system: &'a System<'a>,
    at: usize,
    model: Model,
}

impl Seat<'_> {
    fn first(&self) -> Set {
        self.model.first_estimate(&self.model.intruders[self.at])
    }

    fn safe_beliefs(&self) -> Beliefs {
        let all = self.model.observer_states(&self.model.intruders[self.at]);
        all.into_iter().filter(|belief| !self.model.reveals(belief)).collect()
    }

    fn after(&self, beliefs: Beliefs, events: &[Event]) -> Option<Beliefs> {
        let sees = &self.model.intruders[self.at];
        project(events, sees).into_iter().try_fold(beliefs, |beliefs, event| {
            let mut targets = Beliefs::new();
            for belief in beliefs {
                let (pair, bound) = ((belief, self.model.states()), self.system.options.max_insert);
                let moves = allowed_moves(&self.model, sees, &pair, event, bound)?;
                targets.extend(moves.into_iter().map(|it| it.target.0));
            }
            Some(targets)
        })
    }

    fn in_nfm_after(&self, events: &[Event]) -> Beliefs {
        let mut pairs = BTreeSet::from([(self.first(), self.first())]);
        for event in project(events, &self.model.intruders[self.at]) {
            let moves = pairs.iter().flat_map(|pair| &self.system.nfms[self.at][pair][&event]);
            pairs = moves.map(|it| it.target.clone()).collect();
        }
        pairs.into_iter().map(|pair| pair.0).collect()
    }

    /// Whether the plant, playing `event` first, wins within `depth` events.
    fn loses(&self, (belief, honest): (Set, Set), event: Event, depth: usize) -> bool {
        let sees = &self.model.intruders[self.at];
        let Some(honest) = self.model.observe(&honest, event, sees) else { return false };
        let targets = self.after([belief].into(), &[event]).unwrap();
        targets.into_iter().all(|target| {
            let wins = |&next| self.loses((target.clone(), honest.clone()), next, depth - 1);
            depth > 1 && sees.iter().any(wins)
        })
    }

    /// Checks "believes {1} or {2}" or "has one of 3 beliefs", after its name.
    fn assert_holds(&self, text: &str, beliefs: &Beliefs) {
        let text = text.replace("then ", "");
        let name = format!("I{}", self.at + 1);
        match between(&text, &format!("{name} has one of "), " ") {
            Some(count) => assert_eq!(count.parse(), Ok(beliefs.len())),
            None => {
                let rest = text.split_once(&format!("{name} believes ")).unwrap().1;
                let said = rest.split_inclusive('}').enumerate();
                let said = said.take_while(|(at, part)| *at == 0 || part.starts_with(" or {"));
                assert_eq!(said.flat_map(|part| sets(part.1)).collect::<Beliefs>(), *beliefs);
            }
        }
    }
}

fn check_trap_for_one(seat: &Seat, way: &[Event], text: &str) -> Option<&'static str> {
    let (model, last) = (&seat.model, way[way.len() - 1]);
    if let Some(fact) = between(text, "and then knows that the plant is in ", ".") {
        let sees = &model.intruders[seat.at];
        assert!(
            seat.system.options.max_insert == Some(0) && sees.is_disjoint(&model.threat.erasable)
        );
        let estimate = Estimates::after(model, std::slice::from_ref(sees), way).joint();
        assert!(model.reveals(&estimate) && numbers(fact) == estimate);
        return Some("nothing allowed");
    }
    let (kind, before) = match between(text, "must be shown ", ".") {
        Some(shown) if shown.ends_with("next") => {
            assert_eq!(letters(shown), [last]);
            let before = seat.after([seat.first()].into(), &way[..way.len() - 1])?;
            seat.assert_holds(text, &before);
            ("whole run for one", before)
        }
        shown => {
            let is_named = |&first: &usize| {
                let forced = way[first..].iter().filter(|it| !model.threat.erasable.contains(it));
                forced.copied().eq(letters(shown.unwrap()))
            };
            let first = (0..way.len()).rfind(is_named).expect("the run ends in these events");
            let kind = if first + 1 == way.len() { "last event for one" } else { "ending for one" };
            (kind, seat.after(seat.safe_beliefs(), &way[first..way.len() - 1])?)
        }
    };
    assert!(!model.threat.erasable.contains(&last));
    assert_eq!(seat.after(before.clone(), &[last])?, Beliefs::new());
    let fact = between(text, "tells it that the plant is in ", ".").map_or(Set::new(), numbers);
    let sees = &model.intruders[seat.at];
    let mut stops = before;
    for _ in 0..seat.system.options.max_insert.unwrap_or(usize::MAX).min(256) {
        let fakes = sees.intersection(model.threat.insertable.as_ref().unwrap_or(sees));
        let next =
            fakes.flat_map(|&e| stops.iter().filter_map(move |at| model.observe(at, e, sees)));
        stops.extend(next.filter(|at| !model.reveals(at)).collect::<Vec<_>>());
    }
    let told = stops.iter().filter_map(|at| model.observe(at, last, sees));
    assert_eq!(fact, told.flatten().collect());
    Some(kind)
}

/// Checks what these combinations of beliefs are said to give away.
fn assert_outcome(system: &System, combinations: &[Estimates], text: &str) -> Set {
    assert!(combinations.iter().all(|now| system.is_unsafe(now)));
    let examined = |now: &Estimates| match text.contains("with the actual estimate") {
        true => &now.joint() & &now.actual,
        false => now.joint(),
    };
    let meets: Vec<Set> = combinations.iter().map(examined).collect();
    assert_eq!(meets.iter().any(Set::is_empty), text.contains("contradict each other"));
    assert!(meets.iter().all(|meet| meet.is_empty() || system.model.reveals(meet)));
    let alone = between(text, "have only ", " in common").map(numbers);
    assert!(alone.iter().all(|alone| meets.iter().all(|meet| meet.is_empty() || meet == alone)));
    let said = alone.or(between(text, "that the plant is in ", ".").map(numbers));
    assert_eq!(said.clone().unwrap_or_default(), meets.into_iter().flatten().collect());
    said.unwrap_or_default()
}

fn check_trap_for_all(
    seats: &[Seat],
    way: &[Event],
    claim: &str,
    text: &str,
) -> Option<&'static str> {
    let (system, model) = (seats[0].system, seats[0].system.model);
    let kind = match text {
        _ if text.contains("Whatever came before") => "ending for all",
        _ if text.contains("cover story") => "cover stories",
        _ => "whole run for all",
    };
    let actual = Estimates::after(model, &model.intruders, way).actual;
    let mut combinations = vec![Estimates { each: Vec::new(), actual }];
    for seat in seats {
        let (name, seen) = (format!("I{}", seat.at + 1), project(way, &model.intruders[seat.at]));
        if let Some(last) = between(text, &format!("{name} must be shown "), " last") {
            assert_eq!(letters(last), seen[seen.len() - 1..]);
            assert!(!model.threat.erasable.contains(&seen[seen.len() - 1]));
        }
        assert!(seen.is_empty() || !text.contains(&format!("{name} has seen nothing")));
        let beliefs = match (kind, seen.last()) {
            ("ending for all", Some(&last)) => seat.after(seat.safe_beliefs(), &[last])?,
            ("cover stories", _) => seat.in_nfm_after(way),
            _ => seat.after([seat.first()].into(), way)?,
        };
        match text.replace("then ", "").split_once("they believe ") {
            Some((_, rest)) => assert_eq!(beliefs, [sets(rest)[seat.at].clone()].into()),
            None => seat.assert_holds(text, &beliefs),
        }
        let extend = |now: &Estimates, belief: &Set| Estimates {
            each: [&now.each[..], std::slice::from_ref(belief)].concat(),
            actual: now.actual.clone(),
        };
        let pairs = combinations.iter().flat_map(|now| beliefs.iter().map(move |it| (now, it)));
        combinations = pairs.map(|(now, belief)| extend(now, belief)).collect();
    }
    let given_away = assert_outcome(system, &combinations, text);
    let named = numbers(claim.split_once("can hide").unwrap().1);
    assert!(named == given_away || claim.contains("hide the secret"));
    assert_eq!(claim.contains("fools each"), kind == "cover stories" && seats.len() > 1);
    assert_eq!(claim.contains("paper rule"), text.contains("with the actual estimate"));
    Some(kind)
}

/// For each product state that loses, the events by which the plant wins there.
fn winning_events(system: &System) -> Option<BTreeMap<Point, Word>> {
    let product = system.product()?;
    let mut is_lost: Vec<bool> =
        product.points.iter().map(|point| system.is_unsafe(&point.believed())).collect();
    loop {
        let wins = |from: usize| {
            let is_unanswered = |&e: &Event| product.safe_edges(from, e).all(|(to, _)| is_lost[to]);
            system.events(&product.points[from]).into_iter().filter(is_unanswered).collect::<Word>()
        };
        match (0..is_lost.len()).find(|&state| !is_lost[state] && !wins(state).is_empty()) {
            Some(state) => is_lost[state] = true,
            None => return Some(product.points.iter().cloned().zip((0..).map(wins)).collect()),
        }
    }
}

/// `lines` are the kinds of answer, each with a run that passes the beliefs that it names.
fn check_fork(seats: &[Seat], alone: Option<usize>, lines: &[Value]) -> Option<&'static str> {
    let system = seats[0].system;
    let winning = if alone.is_none() { winning_events(system)? } else { BTreeMap::new() };
    for line in lines.iter().filter(|line| !line["run"].is_null()) {
        let text = line["text"].as_str().unwrap();
        let (mut points, mut ticks) = (vec![system.start()], Vec::new());
        for (event, outputs) in
            word(&line["run"]["events"]).into_iter().zip(items(&line["run"]["outputs"]))
        {
            let outputs = words(outputs);
            let step = system.play_against(&points[points.len() - 1], event, &outputs, alone);
            points.push(step.target);
            ticks.extend(step.ticks);
        }
        if let Some(event) = text.split_once("the plant wins by ") {
            let (believed, event) = (sets(event.0), event.1.chars().next().unwrap());
            let loses_there = |point: &Point| match alone {
                Some(at) => {
                    believed == [point.pairs[at].0.clone()]
                        && seats[at].loses(point.pairs[at].clone(), event, 8)
                }
                None => point.believed().each == believed && winning[point].contains(&event),
            };
            assert!(points.iter().any(loses_there), "{text}");
        }
        let ending = text.rsplit_once("at tick ").or(text.split_once(" believing "));
        if let Some((_, ending)) = ending {
            let believed = &sets(ending)[..seats.len()];
            let named = ticks.iter().rfind(|tick| tick.each == believed && system.is_unsafe(tick));
            assert_outcome(
                system,
                std::slice::from_ref(named.expect("the run passes them")),
                ending,
            );
        }
    }
    Some(if alone.is_some() { "fork for one" } else { "fork for all" })
}

fn check_fix(model: &Model, options: Options, text: &str) -> Option<Vec<&'static str>> {
    let helps =
        |model: &Model, options| Some(System::new(model, options)?.prune()?.is_enforceable());
    let erasing = |events: &[Event]| {
        let mut freer = model.clone();
        freer.threat.erasable.extend(events);
        helps(&freer, options)
    };
    if text == "Under the coordinator rule it is enforceable." {
        assert!(helps(model, Options { rule: Rule::Coordinator, ..options })?);
    }
    let bound = text.ends_with("inserted at a time.").then(|| numbers(text).pop_first()).flatten();
    if let Some(bound) = bound {
        assert!(helps(model, Options { max_insert: Some(bound), ..options })?);
        assert!(!helps(model, Options { max_insert: Some(bound - 1), ..options })?);
    }
    let erased = text.split_once(" could be erased").and_then(|it| it.0.rsplit_once("if "));
    let (events, are_all_needed) = erased
        .map_or_else(Default::default, |(_, events)| (letters(events), events.contains(" and ")));
    for events in events.chunks(if are_all_needed { events.len() } else { 1 }) {
        assert!(erasing(events)?);
    }
    Some(met([("higher bound", bound.is_some()), ("several erasures", are_all_needed)]))
}

fn compare(model: &Model, options: Options) -> Option<Vec<&'static str>> {
    let system = System::new(model, options)?;
    let seat = |at| Seat { system: &system, at, model: model.judging(at) };
    let seats: Vec<Seat> = (0..model.intruders.len()).map(seat).collect();
    let (answer, mut outcomes) =
        (opx("explain", &model.to_json(), &options.to_string()), Vec::new());
    for finding in items(&answer.json["findings"]) {
        if finding["kind"] != "empty-ais" && finding["kind"] != "pruned" {
            continue;
        }
        let (claim, lines) = (finding["claim"].as_str().unwrap(), &items(&finding["lines"])[1..]);
        let texts: Vec<&str> = lines.iter().map(|line| line["text"].as_str().unwrap()).collect();
        for fix in texts.iter().filter(|text| text.contains("enforceable")) {
            outcomes.extend(check_fix(model, options, fix)?);
        }
        let is_note = |text: &&&str| {
            !text.contains("enforceable")
                && !["Each intruder can", "Every answer,", "Allowing", "Every event"]
                    .iter()
                    .any(|start| text.starts_with(start))
        };
        let count = texts.iter().take_while(is_note).count();
        assert!((1..=5).contains(&count));
        let text = texts[..count].join(" ");
        let alone =
            between(claim, "can fool I", ".").map(|number| number.parse::<usize>().unwrap() - 1);
        let sees = alone.map_or(model.seen_by_anyone(), |at| model.intruders[at].clone());
        let way = lines[0]["run"].get("events").map(|events| project(&word(events), &sees));
        outcomes.push(match (way, alone) {
            (None, _) => check_fork(&seats, alone, &lines[1..count])?,
            (Some(way), Some(at)) if way.is_empty() => {
                assert!(seats[at].model.reveals(&seats[at].first()));
                "start"
            }
            (Some(way), Some(at)) => check_trap_for_one(&seats[at], &way, &text)?,
            (Some(way), None) => check_trap_for_all(&seats, &way, claim, &text)?,
        });
    }
    Some(outcomes)
}

#[test]
fn what_is_said_of_random_models_is_true() {
    let kinds = [
        "start",
        "nothing allowed",
        "last event for one",
        "ending for one",
        "whole run for one",
        "ending for all",
        "whole run for all",
        "cover stories",
        "fork for all",
        "higher bound",
        "several erasures",
    ];
    trials(200, &kinds, |rng| {
        let model =
            if rng.u8(..3) == 0 { Model::random(rng) } else { Model::contested_or_threatened(rng) };
        compare(&model, Options::random(rng))
    });
}

#[test]
fn what_is_said_of_the_cases_is_true() {
    let (mut outcomes, mut too_large) = (Vec::new(), 0);
    for (file, _) in cases::all() {
        for (rule, _) in RULES {
            match compare(&Model::from_json(&file), Options { rule, max_insert: None }) {
                Some(met) => outcomes.extend(met),
                None => too_large += 1,
            }
        }
    }
    assert!(too_large < 10 && outcomes.contains(&"fork for all"), "{too_large}");
}

#[test]
fn a_cover_story_may_have_to_be_chosen_before_the_plant_chooses() {
    // After a, the story b a can go on only with x, and c a only with y.
    let file = json!({
        "initial": ["0"],
        "secret": ["1"],
        "intruders": [{"name": "I1", "observes": ["a", "b", "c", "x", "y"]}],
        "transitions": [["0", "a", "1"], ["1", "x", "2"], ["1", "y", "2"], ["0", "b", "3"], ["3", "a", "4"],
            ["4", "x", "2"], ["0", "c", "5"], ["5", "a", "6"], ["6", "y", "2"]],
    });
    let outcomes = compare(&Model::from_json(&file), Options::default());
    assert_eq!(outcomes, Some(vec!["fork for one"]));
}
