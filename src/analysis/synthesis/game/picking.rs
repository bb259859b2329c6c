//! Picks a safe move that is not known to lose: by guesses that keep the strategy small, and then
//! by trying everything.

use super::{Game, Slot};
use crate::analysis::estimate::{Beliefs, EstimateId, Tuple};
use crate::analysis::product::{BundleId, beliefs_in, key_of};
use crate::analysis::safety::{
    Anchor, CHEAP, EXHAUSTIVE, End, FirstSafe, JointEdge, Rule, Safety, Survey, by_seat,
    first_safe_within,
};
use crate::analysis::synthesis::cheapest::Cheapest;
use crate::budget::{Budget, Outcome};
use crate::model::Id;

/// How many known positions, and then how many cheap moves, a pick tries before it scans its bundle.
pub(super) const KNOWN_TRIES: usize = 64;
const CHEAP_TRIES: usize = 24;
/// How many steps of a survey take as long as the search that a slot's effort allows one edge.
const SURVEY_STEPS_FOR_ONE: usize = 256;
/// How many nodes the surveys that are kept may have, at some 40 bytes each.
const MOST_SURVEYED: usize = 4 << 20;
const MOST_FAVOURITES: usize = 256;

/// The part of a bundle that has been looked at, less the targets known to lose.
#[derive(Default)]
pub(super) struct Scan {
    pub frontier: u64,
    open: Vec<u64>,
    pub is_exhausted: bool,
}

impl Game {
    /// The target, and whether its edge is still open.
    pub(super) fn pick(&mut self, slot: u32, budget: &Budget) -> Outcome<Option<(u32, bool)>> {
        let Slot { owner, bundle, .. } = self.slots[slot as usize];
        if self.ignores_ticks {
            let Some(key) = self.any_hopeful(bundle, budget)? else { return Ok(None) };
            return Ok(Some((self.admit(&key, budget)?, false)));
        }
        let from = Beliefs::from_slice(beliefs_in(self.keys.get(owner)));
        let is_consistent = self.arena().rule == Rule::Consistent;
        let has_favourites = is_consistent || self.arena().ais[0].is_forgetful();
        let is_first_search = !self.hard_targets.contains_key(&slot);
        if has_favourites
            && is_first_search
            && let Some(key) = self.favourite(&from, bundle, budget)?
        {
            return Ok(Some((self.admit(&key, budget)?, false)));
        }
        let guess = is_first_search.then(|| self.guess(&from, bundle, budget)).transpose()?;
        let found = match guess.flatten() {
            Some(key) => Some((key, false)),
            None if is_consistent => self.safe_or_open(slot, &from, budget)?,
            None => self.scan(&from, bundle, budget)?.map(|key| (key, false)),
        };
        let Some((key, is_open)) = found else { return Ok(None) };
        if has_favourites && !is_open {
            let favourites = self.favourites.entry(self.successors.event(bundle)).or_default();
            favourites.retain(|known| known[..] != *beliefs_in(&key));
            favourites.push(Beliefs::from_slice(beliefs_in(&key)));
            favourites.drain(..favourites.len().saturating_sub(MOST_FAVOURITES));
        }
        Ok(Some((self.admit(&key, budget)?, is_open)))
    }

    /// Settles for an open edge when the slot's effort finds no safe one.
    fn safe_or_open(
        &mut self,
        slot: u32,
        from: &[EstimateId],
        budget: &Budget,
    ) -> Outcome<Option<(Tuple, bool)>> {
        let Slot { bundle, doubts, .. } = self.slots[slot as usize];
        let growth = 4_usize.saturating_pow(doubts.into());
        let effort = self.first_effort.saturating_mul(growth).max(growth - 1);
        let mut hard = self.hard_targets.remove(&slot).unwrap_or_default();
        let mut is_complete = !hard.is_empty();
        loop {
            if !is_complete {
                hard.clear();
                let enough = effort.saturating_mul(SURVEY_STEPS_FOR_ONE);
                match self.survey(from, bundle, enough, &mut hard, budget)? {
                    Safety::Safe(key) => return Ok(Some((key, false))),
                    other => is_complete = other == Safety::Unsafe,
                }
            }
            let mut left = Vec::new();
            for key in hard.drain(..) {
                left.extend((!self.is_hopeless(&key, budget)?).then_some(key));
            }
            match self.first_safe_of(&left, from, bundle, effort, budget)? {
                FirstSafe::Safe { found, .. } => return Ok(Some((left.swap_remove(found), false))),
                FirstSafe::AllUnsafe if is_complete => return Ok(None),
                FirstSafe::AllUnsafe => {}
                FirstSafe::Open(open) => {
                    hard = open.into_iter().map(|at| std::mem::take(&mut left[at])).collect();
                    // A known position is likelier to win, or else to be found out soon.
                    let known = hard.iter().find(|key| self.keys.find(key).is_some());
                    let key = known.unwrap_or(&hard[0]).clone();
                    self.hard_targets.extend(is_complete.then_some((slot, hard)));
                    return Ok(Some((key, true)));
                }
            }
        }
    }

