//! What is secret, and what serves as cover.

use super::Secrecy;

/// Both lists are sorted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Secret<T> {
    pub secret: Vec<T>,
    /// `None` means all that is not secret.
    pub nonsecret: Option<Vec<T>>,
}

impl<T> Default for Secret<T> {
    fn default() -> Self {
        Self { secret: Vec::new(), nonsecret: None }
    }
}

impl<T> Secret<T> {
    pub fn entries(&self) -> impl Iterator<Item = &T> {
        self.secret.iter().chain(self.nonsecret.iter().flatten())
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.secret.iter_mut().chain(self.nonsecret.iter_mut().flatten())
    }

    /// Of something that a list holds if `is_in` says so.
    pub fn secrecy(&self, is_in: impl Fn(&[T]) -> bool) -> Secrecy {
        match &self.nonsecret {
            _ if is_in(&self.secret) => Secrecy::Secret,
            Some(listed) if !is_in(listed) => Secrecy::Neutral,
            _ => Secrecy::NonSecret,
        }
    }

    pub fn map<U: Ord>(&self, convert: impl Fn(&[T]) -> Vec<U>) -> Secret<U> {
        let convert = |list: &Vec<T>| super::sorted(convert(list));
        Secret { secret: convert(&self.secret), nonsecret: self.nonsecret.as_ref().map(convert) }
    }
}
