//! What is on screen at which size, and that every name on it is whole.

use super::{Explorer, Input};
use crate::tui::View;

pub(super) fn warehouse() -> Explorer {
    let path = format!("{}/tests/models/warehouse.json", env!("CARGO_MANIFEST_DIR"));
    Explorer::of(Input { path: None, ..Input::file(path.as_ref()).unwrap() })
}

/// The words on screen that are a piece of a name, or a name run together with something else.
fn broken_names(explorer: &Explorer) -> Vec<String> {
    let model = explorer.app.state.model();
    let states = model.components().iter().flat_map(|component| component.states.iter());
    let mut names: Vec<String> = model.events.iter().chain(states).map(Into::into).collect();
    names.extend(model.components().iter().map(|component| component.shown_name()));
    names.extend(model.intruder_ids().map(|i| model.watcher_name(i)));
    let is_broken = |word: &&str| {
        let piece = word.trim_end_matches('…');
        let is_beginning = names.iter().any(|name| name.starts_with(piece));
        let is_capital = piece.len() > 3 && piece.starts_with(char::is_uppercase);
        let is_cut = !piece.is_empty() && is_beginning && (piece != *word || is_capital);
        !names.iter().any(|name| name == piece) && (is_cut || piece.contains('_'))
    };
    // A sentence may begin with these.
    let is_english = |word: &&str| ["Clean", "Power", "Share"].contains(word);
    let screen = explorer.screen();
    let words = screen.split(|c: char| !c.is_ascii_alphanumeric() && !"_…".contains(c));
    words.filter(|word| is_broken(word) && !is_english(word)).map(Into::into).collect()
}

#[test]
fn the_test_for_broken_names_finds_them() {
    let mut explorer = warehouse();
    explorer.app.tell("CorridorCam… cou… courier_enters_corrid or, PowerMeter charging CourierRob");
    let found = broken_names(explorer.settle());
    assert_eq!(found, ["CorridorCam…", "cou…", "courier_enters_corrid", "CourierRob"]);
}

#[test]
fn no_name_is_cut_or_broken_on_the_warehouse_at_80_by_24() {
    let mut faults = Vec::new();
    let mut look = |start: &str, keys: &str| {
        let mut explorer = warehouse();
        for key in start.split(' ').chain(keys.split(' ')) {
            let broken = broken_names(explorer.press(key));
            if !broken.is_empty() {
                return faults.push(format!("{start}, {keys}: {broken:?}\n{}", explorer.screen()));
            }
        }
    };
    let down = ["↓"; 9].join(" ");
    for view in View::ALL {
        let tour = format!("{} Tab {down} Tab {down} Tab {down} i Esc", view as usize + 1);
        look("Home", &tour);
        look("g ← ←", &tour);
    }
    look("g", "m m Home t t t → → → m");
    look("5", "] ] ] [ Enter Enter f Tab ↓ ↓ Enter s Tab ↓ ↓");
    look("4", "b Tab ↓ ↓ f Tab ↓ ↓ n 2 v Tab ↓ ↓");
    for dialog in
        ["e", "S", "S Enter", "E", "I", "I Enter", "+", "-", "w", "2 w", "3 /", "N", "i", "x"]
    {
        look("g", &format!("{dialog} ↓ ↓ ↓"));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_first_screen_gives_the_verdict_in_words_and_the_key_to_its_reason() {
    let mut explorer = warehouse();
    explorer.shows("A plant is opaque if").shows("pharmacy_vault!").shows("! secret");
    explorer.shows("The secret here: CourierRobot=pharmacy_vault");
    explorer.shows("Not opaque: CorridorCamera can learn it. Press 6 to see why.");
    explorer.press("→").lacks("A plant is opaque").press("Delete").click("Press 6");
    assert_eq!(explorer.app.state.display.view, View::Why);
    Explorer::open("two-intruders").shows("I1 and I2 can each learn it");
    Explorer::case("joint-only-leak").shows("Not opaque: together, ");
    Explorer::case("opaque-yet-pruned").shows("never learn it, even together.");
}

#[test]
fn the_overview_shows_what_can_be_read() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.shows("╭ Plant").shows("╭ Observer I2").lacks("╭ AIS").lacks("╭ Product");
    explorer.resize(160, 48).run("cab");
    for title in ["Plant", "Observer I1", "Observer I2", "AIS I1", "AIS I2", "Product"] {
        explorer.shows(&format!("╭ {title}"));
    }
    explorer.lacks("more ↓");
}

#[test]
fn the_run_pane_is_one_row_until_there_is_a_run() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.press("5 ↓ ↓").shows("Run · → plays c").lacks("shown  ");
    explorer.press("→").shows("Run  [c]").shows("shown  ");
}

#[test]
fn tab_brings_on_a_pane_that_has_no_room() {
    let mut explorer = warehouse();
    explorer.resize(60, 24).press("g 4").shows("AIS CorridorCamera").lacks("AIS PowerMeter");
    explorer.shows("Tab more panes");
    explorer.press("Tab Tab").shows("┏ AIS PowerMeter");
}

#[test]
fn a_small_automaton_is_a_diagram_where_one_fits() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.resize(160, 48).press("5").shows("│ (m2,c2,3) ├");
    explorer.run("cab").shows("│ (m2,c2,3) ├");
    let mut explorer = warehouse();
    explorer.resize(160, 48).press("2").lacks("↗").shows("Who sees");
    for state in ["pharmacy_vault! │", "mopping_corridor ├", "occupied │", "busy │"] {
        explorer.shows(state);
    }
}

#[test]
fn no_list_stays_scrolled_once_it_fits() {
    let mut explorer =
        Explorer::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/warehouse.json"));
    explorer
        .resize(80, 16)
        .press("E PageDown PageDown")
        .shows("more ↑")
        .resize(160, 100)
        .lacks("more ↑");
}
