//! Opening a file that lacks its secret or its intruders, or with others than it has.

use std::path::Path;

use super::error::Error;
use super::model::Model;
use crate::formats::{self, Diagnostic, GivenIntruder, Input, NameList, Overrides};
use crate::model::Notion;

/// What to add to a file, or replace in it, as it is read. [`Model::options`] starts one.
///
/// Other tools' formats, such as `.fsm`, hold a plant and little else. Whatever is given here
/// replaces that part of the file. Each name is taken whole, with any commas in it. What the
/// notion has no use for gets a line in [`Model::warnings`].
///
/// ```
/// use opacity_explorer::{Model, Settings};
///
/// let fsm = "3
///
/// hall 0 2
/// left office c o
/// right safe c o
///
/// office 0 0
///
/// safe 0 0";
/// let options = Model::options().secret("safe");
///
/// let watched = options.clone().intruder("camera", ["right"]).parse(fsm)?;
/// assert!(!watched.check(&Settings::default())?.is_opaque);
/// let overheard = options.intruder("ear", ["left"]).parse(fsm)?;
/// assert!(overheard.check(&Settings::default())?.is_opaque);
/// # Ok::<(), opacity_explorer::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OpenOptions(Overrides);

fn whole(names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<NameList> {
    names.into_iter().map(|name| NameList::One(name.as_ref().into())).collect()
}

impl OpenOptions {
    pub(super) fn new() -> Self {
        Self(Overrides::default())
    }

    /// Adds a secret state or, for a plant of components, a pattern such as `Guard=vault+Alarm=off`.
    pub fn secret(mut self, state: &str) -> Self {
        self.0.secret.push(NameList::One(state.into()));
        self
    }

    /// Adds the file's marked states to the secret.
    pub fn secret_marked(mut self) -> Self {
        self.0.secret_marked = true;
        self
    }

    /// Adds a non-secret state or pattern. Where some are listed, only those hide a secret state.
    pub fn nonsecret(mut self, state: &str) -> Self {
        self.0.nonsecret.push(NameList::One(state.into()));
        self
    }

    /// Adds an initial state or, as in `Guard=hall`, one of a component.
    pub fn initial(mut self, state: &str) -> Self {
        self.0.initial.push(NameList::One(state.into()));
        self
    }

    /// Adds an intruder who sees these events.
    pub fn intruder(
        mut self,
        name: &str,
        observes: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        self.0
            .intruders
            .push(GivenIntruder::Named { name: name.into(), observes: whole(observes) });
        self
    }

    /// Lets only these events be inserted, which may be none.
    pub fn insertable(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.0.insertable = Some(whole(events));
        self
    }

    /// Lets only these real events be withheld, which may be none.
    pub fn erasable(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.0.erasable = Some(whole(events));
        self
    }

    /// Sets the notion.
    pub fn notion(mut self, notion: Notion) -> Self {
        self.0.notion = Some(notion);
        self
    }

    /// Sets how many observations back the two k-step notions look.
    pub fn k(mut self, k: u64) -> Self {
        self.0.k = Some(k);
        self
    }

    /// Takes this automaton of a Supremica `.xml` or `.wmod` file, and none that is not named.
    pub fn automaton(mut self, name: &str) -> Self {
        self.0.automata.push(NameList::One(name.into()));
        self
    }

    /// Composes the plant with the automata of another file.
    pub fn compose_with(mut self, path: impl AsRef<Path>) -> Self {
        self.0.with.push(path.as_ref().into());
        self
    }

    /// As [`Model::open`], and fails on a name that refers to nothing.
    pub fn open(&self, path_or_name: impl AsRef<Path>) -> Result<Model, Error> {
        let input = Input::locate(path_or_name.as_ref()).map_err(refusal)?;
        self.read(&input.label, &input.bytes)
    }

    /// As [`Model::parse`], and fails on a name that refers to nothing.
    pub fn parse(&self, content: impl AsRef<[u8]>) -> Result<Model, Error> {
        self.read("model", content.as_ref())
    }

    fn read(&self, label: &str, bytes: &[u8]) -> Result<Model, Error> {
        let mut loaded = formats::read(label, bytes, &self.0).map_err(refusal)?;
        let notion = loaded.model.notion;
        if let Some((flag, user)) = self.0.idle_flag(notion) {
            let cause = format!("{} has no effect on {} opacity", flag.method(), notion.name());
            let help = format!("OpenOptions::notion can choose {}", user.name());
            loaded.warnings.push(Diagnostic::new(label, cause).with_help(help));
        }
        Ok(Model::loaded(label, loaded))
    }
}

fn refusal(diagnostic: Diagnostic) -> Error {
    Error::input(diagnostic.for_library())
}
