//! An automaton or a variable. A variable is an automaton without edges, whose nodes are its values.

use hashbrown::HashMap;

use super::compile::Mentions;
use super::events::Events;
use super::expression::{Expression, Valuation, Value};
use super::outline::Entry;
use super::scope::{Element, Kind, Range, Scope};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::parts::Part;
use crate::formats::shared::xml::tag_of;
use crate::model::{EventId, Id, Names, StateId, Transition, sorted};

/// Its events have the module's ids.
#[derive(Default)]
pub(super) struct Component<'a> {
    pub name: String,
    pub slot: usize,
    pub states: Names<StateId>,
    /// By state, what an expression that names the component reads.
    pub values: Vec<Value>,
    pub initial: Vec<StateId>,
    /// Sorted, as are the next three.
    pub marked: Vec<StateId>,
    pub alphabet: Vec<EventId>,
    pub edges: Vec<Edge>,
    /// The slots that its guards and actions name.
    pub mentions: Vec<usize>,
    pub rules: Vec<Rule<'a>>,
    /// Whether it mentions `:accepting`. One that does not is marked throughout.
    pub has_marks: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub step: Transition,
    /// A position in `rules`.
    pub rule: usize,
}

/// The guards and actions of one `<Edge>`.
#[derive(Clone)]
pub(super) struct Rule<'a> {
    pub node: Element<'a>,
    pub guards: Vec<Expression>,
    /// The guards that read next values, and the slots of those values.
    pub next_guards: Vec<Expression>,
    pub primed: Vec<usize>,
    pub actions: Vec<(usize, Expression)>,
    /// Roughly how many steps it takes to evaluate.
    pub cost: usize,
}

impl Rule<'_> {
    /// The slots that it gives a next value.
    pub fn assigned(&self) -> impl Iterator<Item = usize> {
        self.actions.iter().map(|action| action.0).chain(self.primed.iter().copied())
    }
}

impl Component<'_> {
    /// For a component that mentions nothing, so that none of its edges has a guard left.
    pub fn to_part(&self, events: &Events) -> Part {
        let mut body = Imported::default();
        let own = |&event: &EventId| (event, body.adopt_event(&events.declared, event));
        let own: HashMap<EventId, EventId> = self.alphabet.iter().map(own).collect();
        let transition = |edge: &Edge| Transition { event: own[&edge.step.event], ..edge.step };
        body.automaton.transitions = self.edges.iter().map(transition).collect();
        body.automaton.states = self.states.clone();
        body.automaton.initial = self.initial.clone();
        (body.name, body.marked) = (self.name.clone(), self.marked.clone());
        Part::plain(body)
    }
}

pub(super) fn variable<'a>(
    scope: &mut Scope<'a>,
    events: &Events,
    slot: usize,
    entry: &Entry<'a>,
    range: &Range,
) -> Result<Component<'a>, Diagnostic> {
    scope.bindings.clone_from(&entry.bindings);
    let (name, values) = (scope.component_name(slot).into(), range.values.to_vec());
    let mut variable = Component { name, slot, values, ..Component::default() };
    for &value in range.values.iter() {
        let spelling = scope.spelling(range.kind, value);
        scope.spend_on_name(entry.node, &spelling)?;
        variable.states.insert(&spelling);
    }
    let initial = scope.xml.required_child(entry.node, "VariableInitial")?;
    let [predicate] = scope.exactly(initial)?;
    variable.initial = satisfying(scope, &variable, predicate)?;
    if variable.initial.is_empty() {
        let cause = format!("no value of {} satisfies this", quoted(&variable.name));
        return Err(scope.xml.error(initial, cause));
    }
    let mut marked: Option<Vec<StateId>> = None;
    for &item in &entry.items {
        match tag_of(item) {
            "VariableRange" | "VariableInitial" => {}
            "VariableMarking" => {
                let [proposition, predicate] = scope.exactly(item)?;
                if events.accepts(scope, proposition)? {
                    marked.get_or_insert_default().extend(satisfying(scope, &variable, predicate)?);
                }
            }
            _ => return Err(scope.xml.unsupported(item)),
        }
    }
    variable.has_marks = marked.is_some();
    variable.marked = marked.map_or_else(|| variable.states.ids().collect(), sorted);
    Ok(variable)
}

/// The values of `variable` for which a predicate over it alone holds.
fn satisfying<'a>(
    scope: &mut Scope<'a>,
    variable: &Component,
    node: Element<'a>,
) -> Result<Vec<StateId>, Diagnostic> {
    let (mut mentions, before) = (Mentions::default(), scope.spent);
    let predicate = scope.operand(node, Kind::Number, &mut mentions)?;
    if !mentions.next.is_empty() || mentions.current.iter().any(|&slot| slot != variable.slot) {
        let cause = format!("this may read only the value of {}", quoted(&variable.name));
        return Err(scope.xml.error(node, cause));
    }
    scope.spend(node, variable.values.len().saturating_mul(1 + (scope.spent - before) / 16))?;
    let (mut valuation, mut found) = (Valuation::of_slots(variable.slot + 1), Vec::new());
    for (at, &value) in variable.values.iter().enumerate() {
        valuation.current[variable.slot] = value;
        if predicate.holds(&valuation).map_err(|cause| scope.xml.error(node, cause))? {
            found.push(StateId::at(at));
        }
    }
    Ok(found)
}
