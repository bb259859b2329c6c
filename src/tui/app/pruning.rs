//! Moving through the iterations of the pruning.

use std::time::{Duration, Instant};

use super::App;
use crate::analysis::ProductStateId;
use crate::report::removal;
use crate::tui::state::State;
use crate::tui::view::{PaneId, View};

const FIRST_PAUSE: Duration = Duration::from_millis(400);

impl App {
    pub(super) fn show_iteration(&mut self, iteration: u32, removed: Option<ProductStateId>) {
        self.state.display.iteration = iteration;
        self.panes.timeline.show(removed, &self.state);
    }

    pub(super) fn step_iteration(&mut self, by: i32) {
        let State { display, placement, .. } = &mut self.state;
        (display.next_iteration_at, display.functions) = (None, None);
        let is_zoomed_on_product = display.is_zoomed
            && (placement.has(PaneId::Graph(display.product())) || placement.has(PaneId::Grid));
        if !placement.has(PaneId::Timeline) && !placement.has(PaneId::Grid) && !is_zoomed_on_product
        {
            self.show_view(View::Product);
        }
        if matches!(self.state.display.focus, PaneId::Run | PaneId::Lesson) {
            self.state.display.focus = PaneId::Timeline;
        }
        let wanted = self.state.iteration().saturating_add_signed(by);
        match self.state.results().pruned().filter(|pruned| wanted > pruned.last_iteration()) {
            Some(pruned) if pruned.pruning.is_provisional() => self.tell("Nothing later is certain so far: what is marked ? depends on edges that are not judged."),
 Some(pruned) => self.tell(format!(
 "That was the last iteration. {}",
                removal::outcome(&pruned.pruning)
            )),
            None => self.show_iteration(wanted, None),
        }
    }

    pub(super) fn toggle_playing(&mut self) {
        if self.state.display.next_iteration_at.take().is_some() {
            return;
        }
        self.step_iteration(0);
        if self
            .state
            .results()
            .pruned()
            .is_some_and(|pruned| self.state.iteration() == pruned.last_iteration())
        {
            self.show_iteration(0, None);
        }
        self.state.display.next_iteration_at = Some(Instant::now() + FIRST_PAUSE);
    }

    pub(super) fn play_next_iteration(&mut self) {
        let Some(last) = self.state.results().pruned().map(|pruned| pruned.last_iteration()) else {
            self.state.display.next_iteration_at =
                (!self.state.workers.is_idle()).then(|| Instant::now() + FIRST_PAUSE);
            return;
        };
        // A long history plays faster, so that any takes well under a minute.
        let (stride, pause) = (last.div_ceil(300), (20_000 / u64::from(last)).clamp(60, 1200));
        self.show_iteration(self.state.iteration().saturating_add(stride).min(last), None);
        self.state.display.next_iteration_at =
            (self.state.iteration() < last).then(|| Instant::now() + Duration::from_millis(pause));
    }
}
