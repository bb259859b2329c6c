//! Reduces each notion to current-state opacity of a plant.

use std::sync::Arc;

use super::ids::{ComponentId, IntruderId};
use super::network::Pattern;
use super::plant::Origin;
use super::{EventId, Id, Model, Notion, Plant, Secrecy, StateId, Transition, sorted};
use crate::budget::{Budget, Outcome, Stop};
use crate::interner::Interner;
use crate::text;

/// Something that the model needs before it can be given a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Initial,
    Intruder,
    Secret,
    SecretStart,
    SecretPairs,
    SecretLanguage,
    K,
    /// The notion has no secret states, so an intruder cannot have its own.
    OwnSecrets,
    /// This run is in both the secret and the non-secret language.
    Overlap(String),
}

/// The effort in which a plant is composed in a blink.
pub(crate) const SMALL_PLANT: i64 = 300_000;

impl Gap {
    pub fn cause(&self) -> String {
        match self {
            Self::Initial => "the model has no initial state".into(),
            Self::Intruder => "the model has no intruder".into(),
            Self::Secret => {
                "the model has no secret, so there is nothing to give a verdict on".into()
            }
            Self::SecretStart => {
                "initial-state opacity needs a secret initial state, and no secret state is initial"
                    .into()
            }
            Self::SecretPairs => {
                "initial-final opacity needs a secret pair that begins in an initial state".into()
            }
            Self::SecretLanguage => "language opacity needs a secret language".into(),
            Self::K => "k-step opacity needs a value for k".into(),
            Self::OwnSecrets => "an intruder's own secret is only for current-state opacity".into(),
            Self::Overlap(run) => {
                format!("the run {run} is in both the secret and the non-secret language")
            }
        }
    }

    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Initial => "name one with --initial STATE",
            Self::Intruder => "add one with --intruder NAME=EVENT,EVENT",
            Self::Secret => {
                "name secret states with --secret STATE or --secret-marked, or under \"secret\" in a model file"
            }
            Self::SecretStart => {
                "under this notion the secret names starting states: use --secret STATE or --initial STATE"
            }
            Self::SecretPairs => {
                "add \"secret_pairs\": [[\"first\", \"current\"]] to the model file"
            }
            Self::SecretLanguage => {
                "add \"secret_language\": {\"contains\": [[\"a\", \"b\"]]} to the model file"
            }
            Self::K => "give it with --k K, or as \"k\" in the model file",
            Self::OwnSecrets => {
                "use --notion current-state, or replace the intruders with --intruder"
            }
            Self::Overlap(_) => {
                "make the two languages disjoint, or leave out \"nonsecret_language\""
            }
        }
    }
}

#[derive(Debug)]
pub(crate) enum DeriveError {
    Gap(Gap),
    Stopped(Stop),
}

impl DeriveError {
    /// With a stop on the outside, where a budget looks for it.
    pub fn stops_apart<T>(result: Result<T, Self>) -> Outcome<Result<T, Gap>> {
        match result {
            Ok(value) => Ok(Ok(value)),
            Err(Self::Gap(gap)) => Ok(Err(gap)),
            Err(Self::Stopped(stop)) => Err(stop),
        }
    }

    /// For a model that is known to lack nothing.
    pub fn into_stop(self) -> Stop {
        match self {
            Self::Stopped(stop) => stop,
            Self::Gap(gap) => unreachable!("the model lacked nothing, yet {}", gap.cause()),
        }
    }
}

impl From<Stop> for DeriveError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

fn secrecy_of<T: Ord>(item: T, secret: &[T], nonsecret: Option<&Vec<T>>) -> Secrecy {
    if secret.binary_search(&item).is_ok() {
        Secrecy::Secret
    } else if nonsecret.is_none_or(|listed| listed.binary_search(&item).is_ok()) {
        Secrecy::NonSecret
    } else {
        Secrecy::Neutral
    }
}

impl Model {
    /// What stands between this model and a verdict under `notion`.
    pub fn gap(&self, notion: Notion) -> Option<Gap> {
        let is_initial = |state: &StateId| self.initial.binary_search(state).is_ok();
        let (has_start, has_secret, has_secret_start, has_pair) = match &self.network {
            None => (
                !self.initial.is_empty(),
                !self.secret.is_empty(),
                self.secret.iter().any(is_initial),
                self.secret_pairs.iter().any(|pair| is_initial(&pair.0)),
            ),
            Some(network) => (
                network.components.iter().all(|component| !component.initial.is_empty()),
                !network.states.secret.is_empty(),
                network.states.secret.iter().any(|pattern| network.may_start_in(pattern)),
                network.pairs.secret.iter().any(|pair| network.may_start_in(&pair.0)),
            ),
        };
        let own = || self.intruders.iter().map(|intruder| intruder.own.as_ref());
        let has_secret = has_secret
            || (own().all(|own| own.is_some()) && own().flatten().any(|own| !own.is_empty()));
        match notion {
            _ if !has_start => Some(Gap::Initial),
            _ if self.intruders.is_empty() => Some(Gap::Intruder),
            _ if notion != Notion::CurrentState && self.has_own_secrets() => Some(Gap::OwnSecrets),
            Notion::Language => self.secret_language.is_none().then_some(Gap::SecretLanguage),
            Notion::InitialFinal => (!has_pair).then_some(Gap::SecretPairs),
            _ if !has_secret => Some(Gap::Secret),
            Notion::InitialState => (!has_secret_start).then_some(Gap::SecretStart),
            _ => (notion.needs_k() && self.k.is_none()).then_some(Gap::K),
        }
    }

