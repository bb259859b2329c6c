//! Worked answers: one that the judge accepts, and then how to find it or why it is right.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashSet;

use super::Question;
use super::figures::{self, captioned};
use super::html::{Html, drawing, table, tag};
use crate::analysis::repair::{self, EditKinds, Goal};
use crate::analysis::{EstimateId, Scope, Script, Step, Tick, observation, run};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::lesson::{Answer, EstimateTask, Task};
use crate::model::{DeriveError, IntruderId, Knower, Plant, StateId, StateSet};
use crate::render::graphs::{Naming, Part};
use crate::report::verdicts::Property;
use crate::report::{Explanation, Finding, Topic, layout, removal};
use crate::text;

/// For each reason, which an answer can stand without.
const EFFORT: i64 = 20_000_000;
/// A longer list of cases or notes explains nothing.
const MOST_ROWS: usize = 16;

/// In full and without marks, as a student would write it.
fn set(plant: &Plant, states: &[StateId]) -> String {
    let names: Vec<String> = states.iter().map(|&state| plant.member_name(state)).collect();
    format!("{{{}}}", names.join(", "))
}

fn stated(answer: impl Into<Html>) -> Html {
    tag("p.answer", answer)
}

impl Question<'_> {
    /// `answer` has passed the judge.
    pub(super) fn solution(&self, answer: Answer, budget: &Budget) -> Outcome<Html> {
        let (step, plant) = (self.step, &self.step.pipeline.plant);
        Ok(match (self.task, &answer) {
            (Task::Play(_), Answer::Run(script)) => {
                let steps = run::replay(plant, script, step.pipeline.options.rule, budget)?;
                let way: Vec<String> =
                    steps.iter().map(|it| set(plant, it.truth.listed())).collect();
                stated(&way[way.len() - 1])
                    + tag("p", format!("Event by event: {}.", way.join(" → ")))
            }
            (Task::Estimate(task), _) => self.estimate(task, budget)?,
            (Task::Observer(i), _) => self.observer_table(*i) + self.observer(*i, budget)?,
            (Task::Leak(whose), Answer::Run(script)) => self.leak(*whose, script, budget)?,
            (Task::Insert(events, _), Answer::Run(script @ Script { outputs: Some(all), .. })) => {
                self.outputs("table.answer", events, |at, i| plant.show_events(&all[at][i]))
                    + self.beliefs(script, None, budget)?
                    + tag(
                        "p",
                        step.judge(&answer, budget)?.text + " Other answers may be right too.",
                    )
            }
            (Task::Verdict(property), Answer::Yes(holds)) => {
                stated(if *holds { "Yes" } else { "No" })
                    + self.reasons(*property, *holds, budget)?
            }
            (Task::Prune, _) => self.removals(budget)?,
            (Task::Repair(goal), _) => self.repair(*goal, answer, budget)?,
            _ => unreachable!("each task is given its own kind of answer"),
        })
    }

    fn estimate(&self, task: &EstimateTask, budget: &Budget) -> Outcome<Html> {
        let (prompt, plant) = (&self.step.prompts[0], &self.step.pipeline.plant);
        let mut worked = stated(set(plant, &prompt.answer))
            + self.beliefs(&prompt.sequel, prompt.last_tick, budget)?;
        if let (Knower::Intruder(i), 1..) = (task.whose, task.ago) {
            // The judge says why the estimate of that time is too large.
            let all: Vec<StateSet> =
                observation::estimates(plant, i, &prompt.sequel.events).collect();
            let feedback = prompt.judge(plant, &all[all.len() - 1 - task.ago]);
            worked += tag(
                "p",
                if feedback.is_right {
                    "What came later rules nothing out."
                } else {
                    &feedback.text
                },
            );
        }
        Ok(worked)
    }

    /// What is believed along a run, with a row for each tick up to `last_tick` of its last event.
    fn beliefs(&self, script: &Script, last_tick: Option<usize>, budget: &Budget) -> Outcome<Html> {
        let plant = &self.step.pipeline.plant;
        let whose = match self.task {
            Task::Estimate(EstimateTask { whose, .. }) | Task::Leak(whose) => *whose,
            _ => Knower::Coordinator,
        };
        let is_meant =
            |i: &IntruderId| [Knower::Intruder(*i), Knower::Coordinator].contains(&whose);
        let intruders: Vec<IntruderId> = plant.intruders().filter(is_meant).collect();
        let has_joint = intruders.len() > 1 && !matches!(self.task, Task::Insert(_, Scope::Local));
        let has_actual = self.step.facts.rule.is_some();
        let row = |first: String, step: &Step, tick: &Tick, k: usize| {
            let belief = |&i: &IntruderId| {
                let shown = step.outputs[i].get(k).filter(|_| script.outputs.is_some());
                let shown = shown.map(|&event| format!("{} → ", plant.event_name(event)));
                shown.unwrap_or_default() + &set(plant, tick.believed[i].listed())
            };
            let mut cells: Vec<String> =
                [first].into_iter().chain(intruders.iter().map(belief)).collect();
            cells.extend(has_joint.then(|| set(plant, tick.joint.listed())));
            cells.extend(has_actual.then(|| set(plant, step.actual.listed())));
            cells
        };
        let mut headings = vec!["After".to_owned()];
        headings.extend(intruders.iter().map(|&i| format!("{} believes", plant.watcher_name(i))));
        headings.extend(has_joint.then(|| "Joint".into()));
        headings.extend(has_actual.then(|| "Actual".into()));
        let mut rows = vec![headings];
        let steps = run::replay(plant, script, self.step.pipeline.options.rule, budget)?;
        for (at, step) in steps.iter().enumerate() {
            let event = step.event.map_or("no event".into(), |event| plant.event_name(event));
            if step.ticks.len() < 2 {
                rows.push(row(event, step, &step.end, 0));
                continue;
            }
            let last = last_tick.filter(|_| at + 1 == steps.len()).unwrap_or(usize::MAX);
            let ticks = step.ticks.iter().enumerate().filter(|&(k, _)| k <= last);
            rows.extend(
                ticks.map(|(k, tick)| row(format!("{event}, tick {}", k + 1), step, tick, k)),
            );
        }
        Ok(table("table", rows))
    }

    /// The student's table, filled in.
    fn observer_table(&self, intruder: IntruderId) -> Html {
        let (plant, columns) = (&self.step.pipeline.plant, self.event_columns(intruder));
        let row = |from: &StateSet| {
            let edges = self.step.prompts.iter().filter_map(|prompt| {
                let (_, event) = prompt.source().filter(|source| source.0 == from)?;
                Some((event, set(plant, &prompt.answer)))
            });
            let cells = match &columns {
                Some(events) => {
                    let cell = |&event| {
                        edges.clone().find(|it| it.0 == event).map_or("–".into(), |it| it.1)
                    };
                    events.iter().map(cell).collect()
                }
                None => {
                    let each =
                        edges.map(|(event, to)| format!("{} → {to}", plant.event_name(event)));
                    vec![each.collect::<Vec<_>>().join("; ")]
                }
            };
            [vec![set(plant, from)], cells].concat()
        };
        let rows = self.estimates().0.into_iter().map(row);
        table("table.answer", [self.observer_headings(intruder)].into_iter().chain(rows))
    }

    /// As a figure, if that fits.
    fn observer(&self, intruder: IntruderId, budget: &Budget) -> Outcome<Html> {
        let (pipeline, part) = (&self.step.pipeline, Part::Observer(intruder.into()));
        let built = if_it_fits(figures::whole(part, pipeline, &budget.with_effort(EFFORT)))?;
        let Some(Ok(mut excerpt)) = built else { return Ok(Html::default()) };
        let observer = pipeline.observer(intruder, budget)?;
        let plant = &pipeline.plant;
        let title = format!("The observer of {}.", plant.watcher_name(intruder));
        let reveals = excerpt.diagram.node_weights().any(|node| node.secret);
        let caption =
            format!("{title}{}", if reveals { " Shaded: reveals the secret." } else { "" });
        let sets = excerpt.nodes.iter().map(|&node| set(plant, &observer.states(EstimateId(node))));
        let sets: Vec<String> = sets.collect();
        let mut labelled = |label: &dyn Fn(usize) -> String| {
            excerpt
                .diagram
                .node_weights_mut()
                .enumerate()
                .for_each(|(at, it)| it.label = label(at));
            drawing(&excerpt.diagram, &title)
        };
        if let Some(svg) = labelled(&|at| sets[at].replace(", ", ",")) {
            return Ok(captioned(svg, caption));
        }
        // Where the sets make it too wide, they stand under it.
        let name = |at: usize| format!("E{}", at + 1);
        let names =
            sets.iter().enumerate().map(|(at, set)| tag("span", format!("{} = {set}", name(at))));
        let caption = Html::from(caption) + tag("div.names", names.collect::<Html>());
        Ok(labelled(&name).map(|svg| captioned(svg, caption)).unwrap_or_default())
    }

    /// Those that `opx explain` gives, as far as they are quickly found.
    fn findings(&self, budget: &Budget) -> Outcome<Vec<Finding>> {
        let study = &self.step.study;
        let check = study.verdicts(budget).map_err(DeriveError::into_stop)?;
        let effort = budget.with_effort(EFFORT);
        let found = Explanation::of(study, &check, Default::default(), &effort, &mut |_| {});
        if_it_fits(found.stop.map_or(Ok(()), Err))?;
        Ok(found.findings)
    }

    fn finding(&self, finding: &Finding) -> Html {
        let tables = layout::tables(finding, &self.step.pipeline.plant.model);
        // What follows a leak is its estimates, which are only summed up in a plant of components.
        let has_sets = matches!(finding.kind, Topic::Leak(_) | Topic::TeamLeak)
            && !self.step.pipeline.plant.has_parts();
        let notes = finding.notes.iter().take(MOST_ROWS).map(|line| tag("p", &line.text));
        let sets: Vec<&str> =
            finding.more.iter().filter(|_| has_sets).map(|line| &*line.text).collect();
        tag("p", &finding.claim)
            + tag(
                "div.tables",
                tables.into_iter().map(|rows| table("table", rows)).collect::<Html>(),
            )
            + notes.collect::<Html>()
            + tag("p", sets.join(" "))
    }

    /// `script` is right, but the run that has the usual explanation is preferred.
    fn leak(&self, whose: Knower, script: &Script, budget: &Budget) -> Outcome<Html> {
        let (step, mut worked) = (self.step, None);
        let topic = if let Knower::Intruder(i) = whose { Topic::Leak(i) } else { Topic::TeamLeak };
        let finding = self.findings(budget)?.into_iter().find(|it| it.kind == topic);
        if let Some(finding @ Finding { run: Some(run), .. }) = &finding
            && step.judge(&Answer::Run(run.clone()), budget)?.is_right
        {
            worked = Some((run, self.finding(finding)));
        }
        let (script, why) = match worked {
            Some(worked) => worked,
            None => {
                let verdict = step.judge(&Answer::Run(script.clone()), budget)?.text;
                (script, self.beliefs(script, None, budget)? + tag("p", verdict))
            }
        };
        let run = step.pipeline.plant.show_events(&script.events);
        Ok(stated(run) + why + tag("p.note", "Other runs may be right too."))
    }

    fn reasons(&self, property: Property, holds: bool, budget: &Budget) -> Outcome<Html> {
        let plant = &self.step.pipeline.plant;
        let findings = if holds { Vec::new() } else { self.findings(budget)? };
        if let Some(finding) = findings
            .iter()
            .find(|it| it.kind.refutes(property) && it.kind != Topic::NeedsCoordination)
        {
            return Ok(self.finding(finding));
        }
        let ground = self.step.judge(&Answer::Yes(holds), budget)?.text;
        let mut worked = tag("p", ground.trim_start_matches("Right. "));
        // With hindsight, an observer does not show that opacity holds.
        if !holds || plant.model.notion.uses_hindsight() {
            return Ok(worked);
        }
        for i in plant.intruders() {
            if [Property::Cso(i), Property::Dcso, Property::Jcso].contains(&property) {
                worked += self.observer(i, budget)?;
            }
        }
        if property == Property::Jcso && plant.intruder_count() > 1 {
            worked +=
                if_it_fits(near_misses(plant, &budget.with_effort(EFFORT)))?.unwrap_or_default();
        } else if property == Property::JcsoEnforceable {
            let pruning =
                if_it_fits(self.step.pipeline.pruning(&budget.with_effort(EFFORT)))?.flatten();
            worked += pruning.map(|it| tag("p", removal::outcome(&it))).unwrap_or_default();
        }
        if !matches!(property, Property::Cso(_) | Property::Dcso | Property::Jcso)
            && let Some(finding) =
                self.findings(budget)?.iter().find(|it| it.kind == Topic::Enforceable)
            && let Some(script) = &finding.run
        {
            let run = plant.show_events(&script.events);
            worked += tag("p", format!("For example, the leak {run} is hidden like this."));
            worked += self.beliefs(script, None, budget)?;
        }
        Ok(worked)
    }

    fn removals(&self, budget: &Budget) -> Outcome<Html> {
        let (pipeline, iteration) = (&self.step.pipeline, self.step.iteration.saturating_add(1));
        let (Some(pruning), Ok(graph)) =
            (pipeline.pruning(budget)?, Part::Product.build(pipeline, budget)?)
        else {
            return Ok(Html::default());
        };
        let mut removed = pruning.removed_in(iteration).to_vec();
        removed.sort_by_key(|it| it.state.0);
        if removed.is_empty() {
            return Ok(stated("None"));
        }
        let numbers: Vec<String> = removed.iter().map(|it| (it.state.0 + 1).to_string()).collect();
        let rows = removed.iter().zip(&numbers).map(|(&it, number)| {
            vec![
                format!("{number} {}", graph.node(it.state.0, Naming::Names).label),
                removal::reason(&pruning, it),
            ]
        });
        Ok(stated(numbers.join(", "))
            + table("table", [vec!["State".into(), "Why".into()]].into_iter().chain(rows)))
    }

    /// `answer` is right, but a smallest repair is preferred.
    fn repair(&self, goal: Goal, mut answer: Answer, budget: &Budget) -> Outcome<Html> {
        let (step, mut found, mut why) = (self.step, Vec::new(), Vec::new());
        let effort = budget.with_effort(EFFORT);
        if_it_fits(repair::search(&step.study, goal, EditKinds::Hide, &effort, &mut |it| {
            found.push(it)
        }))?;
        if let Some((first, others)) = found.split_first() {
            let edited = Answer::Model(Arc::new(repair::edited(&step.study.model, &first.edits)));
            if step.judge(&edited, budget)?.is_right {
                (answer, why) = (edited, first.preview(&step.study, budget));
                let others = others.iter().take(3).map(|it| it.describe(&step.study.model));
                why.extend(others.map(|other| format!("Or {other}.")));
            }
        }
        let changes = text::capitalized(&step.in_names(&answer, budget)?.show());
        why.push("Other changes may be right too.".into());
        Ok(stated(changes) + tag("p", why.join(" ")))
    }
}

