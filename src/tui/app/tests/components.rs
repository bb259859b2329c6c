//! Models with components.

use super::Explorer;

#[test]
fn components_are_drawn_and_estimates_told_by_them() {
    let mut explorer = Explorer::open("bank");
    explorer
        .resize(160, 48)
        .press("2")
        .run("code enter")
        .shows("Clerk {vault} · Door {open} · Cleaner {up} REVEALED");
    explorer.shows("(3 of 4 combinations)").shows("▸vault").shows("▸open").shows("▸up");
    explorer
        .press("v")
        .shows("Composed plant")
        .shows("vault.open.up")
        .press("6")
        .shows("decided on Clerk and Door alone");
}

#[test]
fn edits_change_a_component_and_the_patterns() {
    let mut explorer = Explorer::open("bank");
    explorer.press("-").enter("Clerk: keypad").shows("J-CSO ✗→✓").press("u");
    explorer.press("+").enter("Clerk keypad enter kitchen").press("Esc").shows("J-CSO ✗→✓");
    explorer
        .press("S Enter")
        .enter("Cleaner=down+Door=lockd")
        .shows("did you mean")
        .press("Esc Esc");
    explorer
        .press("S Enter")
        .enter("Cleaner=down+Door=locked")
        .shows("Door=locked+Cleaner=down is now secret")
        .shows("Log ✓→✗");
    assert_eq!(explorer.app.state.model().components().len(), 3);
}
