//! Models with cycles and long names: the two levels of the product, rooted trees, and colours.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Color;

use super::{Explorer, Input, Opening, Settings, Start, settings};
use crate::analysis::{Options, Rule};
use crate::tui::view::View;

fn clinic() -> Explorer {
    let mut explorer =
        Explorer::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/clinic.json"));
    explorer.resize(80, 24);
    explorer
}

#[test]
fn a_tangled_product_opens_in_two_levels_and_the_papers_as_a_tree() {
    clinic()
        .press("5")
        .shows("Situations · 8 of 8 lose states")
        .press("f")
        .shows("Product")
        .lacks("Situations");
    let mut paper = Explorer::open("two-intruders");
    paper.press("5").lacks("Situations").press("f").shows("4 of 11 lose states");
}

#[test]
fn the_loss_can_be_followed_from_the_start_to_its_cause() {
    let mut explorer = clinic();
    explorer
        .press("5 G Enter")
        .shows("The loss has reached the start")
        .shows("#0 at the start: all 4 blocked on turnstile");
    explorer.press("Tab Tab").shows("✗4 blocked on turnstile: all 4");
    explorer.press("Enter").shows("#1 after turnstile").shows("✗3 blocked on lift_up");
    explorer.press("Enter Enter").shows("iteration 1 of 4").shows("both beliefs hold");
    insta::assert_snapshot!(explorer.screen());
}

#[test]
fn the_run_moves_through_the_grid_tick_by_tick() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.resize(120, 30).press("5 f").run("c").shows("#3 after c").shows("▸○");
    explorer.press("m m").shows("▸*").shows("I2 believes c5 = {8,10}");
    explorer.press("T").shows("c4{7}").shows("no state with these");
}

#[test]
fn the_situations_show_a_joint_leak_where_there_is_no_product() {
    let mut explorer = Explorer::case("empty-ais");
    explorer
        .press("5")
        .shows("Situations")
        .shows("Nothing to prune")
        .press("g")
        .shows("With nothing inserted")
        .shows("reveals");
}

#[test]
fn a_rooted_tree_shows_the_way_that_was_taken_and_goes_on_from_there() {
    let mut explorer = clinic();
    explorer
        .resize(160, 48)
        .press("g 5 f")
        .shows("start › turnstile › lift_up › scan_script › ▸(m2,c3,oncology)");
    explorer
        .press("Home")
        .shows("turnstile: 4 answers, 4 safe")
        .press("Tab Tab j j j Enter")
        .shows("start › turnstile ›");
    assert_eq!(explorer.app.state.run().step().outputs.concat().len(), 3);
}

#[test]
fn no_view_cuts_the_middle_out_of_a_name() {
    let mut explorer = clinic();
    for view in ["g 1", "2", "3", "4", "5", "f", "]"] {
        let screen: Vec<char> = explorer.press(view).screen().chars().collect();
        let is_cut = |three: &[char]| {
            three[0].is_alphabetic() && three[1] == '…' && three[2].is_alphabetic()
        };
        assert!(!screen.windows(3).any(is_cut), "{}", explorer.screen());
    }
    explorer.resize(160, 48).press("3").shows("│▸c3{");
}

fn luminance(rgb: [u8; 3]) -> f64 {
    let linear = |part: u8| match f64::from(part) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    };
    0.2126 * linear(rgb[0]) + 0.7152 * linear(rgb[1]) + 0.0722 * linear(rgb[2])
}

/// The fixed part of the 256 colours.
fn rgb(index: u8) -> [u8; 3] {
    match index {
        232.. => [8 + 10 * (index - 232); 3],
        16.. => [36, 6, 1]
            .map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)]),
        _ => panic!("colour {index} depends on the terminal's palette"),
    }
}

#[test]
fn every_colour_is_readable_on_the_background_that_the_terminal_reports() {
    for (reply, background) in
        [("0/0/0", [0; 3]), ("0c0c/0c0c/0c0c", [12; 3]), ("ffff/ffff/ffff", [255; 3])]
    {
        let mut explorer = clinic();
        let key = |c, modifiers| Event::Key(KeyEvent::new(KeyCode::Char(c), modifiers));
        explorer.send(key(']', KeyModifiers::ALT));
        format!("11;rgb:{reply}")
            .chars()
            .for_each(|c| _ = explorer.send(key(c, KeyModifiers::NONE)));
        explorer
            .send(key('\\', KeyModifiers::ALT))
            .shows("rule paper")
            .shows("Observer")
            .press("g 4 Home");
        let mut colours = std::collections::BTreeSet::new();
        for cell in &explorer.terminal.backend().buffer().content {
            match cell.fg {
                Color::Reset => {}
                Color::Indexed(index) => _ = colours.insert(index),
                other => panic!("{other} depends on the terminal's palette"),
            }
        }
        assert_eq!(colours.len(), 5);
        for index in colours {
            let [ink, paper] = [rgb(index), background].map(|colour| luminance(colour) + 0.05);
            assert!(ink.max(paper) / ink.min(paper) >= 4.5, "{index} on {reply}");
        }
    }
}

#[test]
fn what_is_certain_is_shown_while_edges_are_still_judged() {
    let options = Options { rule: Rule::Consistent, max_insert: None };
    let opening = Opening {
        input: Input::built_in("campus"),
        view: Some(View::Product),
        ..Opening::default()
    };
    let mut explorer =
        Explorer::unstarted(Settings { options, ..settings() }, Start::Model(Box::new(opening)));
    explorer.until("still judging edges").shows("+ ").lacks("survive");
    explorer
        .press("Esc")
        .shows("stopped")
        .press("] ] ] ] ] ] ] ] ] ]")
        .shows("Nothing later is certain");
}
