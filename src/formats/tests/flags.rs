use super::*;
use crate::model::Notion;

const BARE: &str = r#"{"transitions": [
  ["a", "go left", "b"], ["b", "f(x,y)", "a,b"], ["c", "\"", "back\\slash"], ["c", "=", "(1, 2)"]
]}"#;

fn completed(secret: &[&str], intruders: &[&str]) -> Result<Loaded, String> {
    let (secret, intruders, initial) = (strings(secret), strings(intruders), strings(&["a"]));
    try_read(BARE, &Overrides { secret, intruders, initial, ..Overrides::default() })
}

fn secret(flags: &[&str]) -> Result<String, String> {
    completed(flags, &["I="]).map(|Loaded { model, .. }| spelled(&model.states, &model.secret))
}

#[test]
fn every_name_can_be_reached() {
    let cases: [(&[&str], &str); 9] = [
        (&["a,b"], "a,b"),
        (&["b", "a"], "a|b"),
        (&["b, a"], "a|b"),
        (&["b,a,"], "a|b"),
        (&[r#""a","b""#], "a|b"),
        (&[r"a\,b,c"], "a,b|c"),
        (&[r#"c, "a,b""#], "a,b|c"),
        (&["c,(1, 2),a"], "(1, 2)|a|c"),
        (&[r"back\slash,c"], r"back\slash|c"),
    ];
    for (flags, expected) in cases {
        assert_eq!(secret(flags).as_deref(), Ok(expected));
    }
    let model = completed(&[], &["A=go left,f(x,y),\",=", "B="]).unwrap().model;
    assert_eq!(spelled(&model.events, &model.intruders[0].observes), "\"|=|f(x,y)|go left");
    assert_eq!(model.intruders[1].observes, []);
}

#[test]
fn doubtful_flags_are_refused() {
    let cases = [
        (secret(&["a,b,c"]).err(), "splits into states in more than one way"),
        (secret(&["a,C"]).err(), "--secret: there is no state \"C\" (did you mean \"c\"?)"),
        (secret(&["a c"]).err(), "separate states with commas"),
        (secret(&[""]).err(), "there is no state \"\""),
        (completed(&[], &["I"]).err(), "\"I\" is not NAME=EVENT,EVENT"),
        (completed(&[], &["I=", "I="]).err(), "two intruders are named \"I\""),
    ];
    for (found, expected) in cases {
        assert!(found.as_ref().unwrap().contains(expected), "{found:?}");
    }
}

#[test]
fn flags_replace_the_file_s_keys() {
    let overrides = Overrides {
        secret: strings(&["idle"]),
        initial: strings(&["z"]),
        intruders: strings(&["Z=unused"]),
        notion: Some(Notion::Language),
        k: Some(0),
        ..Overrides::default()
    };
    let loaded = try_read(FULL_MODEL, &overrides).unwrap();
    assert_eq!(outline(&loaded), "from z: z a café, 10 b café; sees unused; marked ");
    assert_eq!(
        warnings(&loaded),
        ["f: --initial: left out 1 pair whose first state is not initial"]
    );
    let model = loaded.model;
    assert_eq!(spelled(&model.states, &model.secret), "idle");
    assert_eq!((model.notion, model.k, model.secret_pairs), (Notion::Language, Some(0), vec![]));

    let clash = try_read(FULL_MODEL, &Overrides { secret: strings(&["z"]), ..overrides });
    assert!(clash.unwrap_err().contains("state \"z\" is both secret and non-secret"));
}

#[test]
fn marked_states_are_secret_only_on_request() {
    assert_eq!(load(FSM).model.secret, []);
    let marked = Overrides { secret_marked: true, ..Overrides::default() };
    let model = try_read(FSM, &marked).unwrap().model;
    assert_eq!(spelled(&model.states, &model.secret), "café");
    assert!(try_read("1\nq 0 0", &marked).unwrap_err().contains("the file marks no state"));
}

#[test]
fn flags_that_do_not_fit_the_file_are_refused() {
    let sees_silence = Overrides { intruders: strings(&["I=ε"]), ..Overrides::default() };
    assert!(try_read(JFLAP, &sees_silence).unwrap_err().contains("which nobody sees"));
    let picks = Overrides { automata: strings(&["plant"]), ..Overrides::default() };
    assert!(try_read(GEN, &picks).unwrap_err().contains("only Supremica files"));
}