    /// Tries the moves that keep the strategy small.
    fn guess(
        &mut self,
        from: &[EstimateId],
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        if self.successors.size(bundle) == 0
            || self.scans.get(&bundle).is_some_and(|scan| scan.is_exhausted)
        {
            return Ok(None);
        }
        let (arena, event, situation) = (
            self.arena().clone(),
            self.successors.event(bundle),
            self.successors.situation_after(bundle),
        );
        let honest = Beliefs::from_slice(self.successors.honest(situation));

        let usual = by_seat(self.successors.lists(bundle)).map(|(i, list)| {
            let habit = self
                .habits
                .get(&(i, honest[i], event))
                .copied()
                .filter(|habit| list.binary_search(habit).is_ok());
            let nearest = || {
                arena
                    .sees(i, event)
                    .then(|| arena.ais[i].targets(from[i], event, honest[i]).next())
                    .flatten()
            };
            habit.or_else(|| nearest().map(|target| target.0)).unwrap_or(list[0])
        });
        let usual = key_of(situation, &usual.collect::<Beliefs>());
        let mut recent = Vec::new();
        if let Some(known) = self.in_situation.get_mut(situation.index()) {
            while known.last().is_some_and(|&node| self.nodes[node as usize].loss.is_some()) {
                known.pop();
            }
            recent.extend(known.iter().rev().take(KNOWN_TRIES));
        }
        let mut recent = recent.into_iter();
        let cheap =
            std::iter::once_with(|| Cheapest::new(&arena, from, event, &honest).take(CHEAP_TRIES))
                .flatten();
        let mut fresh =
            [usual].into_iter().chain(cheap.map(|(believed, _)| key_of(situation, &believed)));
        // One at a time, since the first nearly always serves.
        while let Some(key) =
            recent.find_map(|node| self.as_target(node, bundle)).or_else(|| fresh.next())
        {
            let edge = JointEdge {
                from,
                event,
                to: beliefs_in(&key),
                actual: self.successors.actual(situation),
            };
            if !self.is_hopeless(&key, budget)?
                && self.checker.decide(edge, 0, budget)? == Safety::Safe(())
            {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    pub(super) fn as_target(&self, node: u32, bundle: BundleId) -> Option<Tuple> {
        let key = self.keys.get(node);
        self.successors.index_of(bundle, beliefs_in(key)).map(|_| Tuple::from_slice(key))
    }

    /// Tries every target. What it learns of them is shared with the bundle's other sources.
    pub(super) fn scan(
        &mut self,
        from: &[EstimateId],
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        if self.arena().rule == Rule::Consistent {
            let mut hard = Vec::new();
            return match self.survey(from, bundle, usize::MAX, &mut hard, budget)? {
                Safety::Safe(key) => Ok(Some(key)),
                _ => self.any_safe_of(&hard, from, bundle, budget),
            };
        }
        let mut scan = self.scans.remove(&bundle).unwrap_or_default();
        let found = self.continue_scan(from, bundle, &mut scan, budget);
        scan.is_exhausted = scan.open.is_empty() && scan.frontier >= self.successors.size(bundle);
        self.scans.insert(bundle, scan);
        found
    }

    fn continue_scan(
        &mut self,
        from: &[EstimateId],
        bundle: BundleId,
        scan: &mut Scan,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let (event, actual) = (
            self.successors.event(bundle),
            self.successors.actual(self.successors.situation_after(bundle)),
        );
        let mut hard = Vec::new();
        let mut at = 0;
        while at < scan.open.len() || scan.frontier < self.successors.size(bundle) {
            if at == scan.open.len() {
                scan.open.push(scan.frontier);
                scan.frontier += 1;
            }
            let key = self.successors.target(bundle, scan.open[at]);
            if self.is_hopeless(&key, budget)? {
                scan.open.swap_remove(at);
                continue;
            }
            match self.checker.decide(
                JointEdge { from, event, to: beliefs_in(&key), actual },
                CHEAP,
                budget,
            )? {
                Safety::Safe(()) => return Ok(Some(key)),
                Safety::Unknown => hard.push(key),
                Safety::Unsafe => {}
            }
            at += 1;
        }
        self.any_safe_of(&hard, from, bundle, budget)
    }

    /// Tries the targets that safe ticks lead to, nearest first. Where beliefs must agree, they are
    /// a tiny part of the bundle. `Unsafe` speaks of all but those put in `hard`. It gives `Unknown`
    /// once there is one of those and it has taken `enough` steps.
    fn survey(
        &mut self,
        from: &[EstimateId],
        bundle: BundleId,
        enough: usize,
        hard: &mut Vec<Tuple>,
        budget: &Budget,
    ) -> Outcome<Safety<Tuple>> {
        let (arena, situation) = (self.arena().clone(), self.successors.situation_after(bundle));
        let (event, actual) = (self.successors.event(bundle), self.successors.actual(situation));
        let key = (Beliefs::from_slice(from), event);
        let mut survey = match self.surveys.remove(&key) {
            Some(survey) => survey,
            None => Survey::new(
                &arena,
                Anchor { end: End::Source, beliefs: from, event, actual },
                budget,
            )?,
        };
        let (size, mut next) = (survey.size(), 0);
        let safety = loop {
            if next == survey.found.len() {
                if survey.is_complete() {
                    break Safety::Unsafe;
                } else if survey.spent > enough && !hard.is_empty() {
                    break Safety::Unknown;
                }
                survey.advance(usize::MAX, budget)?;
                continue;
            }
            let to = survey.found.get(next as u32);
            let key = key_of(situation, to);
            next += 1;
            if self.successors.index_of(bundle, to).is_some() && !self.is_hopeless(&key, budget)? {
                match self.checker.decide(
                    JointEdge { from, event, to, actual },
                    self.first_effort,
                    budget,
                )? {
                    Safety::Safe(()) => break Safety::Safe(key),
                    Safety::Unknown => hard.push(key),
                    Safety::Unsafe => {}
                }
            }
        };
        self.surveyed += 16 + survey.size() - size;
        if self.surveyed > MOST_SURVEYED {
            (self.surveys, self.surveyed) = Default::default();
        }
        self.surveys.insert(key, survey);
        Ok(safety)
    }

    fn first_safe_of(
        &mut self,
        targets: &[Tuple],
        from: &[EstimateId],
        bundle: BundleId,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<FirstSafe<usize>> {
        let event = self.successors.event(bundle);
        let actual = self.successors.actual(self.successors.situation_after(bundle));
        let edge = |at: usize| JointEdge { from, event, to: beliefs_in(&targets[at]), actual };
        first_safe_within(0..targets.len(), edge, effort, &mut self.checker, budget)
    }

    fn any_safe_of(
        &mut self,
        targets: &[Tuple],
        from: &[EstimateId],
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        Ok(match self.first_safe_of(targets, from, bundle, EXHAUSTIVE, budget)? {
            FirstSafe::Safe { found, .. } => Some(targets[found].clone()),
            FirstSafe::AllUnsafe | FirstSafe::Open(_) => None,
        })
    }

    /// Tries the beliefs that have answered this event in any situation. Where `actual` plays no
    /// part, a few of them serve everywhere, and each edge between them is checked once.
    fn favourite(
        &mut self,
        from: &[EstimateId],
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let (event, situation) =
            (self.successors.event(bundle), self.successors.situation_after(bundle));
        let actual = self.successors.actual(situation);
        let favourites = self.favourites.get(&event).into_iter().flatten().rev();
        let possible = favourites.filter(|to| self.successors.index_of(bundle, to).is_some());
        let mut tries: Vec<Tuple> =
            possible.take(KNOWN_TRIES).map(|to| key_of(situation, to)).collect();
        tries.sort_by_key(|key| self.keys.find(key).is_none());
        for effort in [0, self.first_effort] {
            for key in &tries {
                let edge = JointEdge { from, event, to: beliefs_in(key), actual };
                if !self.is_hopeless(key, budget)?
                    && self.checker.decide(edge, effort, budget)? == Safety::Safe(())
                {
                    return Ok(Some(key.clone()));
                }
            }
        }
        Ok(None)
    }
}
