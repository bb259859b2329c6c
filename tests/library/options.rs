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
fn only_listed_non_secret_states_hide_the_secret() {
    // After y, the intruder cannot tell `k=1` from `b`.
    let fsm = "3\n\na 0 2\ny k=1 c o\ny b c o\n\nb 0 0\n\nk=1 0 0\n";
    let options = Model::options().secret("k=1").intruder("I", ["y"]);
    assert!(is_opaque(options.clone().nonsecret("b").parse(fsm)));
    let exposed = options.nonsecret("a").parse(fsm);
    assert!(!is_opaque(exposed.clone()));

    // The file's own list is replaced, so it cannot clash with the new secret.
    let file = exposed.unwrap().to_json();
    let replaced = stored(Model::options().secret("a").nonsecret("b").parse(file));
    assert_eq!([&replaced["secret"], &replaced["nonsecret"]], [&json!(["a"]), &json!(["b"])]);
}

#[test]
fn what_the_notion_ignores_is_warned_of() {
    let options = Model::options;
    for (options, method) in [
        (options().k(2), "k"),
        (options().secret("b").notion(Notion::InitialFinal), "secret"),
        (options().nonsecret("b").notion(Notion::StrongInfiniteStep), "nonsecret"),
    ] {
        let model = options.parse(FSM).unwrap();
        let expected = format!("OpenOptions::{method} has no effect");
        assert!(matches!(model.warnings(), [only] if only.contains(&expected)), "{method}");
    }
    let all_used = options().secret("b").nonsecret("a").notion(Notion::KStep).k(2);
    assert_eq!(all_used.parse(FSM).unwrap().warnings(), NONE);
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
    let file = stored(options.nonsecret("Clerk=desk").open("bank"));
    assert_eq!(file["nonsecret"], json!([{"Clerk": "desk"}]));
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
        (options().nonsecret("c").parse(FSM), "OpenOptions::nonsecret: there is no state"),
        (options().secret("b").nonsecret("b").parse(FSM), "both secret and non-secret"),
        (options().nonsecret("Clerk=vault").open("bank"), "both secret and non-secret"),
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
