use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseEventKind};
use insta::assert_snapshot;
use ratatui::style::Color;

use super::{Explorer, Input, Message, Opening, Settings, Start, settings};
use crate::render::diagram::Mark;

use crate::tui::View;

pub(super) fn generated(text: String) -> Input {
    Input { label: "generated".into(), path: None, bytes: text.into() }
}

/// An observer of 2^n estimates.
pub(super) fn suffix(n: usize) -> Input {
    let later =
        (1..n).flat_map(|x| ["a", "b"].map(|event| format!(",[{x},\"{event}\",{}]", x + 1)));
    let transitions = format!("[0,\"a\",0],[0,\"b\",0],[0,\"a\",1]{}", later.collect::<String>());
    generated(format!(
        r#"{{"initial":[0],"secret":[{n}],"intruders":[{{"name":"I1","observes":["a","b"]}}],"transitions":[{transitions}]}}"#
    ))
}

/// Opaque, but every search needs 2^n estimates to say so.
fn register(n: usize) -> Input {
    let later = (1..n).chain(101..100 + n).chain(201..200 + n);
    let later = later.flat_map(|x| ["a", "b"].map(|event| format!(",[{x},\"{event}\",{}]", x + 1)));
    generated(format!(
        r#"{{"initial":[0,201],"secret":[0],"intruders":[{{"name":"I1","observes":["a","b"]}}],
        "transitions":[[0,"a",0],[0,"b",0],[0,"a",1],[0,"b",101]{}]}}"#,
        later.collect::<String>()
    ))
}

pub(super) fn awkward_names() -> Input {
    generated(
        r#"{"name": "名前\u001b[2J", "initial": ["σ₁"], "secret": ["秘密"],
        "intruders": [{"name": "間諜 with a very long name", "observes": ["é\nx", "go on"]}, {"name": "B", "observes": ["ü"]}],
        "transitions": [["σ₁", "go on", "秘密"], ["σ₁", "ü", "a,b"], ["a,b", "go on", "👩‍🔬"], ["秘密", "ü", "σ₁"], ["👩‍🔬", "é\nx", "σ₁"]]}"#
            .into(),
    )
}

#[test]
fn each_view_at_two_sizes() {
    for (width, height) in [(80, 24), (160, 48)] {
        let mut explorer = Explorer::open("two-intruders");
        explorer.resize(width, height).run("cab");
        for view in View::ALL {
            explorer.press(&(view as usize + 1).to_string());
            assert_snapshot!(format!("{}_{width}", view.name()), explorer.screen());
        }
    }
}

#[test]
fn other_forms_of_the_views() {
    let mut explorer = Explorer::open("two-intruders");
    assert_snapshot!("nfm", explorer.press("4 f").screen());
    assert_snapshot!("lost_branches", explorer.press("b n").screen());
    assert_snapshot!("strategy", explorer.press("n s").screen());
    assert_snapshot!("zoomed_diagram", explorer.press("2 Tab d z").screen());
    assert_snapshot!(
        "hindsight",
        Explorer::open("submarine").press("N ↓ Enter").run("dive ping rise").screen()
    );
    assert_snapshot!(
        "derived_plant",
        Explorer::open("tip-off").run("print lift").press("v").screen()
    );
    assert_snapshot!("awkward_names", Explorer::of(awkward_names()).press("→").screen());
}

#[test]
fn the_papers_run_reveals_only_without_joint_insertion() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.resize(160, 48);
    explorer.run("c a b").shows("{6!,5}").shows("{6!,4}").shows("{6!} REVEALED");
    explorer
        .shows("▸m3{6!,5}")
        .shows("▸c3{6!,4}")
        .shows("▸[m3,m3]")
        .shows("▸[c3,c3]")
        .shows("▸(m3,c3,6)");
    explorer.press("m").shows("insertion local").shows("REVEALED");
    explorer.press("m").shows("insertion joint").shows("+d c a").lacks("REVEALED");
    explorer.press("Home t").shows("tick 1 of 2").shows("I2 the inserted d").shows("▸(c4,c2,c)");
    explorer.press("t").shows("tick 2 of 2").shows("▸[c5,c2]");
}

