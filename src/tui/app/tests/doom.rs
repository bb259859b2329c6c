//! The pruning view, where the loss reaches the start.

use serde_json::{Value, json};

use super::Explorer;
use crate::render::graphs::Part;
use crate::tui::state::Removed;

/// The paper's plant, whose losses are harmless, with a vault behind state 9 that nothing can hide.
fn vault(folder: &tempfile::TempDir) -> Explorer {
    let mut model: Value =
        serde_json::from_str(include_str!("../../../../tests/cases/two-intruders.json")).unwrap();
    let mut add = |list: &str, items: Value| {
        let list = model.pointer_mut(list).and_then(Value::as_array_mut).unwrap();
        list.extend(items.as_array().unwrap().iter().cloned());
    };
    let way = json!([["9", "door", "hall"], ["hall", "x", "p"], ["hall", "y", "q"]]);
    add("/transitions", way);
    add("/transitions", json!([["p", "y", "s"], ["q", "x", "s"]]));
    add("/secret", json!(["s"]));
    add("/intruders/0/observes", json!(["door", "y"]));
    add("/intruders/1/observes", json!(["door", "x"]));
    let path = folder.path().join("vault.json");
    std::fs::write(&path, model.to_string()).unwrap();
    Explorer::open(path)
}

#[test]
fn it_opens_on_the_reason_and_each_iteration_on_the_plants_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut explorer = vault(&folder);
    explorer.resize(160, 48).press("5 f").shows("No insertion can hide that the plant is in s.");
    explorer.shows("I1 must be shown y last").shows("Goes in iteration 1");
    explorer
        .press("]")
        .shows("First, the loss that reaches the start")
        .shows("both beliefs hold s");
    explorer.press("↓").shows("both beliefs hold 6");
    explorer.press("]").shows("its one state is blocked on y");
}

#[test]
fn a_list_that_begins_with_the_lead_still_has_each_entry_once() {
    let folder = tempfile::tempdir().unwrap();
    let pruned = vault(&folder).press("5").app.state.results().pruned().unwrap();
    for (part, iteration) in [Part::Product, Part::Situations]
        .into_iter()
        .flat_map(|part| (1..=pruned.last_iteration()).map(move |iteration| (part, iteration)))
    {
        for index in 0..pruned.entry_count(part, iteration) {
            let state = match pruned.entry(part, iteration, index).unwrap() {
                Removed::State(state) => state,
                Removed::InSituation(loss) => loss.typical.state,
                Removed::Edge(_) => continue,
            };
            assert_eq!(pruned.index_of(part, iteration, state), index);
            assert!(index > 0 || pruned.lead(iteration).unwrap().state == state);
        }
    }
}

#[test]
fn with_an_empty_ais_it_says_why() {
    Explorer::open("login")
        .press("5")
        .shows("No insertion can fool Sniffer")
        .shows("an AIS is empty");
}

#[test]
fn a_grid_explains_its_marks() {
    let mut explorer = Explorer::case("two-intruders");
    explorer.press("5 f ]").shows("✗1 removed in iteration 1").shows("○ honest");
}
