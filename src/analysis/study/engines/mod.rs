//! The engines that decide opacity. A new one is a file here and a line in `roster`.

mod antichain;
mod hindsight;
mod nearby;
mod observers;

mod symbolic;

use super::inquiry::Inquiry;
use crate::analysis::turns::Roster;

pub(super) use observers::count;

pub(super) fn roster<'a>(inquiry: &Inquiry<'a>) -> Roster<Inquiry<'a>> {
    let listed = [
        observers::enlist(inquiry),
        antichain::enlist(inquiry),
        hindsight::enlist(inquiry),
        nearby::enlist(inquiry),
    ];
    listed.into_iter().chain(symbolic::enlist(inquiry)).collect()
}