    fn secrecy(&self, state: StateId) -> Secrecy {
        secrecy_of(
            state,
            &self.secret,
            self.nonsecret.as_ref().filter(|_| !self.notion.is_strong()),
        )
    }
}

impl Plant {
    /// Has the model's events and intruders but no states, to stand in until the real one is ready.
    pub fn stand_in(model: &Arc<Model>) -> Self {
        Self::assemble(model, Vec::new(), &[], Vec::new(), Vec::new(), None, &Budget::unlimited())
            .expect("nothing takes no room")
    }

    /// Whether its sets are empty only because nothing is known. Nothing may be said of them.
    pub fn is_stand_in(&self) -> bool {
        self.state_count() == 0
            && self.is_listed()
            && (self.model.network.is_some() || !self.model.states.is_empty())
    }

    /// The model's own automaton, whatever its notion and whatever it lacks.
    pub fn plain(model: &Arc<Model>, budget: &Budget) -> Outcome<Self> {
        Self::plain_over(model, &model.all_components(), budget)
    }

    pub fn plain_over(
        model: &Arc<Model>,
        members: &[ComponentId],
        budget: &Budget,
    ) -> Outcome<Self> {
        if let Some(network) = &model.network {
            return Self::composed(model, network, members, budget);
        }
        let has_secret_states = model.notion.has_secret_states();
        let secrecy = model
            .states
            .ids()
            .map(|s| if has_secret_states { model.secrecy(s) } else { Secrecy::NonSecret });
        let budget = budget.stage("the plant", "state");
        Self::assemble(
            model,
            model.initial.clone(),
            &model.transitions,
            secrecy.collect(),
            Vec::new(),
            None,
            &budget,
        )?
        .with_own_secrets(|own| {
            Ok(model
                .states
                .ids()
                .map(|state| own.states.secrecy(|listed| listed.binary_search(&state).is_ok()))
                .collect())
        })
    }

    #[cfg(test)]
    pub fn derive(model: &Arc<Model>, budget: &Budget) -> Result<Self, DeriveError> {
        Self::derive_over(model, &model.all_components(), budget)
    }

    /// The plant whose current-state opacity decides the model's notion.
    pub fn derive_over(
        model: &Arc<Model>,
        members: &[ComponentId],
        budget: &Budget,
    ) -> Result<Self, DeriveError> {
        if let Some(gap) = model.gap(model.notion) {
            return Err(DeriveError::Gap(gap));
        }
        let plain = Self::plain_over(model, members, budget)?;
        let budget = budget.stage("the derived plant", "state");
        match (model.notion, model.classifier(&budget)?) {
            (Notion::InitialState, _) => remembering(
                &plain,
                |first| first.0,
                |first, _, _| first,
                |o| Some(plain.secrecy(StateId(o.memory))),
                &budget,
            ),
            (Notion::InitialFinal, _) => {
                let secrecy_of = |o: Origin| match &model.network {
                    None => secrecy_of(
                        (StateId(o.memory), o.state),
                        &model.secret_pairs,
                        model.nonsecret_pairs.as_ref(),
                    ),
                    Some(network) => {
                        let is_listed = |(first, current): &(Pattern, Pattern)| {
                            plain.composition.as_ref().is_some_and(|all| {
                                all.matches(o.memory as usize, first)
                                    && all.matches(o.state.index(), current)
                            })
                        };
                        network.pairs.secrecy(|pairs| pairs.iter().any(is_listed))
                    }
                };
                remembering(
                    &plain,
                    |first| first.0,
                    |first, _, _| first,
                    |o| Some(secrecy_of(o)),
                    &budget,
                )
            }
            (Notion::Language, Some(dfa)) => remembering(
                &plain,
                |_| 0,
                |at, event, _| dfa.step(at, event),
                |o| dfa.secrecy(o.memory),
                &budget,
            ),
            (Notion::StrongInfiniteStep, _) => plain.with_countdown(1, |_| false, &budget),
            _ => Ok(plain),
        }
    }

