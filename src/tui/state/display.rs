//! What the user has chosen to look at.

use std::time::Instant;

use crate::analysis::Inserter;
use crate::model::{ComponentId, IntruderId, Model};
use crate::render::graphs::{Naming, Part};
use crate::tui::view::{PaneId, View};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AisForm {
    #[default]
    Winning,
    WithLost,
    Nfm,
}

/// None of it changes a result.
#[derive(Clone, Debug, Default)]
pub struct Display {
    pub view: View,
    pub focus: PaneId,
    pub is_zoomed: bool,
    pub naming: Naming,
    pub ais_form: AisForm,
    pub shows_actual: bool,
    /// The machines that take the place of the product in its view.
    pub functions: Option<Inserter>,
    /// Whether the product is shown as situations and a grid, once the user has chosen.
    pub chose_two_levels: Option<bool>,
    /// Too large to read as one tree, or not there at all.
    pub is_product_large: bool,
    pub shows_derived: bool,
    /// Whether the plant chooses the events, against manual insertion.
    pub has_opponent: bool,
    pub iteration: u32,
    /// When the pruning, which is playing, goes on.
    pub next_iteration_at: Option<Instant>,
    pub hidden_intruders: Vec<IntruderId>,
    /// Those that the user asked for, which come first where not all may fit.
    pub first_components: Vec<ComponentId>,
    /// Those behind the leak that was last loaded. They come first where not all may fit.
    pub culprits: Vec<IntruderId>,
}

impl Display {
    pub fn plant(&self) -> Part {
        if self.shows_derived { Part::Derived } else { Part::Plant }
    }

    /// The graphs that stand for the plant. Components that the secret names come early.
    pub fn plant_parts(&self, model: &Model) -> Vec<Part> {
        let Some(network) = model.network.as_ref().filter(|_| !self.shows_derived) else {
            return vec![self.plant()];
        };
        let (mut ids, named): (Vec<_>, _) = (network.ids().collect(), model.named_components());
        ids.sort_by_key(|id| {
            (
                self.first_components.iter().position(|first| first == id).unwrap_or(usize::MAX),
                named.binary_search(id).is_err(),
            )
        });
        ids.into_iter().map(Part::Component).collect()
    }

    pub fn ais(&self, intruder: IntruderId) -> Part {
        match self.ais_form {
            AisForm::Winning => Part::Ais(intruder),
            AisForm::WithLost => Part::Lost(intruder),
            AisForm::Nfm => Part::Nfm(intruder),
        }
    }

    pub fn product(&self) -> Part {
        match self.chose_two_levels.unwrap_or(self.is_product_large) {
            true => Part::Situations,
            false => Part::Product,
        }
    }

    pub fn shown_functions(&self) -> Option<Inserter> {
        self.functions.filter(|_| self.view == View::Product)
    }

    pub fn function_parts(&self, model: &Model) -> Vec<Part> {
        let each = self.intruders(model).into_iter();
        match self.functions {
            None => Vec::new(),
            Some(Inserter::Joint) => vec![Part::Strategy],
            Some(Inserter::Separate) => each.map(Part::Separate).collect(),
            Some(Inserter::Local) => each.map(Part::Local).collect(),
        }
    }

    /// Keeps the focus in its place when a toggle puts another graph there.
    pub fn keep_focus_in_place(&mut self) {
        self.focus = match self.focus {
            PaneId::Graph(Part::Plant | Part::Derived) => PaneId::Graph(self.plant()),
            PaneId::Graph(Part::Ais(i) | Part::Lost(i) | Part::Nfm(i)) => {
                PaneId::Graph(self.ais(i))
            }
            PaneId::Graph(Part::Product | Part::Situations) => PaneId::Graph(self.product()),
            PaneId::Grid | PaneId::Details => {
                if self.product() == Part::Situations {
                    PaneId::Grid
                } else {
                    PaneId::Details
                }
            }
            other => other,
        };
    }

    pub fn show(&mut self, view: View) {
        (self.view, self.is_zoomed) = (view, false);
        self.focus = if view == View::Why { PaneId::Why } else { PaneId::Run };
    }

    pub fn intruders(&self, model: &Model) -> Vec<IntruderId> {
        let mut shown: Vec<IntruderId> =
            model.intruder_ids().filter(|i| !self.hidden_intruders.contains(i)).collect();
        shown.sort_by_key(|i| model.intruders.len() > 2 && !self.culprits.contains(i));
        if shown.is_empty() { model.intruder_ids().collect() } else { shown }
    }

    /// The graph that the focused pane shows, or is about.
    pub fn focused_part(&self) -> Option<Part> {
        match self.focus {
            PaneId::Graph(part) => Some(part),
            PaneId::Timeline | PaneId::Details | PaneId::Grid => Some(self.product()),
            PaneId::Sight => Some(self.plant()),
            _ => None,
        }
    }
}
