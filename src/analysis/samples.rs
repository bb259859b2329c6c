//! Seeded plants for the tests of several folders.

use std::sync::Arc;

use crate::budget::Budget;
use crate::model::{Edit, Intruder, Model, Plant, StateId};

pub(super) fn grid(seed: u64) -> Arc<Plant> {
    grid_for(2, seed)
}

/// A walk on a 3×3 grid, where entering a cell emits its zone, and each intruder misses one zone.
pub(super) fn grid_for(intruders: u32, seed: u64) -> Arc<Plant> {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    let zones: Vec<u32> =
        (0..9).map(|cell| if cell < 2 { cell } else { random.u32(0..5) }).collect();
    for (from, to) in (0..9).flat_map(|from| (0..9).map(move |to: usize| (from, to))) {
        if (from / 3usize).abs_diff(to / 3) + (from % 3).abs_diff(to % 3) == 1 {
            model
                .apply(&Edit::AddTransition([
                    from.to_string(),
                    format!("z{}", zones[to]),
                    to.to_string(),
                ]))
                .unwrap();
        }
    }
    let intruder = |blind| {
        Intruder::new(
            format!("I{blind}"),
            model.events.ids().filter(|event| event.0 != blind).collect(),
        )
    };
    model.intruders = (0..intruders).map(intruder).collect();
    model.secret = vec![StateId(random.u32(3..9))];
    Arc::new(Plant::derive(&Arc::new(model), &Budget::unlimited()).unwrap())
}
