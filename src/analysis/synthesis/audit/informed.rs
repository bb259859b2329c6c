//! What intruders learn who know the functions: an observer of the plant and the machines together.

use foldhash::{HashMap, HashSet};

use super::{Replay, gives_away};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, Knower, StateId, sorted};

/// Where a run stands: the node that its last move leads to, and what that move has yet to show.
type Place<'a> = (u32, &'a [EventId]);

/// One intruder's observer. Its states are the places of all runs that show it one string.
#[derive(Default)]
struct Informed<'a> {
    numbers: HashMap<Vec<Place<'a>>, u32>,
    places: Vec<Vec<Place<'a>>>,
    estimates: Vec<Vec<StateId>>,
    next: HashMap<(u32, EventId), u32>,
}

/// A run after which someone is sure of a secret.
#[derive(Clone, Debug)]
pub(crate) struct InformedLeak {
    pub knower: Knower,
    /// The real events that the group sees.
    pub observed: Vec<EventId>,
    /// Where the plant can be after them.
    pub actual: Vec<StateId>,
    /// The informed estimate of each member of the group.
    pub estimates: Vec<Vec<StateId>>,
}

/// A breadth-first search for leaks.
pub(in crate::analysis) struct Leaks<'a> {
    replay: &'a Replay<'a>,
    observers: Vec<Informed<'a>>,
    /// A node of the replay, and then a state of each observer.
    visits: Interner,
    entries: Vec<Option<(u32, EventId)>>,
    judged: u32,
    expanded: u32,
    /// Those who have no leak yet, each intruder with its place in the group.
    pub unaware: Vec<(Knower, usize)>,
}

impl<'a> Leaks<'a> {
    pub fn new(replay: &'a Replay<'a>, has_coordinator: bool) -> Self {
        let members = replay.team.group.iter().map(|&i| Knower::Intruder(i));
        let knowers = members.chain(has_coordinator.then_some(Knower::Coordinator));
        Self {
            replay,
            observers: replay.team.group.iter().map(|_| Informed::default()).collect(),
            visits: Interner::fixed(replay.team.group.len() + 1),
            entries: vec![None],
            judged: 0,
            expanded: 0,
            unaware: knowers.zip(0..).collect(),
        }
    }

    /// A shortest leak to any of the `unaware`.
    pub fn next(&mut self, budget: &Budget) -> Outcome<Option<InformedLeak>> {
        if self.visits.len() == 0 {
            if self.replay.tells_informed_nothing() {
                return Ok(None);
            }
            let mut start = vec![0];
            for member in 0..self.observers.len() {
                start.push(self.number(member, vec![(0, &[])], budget)?);
            }
            self.visits.intern(&start, budget)?;
        }
        while !self.unaware.is_empty() {
            if (self.judged as usize) < self.visits.len() {
                match self.leak_at(self.judged, budget)? {
                    None => self.judged += 1,
                    leak => return Ok(leak),
                }
            } else if self.expanded < self.judged {
                self.expand(self.expanded, budget)?;
                self.expanded += 1;
            } else {
                break;
            }
        }
        Ok(None)
    }

    fn leak_at(&mut self, visit: u32, budget: &Budget) -> Outcome<Option<InformedLeak>> {
        let (plant, key) = (self.replay.plant, self.visits.get(visit));
        let each = self.observers.iter().zip(&key[1..]);
        let estimates: Vec<_> = each.map(|(it, &at)| &it.estimates[at as usize]).collect();
        budget.spend(4 + estimates[0].len() / 4)?;
        let is_in_all =
            |state: &&StateId| estimates.iter().all(|it| it.binary_search(state).is_ok());
        let knows = |&(knower, member): &(Knower, usize)| match knower {
            Knower::Intruder(i) => gives_away(plant.for_watcher(i), estimates[member].iter()),
            Knower::Coordinator => gives_away(plant, estimates[0].iter().filter(is_in_all)),
        };
        let Some(at) = self.unaware.iter().position(knows) else { return Ok(None) };
        let entry = |visit: u32| self.entries[visit as usize];
        let back = std::iter::successors(entry(visit), |&(before, _)| entry(before));
        let mut observed: Vec<EventId> = back.map(|entry| entry.1).collect();
        observed.reverse();
        Ok(Some(InformedLeak {
            knower: self.unaware.remove(at).0,
            observed,
            actual: self.replay.actual(key[0]).to_vec(),
            estimates: estimates.into_iter().cloned().collect(),
        }))
    }

    fn expand(&mut self, visit: u32, budget: &Budget) -> Outcome<()> {
        let (replay, key) = (self.replay, self.visits.get(visit).to_vec());
        for at in replay.edges_of(key[0]) {
            let edge = replay.edges[at];
            let mut next = vec![edge.to];
            for (member, &from) in key[1..].iter().enumerate() {
                let mut shown = replay.shown(at, member).iter();
                next.push(
                    shown.try_fold(from, |at, &event| self.after(member, at, event, budget))?,
                );
            }
            budget.spend(4)?;
            if self.visits.intern(&next, budget)?.1 {
                self.entries.push(Some((visit, edge.event)));
            }
        }
        budget.grew_to(self.visits.len());
        Ok(())
    }

    fn moves(&self, node: u32, member: usize) -> impl Iterator<Item = Place<'a>> + use<'a> {
        let replay = self.replay;
        replay.edges_of(node).map(move |at| (replay.edges[at].to, replay.shown(at, member)))
    }

    fn after(&mut self, member: usize, from: u32, event: EventId, budget: &Budget) -> Outcome<u32> {
        if let Some(&known) = self.observers[member].next.get(&(from, event)) {
            return Ok(known);
        }
        let mut places = Vec::new();
        let show = |(to, rest): Place<'a>| Some((to, rest.strip_prefix(&[event])?));
        for &place in &self.observers[member].places[from as usize] {
            budget.spend(8)?;
            match place {
                (node, []) => places.extend(self.moves(node, member).filter_map(show)),
                _ => places.extend(show(place)),
            }
        }
        let to = self.number(member, places, budget)?;
        self.observers[member].next.insert((from, event), to);
        Ok(to)
    }

    /// Adds the moves that show nothing. Only whole moves count towards the estimate.
    fn number(&mut self, member: usize, mut open: Vec<Place<'a>>, budget: &Budget) -> Outcome<u32> {
        let mut closed = HashSet::default();
        while let Some(place) = open.pop() {
            budget.spend(12)?;
            if closed.insert(place) && place.1.is_empty() {
                open.extend(self.moves(place.0, member).filter(|next| next.1.is_empty()));
            }
        }
        let (places, observer) =
            (sorted(closed.into_iter().collect()), &mut self.observers[member]);
        if let Some(&known) = observer.numbers.get(&places) {
            return Ok(known);
        }
        let whole = places.iter().filter(|place| place.1.is_empty());
        let states: Vec<_> = whole.flat_map(|place| self.replay.actual(place.0)).copied().collect();
        budget.spend(states.len())?;
        observer.estimates.push(sorted(states));
        observer.numbers.insert(places.clone(), observer.places.len() as u32);
        observer.places.push(places);
        Ok(observer.places.len() as u32 - 1)
    }
}
