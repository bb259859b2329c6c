//! Gives each box, passage and port its row, keeping edges straight and the drawing low.

use crate::render::diagram::layout::Layout;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// Costs, in rows of vertical line.
const BEND: i32 = 2;
const BEND_IN_PASSING: i32 = 4;
const ROW_OF_HEIGHT: i32 = 5;

/// The search stops after this many rounds, so that a tangle costs bounded time.
const ROUNDS: usize = 12;

/// The part of a link between two neighbouring columns. Both arrays are (left, right).
pub(super) struct Hop {
    pub link: usize,
    pub slots: [usize; 2],
    /// Rows below the top of the slot.
    offsets: [i32; 2],
}

pub(super) struct Rows<'a> {
    layout: &'a Layout,
    /// For each node, the rows at the foot of its left side that links must leave free.
    reserved: &'a [usize],
    place_in_column: Vec<usize>,
    top: Vec<i32>,
    height: Vec<i32>,
    pub hops: Vec<Hop>,
    /// For each slot, the hops of which it is the (left, right) end, from the top.
    ports: Vec<[Vec<usize>; 2]>,
}

impl<'a> Rows<'a> {
    /// `heights` are those of the boxes, and `row` is the layout's measure of one row.
    pub(super) fn new(
        layout: &'a Layout,
        heights: &[usize],
        reserved: &'a [usize],
        row: f64,
    ) -> Self {
        let slots = layout.y.len();
        let height: Vec<i32> =
            (0..slots).map(|slot| heights.get(slot).map_or(1, |&h| h as i32)).collect();
        let (mut top, mut place_in_column) = (vec![0; slots], vec![0; slots]);
        for column in &layout.columns {
            let mut free = i32::MIN;
            for (place, &slot) in column.iter().enumerate() {
                let wanted = layout.y[slot] / row - f64::from(height[slot]) / 2.0;
                top[slot] = free.max((wanted + 0.25).floor() as i32);
                free = top[slot] + height[slot];
                place_in_column[slot] = place;
            }
        }
        let mut hops = Vec::new();
        let mut ports = vec![[Vec::new(), Vec::new()]; slots];
        for (link, chain) in layout.chains.iter().enumerate() {
            for pair in chain.windows(2) {
                ports[pair[LEFT]][LEFT].push(hops.len());
                ports[pair[RIGHT]][RIGHT].push(hops.len());
                hops.push(Hop { link, slots: [pair[LEFT], pair[RIGHT]], offsets: [0, 0] });
            }
        }
        let mut rows = Self { layout, reserved, place_in_column, top, height, hops, ports };
        rows.centre_ports();
        for _ in 0..ROUNDS {
            if !(rows.shift_slots() | rows.slide_ports()) {
                break;
            }
        }
        rows.drop_empty_rows();
        rows
    }

    pub(super) fn top(&self, slot: usize) -> usize {
        self.top[slot] as usize
    }

    /// The rows at which a hop leaves its left slot and meets its right one.
    pub(super) fn ends(&self, hop: &Hop) -> [usize; 2] {
        [LEFT, RIGHT].map(|end| self.row(hop, end) as usize)
    }

    fn row(&self, hop: &Hop, end: usize) -> i32 {
        self.top[hop.slots[end]] + hop.offsets[end]
    }

    /// How far the other end of a hop lies below this one.
    fn fall(&self, hop: usize, end: usize) -> i32 {
        self.row(&self.hops[hop], 1 - end) - self.row(&self.hops[hop], end)
    }

    fn is_passing(&self, hop: usize) -> bool {
        self.hops[hop].slots.iter().all(|&slot| slot >= self.reserved.len())
    }

    /// The last offset that a port of this box may take. The first is 1.
    fn last_port(&self, node: usize, end: usize) -> i32 {
        self.height[node] - 2 - if end == RIGHT { self.reserved[node] as i32 } else { 0 }
    }

    fn centre_ports(&mut self) {
        for node in 0..self.reserved.len() {
            for end in [LEFT, RIGHT] {
                let spare = self.last_port(node, end) - self.ports[node][end].len() as i32;
                let ports = &mut self.ports[node][end];
                ports.sort_by_key(|&hop| self.place_in_column[self.hops[hop].slots[1 - end]]);
                for (offset, &hop) in (1 + spare / 2..).zip(&*ports) {
                    self.hops[hop].offsets[end] = offset;
                }
            }
        }
    }

    /// Moves ports along their boxes wherever that straightens a hop.
    fn slide_ports(&mut self) -> bool {
        let mut moved = false;
        for node in 0..self.reserved.len() {
            for end in [LEFT, RIGHT] {
                let ports = &self.ports[node][end];
                for place in (0..ports.len()).chain((0..ports.len()).rev()) {
                    let offset = |&hop: &usize| self.hops[hop].offsets[end];
                    let first = ports[..place].last().map_or(0, offset) + 1;
                    let last = ports
                        .get(place + 1)
                        .map_or(self.last_port(node, end), |hop| offset(hop) - 1);
                    let now = offset(&ports[place]);
                    let wanted = (now + self.fall(ports[place], end)).clamp(first, last);
                    moved |= wanted != now;
                    self.hops[ports[place]].offsets[end] = wanted;
                }
            }
        }
        moved
    }

