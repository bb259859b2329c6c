//! What people type in flags and dialogs: names, strings of events and patterns.

pub(super) mod event_list;
pub(super) mod name_list;
pub(super) mod patterns;