#[test]
fn iterations_highlight_one_two_and_one_states() {
    let mut explorer = Explorer::open("two-intruders");
    for (iteration, now, earlier) in [(1, 1, 0), (2, 2, 1), (3, 1, 3)] {
        explorer.press("]").shows(&format!("iteration {iteration} of 3"));
        let marks = explorer.app.state.product.as_ref().unwrap().highlights.marks();
        let count =
            |wanted| (0..25).filter(|&state| marks.node(state, Mark::Plain) == wanted).count();
        assert_eq!((count(Mark::RemovedNow), count(Mark::Removed)), (now, earlier));
    }
    explorer.shows("✗(m2,c2,3)").shows("21 survive").press("]").shows("iteration 3 of 3");
    explorer.press("Enter").shows("iteration 2 of 3").shows("›✗ (m2,c3,4)");
    explorer.press("Enter").shows("iteration 1 of 3").shows("{6!,5} ∩ {6!,4} ∩ actual {6!} = {6!}");
    explorer.press("Enter").shows("c a [b]").shows("REVEALED");
}

#[test]
fn an_iteration_of_edges_only_leads_to_an_unsafe_tick() {
    let mut explorer = Explorer::case("edges-only");
    explorer
        .press("]")
        .shows("iteration 1 of 1")
        .shows("Removes no state, and")
        .press("Enter")
        .shows("REVEALED");
    assert!(explorer.app.state.run().tick.is_some());
}

#[test]
fn panes_say_where_a_run_left_them() {
    Explorer::open("two-intruders")
        .run("b")
        .press("4")
        .shows("Left at b, step 1: {2!} reveals")
        .press("5")
        .shows("for I1, {2!}");
}

#[test]
fn a_branch_can_be_undone() {
    let mut explorer = Explorer::open("two-intruders");
    explorer
        .run("cab")
        .press("← ← ↓ Enter")
        .shows("Run  c [b] ")
        .press("u")
        .shows("Run  [c] a b")
        .press("U")
        .shows("Run  c [b] ");
}

#[test]
fn typing_completes_events_and_explains_impossible_ones() {
    let mut explorer = Explorer::open("museum");
    explorer.press("e d r Tab w Enter").shows("door [walk]");
    explorer
        .run("door door")
        .shows("door cannot happen after door: the plant can play walk or lift");
}

#[test]
fn search_finds_a_state_and_enter_goes_there() {
    let mut explorer = Explorer::of(suffix(7));
    explorer.press("3 /").enter("{0,3,5,7}").press("Enter");
    let step = explorer.app.state.run().step();
    assert_eq!(explorer.app.state.plant().show_set(&step.honest[0]), "{7!,0,3,5}");
}

#[test]
fn a_tree_that_has_moved_left_shows_no_parent_as_a_sibling() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.resize(60, 24).run("d c b").press("4");
    explorer.shows("‹─d─▶*(m0,m4,d)").shows("‹└─d─▶*[m4,m4]");
}

#[test]
fn trees_fold_and_references_lead_to_their_node() {
    let mut explorer = Explorer::open("two-intruders");
    explorer
        .press("2 d Tab ↓ ↓ ↓ Space")
        .shows("3 ⊕2")
        .lacks("─b─▶ 5")
        .press("Space ↓ ↓ ↓ ↓ Enter");
    explorer.shows("›│ ├─a─▶ 4 ─b─▶ 6!");
}

#[test]
fn the_mouse_picks_views_events_and_nodes() {
    let mut explorer = Explorer::open("two-intruders");
    explorer
        .click("3 Observers")
        .click("c (both)")
        .shows("Run  [c]")
        .click("m6{10}")
        .click("m6{10}")
        .shows("d c [b]");
    explorer
        .press("4 Home")
        .lacks("[m6,m6]")
        .mouse(MouseEventKind::ScrollDown, 10, 5)
        .mouse(MouseEventKind::ScrollDown, 10, 5)
        .mouse(MouseEventKind::ScrollDown, 10, 5)
        .shows("[m6,m6]");
}

#[test]
fn stepping_and_cancelling_work_while_an_observer_explodes() {
    let opening =
        Opening { input: Some(register(40)), trace: Some("aba".into()), ..Opening::default() };
    let mut explorer = Explorer::unstarted(settings(), Start::Model(Box::new(opening)));
    assert!(explorer.app.state.workers.is_idle());
    explorer.until("{0!,1,3,102,204}").shows("CSO I1 …");
    explorer
        .press("Esc")
        .shows("CSO I1 ?")
        .press("3")
        .shows("cancelled in the ")
        .press("→")
        .shows("{0!,1,2,4,103,205}");
}

