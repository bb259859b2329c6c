//! Works out the variables: the reachable product of components whose guards and actions tie them.

use hashbrown::HashMap;

use super::component::{Component, Edge, Rule};
use super::events::Events;
use super::expression::{Expression, Valuation, Value};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::limits;
use crate::formats::shared::parts::{self, Facet, Part};
use crate::formats::shared::tuples::{Tuples, run_of};
use crate::formats::shared::xml::Xml;
use crate::model::{EventId, Id, StateId, Transition, sorted};

/// `members` must hold all that they mention. `steps` counts the work, against one limit for a file.
pub(super) fn fuse(
    xml: &Xml,
    events: &Events,
    members: &[&Component],
    steps: &mut usize,
) -> Result<Part, Diagnostic> {
    let mut body = Imported::default();
    body.name = parts::joined(&members.iter().map(|m| m.name.clone()).collect::<Vec<_>>());
    let layout = Layout::new(members, events, &mut body);
    let (tuples, valuation) = (Tuples::of_width(members.len()), Valuation::of_slots(layout.slots));
    let mut search = Search { xml, members, layout: &layout, tuples, valuation, steps, body };
    search.explore()?;
    search.into_part()
}

struct SharedEvent {
    /// Its id in the fused part.
    id: EventId,
    /// The members that have it.
    owners: Vec<usize>,
    /// The slots that any of its edges assigns, each with one owner that has such an edge.
    assigned: Vec<(usize, usize)>,
}

/// Tables that stay the same throughout the search.
struct Layout {
    events: HashMap<EventId, SharedEvent>,
    slots: usize,
    member_at: HashMap<usize, usize>,
    /// By slot and value. A value that is missing is out of range.
    state_for: HashMap<(usize, Value), StateId>,
}

impl Layout {
    fn new(members: &[&Component], declared: &Events, body: &mut Imported) -> Self {
        let (mut events, mut state_for) = (HashMap::new(), HashMap::new());
        for (at, member) in members.iter().enumerate() {
            for &event in &member.alphabet {
                let id = body.adopt_event(&declared.declared, event);
                let fresh = SharedEvent { id, owners: Vec::new(), assigned: Vec::new() };
                events.entry(event).or_insert(fresh).owners.push(at);
            }
            for (event, rule) in
                sorted(member.edges.iter().map(|e| (e.step.event, e.rule)).collect())
            {
                let assigned = member.rules[rule].assigned().map(|slot| (slot, at));
                events.entry(event).and_modify(|shared| shared.assigned.extend(assigned));
            }
            let keys = member.values.iter().map(|&value| (member.slot, value));
            state_for.extend(keys.zip(member.states.ids()));
        }
        for shared in events.values_mut() {
            shared.assigned.sort_unstable();
            shared.assigned.dedup_by_key(|(slot, _)| *slot);
        }
        let member_at: HashMap<usize, usize> = members.iter().map(|m| m.slot).zip(0..).collect();
        let slots = member_at.keys().max().map_or(0, |last| last + 1);
        Self { events, slots, member_at, state_for }
    }
}

/// One member's share in a step.
#[derive(Clone, Copy)]
struct Share<'s> {
    member: usize,
    to: StateId,
    rule: &'s Rule<'s>,
}

struct Search<'s> {
    xml: &'s Xml<'s>,
    members: &'s [&'s Component<'s>],
    layout: &'s Layout,
    tuples: Tuples,
    valuation: Valuation,
    steps: &'s mut usize,
    body: Imported,
}

impl<'s> Search<'s> {
    fn explore(&mut self) -> Result<(), Diagnostic> {
        let members = self.members;
        let starts: Vec<Vec<StateId>> = members.iter().map(|m| m.initial.clone()).collect();
        for tuple in combinations(&starts) {
            let state = self.reach(&tuple)?;
            self.body.automaton.initial.push(state);
        }
        let mut next = 0;
        while next < self.tuples.len() {
            self.leave(StateId::at(next))?;
            next += 1;
        }
        Ok(())
    }