    fn shift_slots(&mut self) -> bool {
        let mut shifted = vec![0; self.top.len()];
        let mut moved = false;
        for hop in 0..self.hops.len() {
            for end in [LEFT, RIGHT] {
                for rigid in [false, true] {
                    let (slot, fall) = (self.hops[hop].slots[end], self.fall(hop, end));
                    moved |= fall != 0 && self.try_shift(&[slot], fall, rigid, &mut shifted)
                        || fall.abs() > 1
                            && self.try_shift(&[slot], fall.signum(), rigid, &mut shifted);
                }
            }
        }
        moved | self.squeeze(1) | self.squeeze(-1)
    }

    /// Pushes the top (1) or the bottom (-1) of the whole drawing inward, for as long as it pays.
    fn squeeze(&mut self, by: i32) -> bool {
        let mut shifted = vec![0; self.top.len()];
        let mut moved = false;
        loop {
            let (top, bottom) = self.span();
            let outermost: Vec<usize> = (0..self.top.len())
                .filter(|&slot| match by {
                    1 => self.top[slot] == top,
                    _ => self.top[slot] + self.height[slot] == bottom,
                })
                .collect();
            if !self.try_shift(&outermost, by, false, &mut shifted) {
                return moved;
            }
            moved = true;
        }
    }

    /// Shifts slots if that lowers the cost. They push what is in their way and pull straight
    /// passages along, or when `rigid` every straight hop. `shifted` is all zero between calls.
    fn try_shift(&mut self, slots: &[usize], by: i32, rigid: bool, shifted: &mut [i32]) -> bool {
        let sign = by.signum();
        let mut touched = Vec::new();
        let mut pending: Vec<(usize, i32)> = slots.iter().map(|&slot| (slot, by.abs())).collect();
        while let Some((slot, rows)) = pending.pop() {
            if rows <= shifted[slot] {
                continue;
            }
            if std::mem::replace(&mut shifted[slot], rows) == 0 {
                touched.push(slot);
            }
            let column = &self.layout.columns[self.layout.column_of[slot]];
            if let Some(&next) =
                column.get(self.place_in_column[slot].wrapping_add_signed(sign as isize))
            {
                let (upper, lower) = if sign > 0 { (slot, next) } else { (next, slot) };
                pending
                    .push((next, rows - (self.top[lower] - self.top[upper] - self.height[upper])));
            }
            for end in [LEFT, RIGHT] {
                for &hop in &self.ports[slot][end] {
                    if self.fall(hop, end) == 0 && (rigid || self.is_passing(hop)) {
                        pending.push((self.hops[hop].slots[1 - end], rows));
                    }
                }
            }
        }

        let mut change = 0;
        for &slot in &touched {
            for end in [LEFT, RIGHT] {
                for &hop in &self.ports[slot][end] {
                    // A hop whose ends move by different amounts is counted at the larger one.
                    let relative = shifted[slot] - shifted[self.hops[hop].slots[1 - end]];
                    if relative > 0 {
                        let fall = self.fall(hop, end);
                        change += self.cost(hop, fall - sign * relative) - self.cost(hop, fall);
                    }
                }
            }
        }
        let before = self.span();
        touched.iter().for_each(|&slot| self.top[slot] += sign * shifted[slot]);
        let after = self.span();
        let pays = change + ROW_OF_HEIGHT * ((after.1 - after.0) - (before.1 - before.0)) < 0;
        for slot in touched {
            let rows = std::mem::take(&mut shifted[slot]);
            if !pays {
                self.top[slot] -= sign * rows;
            }
        }
        pays
    }

    fn cost(&self, hop: usize, fall: i32) -> i32 {
        match fall {
            0 => 0,
            _ if self.is_passing(hop) => fall.abs() + BEND_IN_PASSING,
            _ => fall.abs() + BEND,
        }
    }

    /// The first row in use, and the one after the last.
    fn span(&self) -> (i32, i32) {
        let columns = self.layout.columns.iter();
        let top = columns.clone().filter_map(|column| column.first()).map(|&slot| self.top[slot]);
        let bottom = columns
            .filter_map(|column| column.last())
            .map(|&slot| self.top[slot] + self.height[slot]);
        (top.min().unwrap_or(0), bottom.max().unwrap_or(0))
    }

    /// Also moves the first row to 0.
    fn drop_empty_rows(&mut self) {
        let mut used: Vec<i32> = self
            .top
            .iter()
            .zip(&self.height)
            .flat_map(|(&top, &height)| top..top + height)
            .collect();
        used.sort_unstable();
        used.dedup();
        for top in &mut self.top {
            *top = used.partition_point(|row| row < top) as i32;
        }
    }
}
