//! No size, and no sequence of keys, may panic.

use crossterm::event::{Event, MouseButton, MouseEventKind};

use super::views::{awkward_names, suffix};
use super::{Explorer, Message, key};
use crate::tui::keys::{self, Action};

#[test]
fn every_size_draws_with_and_without_popups() {
    let sizes = [0, 1, 2, 7, 15, 16, 17, 24, 49, 50, 51, 64, 70, 80, 141];
    for keys in [
        "1",
        "2 d",
        "4 b z",
        "5 ] ]",
        "6",
        "?",
        ":",
        "e",
        "N",
        "S",
        "/",
        "i",
        "x",
        "P →",
        "0 Enter > > A",
    ] {
        let mut explorer = Explorer::of(awkward_names());
        explorer.press(keys);
        for (width, height) in sizes
            .into_iter()
            .flat_map(|width| sizes[..9].iter().map(move |&height| (width, height)))
        {
            explorer.resize(width, height);
            let is_tiny = width < 50 || height < 16;
            assert!(
                width < 7 || height == 0 || explorer.screen().starts_with("Please") == is_tiny,
                "{width}x{height} after {keys}"
            );
            assert!(!explorer.screen().contains(|c: char| c.is_control() && c != '\n'));
        }
    }
}

#[test]
fn random_input_never_panics() {
    // These would write into the working folder, or open whatever lies there.
    let is_harmless = |action| {
        !matches!(
            action,
            Action::Save | Action::Export | Action::Open | Action::Palette | Action::Quit
        )
    };
    let bound = keys::bindings()
        .filter(|binding| is_harmless(binding.action))
        .flat_map(|binding| binding.keys.split_whitespace());
    let names: Vec<&str> = bound
        .chain([
            "Enter", "Enter", "Enter", "Enter", "Esc", "Esc", "Esc", "→", "→", "↓", "↓", "Tab",
            "Tab",
        ])
        .collect();
    let seeds = std::env::var("OPX_SEEDS").map_or(18, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut explorer = match seed % 9 {
            0 => Explorer::of(awkward_names()),
            1 => Explorer::of(suffix(5)),
            2 => Explorer::case("three-intruders"),
            3 => Explorer::case("edges-only"),
            other => Explorer::open(
                ["two-intruders", "login", "taxi", "insider", "submarine"][other as usize - 4],
            ),
        };
        for _ in 0..300 {
            if explorer.app.dialog.as_ref().is_some_and(|dialog| dialog.title.starts_with("Save")) {
                explorer.press("Esc");
            }
            let (column, row) = (random.u16(0..100), random.u16(0..30));
            match random.u8(0..40) {
                0 => _ = explorer.resize(column + 40, row + 12),
                1..4 => _ = explorer.mouse(MouseEventKind::Down(MouseButton::Left), column, row),
                4 => _ = explorer.mouse(MouseEventKind::ScrollDown, column, row),
                5 if explorer.app.dialog.is_some() => {
                    _ = explorer.paste(["a b c", "秘\t", "1"][random.usize(0..3)])
                }
                6 if explorer.app.dialog.is_none() => explorer.act_as(
                    [Action::NewModel, Action::AddIntruder, Action::RemoveIntruder]
                        [random.usize(0..3)],
                ),
                // Most keys come before the background work of the last one has ended.
                chance => {
                    explorer.app.receive(Message::Input(Event::Key(key(
                        names[random.usize(0..names.len())]
                    ))));
                    if chance < 12 {
                        explorer.app.update()
                    } else if chance < 24 {
                        explorer.draw()
                    } else {
                        _ = explorer.settle()
                    }
                }
            }
        }
        assert_eq!(
            explorer.settle().app.state.run().replay.steps.len(),
            explorer.app.state.run().events().len() + 1,
            "seed {seed}"
        );
    }
}
