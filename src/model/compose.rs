//! The reachable part of the synchronous composition of some components.
//!
//! A state is a tuple packed into words, with the first component in the highest bits, so that
//! the order of the words is that of the tuples. Names are made only when a state is shown.

use super::{Component, ComponentId, EventId, Id, Model, Pattern, StateId, StateSet, Transition};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;

/// Where a member's state is in a tuple.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u32,
}

impl Field {
    fn read(self, tuple: &[u32]) -> StateId {
        StateId(tuple[self.word] >> self.shift & self.mask)
    }

    fn write(self, tuple: &mut [u32], state: StateId) {
        tuple[self.word] = tuple[self.word] & !(self.mask << self.shift) | state.0 << self.shift;
    }
}

/// How the states of some components are packed.
#[derive(Clone)]
pub(super) struct Tuples {
    /// Sorted, and at least one.
    pub members: Vec<ComponentId>,
    fields: Vec<Field>,
    width: usize,
}

impl Tuples {
    fn new(components: &[Component], members: &[ComponentId]) -> Self {
        let (mut fields, mut word, mut free) = (Vec::new(), 0, u32::BITS);
        for &member in members {
            let bits = components[member].states.len().next_power_of_two().ilog2().max(1);
            if bits > free {
                (word, free) = (word + 1, u32::BITS);
            }
            free -= bits;
            fields.push(Field { word, shift: free, mask: (1 << bits) - 1 });
        }
        Self { members: members.to_vec(), fields, width: word + 1 }
    }

    /// A pattern that names other components than the members matches nothing.
    pub fn matches(&self, tuple: &[u32], pattern: &Pattern) -> bool {
        pattern.terms.iter().all(|(component, states)| {
            self.members
                .binary_search(component)
                .is_ok_and(|at| states.binary_search(&self.fields[at].read(tuple)).is_ok())
        })
    }
}

/// The states of a composition, in order.
pub(super) struct Composition {
    pub tuples: Tuples,
    words: Vec<u32>,
}

impl Composition {
    pub fn len(&self) -> usize {
        self.words.len() / self.tuples.width
    }

    fn tuple(&self, state: usize) -> &[u32] {
        &self.words[state * self.tuples.width..][..self.tuples.width]
    }

    /// The state of each member.
    pub fn parts(&self, state: usize) -> impl Iterator<Item = (ComponentId, StateId)> {
        self.tuples
            .members
            .iter()
            .zip(&self.tuples.fields)
            .map(move |(&member, field)| (member, field.read(self.tuple(state))))
    }

    pub fn part(&self, state: StateId, member: ComponentId) -> Option<StateId> {
        let at = self.tuples.members.binary_search(&member).ok()?;
        Some(self.tuples.fields[at].read(self.tuple(state.index())))
    }

    pub fn matches(&self, state: usize, pattern: &Pattern) -> bool {
        self.tuples.matches(self.tuple(state), pattern)
    }

    /// All states of one component, reachable or not.
    pub fn of_one(model: &Model, member: ComponentId) -> Self {
        let tuples = Tuples::new(model.components(), &[member]);
        let words = model.components()[member]
            .states
            .ids()
            .map(|state| state.0 << tuples.fields[0].shift)
            .collect();
        Self { tuples, words }
    }
}

/// Finds the states breadth first. The initial ones come first.
pub(super) struct Composer<'a> {
    components: &'a [Component],
    pub tuples: Tuples,
    /// For each event, the members that have it, by their place among the members.
    owners: Vec<Vec<usize>>,
    /// For each member, the transitions from each of its states.
    leaving: Vec<Vec<&'a [Transition]>>,
    pub states: Interner,
    pub initial: usize,
    budget: &'a Budget,
    /// Members, each with the states that it may go to.
    choices: Vec<(usize, &'a [Transition])>,
    from: Vec<u32>,
    to: Vec<u32>,
}

impl<'a> Composer<'a> {
    pub fn new(model: &'a Model, members: &[ComponentId], budget: &'a Budget) -> Outcome<Self> {
        let (components, tuples) = (model.components(), Tuples::new(model.components(), members));
        let mut owners = vec![Vec::new(); model.events.len()];
        for (at, &member) in members.iter().enumerate() {
            components[member].alphabet.iter().for_each(|&event| owners[event].push(at));
        }
        let leaving = members
            .iter()
            .map(|&member| {
                components[member]
                    .states
                    .ids()
                    .map(|state| components[member].leaving(state))
                    .collect()
            })
            .collect();
        let (states, to) = (Interner::fixed(tuples.width), vec![0; tuples.width]);
        let mut composer = Self {
            components,
            tuples,
            owners,
            leaving,
            states,
            initial: 0,
            budget,
            choices: Vec::new(),
            from: Vec::new(),
            to,
        };
        composer.add_initial()?;
        Ok(composer)
    }

