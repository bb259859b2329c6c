//! Small models whose states are numbers and whose events are letters.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{event, items, set, state, word};
use crate::reference::{Options, System};
use crate::threat::Threat;

pub(crate) type State = usize;
pub(crate) type Event = char;
pub(crate) type Set = BTreeSet<State>;
pub(crate) type Alphabet = BTreeSet<Event>;
pub(crate) type Word = Vec<Event>;
pub(crate) type Transition = (State, Event, State);

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub transitions: BTreeSet<Transition>,
    pub initial: Set,
    pub secret: Set,
    pub nonsecret: Option<Set>,
    /// What each one sees. They are named I1, I2 and so on.
    pub intruders: Vec<Alphabet>,
    pub threat: Threat,
}

impl Model {
    /// Up to eight states and four intruders.
    pub(crate) fn random(rng: &mut Rng) -> Self {
        let (states, intruders) = (rng.usize(3..=8), [1, 2, 2, 2, 2, 3, 3, 4][rng.usize(..8)]);
        Self::sized(rng, states, intruders)
    }

    /// Most random models are safe untouched or hopeless. Three in four of these are neither:
    /// every AIS has states, and yet something reveals.
    pub(crate) fn contested(rng: &mut Rng) -> Self {
        Self::contested_among(rng, Self::random)
    }

    /// Every other one has the keys of model file 2.
    pub(crate) fn contested_or_threatened(rng: &mut Rng) -> Self {
        if rng.bool() { Self::contested(rng) } else { Self::threatened(rng) }
    }

    pub(crate) fn contested_among(rng: &mut Rng, draw: impl Fn(&mut Rng) -> Self) -> Self {
        let picky = rng.u8(..4) > 0;
        let is_contested = |model: &Self| {
            System::new(model, Options::default())
                .is_some_and(|system| system.each_is_enforceable() && !system.is_safe_untouched())
        };
        std::iter::repeat_with(|| draw(rng)).find(|model| !picky || is_contested(model)).unwrap()
    }

    /// Every state is reachable, and 0 is initial.
    pub(crate) fn sized(rng: &mut Rng, states: usize, intruders: usize) -> Self {
        let last_event = rng.char('b'..='d');
        let mut transitions: BTreeSet<Transition> =
            (1..states).map(|to| (rng.usize(..to), rng.char('a'..=last_event), to)).collect();
        let acyclic = rng.u8(..3) == 0;
        for _ in 0..rng.usize(1..=states) {
            let (from, to) = (rng.usize(..states), rng.usize(..states));
            if !acyclic || from < to {
                transitions.insert((from, rng.char('a'..=last_event), to));
            }
        }
        let mut initial = Set::from([0]);
        while rng.u8(..5) == 0 {
            initial.insert(rng.usize(..states));
        }
        let mut secret: Set = (0..rng.usize(1..=2)).map(|_| rng.usize(1..states)).collect();
        if rng.u8(..12) == 0 {
            secret.insert(0);
        }
        let nonsecret = (rng.u8(..5) == 0).then(|| {
            (0..states).filter(|state| !secret.contains(state) && rng.u8(..4) > 0).collect()
        });
        let mut model = Self {
            transitions,
            initial,
            secret,
            nonsecret,
            intruders: Vec::new(),
            threat: Threat::default(),
        };
        for _ in 0..intruders {
            model.intruders.push(model.events().into_iter().filter(|_| rng.u8(..3) > 0).collect());
        }
        model
    }

    pub(crate) fn from_json(file: &Value) -> Self {
        let transition = |value: &Value| (state(&value[0]), event(&value[1]), state(&value[2]));
        let sees = |intruder: &Value| word(&intruder["observes"]).into_iter().collect();
        Self {
            transitions: items(&file["transitions"]).iter().map(transition).collect(),
            initial: set(&file["initial"]),
            secret: file.get("secret").map(set).unwrap_or_default(),
            threat: Threat::from_json(file),
            nonsecret: file.get("nonsecret").map(set),
            intruders: items(&file["intruders"]).iter().map(sees).collect(),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let intruders: Vec<Value> = (self.intruders.iter().zip(1..))
            .map(|(sees, number)| json!({"name": format!("I{number}"), "observes": sees}))
            .collect();
        let mut file = json!({
            "initial": self.initial,
            "secret": self.secret,
            "intruders": intruders,
            "transitions": self.transitions,
        });
        if let Some(nonsecret) = &self.nonsecret {
            file["nonsecret"] = json!(nonsecret);
        }
        self.threat.write(&mut file);
        file
    }

    /// The same model with its states far apart among some 700, and the file that has them all.
    /// Large plants store their sets in another way. The added states cannot be reached.
    pub(crate) fn padded(&self) -> (Self, Value) {
        let step = 700 / self.states().len();
        let spread = |states: &Set| states.iter().map(|state| state * step).collect();
        let model = Self {
            transitions: self
                .transitions
                .iter()
                .map(|&(from, event, to)| (from * step, event, to * step))
                .collect(),
            initial: spread(&self.initial),
            secret: spread(&self.secret),
            nonsecret: self.nonsecret.as_ref().map(spread),
            intruders: self.intruders.clone(),
            threat: Threat::default(),
        };
        let mut padded = model.clone();
        let added = (0..step * self.states().len()).filter(|state| state % step > 0);
        let events = self.events().into_iter().collect::<Word>().into_iter().cycle();
        padded.transitions.extend(added.zip(events).map(|(from, event)| (from, event, from - 1)));
        (model, padded.to_json())
    }

    pub(crate) fn states(&self) -> Set {
        let ends = self.transitions.iter().flat_map(|&(from, _, to)| [from, to]);
        ends.chain(self.initial.iter().copied()).collect()
    }

    pub(crate) fn events(&self) -> Alphabet {
        self.transitions.iter().map(|&(_, event, _)| event).collect()
    }

    pub(crate) fn seen_by_anyone(&self) -> Alphabet {
        self.intruders.iter().flatten().copied().collect()
    }

    pub(crate) fn step(&self, states: &Set, event: Event) -> Set {
        let taken =
            self.transitions.iter().filter(|&&(from, on, _)| on == event && states.contains(&from));
        taken.map(|&(_, _, to)| to).collect()
    }

    /// Where a run can end. Empty when it is no run.
    pub(crate) fn after(&self, run: &[Event]) -> Set {
        run.iter().fold(self.initial.clone(), |states, &event| self.step(&states, event))
    }

    pub(crate) fn reveals(&self, states: &Set) -> bool {
        let is_nonsecret = |state| match &self.nonsecret {
            Some(nonsecret) => nonsecret.contains(state),
            None => !self.secret.contains(state),
        };
        !states.is_disjoint(&self.secret) && !states.iter().any(is_nonsecret)
    }

    pub(crate) fn random_run(&self, rng: &mut Rng) -> Word {
        let mut run = Word::new();
        for _ in 0..8 {
            let states = self.after(&run);
            let possible: Word = self
                .events()
                .into_iter()
                .filter(|&event| !self.step(&states, event).is_empty())
                .collect();
            run.extend(rng.choice(possible));
        }
        run
    }
}

pub(crate) fn project(run: &[Event], sees: &Alphabet) -> Word {
    run.iter().copied().filter(|event| sees.contains(event)).collect()
}
