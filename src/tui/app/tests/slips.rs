use super::Explorer;
use crate::formats::Input;

const TYPO: &str = r#"{"initial": ["Hall"], "secret": ["safe"],
    "intruders": [{"name": "camera", "observes": ["left", "right"]}],
    "transitions": [["hall", "left", "office"], ["hall", "right", "safe"]]}"#;

#[test]
fn a_slip_stays_in_sight_until_it_is_mended() {
    let mut explorer = Explorer::of(Input { label: "typo".into(), path: None, bytes: TYPO.into() });
    explorer.shows("typo:1").press("Enter").shows("J-CSO ✓");
    explorer.shows("Opaque only because no run reaches the secret");
    explorer.press("2").shows(r#""Hall" may be a slip for "hall""#);
    explorer.press("Tab z z Enter").shows(r#"Rename "Hall" to "hall""#).press("Enter");
    explorer.shows("J-CSO ✓→✗").lacks("may be a slip").lacks("no run reaches");
    explorer.press("u").shows("may be a slip");
}

#[test]
fn an_edit_can_make_a_slip() {
    let mut explorer = Explorer::open("museum");
    explorer.press("+").enter("valut door roof").press("Esc");
    explorer.click(r#""valut" may be a slip for "vault""#).press("Enter").lacks("may be a slip");
    let model = explorer.app.state.model();
    assert_eq!((model.states.len(), model.transitions.len()), (6, 10));
}
