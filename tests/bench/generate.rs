//! Families of models that are hard in different ways.
//!
//! | Recipe | Gives |
//! | --- | --- |
//! | `suffix N` | an observer of exactly 2^N estimates |
//! | `random STATES SEED` | a random nondeterministic plant with one intruder |
//! | `anywhere STATES SEED` | the same with every state initial, under initial-state opacity |
//! | `campus SIDE ZONES INTRUDERS SEED` | a walker on a grid, tracked by zone sensors |
//! | `vault SIDE ZONES INTRUDERS SEED` | a campus with one room that no insertion can hide |
//! | `corridor LENGTH` | pruning that takes about LENGTH iterations |
//! | `decoy STATES INTRUDERS SEED` | J-CSO by construction, with observers too large to build |
//! | `office PEOPLE ROOMS SEED` | a component for each person, and one for the lift that they share |
//! | `register N` | an opaque plant on which every search visits 2^N estimates |
//! | `chain SWITCHES SIGHT` | switches that hang together by unseen events; J-CSO with sight 0, and not with 1 or 2 |
//! | `philosophers N QUESTION` | dining philosophers and their forks |
//! | `line CELLS QUESTION` | a transfer line: two machines, a tester and their buffers in each cell |
//!
//! Question 1 has a secret in one component, whose moves nobody sees. Question 2 has a secret at
//! two sites together, and an intruder at each.

use std::collections::BTreeSet;

use rand_mt::Mt;
use serde_json::{Value, json};

/// The model file for a recipe such as `campus 5 6 2 3`.
pub(crate) fn model(recipe: &str) -> Value {
    let words: Vec<&str> = recipe.split_whitespace().collect();
    let numbers: Option<Vec<usize>> = words.iter().skip(1).map(|word| word.parse().ok()).collect();
    if let (Some(&"anywhere"), Some(&[states, seed])) = (words.first(), numbers.as_deref()) {
        let mut file = model(&format!("random {states} {seed}"));
        (file["initial"], file["notion"]) = (json!(names(0..states)), json!("initial-state"));
        return file;
    }
    let draft = match (words.first().copied(), numbers.as_deref()) {
        (Some("office"), Some(&[people, rooms, seed])) => return office(people, rooms, seed),
        (Some("chain"), Some(&[switches, sight @ 0..=2])) => return chain(switches, sight),
        (Some("philosophers"), Some(&[seats @ 4..=usize::MAX, question @ 1..=2])) => {
            return philosophers(seats, question);
        }
        (Some("line"), Some(&[cells @ 2..=usize::MAX, question @ 1..=2])) => {
            return line(cells, question);
        }
        (Some("suffix"), Some(&[length])) => suffix(length),
        (Some("random"), Some(&[states, seed])) => random(states, seed),
        (Some("campus"), Some(&[side, zones, team, seed])) => campus(side, zones, team, seed),
        (Some("vault"), Some(&[side, zones, team, seed])) => vault(side, zones, team, seed),
        (Some("corridor"), Some(&[length])) => corridor(length),
        (Some("decoy"), Some(&[states, team, seed])) => decoy(states, team, seed),
        (Some("register"), Some(&[length])) => register(length),
        _ => panic!("{recipe:?} is no recipe for a model"),
    };
    let intruders = (1..).zip(&draft.sights).map(|(i, sight)| intruder(i, sight));
    json!({
        "version": 1,
        "name": words.join("-"),
        "initial": std::iter::once("0".into()).chain(draft.second_start).collect::<Vec<String>>(),
        "secret": draft.secret,
        "intruders": intruders.collect::<Vec<_>>(),
        "transitions": draft.transitions,
    })
}

fn intruder(number: usize, sight: &[String]) -> Value {
    json!({ "name": format!("I{number}"), "observes": sight })
}

#[derive(Default)]
struct Draft {
    /// An initial state beside 0.
    second_start: Option<String>,
    transitions: Vec<[String; 3]>,
    secret: Vec<String>,
    sights: Vec<Vec<String>>,
}

fn edge(from: impl ToString, event: &str, to: impl ToString) -> [String; 3] {
    [from.to_string(), event.into(), to.to_string()]
}

