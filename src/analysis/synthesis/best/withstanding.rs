//! Searches for a strategy that holds against intruders who know it.
//!
//! Each position chooses one answer to each event, the shortest unless it must not. The audit
//! looks for a leak in the strategy that these choices make. A leak stays until its run is answered
//! otherwise, or some other run comes to show the same, and that is a clause. A SAT solver then
//! finds choices that meet all clauses so far, or shows that there are none.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use batsat::{Callbacks, Lit, Solver, SolverInterface, lbool};
use foldhash::{HashMap, HashSet};

use crate::analysis::estimate::{EstimateId, Tuple};
use crate::analysis::insertion::OutputList;
use crate::analysis::product::{RealEvent, beliefs_in, key_of, situation_in};
use crate::analysis::safety::Arena;
use crate::analysis::safety::run::Outputs;
use crate::analysis::synthesis::audit::InformedLeak;
use crate::analysis::synthesis::{Game, Machine, MachineMove};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, Id, Knower, Output, Secrecy, StateId};

/// How many answers a choice lists once it has a part in a leak. The solver asks for more.
const ANSWERS_AT_FIRST: usize = 32;

/// One intruder's outputs, each with the belief that it leaves, read only as far as needed.
struct Listing {
    known: Vec<(Vec<EventId>, EstimateId)>,
    rest: Option<OutputList>,
}

struct Answer {
    outputs: Outputs,
    target: Tuple,
    is_chosen: Lit,
    /// Whether a later answer is chosen, which may be one that is not listed yet.
    is_passed: Lit,
}

/// The safe and winning answers of one position to one event, of which there can be exponentially many.
struct Choice {
    key: Tuple,
    step: RealEvent,
    answers: Vec<Answer>,
    listings: Vec<Listing>,
    /// Ranks in the listings, by what their outputs cost.
    untried: BinaryHeap<Reverse<(u32, Tuple)>>,
}

struct WithinBudget<'a> {
    budget: &'a Budget,
    /// A budget tells of its end only now and then, and the solver takes a single yes for a restart.
    has_ended: Cell<bool>,
}

impl Callbacks for WithinBudget<'_> {
    fn stop(&self) -> bool {
        self.has_ended.update(|has_ended| has_ended || self.budget.spend(4).is_err());
        self.has_ended.get()
    }
}

struct Search<'a> {
    game: Game,
    budget: &'a Budget,
    solver: Solver<WithinBudget<'a>>,
    choices: Vec<Choice>,
    numbers: HashMap<(Tuple, EventId), usize>,
}

/// A strategy, with the choice and the answer behind each of its moves.
struct Candidate {
    machine: Machine,
    chosen: HashMap<(u32, EventId), (usize, usize)>,
}

/// `None` when every way of fixing one move for each position and event leaks. The start must win.
pub(in crate::analysis) fn withstanding(
    game: Game,
    budget: &Budget,
    leak_of: &dyn Fn(&Machine) -> Outcome<Option<InformedLeak>>,
) -> Outcome<Option<Machine>> {
    let solver =
        Solver::new(Default::default(), WithinBudget { budget, has_ended: Cell::new(false) });
    let mut search =
        Search { game, budget, solver, choices: Vec::new(), numbers: HashMap::default() };
    for tried in 0.. {
        budget.grew_to(tried);
        match search.solver.solve_limited(&[]) {
            found if found == lbool::TRUE => {}
            found if found == lbool::FALSE => break,
            _ => return Err(budget.poll().err().unwrap_or_else(|| budget.give_up())),
        }
        let Some(candidate) = search.candidate()? else { continue };
        let Some(leak) = leak_of(&candidate.machine)? else { return Ok(Some(candidate.machine)) };
        search.forbid(&candidate, &leak)?;
    }
    Ok(None)
}

