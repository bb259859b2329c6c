//! Fuzzy search of a graph's nodes, which reports as it goes, since there may be millions.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use fuzzy_matcher::FuzzyMatcher;

use super::choices::{Choice, Listing, matcher};
use super::dialog::{Dialog, Refusal};
use crate::budget::Budget;
use crate::render::graphs::{Graph, Naming, Part};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::Activate;
use crate::tui::platform::Report;
use crate::tui::state::State;
use crate::tui::view::PaneId;

const RESULTS: usize = 100;

const REPORT_EVERY: Duration = Duration::from_millis(120);

/// Best first: a whole name, then a literal part of one, then by score, then shorter, then nearer the start.
type Rank = (Reverse<(bool, bool, i64)>, usize, u32);

fn is_subsequence(query: &str, text: &str) -> bool {
    let mut rest = text.chars().flat_map(char::to_lowercase);
    query.chars().all(|wanted| rest.any(|c| c == wanted))
}

pub fn find(state: &State, part: Part) -> Result<Dialog, Refusal> {
    let graph =
        state.results().graph(part).ready().ok_or("This pane has nothing to search yet.")?;
    let title = format!("Find in {}", part.title(state.model()));
    let dialog = Dialog::finder(&title, move |request, budget, report| {
        search(part, &*graph, &with_plain_sets(request.typed.trim()).to_lowercase(), budget, report)
    });
    Ok(dialog.footer("type a name or a set · Enter selects it · Esc"))
}

/// Sets without their marks and in one order, so that `{5,6}` finds `{6!,5}`.
fn with_plain_sets(words: &str) -> String {
    let plain = |piece: &str| {
        let Some((members, rest)) = piece.split_once('}') else { return piece.to_owned() };
        let mut members =
            Vec::from_iter(members.split(',').map(|name| name.trim_end_matches(['!', '?'])));
        members.sort_by(|a, b| text::natural_order(a, b));
        format!("{}}}{rest}", members.join(","))
    };
    Vec::from_iter(words.split('{').map(plain)).join("{")
}

fn search(
    part: Part,
    graph: &dyn Graph,
    query: &str,
    budget: &Budget,
    report: &Report<Listing>,
) -> Listing {
    let (budget, matcher) = (budget.stage("the search", "node"), matcher());
    let (mut best, mut matches, mut reported) = (Vec::new(), 0, Instant::now());
    for node in 0..if query.is_empty() { graph.len().min(RESULTS) } else { graph.len() } as u32 {
        let text = with_plain_sets(&graph.search_text(node));
        if let Some(score) =
            is_subsequence(query, &text).then(|| matcher.fuzzy_match(&text, query)).flatten()
        {
            let lower = text.to_lowercase();
            let is_whole = lower
                .split(' ')
                .any(|word| word == query || word.trim_matches(['{', '}', '(', ')']) == query);
            best.push((
                Reverse((is_whole, lower.contains(query), score)),
                if query.is_empty() { 0 } else { text.len() },
                node,
            ));
            matches += 1;
        }
        budget.grew_to(node as usize);
        if budget.spend(8).is_err() {
            break;
        }
        if node % 1024 == 1023 && reported.elapsed() > REPORT_EVERY {
            let remark =
                format!("Searched {} of {}…", text::thousands(node), text::thousands(graph.len()));
            report.send(listing(part, graph, &mut best).with_remark(remark));
            reported = Instant::now();
        }
    }
    let total = if query.is_empty() { graph.len() } else { matches };
    let remark = if total > RESULTS {
        format!("The first {RESULTS} of {}.", text::thousands(total))
    } else {
        format!("{total} found.")
    };
    listing(part, graph, &mut best).with_remark(remark)
}

/// Also drops from `best` all that can no longer be among the results.
fn listing(part: Part, graph: &dyn Graph, best: &mut Vec<Rank>) -> Listing {
    best.sort_unstable();
    best.truncate(RESULTS);
    let choice = |&(.., node): &Rank| {
        let (name, sets) =
            (graph.node(node, Naming::Names).label, graph.node(node, Naming::Sets).label);
        let detail = if name.contains(&sets) { String::new() } else { sets };
        let select = [
            Command::Focus(PaneId::Graph(part)),
            Command::SelectNode(part, node),
            Command::Tell(format!("{Activate} loads a run that goes there.")),
        ];
        Choice::new(name, select).detail(detail)
    };
    best.iter().map(choice).collect()
}
