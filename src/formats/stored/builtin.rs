//! The gallery: models that are built into the program.

macro_rules! gallery {
    ($($name:literal),* $(,)?) => {
        /// Each model's name and file, from the simplest on.
        pub(crate) const GALLERY: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../../models/", $name, ".json")))),*];
    };
}

gallery![
    "museum",
    "two-intruders",
    "location-privacy",
    "smart-home",
    "login",
    "ballot",
    "three-guards",
    "auction",
    "courier",
    "tip-off",
    "taxi",
    "insider",
    "submarine",
    "proxy",
    "bank",
    "campus",
];

/// The paper's example, which the explorer opens when it is given no model.
pub(crate) const DEFAULT: &str = "two-intruders";

pub(crate) fn find(name: &str) -> Option<&'static str> {
    GALLERY.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}