impl Search<'_> {
    /// `None` if the solver has chosen an answer that was not listed, and must now choose again.
    fn candidate(&mut self) -> Outcome<Option<Candidate>> {
        let (budget, start) = (self.budget, self.game.arena().start());
        let model = self.solver.get_model().to_vec();
        let is_passed =
            |it: &Answer| model.get(it.is_passed.var().idx() as usize) == Some(&lbool::TRUE);
        let mut keys = Interner::fixed(start.believed.len() + 1);
        keys.intern(&self.game.successors.key(&start, budget)?, budget)?;
        let (mut machine, mut chosen, mut is_whole) =
            (Machine::default(), HashMap::default(), true);
        while machine.positions.len() < keys.len() {
            let from = machine.positions.len() as u32;
            let key = Tuple::from_slice(keys.get(from));
            for step in self.game.successors.steps(situation_in(&key), budget)? {
                let choice = self.choice(&key, step)?;
                let answers = &self.choices[choice].answers;
                let Some(at) = answers.iter().position(|answer| !is_passed(answer)) else {
                    self.list(choice, 2 * answers.len())?;
                    is_whole = false;
                    continue;
                };
                let (to, outputs) =
                    (keys.intern(&answers[at].target, budget)?.0, answers[at].outputs.clone());
                machine.moves.push(MachineMove { from, event: step.event, outputs, to });
                chosen.insert((from, step.event), (choice, at));
            }
            machine.positions.push(self.game.successors.position(&key));
        }
        Ok(is_whole.then_some(Candidate { machine, chosen }))
    }

    fn choice(&mut self, key: &Tuple, step: RealEvent) -> Outcome<usize> {
        let (fresh, arena) = (self.choices.len(), self.game.arena());
        let number = *self.numbers.entry((key.clone(), step.event)).or_insert(fresh);
        if number == fresh {
            let listing = |i| {
                let (believed, honest) =
                    (beliefs_in(key)[i], self.game.successors.honest(step.situation)[i]);
                let list =
                    || OutputList::new(&arena.ais[i], believed, step.event, honest, self.budget);
                let rest = arena.sees(i, step.event).then(list).transpose()?;
                Ok(Listing {
                    known: Vec::from_iter(rest.is_none().then_some((Vec::new(), believed))),
                    rest,
                })
            };
            let listings: Vec<Listing> = arena.seats().map(listing).collect::<Outcome<_>>()?;
            let firsts = Tuple::from_elem(0, listings.len());
            let mut choice = Choice {
                key: key.clone(),
                step,
                answers: Vec::new(),
                listings,
                untried: BinaryHeap::new(),
            };
            choice.offer(firsts, self.budget)?;
            self.choices.push(choice);
            self.list(number, 1)?;
        }
        Ok(number)
    }

    /// Lists answers until there are as many as `wanted`, or no more.
    fn list(&mut self, choice: usize, wanted: usize) -> Outcome<()> {
        let (choice, arena) = (&mut self.choices[choice], self.game.arena().clone());
        let actual = self.game.successors.actual(choice.step.situation);
        while choice.answers.len() < wanted && !choice.untried.is_empty() {
            let (outputs, target) = choice.next_untried(self.budget)?;
            let ticks = arena.ticks(beliefs_in(&choice.key), &outputs);
            if !ticks.iter().any(|believed| arena.is_unsafe(believed, actual))
                && self.game.key_wins(&target, self.budget)?
            {
                let mut literal =
                    |is_free| Lit::new(self.solver.new_var(lbool::FALSE, is_free), true);
                let (is_chosen, is_passed) = (literal(false), literal(true));
                let mut clauses = vec![vec![!is_chosen, !is_passed], vec![is_chosen, is_passed]];
                if let Some(is_reached) = choice.answers.last().map(|before| before.is_passed) {
                    clauses[1].push(!is_reached);
                    clauses.extend([vec![is_reached, !is_chosen], vec![is_reached, !is_passed]]);
                }
                clauses.iter_mut().for_each(|clause| _ = self.solver.add_clause_reuse(clause));
                choice.answers.push(Answer { outputs, target, is_chosen, is_passed });
            }
        }
        if let Some(last) = choice.answers.last().filter(|_| choice.untried.is_empty()) {
            self.solver.add_clause_reuse(&mut vec![!last.is_passed]);
        }
        Ok(())
    }

    /// Adds the clause that says what must change for this leak to go.
    fn forbid(
        &mut self,
        Candidate { machine, chosen }: &Candidate,
        leak: &InformedLeak,
    ) -> Outcome<()> {
        let (arena, run) = (self.game.arena().clone(), Vec::from_iter(machine.run(&leak.observed)));
        let is_changed = |choices: &[Choice], step: &MachineMove| {
            let (choice, at) = chosen[&(step.from, step.event)];
            !choices[choice].answers[at].is_chosen
        };
        let mut clause: Vec<Lit> = run.iter().map(|step| is_changed(&self.choices, step)).collect();
        let judge = arena.plant.for_watcher(leak.knower);
        // A smaller estimate reveals too, unless it is the other runs that bring the secret into it.
        let can_shrink = !leak.actual.iter().any(|&state| judge.is_secret(state));
        let is_party = |seat: &usize| match leak.knower {
            Knower::Intruder(i) => arena.ais.len() == 1 || i.index() == *seat,
            Knower::Coordinator => true,
        };
        let shown_to =
            |seat: usize| Vec::from_iter(run.iter().flat_map(|step| &step.outputs[seat]).copied());
        let mut parties = Vec::from_iter((0..arena.ais.len()).filter(is_party));
        parties.sort_by_cached_key(|&seat| shown_to(seat).len());
        let mut innocent = judge.only(Secrecy::NonSecret, &Vec::from_iter(judge.states()));
        for seat in parties {
            // It is enough that each innocent state stays out of one estimate.
            let ruled_out: Vec<StateId>;
            let shown = shown_to(seat);
            (innocent, ruled_out) =
                innocent.iter().partition(|it| leak.estimates[seat].binary_search(it).is_ok());
            let hopes = hopes(&arena, seat, &shown, &ruled_out, self.budget)?;
            // Every run that shows a beginning of the same string, as its state and that length.
            let (mut met, mut open) = (HashSet::from_iter([(0, 0)]), vec![(0, 0)]);
            while let Some((state, length)) = open.pop() {
                for step in machine.moves_from(state) {
                    let (choice, at) = chosen[&(state, step.event)];
                    let actual = self.game.successors.actual(self.choices[choice].step.situation);
                    let has_hope = |length: usize| can_shrink || hopes[length][actual];
                    if !(length..=shown.len()).any(has_hope) {
                        continue;
                    }
                    self.list(choice, ANSWERS_AT_FIRST)?;
                    let answers = &self.choices[choice].answers;
                    self.budget.spend(answers.len())?;
                    let fits = |outputs: &Outputs| {
                        shown[length..].starts_with(&outputs[seat])
                            && has_hope(length + outputs[seat].len())
                    };
                    let is_alike = |other: &Answer| {
                        other.target == answers[at].target
                            && other.outputs[seat] == step.outputs[seat]
                    };
                    let others =
                        answers.iter().filter(|other| fits(&other.outputs) && !is_alike(other));
                    clause.extend(others.map(|other| other.is_chosen));
                    clause.extend(answers.last().map(|last| last.is_passed));
                    if fits(&step.outputs) {
                        clause.extend(can_shrink.then(|| is_changed(&self.choices, step)));
                        let next = (step.to, length + step.outputs[seat].len());
                        open.extend(met.insert(next).then_some(next));
                    }
                }
            }
        }
        self.solver.add_clause_reuse(&mut clause);
        Ok(())
    }
}

