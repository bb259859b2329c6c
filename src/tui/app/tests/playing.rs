//! Manual insertion, the why view, and what-if changes.

use super::Explorer;

#[test]
fn a_revealing_choice_shows_its_tick() {
    let mut explorer = Explorer::open("museum");
    explorer.run("door").press("m m m ↓ Enter").enter("lift stairs lift");
    explorer.shows("tick 1 of 3").shows("REVEALED").shows("The secret is out");
    explorer.press("u").lacks("REVEALED");
}

#[test]
fn outputs_that_break_the_rules_are_refused() {
    let mut explorer = Explorer::open("museum");
    explorer.press("m m m Enter").enter("lift").shows("must end with the real door");
    explorer.enter("walk door").shows("Thief does not see walk");
    explorer.enter("door door door").shows("has a loop: it passes {lobby} twice");
    explorer.press("Esc B").enter("0").press("Enter").enter("lift door").shows("at most 0 events");
}

#[test]
fn a_doomed_choice_is_punished_on_request() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.press("m m m ↓ ↓ Enter Tab").shows("show I1 c and I2 d c");
    explorer
        .press("Enter Enter")
        .shows("Safe so far")
        .press("!")
        .shows("within 2 seen events")
        .press("Enter")
        .shows("REVEALED");
    explorer.press("u u ↓ ↓ Enter Enter ↓ Enter").shows("+d c").press("!").shows("Not doomed");
}

#[test]
fn the_plant_plays_the_event_that_wins_soonest() {
    let mut explorer = Explorer::open("smart-home");
    explorer.press("P");
    for event in ["alarm", "kettle", "off", "lock"] {
        explorer.press("→").shows(&format!("Output for {event}")).press("Enter");
    }
    explorer.shows("REVEALED").press("→").shows("The plant has won");
}

#[test]
fn why_opens_on_the_broken_link_and_a_repair_can_be_undone() {
    let mut explorer = Explorer::open("smart-home");
    explorer
        .press("6")
        .shows("Why the secret gets out")
        .shows("Together, Power and Net learn")
        .press("↓ ↓ ↓ ↓")
        .shows("{away!} REVEALED");
    explorer
        .press("Tab Enter")
        .shows("J-CSO ✗→✓")
        .shows("Power no longer sees off")
        .shows("alarm kettle off [lock]")
        .lacks("REVEALED");
    explorer.press("u").shows("J-CSO ✓→✗").shows("REVEALED");
    assert!(!explorer.app.state.is_dirty());
}

#[test]
fn a_model_can_be_built_from_nothing() {
    let mut explorer = Explorer::open("museum");
    explorer
        .command("new model")
        .enter("a go b")
        .enter("a \"go on\" c")
        .enter("a")
        .shows("type three names")
        .press("Esc");
    explorer.shows("no secret yet").lacks("✓").press("S").enter("b").press("Esc").shows("CSO I1 ✗");
    explorer.press("E").enter("I1 sees go").press("Esc").shows("CSO I1 ✗→✓");
    explorer.command("add an intruder").press("Enter Enter Esc").shows("I2 ✓→✗");
    explorer.command("remove an intruder").enter("I2").lacks("I2 ✓").shows("J-CSO ✗→✓");
}

#[test]
fn a_change_keeps_the_run_and_the_selection_where_it_can() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.run("cab").press("3 Tab /").enter("8,9").press("-").enter("4 -b-> 6");
    explorer.shows("Run  c [a]").shows("The run is cut");
    let selected = explorer.app.state.focused.as_ref().unwrap().details();
    assert_eq!(selected[0], "m5 = {8,9}");
}

#[test]
fn a_loaded_leak_brings_its_intruders_to_the_front() {
    assert_eq!(
        Explorer::open("three-guards").press("g").app.state.shown_intruders(),
        [0, 2, 1].map(crate::model::IntruderId)
    );
}

#[test]
fn toggling_an_initial_state_twice_changes_nothing() {
    let mut explorer = Explorer::open("taxi");
    explorer.press("I").enter("embassy").press("Enter Esc").shows("J-CSO ✗");
    assert!(!explorer.app.state.is_dirty());
}

#[test]
fn a_tighter_bound_takes_longer_insertions_out() {
    Explorer::open("two-intruders")
        .run("cab")
        .press("m m m")
        .shows("+d")
        .press("B")
        .enter("0")
        .lacks("+d c")
        .shows("REVEALED");
}

#[test]
fn the_rule_changes_the_verdict() {
    Explorer::open("auction")
        .resize(100, 40)
        .press("6")
        .shows("the paper rule prunes everything")
        .shows("switches the rule")
        .press("r")
        .shows("J-CSO ✗→✓")
        .shows("rule coordinator");
}

#[test]
fn notions_are_compared_and_switched() {
    let mut explorer = Explorer::open("submarine");
    explorer
        .press("N")
        .shows("k-step, k = 1  Sonar ✓")
        .shows("infinite-step  Sonar ✗")
        .press("Enter")
        .enter("2")
        .shows("2-step opacity Sonar ✗");
    explorer.press("g").shows("{base!,reef}→{base!}").press("m").shows("no enforcement");
    explorer
        .command("notion: language")
        .enter("ping rise")
        .shows("J-CSO ✗")
        .press("g")
        .shows("the run contains ping rise");
}
