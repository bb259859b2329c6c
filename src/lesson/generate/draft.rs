//! A random building, with rooms as states and ways as events, and who watches it.

use serde_json::json;

use super::{Dice, Kind};
use crate::model::MAX_INTRUDERS;

const START: &str = "lobby";
const SECRET: &str = "vault";
const ROOMS: [&str; 14] = [
    "hall", "shop", "cafe", "roof", "lab", "gym", "yard", "attic", "bar", "pool", "den", "store",
    "dock", "study",
];
const WAYS: [&str; 6] = ["door", "lift", "stairs", "ramp", "gate", "hatch"];
/// Always in this order, so that a lesson can name them.
const WATCHERS: [&str; MAX_INTRUDERS] = [
    "Camera", "Badge", "Guard", "Radar", "Alarm", "Dog", "Drone", "Meter", "Mic", "Phone",
    "Porter", "Router", "Scale", "Sonar", "Tag", "Tenant",
];
/// Any further intruder sees one event, or together they would leave nothing to hide behind.
const KEEN_WATCHERS: usize = 3;
const WING_STATES: usize = 8;

/// State 0 is initial, and every state is reachable.
pub(super) struct Draft {
    states: Vec<String>,
    events: Vec<String>,
    /// From, event, to.
    transitions: Vec<[usize; 3]>,
    secret: usize,
    /// The events that each intruder sees.
    sights: Vec<Vec<usize>>,
    has_wings: bool,
}

/// A way into each state but the first, from one of the three before it, which makes runs long.
fn tree(dice: &mut Dice, states: usize, events: usize) -> Vec<[usize; 3]> {
    (1..states).map(|to| [to - 1 - dice.below(to.min(3)), dice.below(events), to]).collect()
}

fn sights(dice: &mut Dice, intruders: usize, events: usize) -> Vec<Vec<usize>> {
    let all: Vec<usize> = (0..events).collect();
    let sight = |intruder: usize| {
        let missed = if intruder < KEEN_WATCHERS { 1 + dice.below(events / 2) } else { events - 1 };
        dice.shuffled(&all).split_off(missed)
    };
    (0..intruders).map(sight).collect()
}

impl Draft {
    pub fn draw(dice: &mut Dice, states: usize, intruders: usize) -> Self {
        let events = 3 + dice.below(2) + usize::from(states > 9);
        let mut transitions = tree(dice, states, events);
        // Few states need more ways between them to be worth a thought.
        let is_tiny = states < 6;
        for _ in 0..1 + dice.below(if is_tiny { 7 } else { 3 }) {
            let extra = [dice.below(states), dice.below(events), dice.below(states)];
            if (is_tiny || extra[0] != extra[2]) && !transitions.contains(&extra) {
                transitions.push(extra);
            }
        }
        let secret = states - 1 - dice.below(states / 2);
        let mut rooms = dice.shuffled(&ROOMS);
        rooms.insert(0, START);
        rooms[secret] = SECRET;
        Self {
            states: rooms[..states].iter().map(|&room| room.into()).collect(),
            events: dice.shuffled(&WAYS)[..events].iter().map(|&way| way.into()).collect(),
            transitions,
            secret,
            sights: sights(dice, intruders, events),
            has_wings: false,
        }
    }

    pub fn is_one_floor(&self) -> bool {
        !self.has_wings
    }

    /// Turns down, before any analysis, what would make a dull exercise.
    pub fn is_promising(&self, kind: Kind) -> bool {
        let is_used = |event| self.transitions.iter().any(|t| t[1] == event);
        let sees_no_more = |a: &Vec<usize>, b: &Vec<usize>| a.iter().all(|event| b.contains(event));
        let differ = match &self.sights[..] {
            [first, second, ..] => !sees_no_more(first, second) && !sees_no_more(second, first),
            _ => true,
        };
        let is_next_door = self.transitions.iter().any(|t| t[0] == 0 && t[2] == self.secret);
        let may_be_near = self.states.len() < if kind == Kind::Opaque { 4 } else { 5 };
        (0..self.events.len()).all(is_used) && differ && (may_be_near || !is_next_door)
    }

    /// Puts a street before the building, and wings beside it, to make `states` in all.
    ///
    /// Everybody sees which one is entered, and each has its own events, so no verdict changes.
    pub fn with_wings(mut self, dice: &mut Dice, states: usize) -> Self {
        self.states.insert(0, "street".into());
        self.secret += 1;
        self.transitions.iter_mut().for_each(|t| *t = [t[0] + 1, t[1], t[2] + 1]);
        self.add_entrance("enter".into(), 1);
        for number in 2.. {
            let (first_state, first_event) = (self.states.len(), self.events.len());
            let size = (states - first_state).min(WING_STATES);
            if size == 0 {
                break;
            }
            let rooms = [START].into_iter().chain(dice.shuffled(&ROOMS)).take(size);
            self.states.extend(rooms.map(|room| format!("{room}{number}")));
            self.events.extend(WAYS.map(|way| format!("{way}{number}")));
            let ways = tree(dice, size, WAYS.len()).into_iter();
            self.transitions
                .extend(ways.map(|t| [t[0] + first_state, t[1] + first_event, t[2] + first_state]));
            for (sight, seen) in self.sights.iter_mut().zip(sights(dice, 2, WAYS.len())) {
                sight.extend(seen.into_iter().map(|event| event + first_event));
            }
            self.add_entrance(format!("enter{number}"), first_state);
        }
        Self { has_wings: true, ..self }
    }

    fn add_entrance(&mut self, name: String, to: usize) {
        let event = self.events.len();
        self.events.push(name);
        self.transitions.push([0, event, to]);
        self.sights.iter_mut().for_each(|sight| sight.push(event));
    }

    /// As a model file. Its layout is its own, so that it too stays the same in every release.
    pub fn write(&self, description: &str) -> String {
        let names = |names: &mut dyn Iterator<Item = &String>| {
            format!("[\"{}\"]", names.map(String::as_str).collect::<Vec<_>>().join("\", \""))
        };
        let mut is_used = vec![false; self.events.len()];
        self.transitions.iter().for_each(|t| is_used[t[1]] = true);
        let events = |is_wanted: &dyn Fn(usize) -> bool| {
            let wanted = (0..self.events.len()).filter(|&event| is_used[event] && is_wanted(event));
            names(&mut wanted.map(|event| &self.events[event]))
        };
        let intruder = |(sight, name): (&Vec<usize>, &str)| {
            let seen = events(&|event| sight.contains(&event));
            format!("{{\"name\": \"{name}\", \"observes\": {seen}}}")
        };
        let mut transitions = self.transitions.clone();
        transitions.sort_unstable();
        let transition = |[from, event, to]: [usize; 3]| {
            names(&mut [&self.states[from], &self.events[event], &self.states[to]].into_iter())
        };
        let rows = |rows: Vec<String>| format!("[\n    {}\n  ]", rows.join(",\n    "));
        let entries = [
            "\"version\": 1".into(),
            "\"name\": \"building\"".into(),
            format!("\"description\": {}", json!(description)),
            format!("\"states\": {}", names(&mut self.states.iter())),
            format!("\"events\": {}", events(&|_| true)),
            format!("\"initial\": [\"{}\"]", self.states[0]),
            format!("\"secret\": [\"{}\"]", self.states[self.secret]),
            format!(
                "\"intruders\": {}",
                rows(self.sights.iter().zip(WATCHERS).map(intruder).collect())
            ),
            format!("\"transitions\": {}", rows(transitions.into_iter().map(transition).collect())),
        ];
        format!("{{\n  {}\n}}\n", entries.join(",\n  "))
    }
}
