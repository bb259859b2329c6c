//! Offering the unsaved work that an earlier explorer left behind.

use std::sync::Arc;
use std::time::Duration;

use crate::model::Model;
use crate::text;
use crate::tui::command::{Command, Menu};
use crate::tui::platform::recovery::{Copies, Origin, Orphan};

/// A look for copies of the model that has just been opened.
#[derive(Clone)]
pub struct Search {
    pub copies: Copies,
    pub origin: Origin,
    pub opened: Arc<Model>,
    /// The content of its file, if it has one.
    pub bytes: Option<Arc<Vec<u8>>>,
    /// Whether to offer also what belongs to no model that could be opened.
    pub takes_strays: bool,
    /// What is done next, unless a copy is recovered.
    pub then: Vec<Command>,
}

impl Search {
    pub fn start(self) -> Command {
        Command::Store(Arc::new(move |_| self.run()))
    }

    fn run(&self) -> Vec<Command> {
        let mut commands = Vec::new();
        // Two models without a name have nothing to do with each other.
        for found in self.copies.of(&self.origin).take_while(|_| self.origin != Origin::Nowhere) {
            match found {
                Ok(orphan) if orphan.model == self.opened => orphan.remove(),
                Ok(orphan) => return vec![self.offer(orphan, false)],
                Err(error) => {
                    let mut menu = Menu::error("A recovery copy cannot be read", error);
                    menu.body.push("It is left as it is. Delete it to hear no more of it.".into());
                    commands = vec![menu.choice("Go on", self.then.clone()).ask()];
                }
            }
        }
        match self.takes_strays.then(|| self.copies.strays().next()).flatten() {
            Some(orphan) => vec![self.offer(orphan, true)],
            None if commands.is_empty() => self.then.clone(),
            None => commands,
        }
    }

    fn offer(&self, orphan: Orphan, is_stray: bool) -> Command {
        let mut body = vec![format!(
            "Changes to {} were not saved when opx ended. The last was made {}.",
            text::printable(&orphan.model.name),
            ago(orphan.written.elapsed().unwrap_or_default())
        )];
        if is_stray && !orphan.source.is_empty() {
            body.push(format!("Its file, {}, is gone.", text::printable(&orphan.source)));
        } else if self.bytes.as_ref().is_some_and(|bytes| !orphan.is_based_on(bytes)) {
            body.push("The file has changed since, and the copy lacks those changes.".into());
        }
        let orphan = Arc::new(orphan);
        let (search, unwanted) = (self.clone(), orphan.clone());
        let discard = Command::Store(Arc::new(move |_| {
            unwanted.remove();
            search.run()
        }));
        let recover = match is_stray {
            true => Command::UnlessUnsaved("recover it", vec![Command::Recover(orphan, true)]),
            false => Command::Recover(orphan, false),
        };
        Menu::new("Recover unsaved changes?", body)
            .choice("Recover them", [recover])
            .choice("Not now: ask again next time", self.then.clone())
            .choice("Discard them", [discard])
            .ask()
    }
}

fn ago(time: Duration) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    let whole = |(seconds, unit): (u64, &str)| match time.as_secs() / seconds {
        0 => None,
        count => Some(text::count(count as usize, unit) + " ago"),
    };
    units.into_iter().find_map(whole).unwrap_or("less than a minute ago".into())
}