/// For each beginning of `shown` and each actual estimate: whether any insertions could show the rest
/// on a run that ends in one of `wanted`. Its real events must be among those shown, or be erased.
fn hopes(
    arena: &Arena,
    seat: usize,
    shown: &[EventId],
    wanted: &[StateId],
    budget: &Budget,
) -> Outcome<Vec<Vec<bool>>> {
    let (actual, sight) = (&arena.actual, arena.ais[seat].observer.sight());
    let mut hopes = vec![vec![false; actual.len()]; shown.len() + 1];
    let is_wanted = |at| actual.states(at).iter().any(|state| wanted.binary_search(state).is_ok());
    hopes[shown.len()] = actual.estimates().map(is_wanted).collect();
    for length in (0..=shown.len()).rev() {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            budget.spend(actual.len() * (1 + shown.len() - length))?;
            for from in actual.estimates().rev() {
                let leads_on = |&(event, to): &(EventId, EstimateId)| {
                    let can_end_at = |end: usize| match sight.sees(event) {
                        true => {
                            arena.plant.model.can_erase(event)
                                || shown[length..end].ends_with(&[event])
                        }
                        false => end == length,
                    };
                    (length..=shown.len()).any(|end| hopes[end][to] && can_end_at(end))
                };
                if !hopes[length][from] && actual.edges(from).iter().any(leads_on) {
                    (hopes[length][from], has_grown) = (true, true);
                }
            }
        }
    }
    Ok(hopes)
}

impl Choice {
    fn offer(&mut self, ranks: Tuple, budget: &Budget) -> Outcome<()> {
        let mut cost = 0;
        for (listing, &rank) in self.listings.iter_mut().zip(&ranks) {
            if let Some(rest) =
                listing.rest.as_mut().filter(|_| rank as usize == listing.known.len())
            {
                listing.known.extend(rest.next(budget)?);
            }
            let Some((output, _)) = listing.known.get(rank as usize) else { return Ok(()) };
            cost += Output::of(output, self.step.event).cost();
        }
        self.untried.push(Reverse((cost, ranks)));
        Ok(())
    }

    /// One output for each intruder, and where they lead. There must be one left.
    fn next_untried(&mut self, budget: &Budget) -> Outcome<(Outputs, Tuple)> {
        let Reverse((_, ranks)) = self.untried.pop().expect("the caller has looked");
        budget.spend(16)?;
        // Raising only from the last raised place on makes each tuple once.
        for place in ranks.iter().rposition(|&rank| rank > 0).unwrap_or(0)..ranks.len() {
            let mut raised = ranks.clone();
            raised[place] += 1;
            self.offer(raised, budget)?;
        }
        let each =
            self.listings.iter().zip(&ranks).map(|(it, &rank)| it.known[rank as usize].clone());
        let (outputs, beliefs): (Outputs, Vec<EstimateId>) = each.unzip();
        Ok((outputs, key_of(self.step.situation, &beliefs)))
    }
}
