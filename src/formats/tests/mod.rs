//! Each format is tested through `read`, on small files written out here.

mod aldebaran;
mod components;
mod dot;
mod faudes;
mod faults;
mod files;
mod flags;
mod fsm;
mod fuzz;
mod ides;
mod jflap;
mod model_file;
mod recovery_file;
mod revising;
mod table;
mod untidy;
mod waters;
mod xml;

use super::{Diagnostic, Format, Loaded, Overrides, read};
use crate::budget::Budget;
use crate::model::{Id, Names};

/// Uses every key.
pub(super) const FULL_MODEL: &str = r#"{
  "$schema": "model.schema.json",
  "version": 1,
  "name": "full",
  "description": "Every key.",
  "notion": "k-step",
  "k": 3,
  "states": ["z", "café", 10, "idle"],
  "events": ["b", "a", "unused"],
  "initial": ["z", 10],
  "secret": ["café"],
  "nonsecret": ["z"],
  "secret_pairs": [[10, "café"]],
  "nonsecret_pairs": [["z", "café"]],
  "secret_language": {"contains": [["a", "b", "a"], ["b"]]},
  "nonsecret_language": {"states": ["y", "x"], "initial": ["x"], "accepting": ["y"],
    "transitions": [["x", "a", "y"]]},
  "intruders": [{"name": "Eve", "observes": ["a", "b"]}, {"name": "Bob", "observes": []}],
  "transitions": [["z", "a", "café"], [10, "b", "café"]]
}"#;

pub(super) const MODEL_OF_COMPONENTS: &str = r#"{
  "version": 2,
  "events": ["unlock", "leave", "key", "never"],
  "components": [
    {"name": "Guard", "states": ["hall", "v.1"], "events": ["never"], "initial": ["hall"],
      "transitions": [["hall", "unlock", "v.1"], ["v.1", "leave", "hall"]]},
    {"name": "Alarm", "initial": ["on"], "transitions": [["on", "key", "off"], ["off", "unlock", "off"], ["off", "key", "on"]]}
  ],
  "secret": [{"Guard": "v.1", "Alarm": ["off"]}, "v.1.on"],
  "nonsecret": [{"Guard": ["hall"]}],
  "secret_pairs": [["hall.on", {"Guard": "v.1"}]],
    "intruders": [{"name": "Log", "observes": ["key"], "secret": [{"Alarm": "off"}], "nonsecret": ["hall.on"]}],
  "insertable": ["key"],
  "erasable": ["leave"]
}"#;

/// The next ten hold one automaton, which `ONE_AUTOMATON` outlines.
const FSM: &str = "2\n\nidle\t0\t1\ngo\tcafé\tc\to\n\ncafé\t1\t1\nε\tidle\tuc\tuo\n";
const GEN: &str = r#"% a comment
<Generator> "plant"
<Alphabet> "go" +C+ ε +o+ </Alphabet>
<States> idle café#7 <Colors> "red" </Colors> </States>
<TransRel> idle go 7 "café" ε 1 </TransRel>
<InitStates> <Consecutive> 1 1 </Consecutive> </InitStates>
<MarkedStates> café </MarkedStates>
</Generator>
"#;
const GEN_XML: &str = r#"<Generator name="plant" ftype="System">
<Alphabet> <Event name="go"/> <Event name="ε"> <Observable value="false"/> </Event> </Alphabet>
<StateSet> <State id="1" name="idle"> <Initial/> </State> % a comment
<State id="2" name="café"> <Marked/> </State> </StateSet>
<TransitionRelation>
<Transition x1="1" event="go" x2="café"/> <Transition x1="2" event="ε" x2="1"/>
</TransitionRelation>
</Generator>
"#;
const SUPREMICA: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Automata><Automaton name="plant" type="Plant">
<Events><Event id="0" label="go"/><Event id="-1" label="&#949;" observable="false"/></Events>
<States><State id="0" name="café" accepting="true"/><State id="idle" initial="TRUE"/></States>
<Transitions>
<Transition source="idle" dest="0" event="0"/><Transition source="0" dest="idle" event="-1"/>
</Transitions>
</Automaton></Automata>
"#;
const JFLAP: &str = r#"<?xml version="1.0" encoding="UTF-8"?><!-- a comment --><structure>&#13;
<type>fa</type><automaton>
<state id="0" name="idle"><x>1.0</x><initial/></state>
<state id="1" name="café"><final/></state>
<transition><from>0</from><to>1</to><read>go</read></transition>
<transition><from>1</from><to>0</to><read/></transition>
</automaton></structure>
"#;
const JFLAP_8: &str = r#"<structure type="editor_panel"><structure type="fsa">
<structure type="input_alph"><symbol>go</symbol></structure>
<structure type="final_states"><state><name>café</name><id>1</id></state></structure>
<structure type="state_set"><state><name>idle</name><id>0</id></state>
<state><name>café</name><id>1</id></state></structure>
<structure type="start_state"><state><name>idle</name><id>0</id></state></structure>
<structure type="transition_set">
<fsa_trans><input>go</input><from><id>0</id></from><to><id>1</id></to></fsa_trans>
<fsa_trans><input/><from><id>1</id></from><to><id>0</id></to></fsa_trans>
</structure></structure><state_point_map><state>7</state></state_point_map></structure>
"#;
const IDES: &str = r#"<model version="2.1" type="FSA" id="Untitled"><data>
<state id="1"><properties><initial/></properties><name>idle</name></state>
<state id="2"><properties><marked/></properties><name>café</name></state>
<event id="1"><properties><controllable/><observable/></properties><name>go</name></event>
<transition id="1" source="1" target="2" event="1"/>
<transition id="2" source="2" target="1"/>
</data><meta tag="layout"><state id="1"/><transition id="2"/></meta></model>
"#;
const NADZORU: &str = r#"<model version="0.0" type="FSA" id="Untitled"><data>
<state id="0" name="idle" initial ="True" marked="False"/>
<state id="1" name="café" initial ="False" marked="true"/>
<event id="0" name="go" controllable="True" observable="True"/>
<event id="1" name="ε" controllable="False" observable="False"/>
<transition source="0" target="1" event="0"/><transition source="1" target="0" event="1"/>
</data></model>
"#;
const DOT: &str = r#"/* a comment */ digraph "plant" { rankdir=LR
start [shape=point]; start -> n0
subgraph x { node [shape=doublecircle]; n1 [label="café"] }
n0 [label="id" + "le"]; n0:e -> {n1} [label="go\n"] // another
n1 -> n0 [label="&#949;", style=dashed]
}
"#;
const TABLE: &str = "A title\nfrom;event;to\n->idle;\"go\";café\n*café;ε;idle\n";
const ONE_AUTOMATON: &str = "from idle: café ε idle, idle go café; sees go; marked café";

