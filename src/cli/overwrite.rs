//! Keeps `--output` from replacing a command's own input with something that holds less.

use std::collections::HashMap;
use std::path::Path;

use same_file::Handle;

use crate::formats::{Diagnostic, Input};

/// Under any of its names. Only regular files are opened, since opening a pipe can block.
pub(super) fn is_same_file(input: &Path, output: &Path) -> bool {
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let input = if input == Path::new("-") { Handle::stdin().ok() } else { handle(input) };
    output != Path::new("-") && input.is_some() && input == handle(output)
}

pub(super) fn refusal(label: &str) -> Diagnostic {
    Diagnostic::new(label, "--output: this is the input, and the result would hold less than it")
        .with_help("write to another file")
}

/// Whether every line survives. A reader passes over comments, layout and other tools' attributes,
/// so equal models would prove nothing.
pub(super) fn keeps_every_line(input: &Input, output: &[u8]) -> bool {
    fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
    }
    let mut unmatched: HashMap<&[u8], usize> = HashMap::new();
    lines(output).for_each(|line| *unmatched.entry(line).or_default() += 1);
    lines(&input.bytes).all(|line| {
        unmatched.get_mut(line).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
    })
}
