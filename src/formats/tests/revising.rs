//! Saving a model into the text that it came from.

use fastrand::Rng;

use super::*;
use crate::formats::{builtin, revise_model};
use crate::model::{ComponentEdit, ComponentId, Edit, EventId, IntruderId, Model, Named, StateId};

const WAREHOUSE: &str = include_str!("../../../tests/models/warehouse.json");
const REMARKED: &str = r#"// mine
{
	"transitions": [
		[2, "b", 1], // back
		/* forth, */ [1, "a", 2],
		[2, "a", 3], // out
	],
	"intruders": [{"observes": ["b","a"], "name": "I"}], "initial": [1], "secret": [3]
}"#;

#[track_caller]
fn saved(text: &str, edit: impl FnOnce(&Model) -> Edit) -> String {
    let mut model = load(text).model;
    model.apply(&edit(&model)).unwrap();
    revise_model("f".as_ref(), text.as_bytes(), &model).unwrap()
}

fn event(model: &Model, name: &str) -> EventId {
    model.events.find(name).unwrap()
}

#[test]
fn hiding_an_event_removes_only_that_event() {
    let hide = |model: &Model| Edit::ToggleSight {
        intruder: IntruderId::at(0),
        event: event(model, "courier_enters_linen_room"),
    };
    for text in [WAREHOUSE.to_owned(), format!("\u{feff}{}", WAREHOUSE.replace('\n', "\r\n"))] {
        let expected = text.replace(
            r#"corridor", "courier_enters_linen_room", "courier_re"#,
            r#"corridor", "courier_re"#,
        );
        assert_ne!(expected, text);
        assert_eq!(saved(&text, hide), expected);
    }
}

#[test]
fn a_new_name_stands_where_the_old_one_did() {
    let rename = |model: &Model| {
        Edit::Rename(Named::Event(event(model, "courier_returns_to_dock")), "back".into())
    };
    assert_eq!(saved(WAREHOUSE, rename), WAREHOUSE.replace("courier_returns_to_dock", "back"));
    let rename = |_: &Model| Edit::Rename(Named::Component(ComponentId(0)), "Van".into());
    assert_eq!(saved(WAREHOUSE, rename).lines().count(), WAREHOUSE.lines().count());
    let rename = |_: &Model| Edit::Rename(Named::State(StateId(1)), "z".into());
    assert_eq!(saved(REMARKED, rename), REMARKED.replace('2', "\"z\""));
}

#[test]
fn comments_and_layout_stay_and_a_list_is_added_only_where_it_is_needed() {
    let added = saved(REMARKED, |_| Edit::AddTransition(["3", "c", "4"].map(String::from)));
    let expected = REMARKED.replace("// out", "// out\n\t\t[\"3\", \"c\", \"4\"],");
    assert_eq!(added, expected.replace(r#"["b","a"]"#, r#"["b","a","c"]"#));
    let removed = saved(REMARKED, |model| Edit::RemoveTransition(model.transitions[1]));
    let expected = REMARKED.replace(r#"[2, "a", 3], "#, "");
    assert_eq!(removed, expected.replace("[3]\n", "[3], \"states\": [\"1\", \"2\", \"3\"]\n"));
}

fn random_edit(rng: &mut Rng, model: &Model) -> Option<Edit> {
    let mut name = || ["1", "a", "hall", "n e w", "ε"][rng.usize(..5)].to_owned();
    let (names, name) = ([name(), name(), name()], name());
    let (event, intruder) = (
        rng.choice(Vec::from_iter(model.events.ids()))?,
        IntruderId::at(rng.usize(..model.intruders.len())),
    );
    let component = rng.choice(0..model.components().len()).map(ComponentId::at);
    Some(match (rng.u8(..10), component) {
        (0, _) => Edit::ToggleSight { intruder, event },
        (1, _) => Edit::Rename(rng.choice(model.everything_named())?, name),
        (2, _) => Edit::AddIntruder(name),
        (3, _) => Edit::RemoveIntruder(intruder),
        (4, _) => Edit::ToggleErasable(event),
        (5, _) => Edit::ToggleOwnSecret(intruder),
        (6, None) => Edit::ToggleSecret(rng.choice(Vec::from_iter(model.states.ids()))?),
        (6, _) => Edit::ToggleSecretPattern(
            rng.choice(Vec::from_iter(model.network.as_ref()?.single_patterns()))?,
        ),
        (7, None) => Edit::AddTransition(names),
        (7, Some(id)) => Edit::InComponent(id, ComponentEdit::AddTransition(names)),
        (_, None) => Edit::RemoveTransition(*rng.choice(&model.transitions)?),
        (_, Some(id)) => Edit::InComponent(
            id,
            ComponentEdit::RemoveTransition(*rng.choice(&model.components()[id].transitions)?),
        ),
    })
}

/// `revise_model` gives nothing unless its text reads as the model.
#[test]
fn any_edits_can_be_saved_again_and_again_with_the_comments_kept() {
    let museum = builtin::find("museum").unwrap();
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let start =
            [WAREHOUSE, REMARKED, FULL_MODEL, MODEL_OF_COMPONENTS, museum][seed as usize % 5];
        let (mut text, mut model) = (start.to_owned(), load(start).model);
        for _ in 0..4 {
            for _ in 0..rng.u8(..4) {
                let _ = random_edit(&mut rng, &model).map(|edit| model.apply(&edit));
            }
            let revised = revise_model("f".as_ref(), text.as_bytes(), &model);
            text = revised.unwrap_or_else(|| panic!("seed {seed}: {text}\n{model:?}"));
            assert_eq!(text.matches('/').count(), start.matches('/').count(), "seed {seed}");
        }
    }
}
