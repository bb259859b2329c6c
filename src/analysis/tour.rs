//! The paper's example, followed through every stage in the words that the code uses.
//!
//! The model is the gallery's `two-intruders`, from Wu, Dai and Lin, "Synthesis of Insertion
//! Functions to Enforce Decentralized and Joint Opacity Properties of Discrete-event Systems". Its
//! secret states are 1, 2 and 6. I1 misses `a`, and I2 misses `b`. The test below takes the same steps.
//!
//! 1. **Ask.** A `Study` is a `Model` with its `Options`. The model is what the user wrote, and the
//!    `Plant` is what is computed on: its states *listed*, after composing and after *deriving*
//!    for the notion. The study keeps each *stage* of a listed plant in a `Pipeline`.
//! 2. **Estimate.** A *watcher* is an intruder, or *actual*, who sees what any of them sees. Its
//!    `Sight` turns a *run* into an *observation*, and that leaves it an *estimate*. After the run
//!    `c a b`, I1 has seen `c b` and has {5,6}, and I2 has seen `c a` and has {4,6}. All estimates
//!    of one watcher are its `Observer`, here of 7, each with an `EstimateId`.
//! 3. **Verify.** Neither set *reveals*, since 5 and 4 are *cover*. But the *joint* estimate is
//!    {6}. So this run is a `Leak` to the coordinator. I2 also learns 1 alone from `a`, and I1
//!    learns 2 from `b`. The `Check` has a `Verdict` for each of these three *knowers*.
//! 4. **Insert.** With insertion, an intruder has two estimates: the *honest* one that it would
//!    have, and the *believed* one that it has after what it was shown. For each real event it is
//!    shown an *output*. Its `Ais` holds the pairs from which some output is always safe.
//! 5. **Play together.** The `Arena` gives each intruder a *seat*. A `Position` is every seat's pair
//!    and the actual estimate. Its honest part is its *situation*, which no insertion can change.
//!    Outputs are shown in *ticks*, and the `Judge` says whether an *edge* has outputs with no tick
//!    that the `Rule` finds unsafe.
//! 6. **Prune.** The `Product` numbers all 25 positions that can be reached, in 11 situations. The
//!    targets of one of them on one event are a *bundle*. `Pruning` removes the position that
//!    reveals, then in iteration 2 the two that are *blocked* without it, and in iteration 3 the one
//!    before those. 21 survive, the start among them.
//! 7. **Synthesise.** A *solver* learns the same with no product, from the `Game`. Its strategy
//!    becomes a `Machine`, which `audit` replays before anyone sees it. Had the start lost, an
//!    `Attack` would say how the plant wins.

#[cfg(test)]
mod tests {
    use crate::analysis::{Options, Study, observation};
    use crate::budget::Budget;
    use crate::model::{IntruderId, intersect_all};

    #[test]
    fn the_tour_is_true() -> Result<(), Box<dyn std::error::Error>> {
        let (model, budget) = (crate::Model::open("two-intruders")?.stored, &Budget::unlimited());
        let study = Study::new(model.clone(), Options::default());
        let pipeline = study.whole(budget).unwrap();
        let plant = &pipeline.plant;

        let run = ["c", "a", "b"].map(|name| model.events.find(name).unwrap());
        let each = [0, 1].map(|i| observation::estimate_after(plant, IntruderId(i), &run));
        assert_eq!(plant.raw_sets(&each), [["5", "6"], ["4", "6"]]);
        assert_eq!(plant.show_events(&plant.sight(IntruderId(0)).project(&run)), "c b");
        assert!(pipeline.every_observer(budget)?.iter().all(|observer| observer.len() == 7));

        assert_eq!(plant.raw_set(&intersect_all(&each)), ["6"]);
        let check = study.verdicts(budget).unwrap();
        assert_eq!(check.leaks().count(), 3);

        let pruning = pipeline.pruning(budget)?.unwrap();
        assert_eq!((pruning.product.len(), pipeline.situations(budget)?.len()), (25, 11));
        assert_eq!([1, 2, 3].map(|iteration| pruning.removed_in(iteration).len()), [1, 2, 1]);
        assert_eq!(pruning.survivors(), 21);

        assert!(pipeline.strategy(budget)?.is_some());
        Ok(())
    }
}
