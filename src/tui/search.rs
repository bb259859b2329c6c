//! Fuzzy search of a graph's nodes, in the background, so that a million of them do not hold up typing.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use fuzzy_matcher::FuzzyMatcher;

use super::App;
use super::dialog::{self, Choice, Dialog};
use super::jobs::Slot;
use super::view::Pane;
use crate::render::graphs::{Graph, Naming, Part};
use crate::text;

const RESULTS: usize = 100;
const REPORT_EVERY: Duration = Duration::from_millis(120);

/// Best first: a whole name, then a literal part of one, then by score, then shorter, then nearer the start.
type Rank = (Reverse<(bool, bool, i64)>, usize, u32);

fn is_subsequence(query: &str, text: &str) -> bool {
    let mut rest = text.chars().flat_map(char::to_lowercase);
    query.chars().all(|wanted| rest.any(|c| c == wanted))
}

impl App {
    pub(super) fn search(&mut self, part: Part) {
        let Some(graph) = self.results.graph(part) else {
            return self.object("This pane has nothing to search yet.");
        };
        let dialog =
            Dialog::finder(&format!("Find in {}", part.title(&self.plant())), move |app, typed| {
                let (graph, query) = (graph.clone(), typed.trim().to_lowercase());
                app.jobs.spawn(Slot::Dialog, move |budget, post| {
                    let budget = budget.stage("the search", "node");
                    let report = |best: &mut Vec<Rank>, remark: String| {
                        best.sort_unstable();
                        best.truncate(RESULTS);
                        let (graph, nodes): (_, Vec<u32>) =
                            (graph.clone(), best.iter().map(|rank| rank.2).collect());
                        post.send(move |app| app.show_found(part, &*graph, &nodes, remark));
                    };
                    let (matcher, mut best, mut matches, mut reported) =
                        (dialog::matcher(), Vec::new(), 0, Instant::now());
                    for node in
                        0..if query.is_empty() { graph.len().min(RESULTS) } else { graph.len() }
                            as u32
                    {
                        let text = graph.search_text(node);
                        if let Some(score) = is_subsequence(&query, &text)
                            .then(|| matcher.fuzzy_match(&text, &query))
                            .flatten()
                        {
                            let lower = text.to_lowercase();
                            let is_whole = lower.split(' ').any(|word| {
                                word == query || word.trim_matches(['{', '}', '(', ')']) == query
                            });
                            best.push((
                                Reverse((is_whole, lower.contains(&query), score)),
                                if query.is_empty() { 0 } else { text.len() },
                                node,
                            ));
                            matches += 1;
                        }
                        budget.grew_to(node as usize);
                        if let Err(stop) = budget.spend(8) {
                            return report(&mut best, format!("The search stopped: {stop}."));
                        }
                        if node % 1024 == 1023 && reported.elapsed() > REPORT_EVERY {
                            report(
                                &mut best,
                                format!(
                                    "Searched {} of {}…",
                                    text::thousands(node),
                                    text::thousands(graph.len())
                                ),
                            );
                            reported = Instant::now();
                        }
                    }
                    let total = if query.is_empty() { graph.len() } else { matches };
                    report(
                        &mut best,
                        if total > RESULTS {
                            format!("The first {RESULTS} of {}.", text::thousands(total))
                        } else {
                            format!("{total} found.")
                        },
                    );
                });
                Vec::new()
            });
        self.show_dialog(dialog.footer("type a name or a set · Enter selects it · Esc"));
    }

    fn show_found(&mut self, part: Part, graph: &dyn Graph, nodes: &[u32], remark: String) {
        let choice = |&node: &u32| {
            let (name, sets) =
                (graph.node(node, Naming::Names).label, graph.node(node, Naming::Sets).label);
            let detail = if name.contains(&sets) { String::new() } else { sets };
            let select = move |app: &mut App| {
                app.display.focus = Pane::Graph(part);
                app.select_node(part, node);
                app.tell("Enter loads a run that goes there.");
            };
            Choice::new(name, select).detail(detail)
        };
        if let Some(dialog) = &mut self.dialog {
            (dialog.choices, dialog.remark) =
                (nodes.iter().map(choice).collect(), Some((remark, false)));
        }
    }
}
