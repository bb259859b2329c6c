//! The machines of `opx enforce`, for people and for papers.

use super::super::console::Console;
use crate::analysis::{Function, MachineMove, Objective};
use crate::budget::{Budget, Outcome};
use crate::model::{Ending, Model, Plant};
use crate::render::figure::table;
use crate::report::function::{cost_line, informed_leak, informed_line, legend, rows};
use crate::report::layout::{self, Detail};
use crate::text;

/// A machine with more moves is summed up, by this many of those that change something.
const MOST_MOVES: usize = 24;
const EXAMPLES: usize = 6;

/// A machine, and what it is called.
pub(super) type Titled<'a> = (String, &'a Function);

pub(super) fn summary(plant: &Plant, (title, function): &Titled) -> String {
    let states = text::count(function.machine.positions.len(), "state");
    let (cost, informed) = (cost_line(function), informed_line(plant, function));
    format!("{title}: {states}, starting in 0. {cost} {informed}")
}

pub(super) fn print(console: &mut Console, plant: &Plant, titled: &Titled, all: bool) {
    let (model, function) = (&*plant.model, titled.1);
    let hint = match function.proved {
        Some(false) if function.limit.is_none() => " --goal shortest goes on looking.",
        _ => "",
    };
    console.line("");
    console.paragraph(0, &(summary(plant, titled) + hint));
    let mut moves: Vec<_> = function.machine.moves.iter().collect();
    if !all && moves.len() > MOST_MOVES {
        let total = text::thousands(moves.len());
        moves.retain(|step| model.outputs(&step.outputs, step.event).any(|it| it.cost() > 0));
        let sum = match moves.len() {
            0 => return console.paragraph(0, &format!("--all prints its {total} moves.")),
            1 => "1 changes what is shown".into(),
            few @ ..=EXAMPLES => format!("{few} change what is shown"),
            many => format!("{} change what is shown, such as these", text::thousands(many)),
        };
        console.paragraph(0, &format!("Of its {total} moves, which --all prints, {sum}:"));
        moves.truncate(EXAMPLES);
    }
    let whole = rows(model, function, moves.iter().copied());
    let widest = |column: usize| whole.iter().map(|row| 2 + text::width(&row[column])).max();
    let fits = (0..whole[0].len()).filter_map(widest).sum::<usize>() <= console.width();
    console.table(2, &if fits { whole } else { changes(model, function, &moves) });
}

/// Where a column for each intruder is too wide, one tells only what is changed.
fn changes(model: &Model, function: &Function, moves: &[&MachineMove]) -> Vec<Vec<String>> {
    let row = |step: &&MachineMove| {
        let each = function.serves.iter().zip(model.outputs(&step.outputs, step.event));
        let changes = each.filter(|it| it.1.cost() > 0).map(|(&i, output)| {
            let fakes = output.inserted.iter().map(|&it| format!("+{}", model.events.show(it)));
            let erased = (output.ending == Ending::Erased)
                .then(|| format!("-{}", model.events.show(step.event)));
            let whom =
                (function.serves.len() > 1).then(|| format!("for {}", model.watcher_name(i)));
            Vec::from_iter(fakes.chain(erased).chain(whom)).join(" ")
        });
        let changes = Vec::from_iter(changes).join(", ");
        vec![step.from.to_string(), model.events.show(step.event), step.to.to_string(), changes]
    };
    let heading = ["state", "event", "next", "changes"].map(String::from).to_vec();
    [heading].into_iter().chain(moves.iter().map(row)).collect()
}

pub(super) fn print_leak(
    console: &mut Console,
    plant: &Plant,
    function: &Function,
    all: bool,
) -> Outcome<()> {
    // The search for a better machine may have used up the limits, and this is quick.
    let Some(mut finding) = informed_leak(plant, function, &Budget::unlimited())? else {
        return Ok(());
    };
    if function.goal != Objective::Informed && function.proved.is_some() {
        finding.fixes.push("--goal informed looks for one that holds all the same.".into());
    }
    let detail = if all { Detail::ALL } else { Detail::SHORT };
    let lines = layout::lines(&finding, &plant.model, detail, console.width());
    console.line("");
    lines[..lines.len() - 1].iter().for_each(|line| console.line(line));
    Ok(())
}

/// Each machine's summary and table, as Markdown or LaTeX.
pub(super) fn document(plant: &Plant, machines: &[Titled], is_latex: bool) -> String {
    let (model, grid) = (&*plant.model, if is_latex { table::latex } else { table::markdown });
    let part = |titled: &Titled| {
        let marks = legend(model, [titled.1].into_iter());
        let caption = [summary(plant, titled)].into_iter().chain(marks.map(String::from));
        let moves = grid(&rows(model, titled.1, &titled.1.machine.moves));
        let caption = table::paragraph(&Vec::from_iter(caption).join(" "), is_latex);
        match is_latex {
            // One box, so that a page or a column does not end between the two.
            true => format!(
                "\\noindent\\begin{{minipage}}{{\\linewidth}}\\setlength{{\\tabcolsep}}{{4pt}}\n\
                 {caption}\\par\\smallskip\n{moves}\\end{{minipage}}\\par\\bigskip\n"
            ),
            false => format!("{caption}\n{moves}"),
        }
    };
    machines.iter().map(part).collect::<Vec<_>>().join("\n")
}

/// A row for each move. What is inserted and what is erased have columns, since a spreadsheet would take + and - for formulas.
pub(super) fn csv(model: &Model, machines: &[Titled]) -> String {
    let names = model.intruder_ids().map(|i| model.watcher_name(i));
    let columns = names.flat_map(|name| [format!("{name} inserted"), format!("{name} real event")]);
    let mut rows = vec![Vec::from_iter(
        ["machine", "state", "event", "next"].map(String::from).into_iter().chain(columns),
    )];
    for (title, function) in machines {
        for step in &function.machine.moves {
            let mut row = vec![
                title.clone(),
                step.from.to_string(),
                model.events.show(step.event),
                step.to.to_string(),
            ];
            row.resize(rows[0].len(), String::new());
            for (i, output) in function.serves.iter().zip(model.outputs(&step.outputs, step.event))
            {
                let first = 4 + 2 * i.0 as usize;
                row[first] =
                    Vec::from_iter(output.inserted.iter().map(|&it| model.events.show(it)))
                        .join(" ");
                row[first + 1] = match output.ending {
                    Ending::Shown => "shown",
                    Ending::Erased => "erased",
                    Ending::Unseen => "unseen",
                }
                .into();
            }
            rows.push(row);
        }
    }
    table::csv(&rows)
}