    fn add_initial(&mut self) -> Outcome<()> {
        let starts: Vec<&StateSet> =
            self.tuples.members.iter().map(|&member| &self.components[member].initial).collect();
        self.initial =
            starts.iter().fold(1, |count: usize, states| count.saturating_mul(states.len()));
        self.budget
            .claim(self.initial.saturating_mul(4 * self.tuples.width + 8).min(usize::MAX / 2))?;
        for mut digits in 0..self.initial {
            self.budget.spend(starts.len())?;
            for (field, states) in self.tuples.fields.iter().zip(&starts) {
                field.write(&mut self.to, states[digits % states.len()]);
                digits /= states.len();
            }
            self.states.intern(&self.to, self.budget)?;
        }
        Ok(())
    }

    /// Adds the edges of a state to `edges`.
    pub fn expand(&mut self, state: u32, edges: &mut Vec<(EventId, u32)>) -> Outcome<()> {
        let Self { tuples, owners, leaving, states, budget, choices, from, to, .. } = self;
        states.get(state).clone_into(from);
        budget.spend(leaving.len())?;
        let moves = |member: usize| leaving[member][tuples.fields[member].read(from)];
        for member in 0..leaving.len() {
            // An event is taken up by the first member that has it.
            for own in moves(member)
                .chunk_by(|a, b| a.event == b.event)
                .filter(|own| owners[own[0].event][0] == member)
            {
                let event = own[0].event;
                choices.clear();
                choices.push((member, own));
                choices.extend(owners[event][1..].iter().map(|&other| {
                    let rest = &moves(other)[moves(other).partition_point(|t| t.event < event)..];
                    (other, &rest[..rest.partition_point(|t| t.event == event)])
                }));
                to.clone_from(from);
                for mut digits in 0..choices
                    .iter()
                    .fold(1, |count: usize, choice| count.saturating_mul(choice.1.len()))
                {
                    budget.spend(choices.len())?;
                    for &(mover, targets) in &*choices {
                        let pick = if targets.len() == 1 {
                            0
                        } else {
                            let pick = digits % targets.len();
                            digits /= targets.len();
                            pick
                        };
                        tuples.fields[mover].write(to, targets[pick].to);
                    }
                    if edges.len() == edges.capacity() {
                        budget.claim(size_of_val(&edges[..]))?;
                    }
                    edges.push((event, states.intern(to, budget)?.0));
                }
            }
        }
        budget.grew_to(states.len());
        Ok(())
    }
}

/// The states, the initial ones, and the sorted transitions.
pub(super) fn compose(
    model: &Model,
    members: &[ComponentId],
    budget: &Budget,
) -> Outcome<(Composition, StateSet, Vec<Transition>)> {
    let mut composer = Composer::new(model, members, budget)?;
    let (mut edges, mut first_edge) = (Vec::new(), vec![0]);
    while first_edge.len() <= composer.states.len() {
        composer.expand(first_edge.len() as u32 - 1, &mut edges)?;
        first_edge.push(budget.check_id(edges.len())?);
    }
    let Composer { states, tuples, initial, .. } = composer;
    budget.claim(states.len() * (8 + 4 * tuples.width) + edges.len() * size_of::<Transition>())?;
    let mut order: Vec<u32> = (0..states.len() as u32).collect();
    order.sort_unstable_by_key(|&state| states.get(state));
    let mut renamed = vec![StateId(0); order.len()];
    order.iter().enumerate().for_each(|(new, &old)| renamed[old as usize] = StateId::at(new));
    let mut transitions = Vec::with_capacity(edges.len());
    for &old in &order {
        budget.tick()?;
        let (from, first) = (renamed[old as usize], transitions.len());
        let own = &edges[first_edge[old as usize] as usize..first_edge[old as usize + 1] as usize];
        transitions.extend(own.iter().map(|&(event, to)| Transition {
            from,
            event,
            to: renamed[to as usize],
        }));
        transitions[first..].sort_unstable();
    }
    let words = order.iter().flat_map(|&state| states.get(state)).copied().collect();
    Ok((Composition { tuples, words }, super::sorted(renamed[..initial].to_vec()), transitions))
}