fn names(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn suffix(length: usize) -> Draft {
    let mut transitions = vec![edge(0, "a", 0), edge(0, "b", 0), edge(0, "a", 1)];
    transitions.extend((1..length).flat_map(|x| [edge(x, "a", x + 1), edge(x, "b", x + 1)]));
    Draft {
        transitions,
        secret: names([length]),
        sights: vec![names(["a", "b"])],
        ..Draft::default()
    }
}

/// A tree from 0 to every state, further moves on `a` and `b`, and so many on each of `rare`.
fn random_edges<'a>(
    dice: &mut Dice,
    states: usize,
    rare: impl IntoIterator<Item = (&'a str, usize)>,
) -> BTreeSet<(usize, &'a str, usize)> {
    let mut edges: BTreeSet<_> =
        (1..states).map(|to| (dice.below(to), ["a", "b"][dice.below(2)], to)).collect();
    for (event, count) in [("a", states * 3 / 4), ("b", states * 3 / 4)].into_iter().chain(rare) {
        edges.extend((0..count).map(|_| (dice.below(states), event, dice.below(states))));
    }
    edges
}

fn random(states: usize, seed: usize) -> Draft {
    let mut dice = Dice::new(seed);
    let edges = random_edges(&mut dice, states, [("u", states / 20)]);
    Draft {
        transitions: edges.into_iter().map(|(from, event, to)| edge(from, event, to)).collect(),
        secret: names(dice.sample((1..states).collect(), states / 10)),
        sights: vec![names(["a", "b"])],
        ..Draft::default()
    }
}

/// Entering a cell emits its zone's event, and each intruder lacks the sensors of one zone.
fn campus(side: usize, zones: usize, team: usize, seed: usize) -> Draft {
    let (mut dice, cells) = (Dice::new(seed), side * side);
    let zone: Vec<String> = (0..cells).map(|_| format!("z{}", dice.below(zones))).collect();
    let mut transitions = Vec::new();
    for from in 0..cells {
        let (x, y) = (from % side, from / side);
        let neighbours = [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
        let inside = neighbours.into_iter().filter(|&(x, y)| x < side && y < side);
        transitions.extend(inside.map(|(x, y)| y * side + x).map(|to| edge(from, &zone[to], to)));
    }
    let used: Vec<&String> = zone.iter().collect::<BTreeSet<_>>().into_iter().collect();
    let all_but = |blind| names(used.iter().filter(|&&event| event != blind));
    let sights = dice.sample(used.clone(), team).into_iter().map(all_but).collect();
    let mut secret = dice.sample((2..cells).collect(), (cells / 10).max(1));
    secret.sort_unstable();
    Draft { transitions, secret: names(secret), sights, ..Draft::default() }
}

/// Everyone walks a ring, and room 1 is the lift. Intruder k misses the doors of zone k.
fn office(people: usize, rooms: usize, seed: usize) -> Value {
    let mut dice = Dice::new(seed);
    let mut doors: Vec<String> = (0..rooms).map(|_| format!("z{}", dice.below(3))).collect();
    doors[1..3].clone_from_slice(&names(["in", "out"]));
    let door = |person: usize, room: usize| format!("p{person}-{}", doors[room]);
    let walker = |person| {
        let step = |room: usize| {
            edge(
                format!("r{}", (room + rooms - 1) % rooms),
                &door(person, room),
                format!("r{room}"),
            )
        };
        json!({"name": format!("P{person}"), "initial": ["r0"], "transitions": (0..rooms).map(step).collect::<Vec<_>>()})
    };
    let rides = (0..people).flat_map(|person| {
        [edge("free", &door(person, 1), "busy"), edge("busy", &door(person, 2), "free")]
    });
    let lift =
        json!({"name": "Lift", "initial": ["free"], "transitions": rides.collect::<Vec<_>>()});
    let events: BTreeSet<String> =
        (0..people * rooms).map(|at| door(at / rooms, at % rooms)).collect();
    let watcher = |zone: usize| {
        intruder(
            zone + 1,
            &names(events.iter().filter(|event| !event.ends_with(&format!("z{zone}")))),
        )
    };
    let meeting = format!("r{}", rooms - 2);
    json!({
        "version": 2,
        "name": format!("office-{people}-{rooms}-{seed}"),
        "components": (0..people).map(walker).chain([lift]).collect::<Vec<_>>(),
        "secret": [{"P0": meeting, "P1": meeting}],
        "intruders": [watcher(0), watcher(1)],
    })
}

fn component(name: &str, initial: &str, transitions: &[[String; 3]]) -> Value {
    json!({"name": name, "initial": [initial], "transitions": transitions})
}

fn network(name: &str, components: &[Value], secret: &Value, sights: &[Vec<String>]) -> Value {
    let intruders: Vec<_> = (1..).zip(sights).map(|(i, sight)| intruder(i, sight)).collect();
    json!({"version": 2, "name": name, "components": components, "secret": [secret], "intruders": intruders})
}

/// Each of `stems` with each of `numbers`.
fn numbered(stems: &[&str], numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    numbers.into_iter().flat_map(|k| stems.iter().map(move |stem| format!("{stem}{k}"))).collect()
}

/// A switch goes on only while the one before it is on, and the first needs the battery.
fn chain(switches: usize, sight: usize) -> Value {
    let battery =
        [edge("ok", "drain", "low"), edge("low", "charge", "ok"), edge("ok", "on0", "ok")];
    let mut components = vec![component("Battery", "ok", &battery)];
    for k in 0..switches {
        let mut moves =
            vec![edge("off", &format!("on{k}"), "on"), edge("on", &format!("off{k}"), "off")];
        moves.extend((k + 1 < switches).then(|| edge("on", &format!("on{}", k + 1), "on")));
        components.push(component(&format!("S{k}"), "off", &moves));
    }
    let [ons, offs] = ["on", "off"].map(|stem| numbered(&[stem], 0..switches));
    let sights = match sight {
        0 => vec![ons, offs],
        1 => vec![names(["drain", "charge"])],
        _ => vec![[names(["drain", "charge"]), ons, offs.clone()].concat(), offs],
    };
    network(&format!("chain-{switches}-{sight}"), &components, &json!({"Battery": "low"}), &sights)
}

/// Question 1 is J-CSO, since a run stays one without the moves of P0. In question 2, each
/// intruder sees one of two philosophers eat, so the coordinator knows that both do.
fn philosophers(seats: usize, question: usize) -> Value {
    const MOVES: [&str; 4] = ["left", "right", "eat", "put"];
    let diner = |k| {
        let [left, right, eat, put] = MOVES.map(|stem| format!("{stem}{k}"));
        let moves = [
            edge("think", &left, "has-left"),
            edge("think", &right, "has-right"),
            edge("has-left", &right, "ready"),
            edge("has-right", &left, "ready"),
            edge("ready", &eat, "eat"),
            edge("eat", &put, "think"),
        ];
        component(&format!("P{k}"), "think", &moves)
    };
    let fork = |k| {
        let used_by = |(hand, diner)| {
            [
                edge("free", &format!("{hand}{diner}"), "used"),
                edge("used", &format!("put{diner}"), "free"),
            ]
        };
        let hands = [("left", k), ("right", (k + seats - 1) % seats)];
        component(&format!("F{k}"), "free", &hands.map(used_by).concat())
    };
    let components: Vec<_> = (0..seats).map(diner).chain((0..seats).map(fork)).collect();
    let across = seats / 2;
    let (secret, sights) = match question {
        1 => {
            (json!({"P0": "eat"}), [1, 2].map(|first| numbered(&MOVES, (first..seats).step_by(2))))
        }
        _ => (
            json!({"P0": "eat", format!("P{across}"): "eat"}),
            [0, across].map(|k| numbered(&MOVES, [k, k + 1])),
        ),
    };
    network(&format!("philosophers-{seats}-{question}"), &components, &secret, &sights)
}

/// A part passes machine A, a buffer of three, machine B and the tester, who may send it back to B.
///
/// Both questions leak. In the first, five parts that have left A and not reached the tester fill
/// both buffers, so one is in B. In the second, the coordinator sees both ends of the line at work.
fn line(cells: usize, question: usize) -> Value {
    let buffer = |name: String, places: usize, ins: &[String], out: &str| {
        let step = |held: usize| {
            ins.iter().map(move |event| edge(held, event, held + 1)).chain([edge(
                held + 1,
                out,
                held,
            )])
        };
        component(&name, "0", &(0..places).flat_map(step).collect::<Vec<_>>())
    };
    const MOVES: [&str; 7] = ["load", "pass", "begin", "end", "test", "accept", "reject"];
    let mut components = Vec::new();
    for k in 0..cells {
        let [load, pass, begin, end, test, accept, reject] = MOVES.map(|stem| format!("{stem}{k}"));
        let machine = |name: &str, start: &str, ends: &[&String]| {
            let moves = ends
                .iter()
                .map(|end| edge("work", end, "idle"))
                .chain([edge("idle", start, "work")]);
            component(&format!("{name}{k}"), "idle", &moves.collect::<Vec<_>>())
        };
        components.extend([
            machine("A", &load, &[&pass]),
            machine("B", &begin, &[&end]),
            machine("T", &test, &[&accept, &reject]),
            buffer(format!("Store{k}"), 3, &[pass, reject], &begin),
            buffer(format!("Tray{k}"), 1, &[end], &test),
        ]);
        let onward = format!("load{}", k + 1);
        components
            .extend((k + 1 < cells).then(|| buffer(format!("Link{k}"), 1, &[accept], &onward)));
    }
    let last = cells - 1;
    let (secret, sights) = match question {
        1 => (
            json!({"B1": "work"}),
            [["pass", "test", "reject"], ["load", "test", "accept"]]
                .map(|stems| numbered(&stems, 0..cells)),
        ),
        _ => (
            json!({"A0": "work", format!("T{last}"): "work"}),
            [0, last].map(|k| numbered(&MOVES, [k])),
        ),
    };
    network(&format!("line-{cells}-{question}"), &components, &secret, &sights)
}

/// Two ways into the room `s`, which one who sees `a` and one who sees `b` can name only together.
fn room_behind(hall: &str) -> [[String; 3]; 4] {
    [edge(hall, "a", "p"), edge(hall, "b", "q"), edge("p", "b", "s"), edge("q", "a", "s")]
}

fn vault(side: usize, zones: usize, team: usize, seed: usize) -> Draft {
    let mut draft = campus(side, zones, team, seed);
    draft.transitions.push(edge(side * side - 1, "door", "hall"));
    draft.transitions.extend(room_behind("hall"));
    draft.secret.push("s".into());
    for (i, sight) in draft.sights.iter_mut().enumerate() {
        sight.extend(names(["door", ["b", "a"][i % 2]]));
    }
    draft
}

fn corridor(length: usize) -> Draft {
    let corridor = (0..length).map(|x| edge(x, "c", x + 1));
    Draft {
        transitions: corridor.chain(room_behind(&length.to_string())).collect(),
        secret: names(["s"]),
        sights: vec![names(["b", "c"]), names(["a", "c"])],
        ..Draft::default()
    }
}

/// A random plant, and beside it two innocent twins of each state, which can copy all its moves.
fn decoy(states: usize, team: usize, seed: usize) -> Draft {
    let mut dice = Dice::new(seed);
    let blind_spots: Vec<String> = (0..team).map(|i| format!("c{i}")).collect();
    let rare = blind_spots.iter().map(|event| (event.as_str(), states / 20));
    let mut edges = random_edges(&mut dice, states, rare);
    let twins = dice.sample((states..3 * states).collect(), 2 * states);
    for (from, event, to) in edges.clone() {
        for twin in &twins[2 * from..2 * from + 2] {
            edges.insert((*twin, event, twins[2 * to + dice.below(2)]));
        }
    }
    for _ in 0..states / 10 {
        let from = twins[dice.below(twins.len())];
        edges.insert((from, ["a", "b"][dice.below(2)], twins[dice.below(twins.len())]));
    }
    let events = || ["a", "b"].into_iter().chain(blind_spots.iter().map(String::as_str));
    let all_but = |blind| names(events().filter(|&event| event != blind).collect::<BTreeSet<_>>());
    Draft {
        second_start: Some(twins[0].to_string()),
        transitions: edges.into_iter().map(|(from, event, to)| edge(from, event, to)).collect(),
        secret: names(dice.sample((1..states).collect(), states / 2)),
        sights: blind_spots.iter().map(|blind| all_but(blind.as_str())).collect(),
    }
}

/// The secret state is always possible, and so is one state for each of the last events. No estimate
/// holds another of its size, and no single state is cover for ever.
fn register(length: usize) -> Draft {
    let mut transitions = Vec::new();
    for event in ["a", "b"] {
        transitions.extend([edge(0, event, 0), edge(0, event, format!("{event}1"))]);
        // The chain `c` is cover from the start.
        for (age, chain) in (1..length).flat_map(|age| ["a", "b", "c"].map(|chain| (age, chain))) {
            transitions.push(edge(format!("{chain}{age}"), event, format!("{chain}{}", age + 1)));
        }
    }
    let (second_start, sights) = (Some("c1".into()), vec![names(["a", "b"])]);
    Draft { second_start, transitions, secret: names([0]), sights }
}

/// Draws what Python's `random.Random` does, so that a recipe can be rebuilt there for other tools.
struct Dice(Mt);

impl Dice {
    fn new(seed: usize) -> Self {
        Self(Mt::new_with_key([u32::try_from(seed).expect("a seed fits 32 bits")]))
    }

    /// `randrange`, and the index that `choice` takes.
    fn below(&mut self, bound: usize) -> usize {
        let spare_bits = u32::try_from(bound).expect("a bound fits 32 bits").leading_zeros();
        loop {
            let drawn = (self.0.next_u32() >> spare_bits) as usize;
            if drawn < bound {
                return drawn;
            }
        }
    }

    fn sample<T: Copy>(&mut self, mut population: Vec<T>, count: usize) -> Vec<T> {
        assert!(count <= population.len(), "cannot pick {count} of {}", population.len());
        // Python removes what it picks from a small population, and redraws repeats in a large one.
        let small = 21 + if count > 5 { 4usize.pow((3 * count - 1).ilog(4) + 1) } else { 0 };
        if population.len() <= small {
            return (0..count)
                .map(|_| population.swap_remove(self.below(population.len())))
                .collect();
        }
        let mut picked = BTreeSet::new();
        let draws = std::iter::repeat_with(|| self.below(population.len()));
        draws.filter(|&at| picked.insert(at)).take(count).map(|at| population[at]).collect()
    }
}
