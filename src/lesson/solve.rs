//! Finds a right answer to a task, for a teacher who wants to know that there is one.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashSet;

use super::{Answer, Given, LessonStep, MOST_CANDIDATES, Task};
use crate::analysis::repair::Goal;
use crate::analysis::{Counts, Outputs, ProductStateId, Scope, Script, Step};
use crate::budget::{Budget, Outcome};
use crate::model::{Edit, EventId, IntruderId, Knower, Model};

/// A right answer, or why there is none.
pub(crate) type Solution<T = String> = Result<T, String>;

impl LessonStep {
    /// Every answer that it names has passed the judge.
    pub fn solve(&self, budget: &Budget) -> Outcome<Solution> {
        if self.task.is_none() || !self.prompts.is_empty() {
            let sets = self.prompts.iter().map(|it| self.pipeline.plant.show_set(&it.answer));
            return Ok(Ok(sets.collect::<Vec<_>>().join(" ")));
        }
        Ok(match self.right_answer(budget)? {
            Ok(answer) => Ok(match self.in_names(&answer, budget)? {
                Given::Changes(all) if all.len() > 1 => {
                    "several changes; opx repair finds the fewest".into()
                }
                given => given.show(),
            }),
            Err(obstacle) => Err(obstacle),
        })
    }

    /// Of a task that asks for several estimates, the first.
    pub(super) fn right_answer(&self, budget: &Budget) -> Outcome<Solution<Answer>> {
        let plant = &self.pipeline.plant;
        let plain = |events| Answer::Run(Script::plain(events));
        let (candidates, obstacle): (Vec<Answer>, String) = match &self.task {
            None => (Vec::new(), "there is no task".into()),
            Some(Task::Estimate(_) | Task::Observer(_)) => {
                return Ok(Ok(Answer::Estimate(0, self.prompts[0].answer.clone())));
            }
            Some(Task::Play(events)) => (vec![plain(events.clone())], String::new()),
            Some(Task::Leak(Knower::Intruder(i))) => {
                let run = self.leak_to(*i, budget)?.map(plain);
                (Vec::from_iter(run), format!("no run reveals to {}", plant.watcher_name(*i)))
            }
            Some(Task::Leak(Knower::Coordinator)) => (
                Vec::from_iter(self.leak_to_the_team_alone(budget)?.map(plain)),
                "no run reveals to the team while each intruder is unsure".into(),
            ),
            Some(Task::Verdict(_)) => (
                vec![Answer::Yes(true), Answer::Yes(false)],
                "the analysis cannot decide this on so large a model".into(),
            ),
            Some(Task::Insert(events, scope)) => (
                self.insertions(events, *scope, budget)?,
                "whatever is inserted, this run reveals or ends doomed".into(),
            ),
            Some(Task::Prune) => return self.solve_pruning(budget),
            Some(Task::Repair(goal)) => return self.solve_repair(*goal, budget),
        };
        for answer in candidates {
            if self.judge(&answer, budget)?.is_right {
                return Ok(Ok(answer));
            }
        }
        Ok(Err(obstacle))
    }

    /// The product states that the step's iteration has left, as far as a student is offered them.
    pub fn prune_candidates(&self, budget: &Budget) -> Outcome<Option<Vec<ProductStateId>>> {
        Ok(self.pipeline.pruning(budget)?.map(|pruning| {
            let is_left = |&s: &ProductStateId| {
                pruning.removal(s).is_none_or(|r| r.iteration > self.iteration)
            };
            pruning.product.states().filter(is_left).take(MOST_CANDIDATES).collect()
        }))
    }

    fn solve_pruning(&self, budget: &Budget) -> Outcome<Solution<Answer>> {
        let found = self.pipeline.pruning(budget)?.zip(self.prune_candidates(budget)?);
        let Some((pruning, offered)) = found else {
            return Ok(Err("there is no product, because an AIS is empty".into()));
        };
        let removed = pruning.removed_in(self.iteration.saturating_add(1));
        let states: Vec<ProductStateId> = removed.iter().map(|removal| removal.state).collect();
        if !states.iter().all(|state| offered.contains(state)) {
            return Ok(Err(format!(
                "the answer lies beyond the {MOST_CANDIDATES} states on offer"
            )));
        }
        Ok(Ok(Answer::ProductStates(states)))
    }