/// An error comes as its one-line summary.
pub(super) fn try_read(bytes: impl AsRef<[u8]>, overrides: &Overrides) -> Result<Loaded, String> {
    let loaded = read("f", bytes.as_ref(), overrides).map_err(|error| error.summary())?;
    // Another tool's automata are compared by what they compose to.
    Ok(if loaded.format == Format::Model {
        loaded
    } else {
        loaded.flattened(&Budget::unlimited()).unwrap()
    })
}

#[track_caller]
fn load(bytes: impl AsRef<[u8]>) -> Loaded {
    try_read(bytes, &Overrides::default()).unwrap()
}

#[track_caller]
fn error(bytes: impl AsRef<[u8]>) -> String {
    try_read(bytes, &Overrides::default()).map(|loaded| outline(&loaded)).unwrap_err()
}

fn warnings(loaded: &Loaded) -> Vec<String> {
    loaded.warnings.iter().map(Diagnostic::summary).collect()
}

fn spelled<I: Id>(names: &Names<I>, ids: &[I]) -> String {
    ids.iter().map(|&id| names.name(id)).collect::<Vec<_>>().join("|")
}

fn uncontrollable(loaded: &Loaded) -> String {
    spelled(&loaded.model.events, &loaded.uncontrollable)
}

fn picked(text: &str, names: &[&str]) -> Result<Loaded, String> {
    try_read(text, &Overrides { automata: strings(names), ..Overrides::default() })
}

fn outline(Loaded { model, marked, .. }: &Loaded) -> String {
    let (states, events) = (&model.states, &model.events);
    let transitions = model.transitions.iter().map(|step| {
        [states.name(step.from), events.name(step.event), states.name(step.to)].join(" ")
    });
    format!(
        "from {}: {}; sees {}; marked {}",
        spelled(states, &model.initial),
        transitions.collect::<Vec<_>>().join(", "),
        spelled(events, &model.intruders[0].observes),
        spelled(states, marked)
    )
}

#[track_caller]
fn assert_reads(text: &str, expected: &str, expected_warnings: &[&str]) {
    let loaded = load(text);
    assert_eq!(outline(&loaded), expected);
    assert_eq!(warnings(&loaded), expected_warnings);
}

/// Each case changes `text` in one place, and gives the start of the error.
#[track_caller]
fn assert_refuses(text: &str, cases: &[(&str, &str, &str)]) {
    for (old, new, expected) in cases {
        assert!(text.contains(old), "no {old}");
        let found = error(text.replacen(old, new, 1));
        assert!(found.starts_with(expected), "for {new}\n   found {found}\nexpected {expected}");
    }
}

fn strings<T: From<String>>(items: &[&str]) -> Vec<T> {
    items.iter().map(|&item| item.to_owned().into()).collect()
}

/// A model with names that no other format holds as they are.
fn awkward_model(initial: &[&str]) -> Loaded {
    let states =
        ["{0,1}", "a b", "a_b", "a\tb", " 7", "7", "x#2", "<&amp;\"'>", "秘密", "%", "+o+"];
    let transitions = states.iter().zip(&states[1..]).map(|(from, to)| [from, from, to]);
    let model = serde_json::json!({
        "initial": initial,
        "secret": ["7", "{0,1}"],
        "intruders": [{"name": "A", "observes": ["%"]}, {"name": "B", "observes": ["7"]}],
        "transitions": transitions.collect::<Vec<_>>(),
    });
    load(model.to_string())
}
