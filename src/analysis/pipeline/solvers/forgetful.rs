//! Strategies that keep no track of the honest estimates.
//!
//! Those only say which events each intruder must be ready for, and their combinations can be too
//! many to visit. A belief that is ready for every event at any time wins beside all of them. So a
//! win with such beliefs alone is a win in the real game, while a loss says nothing.

use std::sync::{Arc, Mutex};

use super::{Contest, Strategy, Winner};
use crate::analysis::insertion::Ais;
use crate::analysis::pipeline::Pipeline;
use crate::analysis::safety::Arena;
use crate::analysis::safety::run::Outputs;
use crate::analysis::synthesis::{Game, Machine, local, machine};
use crate::analysis::turns::{Engine, Meter, Search, Share, Turn};
use crate::budget::{Budget, Outcome, if_it_fits, lock};
use crate::model::{EventId, IntruderId, Watcher};

pub(super) fn enlist<'a>() -> Option<Engine<Contest<'a>>> {
    Some(Engine::new("forgetful", Share::FOURFOLD, Forgetful::default()))
}

#[derive(Default)]
struct Forgetful {
    game: Option<Game>,
    meter: Meter,
}

impl Search<Contest<'_>> for Forgetful {
    fn advance(&mut self, contest: &mut Contest, work: usize) -> Outcome<Turn> {
        let begun = match self.game.take() {
            None => if_it_fits(contest.pipeline.forgetful_game(contest.budget))?.flatten(),
            begun => begun,
        };
        let Some(mut game) = begun else { return Ok(Turn::Spent) };
        let start = game.arena().start();
        let Some(wins) = self.meter.run(work, contest.budget, |turn| game.wins(&start, turn))?
        else {
            self.game = Some(game);
            return Ok(Turn::Paused);
        };
        contest.winner = wins.then(|| Winner::Insertion(Box::new(Won(Mutex::new(game)))));
        Ok(Turn::Spent)
    }
}

struct Won(Mutex<Game>);

impl Strategy for Won {
    fn machine(&self, _: &Pipeline, budget: &Budget) -> Outcome<Machine> {
        machine::joint(&mut *lock(&self.0, budget)?, machine::TRUTHFUL_STATES, budget)
    }

    fn play(&self, _: &Pipeline, seen: &[EventId], budget: &Budget) -> Outcome<Vec<Outputs>> {
        machine::play(&mut *lock(&self.0, budget)?, seen, budget)
    }
}

impl Pipeline {
    /// `None` unless the first estimate is ready for everything.
    pub(in crate::analysis::pipeline) fn forgetful_ais(
        &self,
        intruder: IntruderId,
        budget: &Budget,
    ) -> Outcome<Option<Arc<Ais>>> {
        let ais = self.ais(intruder, budget)?.forgetful(budget)?;
        Ok(ais.is_enforceable().then(|| Arc::new(ais)))
    }

    /// A forgetful machine that lies from its first move. It stays among a few beliefs that are
    /// close to each other, and so has shorter insertions than one that must get there from anywhere.
    pub(in crate::analysis::pipeline) fn outright_liar(
        &self,
        of: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Option<Machine>> {
        if let Some(intruder) = of {
            let function = |ais: Arc<Ais>| local::function(&ais, 0, 0, budget);
            return self.forgetful_ais(intruder, budget)?.map(function).transpose();
        }
        let Some(mut game) = self.forgetful_game(budget)? else { return Ok(None) };
        game.wins(&game.arena().start(), budget)?
            .then(|| machine::joint(&mut game, 0, budget))
            .transpose()
    }

    fn forgetful_game(&self, budget: &Budget) -> Outcome<Option<Game>> {
        let each = self.plant.intruders().map(|i| self.forgetful_ais(i, budget));
        let Some(ais) = each.collect::<Outcome<_>>()? else { return Ok(None) };
        let actual = self.observer(Watcher::Actual, budget)?;
        Ok(Some(Game::new(&Arena::new(&self.plant, self.options.rule, ais, actual))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid;
    use crate::analysis::synthesis::audit;
    use crate::analysis::{Options, Rule};

    #[test]
    fn what_wins_forgetfully_wins_the_real_game_and_passes_the_checker() {
        let (budget, mut wins, mut losses) = (Budget::unlimited(), 0, 0);
        for seed in 0..45 {
            let (rule, max_insert) = (Rule::ALL[seed % 3], (seed % 4 == 0).then_some(3));
            let pipeline = Pipeline::new(grid(seed as u64), Options { rule, max_insert });
            let Some(mut game) = pipeline.forgetful_game(&budget).unwrap() else { continue };
            if !game.wins(&game.arena().start(), &budget).unwrap() {
                losses += 1;
                continue;
            }
            wins += 1;
            assert!(pipeline.is_jointly_enforceable(&budget).unwrap(), "seed {seed}");
            let everyone: Vec<IntruderId> = pipeline.plant.intruders().collect();
            let strategy = [machine::joint(&mut game, seed % 5 * 3, &budget).unwrap()];
            let fault =
                audit::fault(&pipeline.plant, &everyone, &strategy, rule, max_insert, &budget);
            assert_eq!(fault, Ok(None), "seed {seed}");
        }
        assert!(wins > 5 && losses > 0, "{wins} wins, {losses} losses");
    }

    #[test]
    fn functions_through_havens_pass_the_checker() {
        let (budget, mut forgetful, mut inserting) = (Budget::unlimited(), 0, 0);
        for seed in 0..60 {
            let max_insert = (seed % 3 == 0).then_some(2);
            let pipeline = Pipeline::new(grid(seed), Options { max_insert, ..Options::default() });
            let (plant, i) = (&pipeline.plant, IntruderId(0));
            let real = Some(pipeline.ais(i, &budget).unwrap()).filter(|ais| ais.is_enforceable());
            for ais in real.into_iter().chain(pipeline.forgetful_ais(i, &budget).unwrap()) {
                let function = [local::function(&ais, 0, seed as usize % 4, &budget).unwrap()];
                let fault =
                    audit::fault(plant, &[i], &function, Rule::Coordinator, max_insert, &budget);
                assert_eq!(fault, Ok(None), "seed {seed}");
                forgetful += usize::from(ais.is_forgetful());
                inserting +=
                    usize::from(!ais.is_forgetful() && function[0].longest_insertion() > 0);
            }
        }
        assert!(forgetful > 5 && inserting > 2, "{forgetful} forgetful, {inserting} inserting");
    }
}