    /// Each state carries a count, which a secret state sets to `full` and each event that `ages`
    /// lowers. It is secret while that is above 0: the run has touched a secret recently enough.
    fn with_countdown(
        &self,
        full: u32,
        ages: impl Fn(EventId) -> bool,
        budget: &Budget,
    ) -> Result<Self, DeriveError> {
        let enter = |left: u32, state| if self.is_secret(state) { full } else { left };
        let secrecy_of = |origin: Origin| match self.secrecy(origin.state) {
            Secrecy::Neutral => Some(Secrecy::Neutral),
            _ => Some(if origin.memory > 0 { Secrecy::Secret } else { Secrecy::NonSecret }),
        };
        remembering(
            self,
            |first| enter(0, first),
            |left, event, to| enter(left.saturating_sub(ages(event).into()), to),
            secrecy_of,
            budget,
        )
    }

    /// The plant whose current-state opacity, for its only intruder, is strong k-step opacity of
    /// this one for `intruder`. `None` is any k. Its states have no names.
    pub fn strong_for(
        &self,
        intruder: IntruderId,
        k: Option<u32>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let sight = self.sight(intruder);
        let derived = self.with_countdown(
            k.map_or(1, |k| k + 1),
            |event| k.is_some() && sight.sees(event),
            &budget.stage("the derived plant", "state"),
        );
        let alone = Model {
            events: self.model.events.clone(),
            intruders: vec![self.model.intruders[intruder].clone()],
            ..Model::default()
        };
        Ok(derived.map_err(DeriveError::into_stop)?.watched_as_in(Arc::new(alone)))
    }
}

/// The reachable product of the plant with a deterministic memory. `secrecy_of` gives `None` for a contradiction.
fn remembering(
    plain: &Plant,
    start: impl Fn(StateId) -> u32,
    step: impl Fn(u32, EventId, StateId) -> u32,
    secrecy_of: impl Fn(Origin) -> Option<Secrecy>,
    budget: &Budget,
) -> Result<Plant, DeriveError> {
    let mut pairs = Interner::fixed(2);
    for &state in &plain.initial {
        pairs.intern(&[start(state), state.0], budget)?;
    }
    let origin = |pairs: &Interner, id: u32| Origin {
        memory: pairs.get(id)[0],
        state: StateId(pairs.get(id)[1]),
    };
    let mut transitions: Vec<Transition> = Vec::new();
    let mut from = 0;
    while (from as usize) < pairs.len() {
        let here = origin(&pairs, from);
        if secrecy_of(here).is_none() {
            return Err(DeriveError::Gap(Gap::Overlap(run_to(plain, &transitions, StateId(from)))));
        }
        for &(event, to) in plain.edges(here.state) {
            let (to, _) = pairs.intern(&[step(here.memory, event, to), to.0], budget)?;
            transitions.push(Transition { from: StateId(from), event, to: StateId(to) });
        }
        budget.grew_to(pairs.len());
        from += 1;
    }

    // Ids are the display order, which follows the parts of a derived state's name.
    budget.claim(pairs.len() * 20)?;
    let mut order: Vec<u32> = (0..from).collect();
    match plain.model.notion {
        Notion::Language | Notion::StrongInfiniteStep => {
            order.sort_by_key(|&id| (pairs.get(id)[1], pairs.get(id)[0]))
        }
        _ => order.sort_by_key(|&id| pairs.get(id)),
    }
    let mut renamed = vec![StateId(0); order.len()];
    for (new, &old) in order.iter().enumerate() {
        renamed[old as usize] = StateId::at(new);
    }
    for t in &mut transitions {
        (t.from, t.to) = (renamed[t.from.index()], renamed[t.to.index()]);
    }
    let origins: Vec<Origin> = order.iter().map(|&id| origin(&pairs, id)).collect();
    let secrecy = origins.iter().filter_map(|&o| secrecy_of(o)).collect();
    let initial = sorted(renamed[..plain.initial.len()].to_vec());
    Ok(Plant::assemble(
        &plain.model,
        initial,
        &sorted(transitions),
        secrecy,
        origins,
        plain.composition.clone(),
        budget,
    )?)
}

/// `transitions` are in breadth-first order, so the first one into a state lies on a shortest run.
fn run_to(plain: &Plant, transitions: &[Transition], mut state: StateId) -> String {
    let mut entry = vec![None; state.index() + 1];
    for t in transitions
        .iter()
        .rev()
        .filter(|t| (plain.initial.len()..=state.index()).contains(&t.to.index()))
    {
        entry[t.to.index()] = Some(t);
    }
    let mut run = Vec::new();
    while let Some(t) = entry[state.index()] {
        run.push(t.event);
        state = t.from;
    }
    run.reverse();
    text::cut(&plain.show_events(&run), 200).into_owned()
}