    /// Hides one more event after another, since intruders who see nothing learn the least.
    fn solve_repair(&self, goal: Goal, budget: &Budget) -> Outcome<Solution<Answer>> {
        let plant = &self.pipeline.plant;
        let hide = |intruder| {
            plant.sight(intruder).events().map(move |event| Edit::ToggleSight { intruder, event })
        };
        let edits: Vec<Edit> = plant.intruders().flat_map(hide).collect();
        let singles = edits.chunks(1).take(MOST_CANDIDATES);
        for chosen in [&edits[..0]].into_iter().chain(singles).chain([&edits[..]]) {
            let mut model = Model::clone(&plant.model);
            chosen.iter().for_each(|edit| _ = model.apply(edit));
            let answer = Answer::Model(Arc::new(model));
            if self.judge(&answer, budget)?.is_right {
                return Ok(Ok(answer));
            }
        }
        Ok(Err(format!("it is not {} even with every event hidden", goal.aim(&plant.model))))
    }

    /// A run that shows the intruder as little as any leak does.
    pub(super) fn leak_to(&self, i: IntruderId, budget: &Budget) -> Outcome<Option<Vec<EventId>>> {
        let check = self.study.check(Counts::None, budget, &mut |_| {});
        let check = check.expect("a step's model lacks nothing");
        let run = check.intruders[i].leak().map(|leak| leak.run.clone());
        check.stop.filter(|_| run.is_none()).map_or(Ok(run), Err)
    }

    /// The shortest joint leak may be one that an intruder knows alone, so this searches on.
    pub(super) fn leak_to_the_team_alone(&self, budget: &Budget) -> Outcome<Option<Vec<EventId>>> {
        let (plant, budget) = (&self.pipeline.plant, budget.stage("the joint leak", "state"));
        let mut queue = VecDeque::from([(Step::start(plant, None, &budget)?, Vec::new())]);
        let mut seen = HashSet::default();
        while let Some((step, run)) = queue.pop_front() {
            let knows_alone = |i: IntruderId| plant.for_watcher(i).reveals(&step.honest[i]);
            if plant.reveals(&step.end.joint) && !plant.intruders().any(knows_alone) {
                return Ok(Some(run));
            }
            for &event in &step.possible {
                budget.spend(step.size())?;
                let next = step.next(plant, event, None, &budget)?;
                if seen.insert((next.honest.clone(), next.truth.clone())) {
                    queue.push_back((next, [&run[..], &[event]].concat()));
                }
            }
        }
        Ok(None)
    }

    /// The solver's outputs. Where another run defeats it, this one may still be safe: then one
    /// safe way to each final belief.
    fn insertions(
        &self,
        events: &[EventId],
        scope: Scope,
        budget: &Budget,
    ) -> Outcome<Vec<Answer>> {
        let answer = |all| Answer::Run(Script { events: events.to_vec(), outputs: Some(all) });
        if let Ok(plan) = self.pipeline.plan(scope, events, budget)? {
            return Ok(vec![answer(plan)]);
        }
        let plant = &self.pipeline.plant;
        let mut ways =
            vec![(Step::start(plant, Some(self.pipeline.options.rule), budget)?, Vec::new())];
        for &event in events {
            let mut seen = HashSet::default();
            for (step, earlier) in std::mem::take(&mut ways) {
                for outputs in self.moves(&step, event, budget)? {
                    budget.spend(step.size())?;
                    let next = step.next(plant, event, Some(&outputs), budget)?;
                    let is_safe = scope == Scope::Local || !next.revealed();
                    if is_safe && seen.insert(next.end.believed.clone()) {
                        ways.push((next, [earlier.clone(), vec![outputs]].concat()));
                    }
                }
            }
        }
        Ok(ways.into_iter().map(|way| answer(way.1)).collect())
    }

    /// Every choice of an allowed output for each intruder.
    fn moves(&self, step: &Step, event: EventId, budget: &Budget) -> Outcome<Vec<Outputs>> {
        let mut moves: Vec<Outputs> = vec![Vec::new()];
        for i in self.pipeline.plant.intruders() {
            let own = self.allowed_outputs(step, i, event, budget)?;
            for chosen in std::mem::take(&mut moves) {
                budget.spend(own.len())?;
                moves.extend(own.iter().map(|one| [chosen.clone(), vec![one.clone()]].concat()));
            }
        }
        Ok(moves)
    }

    fn allowed_outputs(
        &self,
        step: &Step,
        i: IntruderId,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Vec<Vec<EventId>>> {
        if !self.pipeline.plant.sight(i).sees(event) {
            return Ok(vec![Vec::new()]);
        }
        self.pipeline.allowed_outputs(step, (i, event), usize::MAX, budget)
    }
}
