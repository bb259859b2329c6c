//! The views, and the panes that they are made of.

use crate::lesson::VIEWS;
use crate::render::graphs::{Naming, Part};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum View {
    #[default]
    Overview,
    Plant,
    Observers,
    Ais,
    Product,
    Why,
}

impl View {
    pub const ALL: [Self; 6] =
        [Self::Overview, Self::Plant, Self::Observers, Self::Ais, Self::Product, Self::Why];

    pub fn name(self) -> &'static str {
        VIEWS[self as usize]
    }

    pub(super) fn title(self) -> &'static str {
        ["Overview", "Plant", "Observers", "AIS", "Product", "Why"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Pane {
    #[default]
    Run,
    Graph(Part),
    Sight,
    Removed,
    Details,
    Why,
    Repairs,
    Lesson,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum AisForm {
    #[default]
    Winning,
    WithLost,
    Nfm,
}

/// What the user has chosen to look at. None of it changes a result.
#[derive(Clone, Debug, Default)]
pub(super) struct Display {
    pub view: View,
    pub focus: Pane,
    pub is_zoomed: bool,
    pub naming: Naming,
    pub ais_form: AisForm,
    pub shows_actual: bool,
    pub shows_strategy: bool,
    pub shows_derived: bool,
    pub hidden_intruders: Vec<usize>,
    /// Those behind the leak that was last loaded. They come first where not all may fit.
    pub culprits: Vec<usize>,
}

impl Display {
    pub fn plant(&self) -> Part {
        if self.shows_derived { Part::Derived } else { Part::Plant }
    }

    pub fn ais(&self, intruder: usize) -> Part {
        match self.ais_form {
            AisForm::Winning => Part::Ais(intruder),
            AisForm::WithLost => Part::Lost(intruder),
            AisForm::Nfm => Part::Nfm(intruder),
        }
    }

    pub fn product(&self) -> Part {
        if self.shows_strategy { Part::Strategy } else { Part::Product }
    }

    /// Keeps the focus in its place when a toggle puts another graph there.
    pub fn follow_toggles(&mut self) {
        self.focus = match self.focus {
            Pane::Graph(Part::Plant | Part::Derived) => Pane::Graph(self.plant()),
            Pane::Graph(Part::Ais(i) | Part::Lost(i) | Part::Nfm(i)) => Pane::Graph(self.ais(i)),
            Pane::Graph(Part::Product | Part::Strategy) => Pane::Graph(self.product()),
            other => other,
        };
    }

    pub fn show(&mut self, view: View) {
        (self.view, self.is_zoomed) = (view, false);
        self.focus = if view == View::Why { Pane::Why } else { Pane::Run };
    }

    pub fn intruders(&self, count: usize) -> Vec<usize> {
        let mut shown: Vec<usize> =
            (0..count).filter(|i| !self.hidden_intruders.contains(i)).collect();
        shown.sort_by_key(|i| count > 2 && !self.culprits.contains(i));
        if shown.is_empty() { (0..count).collect() } else { shown }
    }
}

/// The cursor in a list whose entries may wrap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ListCursor {
    pub selected: usize,
    pub top: usize,
    /// Rows of the selected entry that are scrolled off, when it alone is taller than its pane.
    pub skipped: usize,
    /// How many of its rows did not fit when it was last drawn.
    pub overflow: usize,
    pub length: usize,
}

impl ListCursor {
    pub fn step(&mut self, by: i32) {
        if (by > 0 && self.skipped < self.overflow) || (by < 0 && self.skipped > 0) {
            self.skipped = self.skipped.saturating_add_signed(by as isize).min(self.overflow);
        } else {
            self.select(
                self.selected.saturating_add_signed(by as isize).min(self.length.saturating_sub(1)),
            );
        }
    }

    pub fn select(&mut self, index: usize) {
        if index != self.selected {
            (self.selected, self.skipped, self.overflow) = (index, 0, 0);
        }
    }
}
