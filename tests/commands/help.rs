//! `--help` and shell completions.

use crate::harness::{foreign_files, opx};

fn commands() -> Vec<String> {
    let help = opx("--help").exits(0).stdout;
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = names.filter(|&name| name != "help").map(String::from).collect();
    assert!(commands.contains(&"completions".into()), "{help}");
    commands
}

#[test]
fn every_example_that_needs_no_terminal_runs() {
    let (commands, desk) = (commands(), foreign_files());
    let pages = commands.iter().map(String::as_str).chain([""]);
    let help: String = pages.map(|page| opx(&format!("{page} --help")).exits(0).stdout).collect();
    let mut shown = Vec::new();
    for example in help.lines().filter_map(|line| line.strip_prefix("  opx ")) {
        // A remark or a redirection may follow.
        let line = example.split("  ").next().unwrap().split(" > ").next().unwrap();
        let command = line.split(' ').next().unwrap();
        if !["learn", "grade"].contains(&command) && commands.iter().any(|known| known == command) {
            let answer = desk.opx(line);
            assert!(matches!(answer.code, Some(0 | 1)) && answer.stderr.is_empty(), "{answer:?}");
            shown.push(command);
        }
    }
    for command in commands.iter().filter(|&name| !["learn", "grade", "models"].contains(&&**name))
    {
        assert!(shown.contains(&command.as_str()), "{command} has no example");
    }
}

#[test]
fn completions_know_every_command() {
    let commands = commands();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = opx(&format!("completions {shell}")).exits(0).prints("max-insert").stdout;
        assert!(commands.iter().all(|command| script.contains(command)), "{shell}");
    }
    opx("completions dos").exits(2).warns("bash");
}

#[test]
fn the_version_is_the_crate_s() {
    assert_eq!(opx("--version").exits(0).stdout, format!("opx {}\n", env!("CARGO_PKG_VERSION")));
}
