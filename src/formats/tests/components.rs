//! Models of components: their file, patterns in flags, and composing several files.

use super::*;
use crate::formats::write_model;

fn with_flags(text: &str, secret: &[&str], initial: &[&str]) -> Result<Loaded, String> {
    read(
        "f",
        text.as_bytes(),
        &Overrides { secret: strings(secret), initial: strings(initial), ..Overrides::default() },
    )
    .map_err(|error| error.summary())
}

/// The secret states, once the plant is composed.
fn secret_of(loaded: Loaded) -> String {
    let model = loaded.flattened(&Budget::unlimited()).unwrap().model;
    spelled(&model.states, &model.secret)
}

#[test]
fn a_model_keeps_its_components_and_patterns_when_it_is_written() {
    let model = load(MODEL_OF_COMPONENTS).model;
    let written = write_model(&model);
    assert!(written.contains(r#""version": 2"#) && written.contains(r#""v.1.on""#), "{written}");
    assert_eq!(load(&written).model, model);
    let mut flat = model.flattened(&Budget::unlimited()).unwrap().0;
    assert_eq!(load(write_model(&flat)).model, flat);
    (flat.intruders[0].own, flat.insertable, flat.erasable) = Default::default();
    assert!(write_model(&flat).contains(r#""version": 1"#));
}

#[test]
fn a_slip_is_an_error_and_an_idle_pattern_a_warning() {
    assert_refuses(
        MODEL_OF_COMPONENTS,
        &[
            (
                r#"{"Guard": "v.1", "A"#,
                r#"{"Gaurd": "v.1", "A"#,
                r#"f:9: there is no component "Gaurd" (did you mean "Guard"?)"#,
            ),
            (r#"["off"]}"#, r#"["of"]}"#, r#"f:9: there is no state "of" (did you mean "off"?)"#),
            (
                "v.1.on",
                "hall.of",
                r#"f:9: there is no state "hall.of" (in Alarm, did you mean "off"?)"#,
            ),
            (
                r#", ["off", "key", "on"]"#,
                "",
                r#"f: there is no state "v.1.on": no run reaches it"#,
            ),
            (
                r#"["hall"]}]"#,
                r#"["hall", "v.1"]}]"#,
                "f: a reachable state with Guard=v.1+Alarm=o",
            ),
            (r#""version": 2"#, r#""version": 1"#, r#"f:2: version 1 has no "components""#),
            (
                r#""version": 2"#,
                r#""initial": []"#,
                r#"f:2: a model with "components" has its states"#,
            ),
        ],
    );
    let stuck = MODEL_OF_COMPONENTS
        .replace(r#", ["off", "key", "on"]"#, "")
        .replace(r#""v.1.on""#, r#"{"Guard": "v.1", "Alarm": "on"}"#);
    assert_eq!(
        warnings(&load(stuck)),
        ["f: the pattern Guard=v.1+Alarm=on matches no reachable state"]
    );
}

#[test]
fn flags_take_patterns_and_names() {
    let secret = |flags: &[&str]| with_flags(MODEL_OF_COMPONENTS, flags, &[]).map(secret_of);
    assert_eq!(secret(&["Guard=v.1"]).unwrap(), "v.1.off|v.1.on");
    assert_eq!(secret(&["Alarm=on + Guard=v.1,v.1.off"]).unwrap(), "v.1.off|v.1.on");
    assert!(secret(&["Guard=v.1+Alrm=on"]).unwrap_err().ends_with(r#"(did you mean "Alarm"?)"#));
    assert!(secret(&["Alarm=onn"]).unwrap_err().contains(r#"Alarm has no state "onn""#));
    let started = with_flags(MODEL_OF_COMPONENTS, &[], &["Alarm=off"])
        .unwrap()
        .flattened(&Budget::unlimited())
        .unwrap()
        .model;
    assert_eq!(spelled(&started.states, &started.initial), "hall.off");
}

#[test]
fn picked_automata_stay_flat_and_still_take_patterns() {
    let text = include_str!("faults/two-parts.xml");
    let flags = Overrides {
        automata: strings(&["P", "Q"]),
        secret: strings(&["Q=q1"]),
        ..Overrides::default()
    };
    let flat = read("f", text.as_bytes(), &flags).unwrap();
    assert!(flat.model.network.is_none());
    let expected = secret_of(with_flags(text, &["Q=q1"], &[]).unwrap());
    assert!(expected.ends_with(".q1"), "{expected}");
    assert_eq!(secret_of(flat), expected);
}

#[test]
fn files_compose_with_private_silent_moves_and_shared_intruders() {
    let folder = tempfile::tempdir().unwrap();
    let compose = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        read("left.jff", JFLAP.as_bytes(), &Overrides { with: vec![path], ..Overrides::default() })
            .map_err(|error| error.cause)
    };
    let both = compose("right.jff", JFLAP).unwrap().flattened(&Budget::unlimited()).unwrap();
    assert_eq!(
        outline(&both),
        "from idle.idle: café.café ε.left idle.café, café.café ε.right café.idle, café.idle ε.left idle.idle, \
         idle.café ε.right idle.idle, idle.idle go café.café; sees go; marked café.café"
    );
    let hiding = compose("right.fsm", "1\n\nx\t1\t2\ngo\tx\tc\tuo\nwave\tx\tc\to\n").unwrap().model;
    assert_eq!(spelled(&hiding.events, &hiding.intruders[0].observes), "wave");
    assert_eq!(
        compose("left.fsm", FSM).unwrap_err(),
        r#"there is a component named "left" already"#
    );
}
