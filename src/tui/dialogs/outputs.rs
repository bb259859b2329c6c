//! Manual insertion: choosing what one intruder is shown for one event.

use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::{Dialog, Refusal};
use crate::analysis::{Outputs, Pipeline, Step, run};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Id, IntruderId, Output, StateSet};
use crate::tui::command::Command;
use crate::tui::platform::Report;
use crate::tui::state::{State, stopped};
use crate::tui::tasks::playing;
use crate::{formats, text};

const PAGE: usize = 40;

/// The output being chosen: one intruder's, after those of the intruders before it.
struct Turn {
    pipeline: Arc<Pipeline>,
    step: Arc<Step>,
    cursor: usize,
    intruder: IntruderId,
    event: EventId,
    chosen: Outputs,
}

pub fn ask(state: &State, event: EventId, chosen: Outputs) -> Result<Dialog, Refusal> {
    let pipeline = state.results().pipeline().cloned().ok_or("The plant is not ready.")?;
    let (plant, run, intruder) = (state.plant(), state.run(), IntruderId::at(chosen.len()));
    let (name, real) = (plant.watcher_name(intruder), plant.event_name(event));
    let erasing = if plant.model.can_erase(event) {
        format!(", or with -{real} to erase it")
    } else {
        String::new()
    };
    let body = format!(
        "The plant plays {real}, and {name} believes {}. Pick an output, or type one that ends with {real}{erasing}.",
        plant.show_set(&run.step().end.believed[intruder])
    );
    let turn = Arc::new(Turn {
        pipeline,
        step: run.step().clone(),
        cursor: run.cursor,
        intruder,
        event,
        chosen,
    });
    let listed = turn.clone();
    let dialog = Dialog::prompt(&format!("Output for {real}"), "", move |typed| {
        Ok(turn.choose(turn.read(typed)?))
    });
    Ok(dialog
        .analysing(move |request, budget, report| {
            listed.list(request.more_pages + 1, budget, report)
        })
        .body([body])
        .on_tab(playing::hint(state, Some(event)))
        .above_the_run()
        .in_lesson()
        .footer(if state.open_task().is_some() {
            "Enter · Esc"
        } else {
            "Enter · Tab hints · Esc"
        }))
}

impl Turn {
    /// The beliefs that an output passes, the first included.
    fn beliefs(&self, output: &[EventId]) -> Vec<StateSet> {
        let (plant, mut passed) =
            (&self.pipeline.plant, vec![self.step.end.believed[self.intruder].listed().clone()]);
        for (at, &shown) in output.iter().enumerate() {
            passed.push(plant.next_estimate(&passed[at], shown, plant.sight(self.intruder)));
        }
        passed
    }

    fn choose(&self, output: Vec<EventId>) -> Vec<Command> {
        playing::next_output(
            &self.pipeline.plant.model,
            self.cursor,
            self.event,
            [self.chosen.clone(), vec![output]].concat(),
        )
    }

    fn choice(&self, output: Vec<EventId>) -> Choice {
        let (plant, end) = (&self.pipeline.plant, self.beliefs(&output).swap_remove(output.len()));
        let detail = match end.is_empty() {
            true => "impossible: it would notice".into(),
            false => format!(
                "believes {}{}",
                plant.show_set_within(&end, 30),
                if plant.for_watcher(self.intruder).reveals(&end) { ", which reveals" } else { "" }
            ),
        };
        Choice::new(plant.model.show_output(Output::of(&output, self.event)), self.choose(output))
            .detail(detail)
    }

    /// The event as it is, allowed or not, and then the allowed outputs.
    fn list(&self, pages: usize, budget: &Budget, report: &Report<Listing>) -> Listing {
        let plain = self.choice(vec![self.event]);
        // The AIS can take long, and the plain event needs none.
        let quick = self.allowed(pages * PAGE, &budget.for_a_first_look());
        let allowed = quick.or_else(|_| {
            report.send(vec![plain.clone()].into());
            self.allowed(pages * PAGE, budget)
        });
        match allowed {
            Ok(outputs) => {
                let has_more = outputs.len() == pages * PAGE;
                let others = outputs.into_iter().filter(|output| *output != [self.event]);
                let mut listing: Listing =
                    [plain].into_iter().chain(others.map(|output| self.choice(output))).collect();
                listing.has_more = has_more;
                listing
            }
            Err(stop) => Listing::from(vec![plain]).with_remark(stopped(&stop)),
        }
    }

    fn allowed(&self, most: usize, budget: &Budget) -> Outcome<Vec<Vec<EventId>>> {
        self.pipeline.allowed_outputs(&self.step, (self.intruder, self.event), most, budget)
    }

    /// An output that reveals is accepted, to show what happens. One that breaks the rules of insertion is not.
    fn read(&self, typed: &str) -> Result<Vec<EventId>, String> {
        let plant = &self.pipeline.plant;
        let erased = format!("-{}", plant.event_name(self.event));
        let before =
            typed.trim_end().strip_suffix(&erased).filter(|_| plant.model.can_erase(self.event));
        let output = formats::read_events(&plant.model.events, typed)
            .or_else(|fault| formats::read_events(&plant.model.events, before.ok_or(fault)?))?;
        if let Some(cause) = run::malformed(&plant.model, self.intruder, self.event, &output) {
            return Err(cause);
        }
        let inserted = Output::of(&output, self.event).inserted;
        if let Some(most) =
            self.pipeline.options.max_insert.filter(|&most| inserted.len() > most as usize)
        {
            return Err(format!("at most {} may be inserted", text::count(most, "event")));
        }
        let passed = self.beliefs(inserted);
        match passed
            .iter()
            .enumerate()
            .find(|&(at, set)| !set.is_empty() && passed[..at].contains(set))
        {
            Some((_, set)) => {
                Err(format!("that insertion has a loop: it passes {} twice", plant.show_set(set)))
            }
            None => Ok(output),
        }
    }
}
