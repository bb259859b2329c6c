//! Why a repair works: the innocent run that now covers the leak.

use std::sync::Arc;

use crate::analysis::estimate::observation;

use crate::analysis::pipeline::{Pipeline, Scope};
use crate::analysis::strong;
use crate::analysis::study::Study;
use crate::analysis::verify::{Leak, look_back};
use crate::budget::Budget;
use crate::model::{
    ComponentId, Coverage, IntruderId, Notion, Plant, Secrecy, StateId, StateSet, Watcher,
    by_intruder, intersect_all,
};
use crate::text;

/// In cells.
const LONGEST_RUN: usize = 30;

/// A shortest leak of the unrepaired model.
pub(super) struct Exposure {
    plant: Arc<Plant>,
    leak: Leak,
    /// Those who learn the secret from it, together.
    group: Vec<IntruderId>,
    /// Whose secret it is. `Actual` stands for the model's.
    owner: Watcher,
}

impl Exposure {
    pub fn of(study: &Study, budget: &Budget) -> Option<Self> {
        let check = study.check_until_leak(budget).ok()?;
        let plant = &study.witness(&check, budget).ok()?.plant;
        let alone = by_intruder(&check.intruders)
            .find_map(|(i, verdict)| Some((verdict.leak()?, vec![i], i.into())));
        let found = alone.or_else(|| {
            Some((check.joint.as_ref()?.leak()?, plant.intruders().collect(), Watcher::Actual))
        });
        found.map(|(leak, group, owner)| Self {
            plant: plant.clone(),
            leak: leak.clone(),
            group,
            owner,
        })
    }

    pub fn members(&self) -> Vec<ComponentId> {
        self.plant.members()
    }

    /// What an intruder holds possible for the moment that the leak is about.
    fn estimate(&self, plant: &Plant, intruder: IntruderId) -> StateSet {
        let since = self.seen_since(plant, intruder);
        match since {
            0 => observation::estimate_after(plant, intruder, &self.leak.run),
            _ => look_back(plant, intruder, &self.leak.run, since).swap_remove(0).now,
        }
    }

    /// How many observations the intruder makes after that moment.
    fn seen_since(&self, plant: &Plant, intruder: IntruderId) -> usize {
        let seen_then = self.plant.sight(intruder).project(&self.leak.run);
        plant
            .sight(intruder)
            .project(&seen_then[seen_then.len().saturating_sub(self.leak.steps_ago)..])
            .len()
    }

    pub fn cover(&self, repaired: &Pipeline, budget: &Budget) -> Option<String> {
        let (plant, run) = (repaired.plant.for_watcher(self.owner), &self.leak.run);
        // A long run would push the point of the sentence out of sight.
        let shown = match plant.show_events(run) {
            _ if run.is_empty() => "the start".into(),
            long if text::width(&long) > LONGEST_RUN => "the run that leaked".into(),
            short => short,
        };
        if plant.model.play(run).0 < run.len() {
            return Some(format!("Now {shown} can no longer happen."));
        }
        if plant.model.notion == Notion::StrongKStep {
            let (i, seen) = (self.group[0], plant.sight(self.group[0]).project(run));
            let alibis = strong::alibis(plant, i, &seen);
            let innocent = plant.show_events(&alibis.run(alibis.each.first()?));
            return Some(format!(
                "After {shown}, {} now also allows the innocent run {innocent}.",
                plant.watcher_name(i)
            ));
        }
        let estimates: Vec<StateSet> =
            self.group.iter().map(|&i| self.estimate(plant, i)).collect();
        let joint = intersect_all(&estimates);
        if plant.reveals(&joint) {
            let outputs = repaired.plan(Scope::Joint, run, budget).ok()?.ok()?;
            let told = plant.intruders().map(|i| {
                let story: Vec<_> = outputs.iter().flat_map(|output| output[i].clone()).collect();
                format!("{} to {}", plant.show_events(&story), plant.watcher_name(i))
            });
            return Some(format!("Now {shown} can be shown as {}.", text::list(told, "and")));
        }
        // States are compared by name, so both plants must be made of the same components.
        let before = match plant.members() {
            members if members == self.members() => self.plant.clone(),
            members => Arc::new(
                Plant::derive_over(&self.plant.model, Coverage::Of(&members), budget).ok()?,
            ),
        };
        let covers = plant
            .only(Secrecy::NonSecret, &joint)
            .into_iter()
            .take(50)
            .map(|state| self.stories((&before, plant), state));
        Some(
            match covers
                .filter(|stories| !stories.is_empty())
                .min_by_key(|stories| stories.iter().map(String::len).sum::<usize>())
            {
                Some(stories) => format!("After {shown}, {}.", stories.join("; ")),
                None => format!("After {shown}, no secret state is possible any more."),
            },
        )
    }

    /// For each intruder who used to rule an innocent state out, the run by which it no longer can.
    fn stories(&self, (before, plant): (&Plant, &Plant), state: StateId) -> Vec<String> {
        let name = plant.state_name(state);
        let doubted = |&&i: &&IntruderId| {
            self.estimate(before, i).iter().all(|&old| before.state_name(old) != name)
        };
        let story = |&i: &IntruderId| {
            let (sight, since) = (plant.sight(i), self.seen_since(plant, i));
            let observed = sight.project(&self.leak.run);
            let (before, after) = observed.split_at(observed.len() - since);
            let mut run = observation::producing_into(plant, sight, before, |end| end == state);
            run.extend(observation::producing_from(plant, &[state], sight, after, |_| true));
            let way = match plant.show_events(&run) {
                _ if run.is_empty() => ", where the plant may start".into(),
                long if text::width(&long) > LONGEST_RUN => String::new(),
                short => format!(", by the run {short}"),
            };
            let what = match plant.is_derived() {
                true => plant.possibility(state),
                false => format!(
                    "that {}",
                    plant
                        .gist(&[state])
                        .whereabouts(&plant.model, if since == 0 { "is" } else { "was" })
                ),
            };
            format!("{} can no longer rule out {what}{way}", plant.watcher_name(i))
        };
        self.group.iter().filter(doubted).map(story).collect()
    }
}
