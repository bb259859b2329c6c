//! Solves the real game, which the pipeline keeps for later questions about other positions.

use super::{Contest, Strategy, Winner};
use crate::analysis::pipeline::Pipeline;
use crate::analysis::safety::run::Outputs;
use crate::analysis::synthesis::{Machine, machine};
use crate::analysis::turns::{Engine, Meter, Search, Share, Turn};
use crate::budget::{Budget, Outcome};
use crate::model::EventId;

pub(super) fn enlist<'a>() -> Option<Engine<Contest<'a>>> {
    Some(Engine::new("game", Share::ONE, RealGame::default()))
}

#[derive(Default)]
struct RealGame(Meter);

impl Search<Contest<'_>> for RealGame {
    fn advance(&mut self, contest: &mut Contest, work: usize) -> Outcome<Turn> {
        let solve = |turn: &Budget| {
            contest.pipeline.with_game(turn, |game| game.wins(&game.arena().start(), turn))
        };
        contest.winner = self.0.run(work, contest.budget, solve)?.map(|wins| match wins {
            true => Winner::Insertion(Box::new(Won)),
            false => Winner::Plant,
        });
        Ok(Turn::Paused)
    }
}

struct Won;

impl Strategy for Won {
    fn machine(&self, pipeline: &Pipeline, budget: &Budget) -> Outcome<Machine> {
        pipeline.with_game(budget, |game| {
            // The game is begun anew if it has filled the memory since.
            game.wins(&game.arena().start(), budget)?;
            machine::joint(game, machine::TRUTHFUL_STATES, budget)
        })
    }

    /// The cheapest winning move each time, which needs no machine.
    fn play(
        &self,
        pipeline: &Pipeline,
        seen: &[EventId],
        budget: &Budget,
    ) -> Outcome<Vec<Outputs>> {
        let arena = pipeline.arena(budget)?;
        let mut position = arena.start();
        let answer = |&event: &EventId| {
            let best = pipeline.best_answer(&position, event, budget)?;
            let outputs = best.expect("a winning state answers every event");
            position = arena.after(&position, event, &outputs).expect("a winning move is allowed");
            Ok(outputs)
        };
        seen.iter().map(answer).collect()
    }
}
