//! The main loop: draw when something has changed, and otherwise sleep.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::{App, Request};
use crate::system::signals;
use crate::tui::platform::terminal::{self, Screen};
use crate::tui::platform::{Message, background};

/// Results that come this soon after a key go into its frame, so small models never flicker.
const GRACE: Duration = Duration::from_millis(4);

pub fn run(mut app: App, inbox: &Receiver<Message>) -> io::Result<()> {
    terminal::give_back_on_panic();
    let (sender, settings) = (app.state.workers.sender(), &app.state.settings);
    let result = signals::listen(move |demand| drop(sender.send(Message::System(demand))))
        .and_then(|()| terminal::take(settings.uses_mouse))
        .and_then(|()| settings.background.map_or_else(background::ask, |_| Ok(false)))
        .map(background::Splicer::new)
        .and_then(|splicer| terminal::forward_input(app.state.workers.sender(), splicer))
        .and_then(|()| app.serve(inbox));
    terminal::give_back();
    app.finish_keeping();
    // The process ends next, and freeing a large analysis would only delay that.
    std::mem::forget(app);
    if let Some(signal) = result? {
        signals::die_of(signal);
    }
    Ok(())
}

impl App {
    /// Returns the signal that ended it, if one did.
    fn serve(&mut self, inbox: &Receiver<Message>) -> io::Result<Option<i32>> {
        let mut screen = Screen::cleared()?;
        loop {
            if self.needs_drawing {
                self.screen = screen.area()?;
                self.catch_up(inbox);
            }
            match self.request.take() {
                Some(Request::Quit(signal)) => return Ok(signal),
                Some(request) => {
                    self.grant(request)?;
                    screen = Screen::cleared()?;
                    continue;
                }
                None if self.needs_drawing => {
                    let (mut drawn, mut area) = Default::default();
                    screen.draw(|frame| (drawn, area) = (self.draw(frame), frame.area()))?;
                    self.keep(drawn);
                    // The event for a resize since the measuring may already have been taken.
                    if area != self.screen {
                        self.needs_drawing = true;
                        continue;
                    }
                }
                None => {}
            }
            let next = match self.next_alarm() {
                Some(alarm) => {
                    inbox.recv_timeout(alarm.saturating_duration_since(Instant::now())).ok()
                }
                None => inbox.recv().ok(),
            };
            next.into_iter().for_each(|message| self.receive(message));
            self.ring_alarms();
        }
    }

    /// Updates, and waits a moment for the jobs that this starts.
    fn catch_up(&mut self, inbox: &Receiver<Message>) {
        let began = Instant::now();
        self.update();
        while let Some(left) = GRACE.checked_sub(began.elapsed()).filter(|_| self.request.is_none())
        {
            let wait = if self.state.workers.has_work_since(began) { left } else { Duration::ZERO };
            let Ok(message) = inbox.recv_timeout(wait) else { break };
            self.receive(message);
            self.update();
        }
        // However long that took, a flood of input must not get a frame for each key.
        let rest: Vec<Message> = inbox.try_iter().collect();
        if !rest.is_empty() {
            rest.into_iter().for_each(|message| self.receive(message));
            self.update();
        }
    }

    fn grant(&self, request: Request) -> io::Result<()> {
        let uses_mouse = self.state.settings.uses_mouse;
        match request {
            Request::Mouse => terminal::set_mouse(uses_mouse),
            Request::Suspend => {
                terminal::give_back();
                signals::suspend();
                terminal::take(uses_mouse)?
            }
            Request::Redraw | Request::Quit(_) => {}
        }
        Ok(())
    }
}
