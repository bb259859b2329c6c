//! What makes insertion impossible, in a few sentences. The explanation and the pruning view share them.
//!
//! The best reason is a `trap`, one run that beats every insertion. Where the plant must watch the
//! answers to win, or wins only at a tick, the reason is the last `fork` in its strategy.

mod fork;
mod trap;

use super::Line;
use crate::analysis::trap::{self as traps, Trap};
use crate::analysis::{Arena, Attack, Census, EstimateId, Rule, Script};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{EventId, IntruderId, Plant, StateId, StateSet, intersect_all, sorted};
use crate::text;

/// For each attempt at a trap. Without one there is still the fork.
const TRAP_STEPS: i64 = 30_000_000;
/// The room for one belief in a sentence.
const SET_CELLS: usize = 44;

pub(crate) struct Doom {
    pub claim: String,
    pub notes: Vec<Line>,
}

impl Doom {
    /// `None` unless the pruning is exact, and removes the start.
    pub fn of_pruning(census: &Census, budget: &Budget) -> Outcome<Option<Self>> {
        let pruning = &census.pruning;
        if pruning.is_provisional() || pruning.root_survives() {
            return Ok(None);
        }
        let attack =
            if_it_fits(Attack::by_pruning(pruning, &budget.with_effort(TRAP_STEPS)))?.flatten();
        let game =
            LostGame { arena: pruning.product.arena(), alone: None, attack: attack.as_ref() };
        game.doom(Some(census), budget).map(Some)
    }

    /// The longest run that its notes show.
    pub fn run(&self) -> Option<&Script> {
        self.notes.iter().flat_map(|note| &note.run).max_by_key(|run| run.events.len())
    }
}

/// A lost game, and the words for it.
#[derive(Clone, Copy)]
pub(super) struct LostGame<'a> {
    pub arena: &'a Arena,
    /// The one intruder that it is about, if it is not about all.
    pub alone: Option<IntruderId>,
    /// The plant's strategy, unless it has won without a move or the strategy is too large.
    pub attack: Option<&'a Attack>,
}

/// What some unsafe combinations of beliefs give away.
struct Disclosure {
    /// The distinct intersections that reveal.
    meets: Vec<StateSet>,
    has_contradiction: bool,
    /// Whether some reveal only once they are intersected with `actual` too.
    needs_actual: bool,
}

impl Disclosure {
    fn states(&self) -> StateSet {
        sorted(self.meets.concat())
    }
}

/// Whether these states can be named as they are, without saying what it means to be in them.
fn are_plain_secrets(plant: &Plant, states: &[StateId]) -> bool {
    !plant.is_derived()
        && plant.model.network.is_none()
        && states.iter().all(|&state| plant.is_secret(state))
}

/// `… door a b`: the events from `first` on, and one before them to say where that is.
fn ending_of(plant: &Plant, way: &[EventId], first: usize) -> String {
    match first.saturating_sub(1) {
        0 | 1 => plant.show_events(way),
        skipped => format!("… {}", plant.show_events(&way[skipped..])),
    }
}

