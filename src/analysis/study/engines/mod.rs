//! The engines that decide opacity. A new one is a file here and a line in `roster`.

mod antichain;
mod hindsight;
mod observers;

use super::inquiry::Inquiry;
use crate::analysis::turns::Roster;

pub(super) use observers::count;

pub(super) fn roster<'a>(inquiry: &Inquiry<'a>) -> Roster<Inquiry<'a>> {
    vec![observers::enlist(inquiry), antichain::enlist(inquiry), hindsight::enlist(inquiry)]
}
