//! Shares a rectangle among panes, each of which says at what sizes it can be read.
//!
//! Panes keep their order, and are put beside or above one another in every way that fits. Of the
//! ways to tile some of them, only those are kept that no other beats in width, height and worth.

use std::rc::Rc;

use foldhash::HashMap;
use ratatui::layout::Rect;

use crate::tui::view::PaneId;

/// How well a pane can be read at some size. The numbers are what a tiling adds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reading {
    /// Names may be cut. It is only for a pane that has to be there.
    Cramped = 0,
    /// Every name is whole, but rows wrap and few are in sight.
    Narrow = 10,
    /// Few rows are in sight, or many that wrap.
    Partial = 12,
    /// It scrolls, but enough is in sight to follow.
    Roomy = 15,
    Whole = 18,
    Diagram = 26,
}

/// A size, border included, at which a pane can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fit {
    pub width: u16,
    pub height: u16,
    pub reading: Reading,
    /// Its share of the spare columns and rows. With 0, it has no use for more.
    pub appetite: [u16; 2],
}

impl Fit {
    /// From the size inside the border.
    pub fn new(cells: usize, rows: usize, reading: Reading) -> Self {
        let outer = |inner: usize| inner.min(10_000) as u16 + 2;
        let appetite = if reading < Reading::Whole { [3, 3] } else { [3, 1] };
        Self { width: outer(cells), height: outer(rows), reading, appetite }
    }

    pub fn no_wider(self) -> Self {
        Self { appetite: [0, self.appetite[1]], ..self }
    }

