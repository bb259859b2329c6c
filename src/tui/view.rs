//! The views, and the names of the panes that they are made of.

use crate::lesson::VIEWS;
use crate::render::graphs::Part;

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

    pub fn title(self) -> &'static str {
        ["Overview", "Plant", "Observers", "AIS", "Product", "Why"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PaneId {
    #[default]
    Run,
    Graph(Part),
    Sight,
    Timeline,
    Details,
    Grid,
    Functions,
    Why,
    Repairs,
    Lesson,
    Slips,
}