#[test]
fn ascii_and_no_colour_leave_nothing_else() {
    let settings = Settings { is_ascii: true, has_colour: false, ..settings() };
    let mut explorer = Explorer::with(settings, Start::Model(Box::default()));
    explorer.run("cab");
    let press = |explorer: &mut Explorer, keys: &str| {
        explorer.press(keys);
        assert!(explorer.screen().is_ascii(), "{}", explorer.screen());
        let cells = &explorer.terminal.backend().buffer().content;
        assert!(cells.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
    };
    for keys in ["1", "2 d", "3", "4 b", "m m ] ]"] {
        press(&mut explorer, keys);
    }
    // The empty set has a stand-in of its own.
    explorer.shows("   {}");
    for keys in ["6", "? End", "Esc N", "Esc o"] {
        press(&mut explorer, keys);
    }
}

#[test]
fn a_row_holds_a_chain_only_to_its_end() {
    Explorer::open("login")
        .resize(50, 30)
        .press("2")
        .shows("└─hello─▶ prompt")
        .lacks("idle ─hello");
}

#[test]
fn the_edge_that_the_run_took_is_marked_beside_the_states_own_place() {
    Explorer::open("two-intruders").run("c b a").press("2").shows("▸6! (by ↗)").shows("─a─▶▸6!↗");
}

#[test]
fn names_that_would_mislead_are_set_apart() {
    let model = r#"{"initial":["q0"],"secret":["0,1"],"intruders":[{"name":"I","observes":["a","b"]}],"transitions":[["q0","a","0,1"],["q0","a","x"],["x","b","q1"]]}"#;
    Explorer::of(generated(model.into()))
        .run("a")
        .press("5")
        .shows(r#"{"0,1"!,x}"#)
        .shows("(m1,q1)")
        .shows("(m2,{q1})");
}

#[test]
fn releases_and_mouse_moves_draw_nothing_and_alt_gr_types() {
    let mut explorer = Explorer::open("two-intruders");
    let moved = crossterm::event::MouseEvent {
        kind: MouseEventKind::Moved,
        column: 1,
        row: 1,
        modifiers: KeyModifiers::NONE,
    };
    explorer.app.receive(Message::Input(Event::Key(KeyEvent::new_with_kind(
        KeyCode::Right,
        KeyModifiers::NONE,
        KeyEventKind::Release,
    ))));
    explorer.app.receive(Message::Input(Event::Mouse(moved)));
    assert_eq!((explorer.app.needs_drawing, explorer.app.next_alarm()), (false, None));
    explorer
        .send(Event::Key(KeyEvent::new(
            KeyCode::Char(']'),
            KeyModifiers::CONTROL | KeyModifiers::ALT,
        )))
        .shows("iteration 1 of 3");
}

#[test]
fn another_rule_keeps_the_observers_and_another_model_does_not() {
    let mut explorer = Explorer::open("two-intruders");
    let observer = |explorer: &Explorer| {
        explorer
            .app
            .state
            .results()
            .pipeline()
            .unwrap()
            .known_observer(crate::model::IntruderId(0))
            .unwrap()
    };
    let first = observer(&explorer);
    assert!(std::sync::Arc::ptr_eq(&first, &observer(explorer.press("r u r"))));
    assert!(!std::sync::Arc::ptr_eq(&first, &observer(explorer.press("E Enter Esc"))));
}

#[test]
fn keys_that_come_before_any_result_are_taken_in_order() {
    let mut explorer = Explorer::unstarted(settings(), Start::Model(Box::default()));
    for name in "e c a Enter → r S Enter Esc u m m".split(' ') {
        explorer.app.receive(Message::Input(Event::Key(super::key(name))));
    }
    explorer
        .settle()
        .shows("c a [b]")
        .shows("rule coordinator")
        .shows("insertion joint")
        .lacks("two-intruders*");
}

#[test]
fn an_intruder_may_be_called_unseen() {
    let model = r#"{"initial":[0],"secret":[2],"intruders":[{"name":"unseen","observes":["a"]}],"transitions":[[0,"a",1],[0,"b",2]]}"#;
    Explorer::of(generated(model.into())).press("e").shows("a  seen by unseen").shows("b  unseen");
}
