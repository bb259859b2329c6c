//! Lets several searches for the same answers take turns, so that one that explodes cannot hide another's answer.
//!
//! A turn is an amount of work and never of time, so the same search answers first on every machine.
//!
//! For tests and maintainers, and with no promise, `OPX_ENGINES` holds any of these words:
//!
//! | Word | Does |
//! | --- | --- |
//! | `off=NAME,NAME` | Switches these engines off. What no other can answer stays undecided |
//! | `alone=NAME,NAME` | Holds the others back until these have nothing more to say |
//! | `turn=WORK` | Sets the first turn, in which small models otherwise end |
//! | `unlisted` | Follows and explains runs on diagrams, however small the plant of components |
//! | `log` | Says on standard error which engine answered |

use std::sync::LazyLock;

use crate::budget::{Budget, Outcome, Stop};

/// What the searches answer between them.
pub(super) trait Problem {
    type Error: From<Stop>;
    const PACE: Pace;

    /// How many answers are still wanted.
    fn open_questions(&self) -> usize;
}

/// How much work a search with `Share::ONE` gets.
pub(super) struct Pace {
    pub first_turn: usize,
    /// For searches that lose some work whenever they are interrupted.
    pub doubles: bool,
}

pub(super) trait Search<P: Problem> {
    /// Goes on until it has done about `work` in all, and notes in `problem` what it finds out.
    fn advance(&mut self, problem: &mut P, work: usize) -> Result<Turn, P::Error>;
}

/// How a turn ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    Paused,
    /// More work would tell nothing more.
    Spent,
}

/// An engine's part of the work, in quarters of a turn.
#[derive(Clone, Copy)]
pub(super) struct Share(usize);

impl Share {
    pub const QUARTER: Self = Self(1);
    pub const ONE: Self = Self(4);
    pub const TWOFOLD: Self = Self(8);
    pub const FOURFOLD: Self = Self(16);
    pub const EIGHTFOLD: Self = Self(32);

    fn of(self, work: usize) -> usize {
        work.saturating_mul(self.0).div_ceil(Self::ONE.0)
    }
}

/// A search as it is enlisted. Making one costs nothing: its work begins in its first turn.
pub(super) struct Engine<P> {
    name: &'static str,
    share: Share,
    search: Box<dyn Search<P>>,
}

impl<P: Problem> Engine<P> {
    pub fn new(name: &'static str, share: Share, search: impl Search<P> + 'static) -> Self {
        Self { name, share, search: Box::new(search) }
    }
}

/// Every engine for a problem, with `None` for those that do not apply to it.
pub(super) type Roster<P> = Vec<Option<Engine<P>>>;

/// Ends when no question is open. In each round, the engines take their turns in the order of `roster`.
pub(super) fn take_turns<P: Problem>(
    problem: &mut P,
    roster: Roster<P>,
    budget: &Budget,
) -> Result<(), P::Error> {
    let enlisted = roster.into_iter().flatten();
    let (ahead, rest): (Vec<_>, Vec<_>) = enlisted
        .filter(|engine| !SWITCHES.off.iter().any(|name| name == engine.name))
        .partition(|engine| SWITCHES.alone.iter().any(|name| name == engine.name));
    rounds(problem, ahead)?;
    rounds(problem, rest)?;
    if problem.open_questions() == 0 { Ok(()) } else { Err(budget.give_up().into()) }
}

fn rounds<P: Problem>(problem: &mut P, mut engines: Vec<Engine<P>>) -> Result<(), P::Error> {
    let (mut turn, mut work) = (SWITCHES.turn.unwrap_or(P::PACE.first_turn), 0_usize);
    while !engines.is_empty() {
        work = work.saturating_add(turn);
        turn = turn.saturating_mul(if P::PACE.doubles { 2 } else { 1 });
        for mut engine in std::mem::take(&mut engines) {
            let open = problem.open_questions();
            if open == 0 {
                return Ok(());
            }
            let ending = engine.search.advance(problem, engine.share.of(work));
            if SWITCHES.logs && problem.open_questions() < open {
                eprintln!("engine {} answered", engine.name);
            }
            engines.extend((ending? == Turn::Paused).then_some(engine));
        }
    }
    Ok(())
}

/// Whether this engine takes turns with the first ones, so that they can leave work to it.
pub(super) fn runs_beside(name: &str) -> bool {
    let Switches { off, alone, .. } = &*SWITCHES;
    alone.is_empty() && off.iter().all(|off| off != name)
}

pub(super) fn wants_no_listing() -> bool {
    SWITCHES.is_unlisted
}

/// Paces a search that stops when its budget does, and can be asked again.
#[derive(Default)]
pub(super) struct Meter {
    pub spent: usize,
}

impl Meter {
    /// `None` when `work` in all was too little. What it spends counts against any effort that `budget` has itself.
    pub fn run<T>(
        &mut self,
        work: usize,
        budget: &Budget,
        search: impl FnOnce(&Budget) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let effort = work.saturating_sub(self.spent);
        // A search repeats what was under way when it was stopped, so its turns must grow.
        if effort <= self.spent / 8 {
            return Ok(None);
        }
        let (result, used) = budget.attempt(effort, search)?;
        self.spent += used;
        Ok(result)
    }
}

#[derive(Default)]
struct Switches {
    off: Vec<String>,
    alone: Vec<String>,
    turn: Option<usize>,
    logs: bool,
    is_unlisted: bool,
}

static SWITCHES: LazyLock<Switches> = LazyLock::new(|| {
    let mut switches = Switches::default();
    for word in std::env::var("OPX_ENGINES").unwrap_or_default().split_whitespace() {
        match word.split_once('=').unwrap_or((word, "")) {
            ("off", names) => switches.off.extend(names.split(',').map(String::from)),
            ("alone", names) => switches.alone.extend(names.split(',').map(String::from)),
            ("turn", work) => switches.turn = work.parse().ok().filter(|&work| work > 0),
            ("unlisted", _) => switches.is_unlisted = true,
            ("log", _) => switches.logs = true,
            _ => eprintln!("warning: OPX_ENGINES has no switch \"{word}\""),
        }
    }
    switches
});
