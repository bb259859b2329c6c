//! What the timeline says: why nothing survives, what an iteration does, and each entry of its list.

use ratatui::text::Line;

use super::is_table;
use crate::analysis::{ProductEdge, ProductStateId, Reason};
use crate::render::graphs::{Graph, Part};
use crate::report::{self, Topic, removal};
use crate::text;
use crate::tui::keys::Action::NextIteration;
use crate::tui::state::{Availability, Pruned, Removed, State, stopped};
use crate::tui::widgets::{hanging, span, theme};

/// Whether the table of iterations stands under the reason why nothing survives. A lesson tells that itself.
pub fn leads_with_doom(state: &State) -> bool {
    let is_doomed = state.results().pruned().is_some_and(|pruned| pruned.doom.is_some());
    is_doomed && is_table(state) && state.lesson().is_none()
}

/// With no pruning to be had, the explanation may still know why insertion fails.
pub fn needs_explanation(state: &State) -> bool {
    let results = state.results();
    matches!(results.pruning(), Availability::Absent(_) | Availability::Stopped(_))
        && results.enforceability().is_some_and(|verdicts| verdicts.jcso == Some(false))
        && state.lesson().is_none()
}

fn paragraph(content: &str, cells: usize) -> Vec<Line<'static>> {
    hanging(span(" ", theme::PLAIN), content, cells, theme::PLAIN)
}

fn reason(claim: &str, notes: &[report::Line], cells: usize) -> Vec<Line<'static>> {
    let note = |note: &report::Line| {
        let lead = if note.depth > 0 { " · " } else { " " };
        hanging(span(lead, theme::PLAIN), &note.text, cells, theme::PLAIN)
    };
    let claim = hanging(span(" ", theme::PLAIN), claim, cells, theme::STRONG);
    claim.into_iter().chain(notes.iter().flat_map(note)).collect()
}

fn explained(state: &State, cells: usize) -> Vec<Line<'static>> {
    let explanation = state.results().explanation();
    let mut findings = explanation.findings.iter().filter(|_| needs_explanation(state));
    let finding = findings.find(|it| matches!(it.kind, Topic::EmptyAis(_) | Topic::Pruned));
    finding.map(|finding| reason(&finding.claim, &finding.notes, cells)).unwrap_or_default()
}

pub fn without_pruning(state: &State, cells: usize) -> Vec<Line<'static>> {
    let status = match state.results().pruning() {
        Availability::Stopped(stop) => stopped(&stop),
        Availability::Absent(why) => why,
        Availability::Working(Some(progress)) => format!("Working on {progress}…"),
        _ => "It follows the product.".into(),
    };
    [explained(state, cells), paragraph(&status, cells)].concat()
}

/// How many rows it takes to say why insertion fails, which is none until that is known.
pub fn rows_of_reason(state: &State, cells: usize) -> usize {
    let pruned = state.results().pruned().filter(|_| state.lesson().is_none());
    match pruned.as_ref().and_then(|pruned| pruned.doom.as_ref()) {
        Some(doom) => reason(&doom.claim, &doom.notes, cells).len(),
        None if needs_explanation(state) => without_pruning(state, cells).len(),
        None => 0,
    }
}

/// The rows above the list.
pub fn summary(state: &State, pruned: &Pruned, cells: usize) -> Vec<Line<'static>> {
    if let Some(doom) = pruned.doom.as_ref().filter(|_| leads_with_doom(state)) {
        return reason(&doom.claim, &doom.notes, cells);
    }
    let (pruning, iteration) = (&pruned.pruning, state.iteration());
    let edges = match &pruned.unsafe_edges {
        _ if iteration != 1 => String::new(),
        Some(edges) if edges.is_empty() => String::new(),
        Some(edges) => format!(", and {}", text::count(edges.len(), "unsafe edge")),
        None if state.display.product() == Part::Situations => String::new(),
        None => ", and the edges marked !".into(),
    };
    let lead = match pruned
        .lead(iteration)
        .filter(|_| !state.hides_answers() && !state.hides_verdicts())
    {
        None => "",
        Some(lead) if lead.state == ProductStateId::ROOT => " The loss has reached the start.",
        Some(lead) if lead.reason == Reason::Reveals => " First, the loss that reaches the start:",
        Some(_) => " First, the loss on the plant's winning run:",
    };
    let tally = removal::tally(pruning, iteration);
    let sentence = match iteration {
        0 => format!("Nothing is removed yet: {NextIteration} goes on."),
        _ if iteration > pruning.certain_iterations() => {
            format!("Removes at least {tally}. The rest is open (?).")
        }
        _ => format!("Removes {tally}{edges}.{lead}"),
    };
    paragraph(&sentence, cells)
}

/// With `is_brief`, another pane has the reason in full.
pub fn entry(
    state: &State,
    graph: &dyn Graph,
    pruned: &Pruned,
    entry: Removed,
    is_brief: bool,
    cells: usize,
) -> String {
    let (census, plant) = (&pruned.census, &pruned.census.situations.plant);
    let label = |ProductStateId(node)| graph.node(node, state.display.naming).label;
    match entry {
        Removed::State(node) => {
            let reason = pruned.pruning.removal(node).map(|gone| match is_brief {
                true => removal::brief_reason(plant, gone.reason),
                false => removal::reason(&pruned.pruning, gone),
            });
            format!("{} {}", label(node), reason.unwrap_or_default())
        }
        Removed::InSituation(loss) => {
            let extent = removal::extent(census, loss);
            let place = |cells| removal::whereabouts(&census.situations, loss.situation, cells);
            // One row is best, but a bare number would say nothing of where this is.
            let brief = place(cells.saturating_sub(text::width(&extent) + 2));
            let place = if brief.contains(' ') { brief } else { place(cells.saturating_sub(1)) };
            format!("{place}: {extent}")
        }
        Removed::Edge(ProductEdge { from, event, to }) => {
            let name = |end| match state.display.product() {
                Part::Situations => format!("#{}", census.situation_of(end).0),
                _ => label(end),
            };
            format!("{} ─{}─▶ {} unsafe at a tick", name(from), plant.event_name(event), name(to))
        }
    }
}
