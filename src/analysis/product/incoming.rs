//! Finds the edges into a product state without storing any.

use std::ops::Range;

use super::Product;
use super::ids::{BundleId, MetSituationId, ProductStateId};
use super::successors::{beliefs_in, situation_in};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;
use crate::model::Id;

/// Bundles sorted by key, which makes them a trie over the intruders' lists.
pub(in crate::analysis) struct Incoming {
    order: Vec<BundleId>,
    first_of_situation: Vec<u32>,
    /// For each place in `order` and each intruder: the next place that differs up to that intruder's list.
    skips: Vec<u32>,
    sources: Groups<ProductStateId>,
}

impl Incoming {
    pub fn new(product: &Product, budget: &Budget) -> Outcome<Self> {
        let (successors, intruders) = (&product.successors, product.arena().ais.len());
        let bundles = BundleId::below(successors.bundle_count());
        let by_situation = Groups::new(
            successors.situation_count(),
            bundles.map(|b| (successors.situation_after(b).0, b)),
            budget,
        )?;
        let (mut order, mut first_of_situation) = (Vec::new(), vec![0]);
        for situation in 0..successors.situation_count() as u32 {
            let start = order.len();
            order.extend_from_slice(by_situation.of(situation));
            budget.spend(order.len() - start)?;
            order[start..].sort_unstable_by_key(|&bundle| successors.bundle_key(bundle));
            first_of_situation.push(order.len() as u32);
        }
        let mut skips = budget.filled(order.len() * intruders, 0)?;
        for place in (0..order.len()).rev() {
            budget.tick()?;
            let (key, next) = (
                successors.bundle_key(order[place]),
                order.get(place + 1).map(|&b| successors.bundle_key(b)),
            );
            for level in 0..intruders {
                let is_same = next.is_some_and(|next| next[..level + 3] == key[..level + 3]);
                skips[place * intruders + level] =
                    if is_same { skips[(place + 1) * intruders + level] } else { place as u32 + 1 };
            }
        }
        let uses = product
            .states()
            .flat_map(|state| product.bundles_of(state).map(move |bundle| (bundle.0, state)));
        Ok(Self {
            order,
            first_of_situation,
            skips,
            sources: Groups::new(successors.bundle_count(), uses, budget)?,
        })
    }

    fn places(&self, situation: MetSituationId) -> Range<u32> {
        self.first_of_situation[situation]..self.first_of_situation[situation.index() + 1]
    }

    /// The bundles that hold `state`, from `place` on, each with its own place.
    pub fn bundles<'a>(
        &'a self,
        product: &'a Product,
        state: ProductStateId,
        place: u32,
    ) -> impl Iterator<Item = (u32, BundleId)> + 'a {
        let (situation, believed) =
            (situation_in(product.key(state)), beliefs_in(product.key(state)));
        let mut places = self.places(situation);
        places.start = places.start.max(place);
        std::iter::from_fn(move || {
            while !places.is_empty() {
                let bundle = self.order[places.start as usize];
                match product
                    .successors
                    .lists(bundle)
                    .zip(believed)
                    .position(|(list, belief)| list.binary_search(belief).is_err())
                {
                    Some(level) => {
                        places.start = self.skips[places.start as usize * believed.len() + level]
                    }
                    None => return places.next().map(|place| (place, bundle)),
                }
            }
            None
        })
    }

    pub fn sources(&self, bundle: BundleId) -> &[ProductStateId] {
        self.sources.of(bundle.0)
    }
}