    fn leave(&mut self, from: StateId) -> Result<(), Diagnostic> {
        let (members, layout) = (self.members, self.layout);
        let tuple = self.tuples.get(from.index()).to_vec();
        for (member, state) in members.iter().zip(&tuple) {
            self.valuation.current[member.slot] = member.values[state.index()];
        }
        for at in 0..members.len() {
            for run in self.leaving(at, &tuple).chunk_by(|a, b| a.step.event == b.step.event) {
                let (event, shared) = (run[0].step.event, &layout.events[&run[0].step.event]);
                self.spend(1)?;
                if shared.owners[0] == at {
                    for shares in combinations(&self.enabled(&tuple, event, &shared.owners)?) {
                        self.step(from, &tuple, shared, &shares)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn leaving(&self, member: usize, tuple: &[StateId]) -> &'s [Edge] {
        run_of(&self.members[member].edges, tuple[member], |edge| edge.step.from)
    }

    /// For each owner, its edges whose guards hold. A faulty guard is moot if another owner blocks.
    fn enabled(
        &mut self,
        tuple: &[StateId],
        event: EventId,
        owners: &[usize],
    ) -> Result<Vec<Vec<Share<'s>>>, Diagnostic> {
        let (mut choices, mut fault) = (Vec::new(), None);
        for &member in owners {
            let mut shares = Vec::new();
            for edge in run_of(self.leaving(member, tuple), event, |edge| edge.step.event) {
                let rule = &self.members[member].rules[edge.rule];
                self.spend(rule.cost)?;
                match self.all_hold(&rule.guards) {
                    Ok(false) => continue,
                    Ok(true) => {}
                    Err(cause) => fault = fault.or(Some((rule, cause))),
                }
                shares.push(Share { member, to: edge.step.to, rule });
            }
            if shares.is_empty() {
                return Ok(vec![shares]);
            }
            choices.push(shares);
        }
        fault.map_or(Ok(choices), |(rule, cause)| Err(self.fault(rule, &cause)))
    }

    fn step(
        &mut self,
        from: StateId,
        tuple: &[StateId],
        event: &SharedEvent,
        shares: &[Share<'s>],
    ) -> Result<(), Diagnostic> {
        let cost: usize = shares.iter().map(|share| share.rule.cost).sum();
        self.spend(cost + tuple.len())?;
        let Some(mut fixed) = self.act(tuple.len(), shares)? else { return Ok(()) };
        // A next value that only guards speak of can be any that satisfies them.
        let primed = sorted(shares.iter().flat_map(|share| share.rule.primed.clone()).collect());
        let primed: Vec<usize> = primed.iter().map(|slot| self.layout.member_at[slot]).collect();
        let candidates = |&member: &usize| match fixed[member] {
            Some(state) => vec![state],
            None => self.members[member].states.ids().collect(),
        };
        for states in combinations(&primed.iter().map(candidates).collect::<Vec<_>>()) {
            self.spend(cost + primed.len())?;
            for (&at, state) in primed.iter().zip(states) {
                let member = self.members[at];
                self.valuation.next[member.slot] = member.values[state.index()];
                fixed[at] = Some(state);
            }
            if self.next_guards_hold(shares)? {
                self.check_assigned(event, shares, &fixed)?;
                let target = fixed.iter().zip(tuple).map(|(new, &old)| new.unwrap_or(old));
                let to = self.reach(&target.collect::<Vec<_>>())?;
                self.body.automaton.transitions.push(Transition { from, event: event.id, to });
                self.body.automaton.fits().map_err(|cause| self.limit(cause))?;
            }
        }
        Ok(())
    }

    /// By member, the state that the step gives it. `None` if actions disagree or leave a range.
    fn act(
        &self,
        width: usize,
        shares: &[Share],
    ) -> Result<Option<Vec<Option<StateId>>>, Diagnostic> {
        let mut fixed = vec![None; width];
        for &Share { member, to, rule } in shares {
            fixed[member] = Some(to);
            for (slot, action) in &rule.actions {
                let value = action.value(&self.valuation).map_err(|c| self.fault(rule, &c))?;
                let Some(&state) = self.layout.state_for.get(&(*slot, value)) else {
                    return Ok(None);
                };
                if *fixed[self.layout.member_at[slot]].get_or_insert(state) != state {
                    return Ok(None);
                }
            }
        }
        Ok(Some(fixed))
    }

    fn next_guards_hold(&self, shares: &[Share]) -> Result<bool, Diagnostic> {
        for Share { rule, .. } in shares {
            if !self.all_hold(&rule.next_guards).map_err(|cause| self.fault(rule, &cause))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn all_hold(&self, guards: &[Expression]) -> Result<bool, String> {
        let mut outcomes = guards.iter().map(|guard| guard.holds(&self.valuation));
        outcomes.find(|outcome| *outcome != Ok(true)).unwrap_or(Ok(true))
    }

    /// Such a variable might stay put or jump to any value, and nothing settles which.
    fn check_assigned(
        &self,
        event: &SharedEvent,
        shares: &[Share],
        fixed: &[Option<StateId>],
    ) -> Result<(), Diagnostic> {
        let mut assigned =
            event.assigned.iter().map(|(s, owner)| (self.layout.member_at[s], owner));
        let Some((variable, &owner)) = assigned.find(|&(at, _)| fixed[at].is_none()) else {
            return Ok(());
        };
        let share = shares.iter().find(|share| share.member == owner).unwrap_or(&shares[0]);
        let (name, event) =
            (&self.members[variable].name, self.body.automaton.events.name(event.id));
        let cause = format!(
            "this edge leaves {} unassigned, although another edge of {} assigns it",
            quoted(name),
            quoted(event)
        );
        let help = format!("its next value is not established; to keep it, add {name} = {name}");
        Err(self.xml.error(share.rule.node, cause).with_help(help))
    }

    fn reach(&mut self, tuple: &[StateId]) -> Result<StateId, Diagnostic> {
        self.spend(tuple.len())?;
        self.tuples.intern(tuple).map_err(|cause| self.limit(cause))
    }

    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        *self.steps += steps;
        limits::composing_fits(*self.steps).map_err(|cause| self.limit(cause))
    }

    fn fault(&self, rule: &Rule, cause: &str) -> Diagnostic {
        self.xml.error(rule.node, format!("in a reachable state, this edge fails: {cause}"))
    }

    fn limit(&self, cause: String) -> Diagnostic {
        let help = |means| {
            format!(
                "automata that share variables are composed while reading; \
                 pick fewer with {means}, or narrow the ranges"
            )
        };
        Diagnostic::new(self.xml.source.file, cause)
            .with_help(help("--automaton"))
            .with_library_help(&help("OpenOptions::automaton"))
    }

    fn into_part(mut self) -> Result<Part, Diagnostic> {
        let members: Vec<_> = self.members.iter().map(|m| (&m.states, &m.marked[..])).collect();
        self.tuples.add_states(&members, &mut self.body).map_err(|cause| self.limit(cause))?;
        self.spend(self.body.automaton.states.iter().map(|name| name.len() / 4).sum())?;
        let facet = |(at, member): (usize, &&Component)| Facet {
            name: member.name.clone(),
            values: member.states.clone(),
            value_at: (0..self.tuples.len()).map(|state| self.tuples.get(state)[at]).collect(),
        };
        let facets = self.members.iter().enumerate().map(facet).collect();
        Ok(Part { body: self.body, facets })
    }
}

/// Every way to pick one from each of the `choices`.
fn combinations<T: Copy>(choices: &[Vec<T>]) -> impl Iterator<Item = Vec<T>> {
    let count = choices.iter().fold(1_usize, |count, options| count.saturating_mul(options.len()));
    (0..count).map(move |mut digits| {
        let pick = |options: &Vec<T>| {
            let option = options[digits % options.len()];
            digits /= options.len();
            option
        };
        choices.iter().map(pick).collect()
    })
}
