//! Naming the secret and the intruders of a file.

use std::error::Error as _;

use opacity_explorer::*;
use serde_json::{Value, json};

/// The names `a,b` and `x,y` could also be read as lists. Only `k=1` is marked.
const FSM: &str = "4\n\na\t0\t3\nx\tb\tc\to\ny\tk=1\tc\to\nx,y\ta,b\tc\to\n\n\
                   b\t0\t0\n\na,b\t0\t0\n\nk=1\t1\t0\n";

const SUPREMICA: &str = r#"<Automata>
  <Automaton name="P,Q"><Events><Event id="0" label="go"/></Events>
    <States><State id="0" name="p" initial="true"/><State id="1" name="q"/></States>
    <Transitions><Transition source="0" dest="1" event="0"/></Transitions></Automaton>
  <Automaton name="P"><Events><Event id="0" label="stay"/></Events>
    <States><State id="0" name="r" initial="true"/></States>
    <Transitions><Transition source="0" dest="0" event="0"/></Transitions></Automaton>
</Automata>"#;

const NONE: [&str; 0] = [];

fn is_opaque(model: Result<Model, Error>) -> bool {
    model.unwrap().check(&Settings::default()).unwrap().is_opaque
}

fn stored(model: Result<Model, Error>) -> Value {
    serde_json::from_str(&model.unwrap().to_json()).unwrap()
}

#[test]
fn a_file_gets_its_secret_and_its_intruders() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.fsm");
    std::fs::write(&path, FSM).unwrap();
    for options in [Model::options().secret("k=1"), Model::options().secret_marked()] {
        assert!(options.open(&path).unwrap().secret().eq(["k=1"]));
        assert!(!is_opaque(options.clone().intruder("I", ["y"]).open(&path)));
        assert!(is_opaque(options.intruder("I", ["x"]).intruder("J", NONE).open(&path)));
    }
}

#[test]
fn names_are_taken_whole() {
    let options = Model::options().secret("a,b").initial("k=1").intruder(" I=1,2", ["x,y"]);
    let model = options.parse(FSM).unwrap();
    assert!(model.secret().eq(["a,b"]) && model.initial().eq(["k=1"]));
    assert!(model.intruders().eq([(" I=1,2", vec!["x,y"])]));

    let picked = Model::options().automaton("P,Q").parse(SUPREMICA).unwrap();
    assert!(picked.events().eq(["go"]));
}

#[test]
fn the_threat_and_the_notion_are_replaced() {
    let options = Model::options().insertable(["door"]).erasable(["gate"]);
    let file = stored(options.notion(Notion::KStep).k(2).open("proxy"));
    assert_eq!([&file["insertable"], &file["erasable"]], [&json!(["door"]), &json!(["gate"])]);
    assert_eq!([&file["notion"], &file["k"]], [&json!("k-step"), &json!(2)]);

    let is_enforceable = |options: OpenOptions| {
        options.open("proxy").unwrap().is_enforceable(&Settings::default()).unwrap()
    };
    assert!(is_enforceable(Model::options()));
    assert!(!is_enforceable(Model::options().erasable(NONE)));
    assert_eq!(stored(Model::options().insertable(NONE).open("proxy"))["insertable"], json!([]));
}

#[test]
fn components_take_patterns() {
    let options = Model::options().secret("Clerk=kitchen+Door=open").initial("Cleaner=down");
    let file = stored(options.open("bank"));
    assert_eq!(file["secret"], json!([{"Clerk": "kitchen", "Door": "open"}]));
    assert_eq!(file["components"][2]["initial"], json!(["down"]));

    let composed = Model::options().compose_with("museum").open("bank").unwrap();
    assert!(composed.components().eq(["Clerk", "Door", "Cleaner", "museum"]));
    assert!(composed.warnings().iter().any(|line| line.contains("OpenOptions::intruder")));
}

#[test]
fn errors_name_methods_and_no_flags() {
    let options = Model::options;
    let check = |model: Result<Model, Error>| model?.check(&Settings::default()).map(drop);
    for (model, expected) in [
        (options().secret("b,a").parse(FSM), "OpenOptions::secret: there is no state \"b,a\""),
        (options().secret("").parse(FSM), "there is no state \"\""),
        (options().initial("c").parse(FSM), "OpenOptions::initial: there is no state \"c\""),
        (options().intruder("I", ["y,x"]).parse(FSM), "there is no event \"y,x\""),
        (options().intruder("I", [""]).parse(FSM), "there is no event \"\""),
        (options().intruder("", NONE).parse(FSM), "a name cannot be empty"),
        (options().intruder("I", NONE).intruder("I", NONE).parse(FSM), "two intruders are named"),
        (options().insertable(["z"]).parse(FSM), "OpenOptions::insertable: there is no event"),
        (options().erasable(["z"]).parse(FSM), "OpenOptions::erasable: there is no event"),
        (options().automaton("P").parse(FSM), "OpenOptions::automaton: only Supremica"),
        (options().secret_marked().open("museum"), "secret states with OpenOptions::secret"),
        (options().secret("Clerk=valut").open("bank"), "did you mean \"vault\"?"),
        (options().secret("Clerk=desk,Door=open").open("bank"), "Clerk has no state"),
        (options().open("nowhere"), "no built-in model has that name"),
        (Model::builder("m").transition("a", "go", "b").build(), "no initial state"),
        (Model::builder("m").transition("a", "go", "b").initial("a").build(), "no intruder"),
    ] {
        let error = check(model).unwrap_err();
        let told = format!("{error}\n{}", error.source().unwrap());
        assert!(told.contains(expected), "{told}");
        assert!(!told.replace("-->", "").contains("--") && !told.contains("opx"), "{told}");
    }
}
