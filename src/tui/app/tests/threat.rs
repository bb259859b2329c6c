//! Own secrets, erasure and the strong notions on screen.

use super::Explorer;

#[test]
fn an_erased_event_is_marked_and_can_be_forbidden() {
    let mut explorer = Explorer::open("proxy");
    explorer.run("door badge").shows("REVEALED").press("m").shows("-badge").lacks("REVEALED");
    explorer.press("4").shows("-badge");
    explorer
        .command("faked or erased")
        .enter("badge can be erased")
        .press("Esc")
        .shows("enforceable: D-CSO ✓→✗");
    explorer.press("6 PageDown").shows("badge could be erased");
}

#[test]
fn intruders_with_the_same_sight_keep_their_own_verdicts() {
    let mut explorer = Explorer::case("same-sight");
    explorer.shows("I1 ✗ I2 ✓").run("b").shows("I1");
    assert_eq!(
        explorer
            .screen()
            .lines()
            .filter(|line| line.contains("REVEALED") && line.contains("I2  "))
            .count(),
        0
    );
    explorer.press("N").shows("does not apply").press("↓ Enter").shows("Not changed");
    assert!(!explorer.app.state.is_dirty());
}

#[test]
fn the_table_of_notions_sets_strong_beside_weak() {
    let mut explorer = Explorer::case("secret-not-visited");
    explorer.press("N").shows("strong-k-step").shows("strong-infinite-step").press("Esc");
    explorer.command("Notion: strong-infinite-step").shows("CSO I1 ✓→✗");
}
