//! How much each iteration takes, as a line of bars and as a table.

use ratatui::text::{Line, Span};

use crate::report::removal;
use crate::text;
use crate::tui::state::Pruned;
use crate::tui::widgets::{span, theme};

const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// A bar for each iteration, or for each stretch of them where they are more than `cells`.
/// With `is_flat`, the heights are left out, since a lesson may be asking for them.
pub fn track(pruned: &Pruned, iteration: u32, cells: u32, is_flat: bool) -> Vec<Span<'static>> {
    let (last, removals) = (pruned.last_iteration(), &pruned.pruning.removals);
    let stride = last.div_ceil(cells.max(1));
    let before = |first: u32| removals.partition_point(|gone| gone.iteration < first);
    let stretches: Vec<(u32, usize)> = (1..=last)
        .step_by(stride as usize)
        .map(|first| (first, before(first + stride) - before(first)))
        .collect();
    let most = stretches.iter().map(|stretch| stretch.1).max().unwrap_or(0).max(1);
    let bar = |&(first, count): &(u32, usize)| {
        let symbol = match is_flat {
            true => {
                if first <= iteration {
                    "●"
                } else {
                    "○"
                }
            }
            false => BARS[(count * BARS.len()).div_ceil(most).saturating_sub(1)],
        };
        span(
            symbol,
            if first > iteration {
                theme::FAINT
            } else if iteration < first + stride {
                theme::BAD
            } else {
                theme::PLAIN
            },
        )
    };
    stretches.iter().map(bar).collect()
}

/// `3 ██ 1,204 blocked states in 76 situations`, or as much of that as fits.
pub fn table_row(pruned: &Pruned, iteration: u32, cells: usize) -> Line<'static> {
    let (pruning, losses) = (&pruned.pruning, pruned.census.losses_in(iteration));
    let (count, bar_cells) = (pruning.removed_in(iteration).len(), (cells / 8).max(3));
    let bar = "█".repeat((count * bar_cells).div_ceil(pruned.largest_iteration.max(1)));
    let number = format!("{iteration:>width$} ", width = pruned.last_iteration().to_string().len());
    let at_least = if iteration > pruning.certain_iterations() { "at least " } else { "" };
    let (kinds, states) = (removal::tally(pruning, iteration), text::count(count, "state"));
    let in_full = format!("{kinds} in {}", text::count(losses.len(), "situation"));
    let room = cells.saturating_sub(number.len() + bar_cells + 1 + at_least.len());
    let words = [in_full, kinds].into_iter().find(|words| text::width(words) <= room);
    Line::from(vec![
        span(number, theme::STRONG),
        span(text::pad(&bar, bar_cells + 1), theme::SECRET),
        span(format!("{at_least}{}", words.unwrap_or(states)), theme::PLAIN),
    ])
}