impl LostGame<'_> {
    /// `census` is that of the exact pruning, where there is one.
    pub fn doom(&self, census: Option<&Census>, budget: &Budget) -> Outcome<Doom> {
        let start = self.arena.start();
        if self.arena.is_unsafe(&start.believed, start.actual) {
            return self.lost_at_the_start(budget);
        }
        match (self.simplest_trap(census, budget)?, self.attack) {
            (Some(trap), _) => self.tell_trap(trap, budget),
            (None, Some(attack)) => self.tell_fork(attack, budget),
            (None, None) => Ok(self.untold()),
        }
    }

    fn untold(&self) -> Doom {
        let note = Line::new(0, "The plant's way to win is too large to sum up.");
        Doom { claim: self.claim(None, false), notes: vec![note] }
    }

    fn simplest_trap(&self, census: Option<&Census>, budget: &Budget) -> Outcome<Option<Trap>> {
        let (arena, capped) = (self.arena, || budget.with_effort(TRAP_STEPS));
        let check = |way: Option<Vec<EventId>>| -> Outcome<Option<Trap>> {
            let Some(way) = way else { return Ok(None) };
            let trap = match self.alone {
                Some(_) => Trap::for_one(&arena.ais[0], way, &capped()),
                None => Trap::for_all(arena, way, &capped()),
            };
            Ok(if_it_fits(trap)?.flatten())
        };
        let hopeless = match self.alone {
            Some(_) => traps::way_to_telltale(&arena.ais[0], budget)?,
            None => census.and_then(|census| {
                Some(census.situations.observation(census.first_wholly_unsafe()?))
            }),
        };
        let mut found = vec![check(self.attack.map(Attack::longest_way))?, check(hopeless)?];
        if found[0].is_none() || self.attack.is_some_and(|attack| !attack.is_shortest) {
            found.push(check(if_it_fits(traps::shortest_way(arena, &capped()))?.flatten())?);
        }
        Ok(found.into_iter().flatten().min_by_key(|trap| (trap.grounds, trap.way.len())))
    }

    fn lost_at_the_start(&self, budget: &Budget) -> Outcome<Doom> {
        let start = self.arena.start();
        let (claim, text, run) = match self.alone {
            Some(_) => {
                let fact = self.plant().fact(&self.arena.actual.states(start.actual));
                let text = format!("{} knows from the start that {fact}.", self.name(0));
                (self.claim(None, true), text, Script::default())
            }
            None => {
                let told = self.disclosure([start.believed.clone()], start.actual, budget)?;
                let text = format!(
                    "Before any event, {} {}, and {}.",
                    self.believe(""),
                    self.beliefs(&start.believed),
                    self.outcome(&told, start.actual, false)
                );
                let run = Script { events: Vec::new(), outputs: Some(Vec::new()) };
                (self.claim(Some(&told), true), text, run)
            }
        };
        Ok(Doom { claim, notes: vec![Line::new(0, text).showing(run)] })
    }

    fn plant(&self) -> &Plant {
        &self.arena.plant
    }

    fn name(&self, seat: usize) -> String {
        self.plant().watcher_name(self.alone.unwrap_or(IntruderId(seat as u32)))
    }

    fn is_team(&self) -> bool {
        self.arena.ais.len() > 1
    }

    /// "they then believe", with `adverb` for "then ".
    fn believe(&self, adverb: &str) -> String {
        match self.is_team() {
            true => format!("they {adverb}believe"),
            false => format!("{} {adverb}believes", self.name(0)),
        }
    }

    fn whom(&self) -> String {
        if self.is_team() { "them".into() } else { self.name(0) }
    }

    fn belief(&self, seat: usize, belief: EstimateId) -> String {
        self.set(&self.arena.ais[seat].observer.states(belief))
    }

    /// In braces, so that several in a sentence stay apart.
    fn set(&self, states: &[StateId]) -> String {
        self.plant().gist(states).set(&self.plant().model, SET_CELLS)
    }

    /// `{q,s} and {p,s}`
    fn beliefs(&self, believed: &[EstimateId]) -> String {
        text::list(believed.iter().enumerate().map(|(seat, &at)| self.belief(seat, at)), "and")
    }

    /// What is allowed in the way of insertion, as a clause.
    fn whatever_is_inserted(&self) -> String {
        match (self.arena.ais[0].bound, &self.plant().model.insertable) {
            (Some(0), _) => "with nothing inserted".into(),
            (Some(most), _) => format!("with at most {most} inserted at a time"),
            (None, Some(_)) => "with only what can be faked".into(),
            (None, None) => "whatever is inserted".into(),
        }
    }

    /// Without `is_outright`, only the strategies of the product were ruled out, and no more may be said.
    fn claim(&self, told: Option<&Disclosure>, is_outright: bool) -> String {
        let plant = self.plant();
        let (has_erasure, bound) =
            (!plant.model.erasable.is_empty(), self.arena.ais.iter().find_map(|ais| ais.bound));
        let or_erasure = if has_erasure { " or erasure" } else { "" };
        let mut nothing = match bound {
            Some(0) if has_erasure => "with no event inserted, no erasure".into(),
            Some(0) => "with no event inserted, nothing".into(),
            Some(most) => {
                format!("no insertion of at most {}{or_erasure}", text::count(most, "event"))
            }
            None => format!("no insertion{or_erasure}"),
        };
        if self.alone.is_some() {
            return format!("{} can fool {}.", text::capitalized(&nothing), self.name(0));
        }
        if self.is_team() && !is_outright {
            nothing += " that fools each intruder alone";
        }
        let secret = match told.filter(|told| !told.has_contradiction) {
            Some(told) => format!("that {}", plant.fact(&told.states())),
            None => "the secret".into(),
        };
        text::capitalized(&match (self.arena.rule, told) {
            (Rule::Paper, None | Some(Disclosure { needs_actual: true, .. })) => {
                format!("under the paper rule, {nothing} can hide {secret}.")
            }
            (Rule::Consistent, None | Some(Disclosure { has_contradiction: true, .. })) => {
                format!("{nothing} can hide {secret} and keep the reports consistent.")
            }
            _ => format!("{nothing} can hide {secret}."),
        })
    }

    fn disclosure(
        &self,
        combinations: impl IntoIterator<Item = Vec<EstimateId>>,
        actual: EstimateId,
        budget: &Budget,
    ) -> Outcome<Disclosure> {
        let (arena, actual) = (self.arena, self.arena.actual.states(actual));
        let (mut meets, mut has_contradiction, mut needs_actual) = (Vec::new(), false, false);
        let mut met = foldhash::HashSet::default();
        for believed in combinations {
            let sets = arena.believed_sets(&believed);
            budget.spend(sets.iter().map(Vec::len).sum())?;
            let joint = intersect_all(&sets);
            has_contradiction |= joint.is_empty();
            needs_actual |= !joint.is_empty() && !arena.plant.reveals(&joint);
            meets.extend((!joint.is_empty() && met.insert(joint.clone())).then_some(joint));
        }
        if needs_actual {
            meets = sorted(meets.iter().map(|joint| arena.rule.examined(joint, &actual)).collect());
        }
        Ok(Disclosure { meets, has_contradiction, needs_actual })
    }

    /// "these meet in s alone", of one combination of beliefs, or of each of several.
    fn outcome(&self, told: &Disclosure, actual: EstimateId, is_each: bool) -> String {
        let (plant, states) = (self.plant(), told.states());
        let always = if is_each { "always " } else { "" };
        let (these, s) = if self.is_team() { ("these", "") } else { ("this", "s") };
        if told.meets.is_empty() {
            return format!("these {always}contradict each other");
        }
        let leave = match &told.meets[..] {
            [only] if self.is_team() && !told.needs_actual && are_plain_secrets(plant, only) => {
                format!("have only {} in common", plant.list_states(only, "and"))
            }
            _ if self.is_team() && !told.needs_actual => {
                format!("tell together that {}", plant.fact(&states))
            }
            _ => format!("tell{s} that {}", plant.fact(&states)),
        };
        let actual = self.set(&self.arena.actual.states(actual));
        match (told.has_contradiction, told.needs_actual) {
            (true, _) => format!("these either contradict each other or {leave}"),
            (_, true) => format!("with the actual estimate {actual}, {these} {always}{leave}"),
            _ => format!("{these} {always}{leave}"),
        }
    }
}
