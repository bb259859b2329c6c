//! The key table, and the page that is made from it.

use super::key;
use crate::tui::keys::{self, Action, GROUPS};

#[test]
fn every_key_reaches_its_own_action() {
    for binding in keys::bindings() {
        for name in binding.keys.split_whitespace() {
            assert_eq!(
                keys::action(key(name)),
                Some(binding.action),
                "{name} is bound twice, or cannot be typed"
            );
        }
    }
}

#[test]
fn the_key_reference_is_true() {
    let mut tables = String::new();
    for (group, bindings) in GROUPS {
        let name = group.title();
        tables += &format!("\n## {name}\n\n| Key | Does |\n| --- | --- |\n");
        // The row of N stands for the palette's entry for each notion.
        for binding in bindings.iter().filter(|it| !matches!(it.action, Action::SetNotion(_))) {
            let names: Vec<String> =
                binding.keys.split_whitespace().map(|name| format!("`{name}`")).collect();
            tables += &format!(
                "| {} | {} |\n",
                if names.is_empty() { "palette".into() } else { names.join(" ") },
                binding.help
            );
        }
    }
    crate::docs::keep_true("keys.md", &tables);
}