/// Every way in which the joint estimate comes to hold a secret state, unless they are too many.
fn near_misses(plant: &Plant, budget: &Budget) -> Outcome<Html> {
    let names = plant.intruders().map(|i| plant.watcher_name(i));
    let headings = ["After".into()].into_iter().chain(names).chain(["Joint".into()]);
    let mut rows: Vec<Vec<String>> = vec![headings.collect()];
    let mut queue = VecDeque::from([(Step::start(plant, None, budget)?, Vec::new())]);
    let mut seen = HashSet::default();
    while let Some((step, run)) = queue.pop_front() {
        let sets = step.honest.iter().chain([&step.end.joint]).map(|it| set(plant, it.listed()));
        let row: Vec<String> = [plant.show_events(&run)].into_iter().chain(sets).collect();
        let is_near = step.end.joint.listed().iter().any(|&state| plant.is_secret(state));
        if is_near && rows.iter().all(|known| known[1..] != row[1..]) {
            rows.push(row);
        }
        if rows.len() > MOST_ROWS {
            return Ok(Html::default());
        }
        for &event in &step.possible {
            budget.spend(step.size())?;
            let next = step.next(plant, event, None, budget)?;
            if seen.insert((next.honest.clone(), next.truth.clone())) {
                queue.push_back((next, [&run[..], &[event]].concat()));
            }
        }
    }
    Ok(match rows.len() {
        1 => tag("p", "No joint estimate holds a secret state."),
        _ => {
            tag(
                "p.ask",
                "Only these estimates share a secret state, and they share an innocent one too.",
            ) + table("table", rows)
        }
    })
}
