//! How much each iteration takes, as a line of bars and as a table.

use ratatui::text::{Line, Span};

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

/// `3 ██ 1,204 states in 76 situations, 2 events from the start`
pub fn table_row(pruned: &Pruned, iteration: u32, cells: usize) -> Line<'static> {
    let (count, losses) =
        (pruned.pruning.removed_in(iteration).len(), pruned.census.losses_in(iteration));
    let bar_cells = (cells / 8).max(3);
    let bar = "█".repeat((count * bar_cells).div_ceil(pruned.largest_iteration.max(1)));
    let nearest = losses.first().map(|loss| match pruned.census.situations.depth(loss.situation) {
        0 => ", the start".into(),
        depth if cells > 56 => format!(", {} from the start", text::count(depth, "event")),
        depth => format!(", {depth} from start"),
    });
    let places = (cells > 56).then(|| format!(" in {}", text::count(losses.len(), "situation")));
    Line::from(vec![
        span(
            format!("{iteration:>width$} ", width = pruned.last_iteration().to_string().len()),
            theme::STRONG,
        ),
        span(text::pad(&bar, bar_cells + 1), theme::SECRET),
        span(
            format!(
                "{}{}{}",
                text::count(count, "state"),
                places.unwrap_or_default(),
                nearest.unwrap_or_default()
            ),
            theme::PLAIN,
        ),
    ])
}