    pub fn no_taller(self) -> Self {
        Self { appetite: [self.appetite[0], 0], ..self }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Plan {
    Pane(PaneId, Vec<Fit>),
    /// These stay together, in one rectangle.
    Group(Vec<Plan>),
    /// Whichever of these reads best. All have the same panes.
    Any(Vec<Plan>),
}

pub type Placed = Vec<(PaneId, Rect)>;

const ACROSS: usize = 0;
const DOWN: usize = 1;
/// More members than this are tiled in strips, since trying every way would take too long.
const MOST_IN_A_STRIP: usize = 4;

struct Tiling {
    size: [u16; 2],
    appetite: [u16; 2],
    worth: u32,
    parts: Parts,
}

enum Parts {
    Pane(PaneId),
    Split { axis: usize, first: Rc<Tiling>, second: Rc<Tiling> },
}

impl Tiling {
    fn place(&self, area: Rect, placed: &mut Placed) {
        let (axis, first, second) = match &self.parts {
            Parts::Pane(pane) => return placed.push((*pane, area)),
            Parts::Split { axis, first, second } => (*axis, first, second),
        };
        let total = [area.width, area.height][axis];
        let [own, other] = match [first, second].map(|part| u32::from(part.appetite[axis])) {
            [0, 0] => [0, 1],
            appetites => appetites,
        };
        let share = (u32::from(total) * own / (own + other)) as u16;
        let cut = share.clamp(first.size[axis], total - second.size[axis]);
        if axis == ACROSS {
            first.place(Rect { width: cut, ..area }, placed);
            second.place(Rect { x: area.x + cut, width: total - cut, ..area }, placed);
        } else {
            first.place(Rect { height: cut, ..area }, placed);
            second.place(Rect { y: area.y + cut, height: total - cut, ..area }, placed);
        }
    }
}

/// The unbeaten tilings of some panes within `room`.
#[derive(Clone)]
struct Choices {
    room: [u16; 2],
    tilings: Vec<Rc<Tiling>>,
}

impl Choices {
    fn none(room: [u16; 2]) -> Self {
        Self { room, tilings: Vec::new() }
    }

    fn offer(&mut self, new: Tiling) {
        let beats = |one: &Tiling, other: &Tiling| {
            one.worth >= other.worth
                && one.size[ACROSS] <= other.size[ACROSS]
                && one.size[DOWN] <= other.size[DOWN]
        };
        let fits = new.size[ACROSS] <= self.room[ACROSS] && new.size[DOWN] <= self.room[DOWN];
        if fits && !self.tilings.iter().any(|known| beats(known, &new)) {
            self.tilings.retain(|known| !beats(&new, known));
            self.tilings.push(Rc::new(new));
        }
    }

    fn offer_joined(&mut self, firsts: &Self, seconds: &Self, axis: usize) {
        let join = |one: [u16; 2], other: [u16; 2]| {
            [ACROSS, DOWN].map(|side| match side == axis {
                true => one[side].saturating_add(other[side]),
                false => one[side].max(other[side]),
            })
        };
        for first in &firsts.tilings {
            for second in &seconds.tilings {
                self.offer(Tiling {
                    size: join(first.size, second.size),
                    appetite: join(first.appetite, second.appetite),
                    worth: first.worth + second.worth,
                    parts: Parts::Split { axis, first: first.clone(), second: second.clone() },
                });
            }
        }
    }

    /// `weight` falls from pane to pane, so that of two that cannot both do better, the earlier does.
    fn of(plan: &Plan, room: [u16; 2], weight: &mut u32) -> Self {
        let mut choices = Self::none(room);
        match plan {
            Plan::Pane(pane, fits) => {
                *weight = weight.saturating_sub(1).max(1);
                for fit in fits {
                    choices.offer(Tiling {
                        size: [fit.width, fit.height],
                        appetite: fit.appetite,
                        worth: fit.reading as u32 * *weight,
                        parts: Parts::Pane(*pane),
                    });
                }
                choices
            }
            Plan::Any(plans) => {
                let first_weight = *weight;
                for plan in plans {
                    *weight = first_weight;
                    choices.tilings.extend(Self::of(plan, room, weight).tilings);
                }
                choices
            }
            Plan::Group(members) => {
                Self::of_group(members.iter().map(|plan| Self::of(plan, room, weight)), room)
            }
        }
    }

    fn of_group(members: impl Iterator<Item = Self>, room: [u16; 2]) -> Self {
        // `runs[n - 1][at]` tiles the `n` members from `at` on.
        let mut runs = vec![Vec::from_iter(members)];
        let count = runs[0].len();
        for length in 2..=count.min(MOST_IN_A_STRIP) {
            let tile = |at: usize| {
                let mut run = Self::none(room);
                for (head, axis) in (1..length).flat_map(|head| [(head, ACROSS), (head, DOWN)]) {
                    run.offer_joined(
                        &runs[head - 1][at],
                        &runs[length - head - 1][at + head],
                        axis,
                    );
                }
                run
            };
            runs.push((0..=count - length).map(tile).collect());
        }
        // `firsts[n - 1]` tiles the first `n` members.
        let mut firsts: Vec<Self> = runs.iter().filter_map(|run| run.first().cloned()).collect();
        for end in firsts.len() + 1..=count {
            let mut all = Self::none(room);
            for last in 1..=MOST_IN_A_STRIP {
                all.offer_joined(&firsts[end - last - 1], &runs[last - 1][end - last], DOWN);
            }
            firsts.push(all);
        }
        firsts.pop().unwrap_or(Self::none(room))
    }
}

/// Remembers its answers, since nearly every frame asks what the last one did.
#[derive(Default)]
pub struct Tiler {
    known: HashMap<(Plan, Rect), Option<Placed>>,
}

impl Tiler {
    const REMEMBERED: usize = 200;

    /// The tiling of all of `area` that reads best, or `None` if the panes do not fit.
    pub fn tile(&mut self, plan: Plan, area: Rect) -> Option<Placed> {
        if self.known.len() > Self::REMEMBERED {
            self.known.clear();
        }
        let best = |(plan, _): &(Plan, Rect)| {
            let choices = Choices::of(plan, [area.width, area.height], &mut 40);
            // Among equals, the one that leaves the most to spare on its tighter side.
            let tightness = |[width, height]: [u16; 2]| {
                (u32::from(width) * u32::from(area.height))
                    .max(u32::from(height) * u32::from(area.width))
            };
            let rank = |it: &&Rc<Tiling>| (it.worth, std::cmp::Reverse(tightness(it.size)));
            let mut placed = Vec::new();
            choices.tilings.iter().max_by_key(rank)?.place(area, &mut placed);
            Some(placed)
        };
        self.known.entry((plan, area)).or_insert_with_key(best).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best worth of any way to cut `area` in two, again and again, with the panes in order.
    fn best_worth(panes: &[(u32, Vec<Fit>)], width: u16, height: u16) -> Option<u32> {
        if let [(weight, fits)] = panes {
            let fitting = fits.iter().filter(|fit| fit.width <= width && fit.height <= height);
            return fitting.map(|fit| fit.reading as u32 * weight).max();
        }
        let cuts = (1..width).map(|cut| [(cut, height), (width - cut, height)]);
        let cuts = cuts.chain((1..height).map(|cut| [(width, cut), (width, height - cut)]));
        cuts.flat_map(|[one, other]| {
            (1..panes.len()).filter_map(move |at| {
                let first = best_worth(&panes[..at], one.0, one.1)?;
                Some(first + best_worth(&panes[at..], other.0, other.1)?)
            })
        })
        .max()
    }

    #[test]
    fn a_tiling_covers_the_area_and_is_as_good_as_any() {
        let (mut tiled, mut refused) = (0, 0);
        for seed in 0..150 {
            let mut random = fastrand::Rng::with_seed(seed);
            let area = Rect::new(3, 2, random.u16(4..16), random.u16(4..14));
            let count = random.u32(1..8);
            let mut fit = |reading| Fit::new(random.usize(0..5), random.usize(0..5), reading);
            let panes: Vec<(u32, Vec<Fit>)> = (0..count)
                .map(|at| (39 - at, vec![fit(Reading::Narrow), fit(Reading::Whole).no_wider()]))
                .collect();
            let plan = panes.iter().map(|pane| Plan::Pane(PaneId::Run, pane.1.clone()));
            let placed = Tiler::default().tile(Plan::Group(plan.collect()), area);
            let worth = placed.as_ref().map(|placed| {
                let cells: Vec<_> = placed.iter().flat_map(|pane| pane.1.positions()).collect();
                assert_eq!(cells.len(), area.area() as usize, "seed {seed}");
                assert!(area.positions().all(|cell| cells.contains(&cell)), "seed {seed}");
                let own = |(at, &(_, Rect { width, height, .. }))| {
                    best_worth(&panes[at..=at], width, height).expect("every pane has its room")
                };
                placed.iter().enumerate().map(own).sum::<u32>()
            });
            if panes.len() <= MOST_IN_A_STRIP {
                assert_eq!(worth, best_worth(&panes, area.width, area.height), "seed {seed}");
            }
            *if worth.is_some() { &mut tiled } else { &mut refused } += 1;
        }
        assert!(tiled > 20 && refused > 20);
    }
}
