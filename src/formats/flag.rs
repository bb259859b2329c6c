//! What a message calls each part of the `Overrides`.

#[derive(Clone, Copy)]
pub(super) enum Flag {
    Secret,
    SecretMarked,
    Initial,
    Intruder,
    Automaton,
    Insertable,
    Erasable,
}

impl Flag {
    /// As a command takes it.
    pub(super) fn option(self) -> &'static str {
        match self {
            Self::Secret => "--secret",
            Self::SecretMarked => "--secret-marked",
            Self::Initial => "--initial",
            Self::Intruder => "--intruder",
            Self::Automaton => "--automaton",
            Self::Insertable => "--insertable",
            Self::Erasable => "--erasable",
        }
    }

    /// As the library takes it.
    pub(super) fn method(self) -> &'static str {
        match self {
            Self::Secret => "OpenOptions::secret",
            Self::SecretMarked => "OpenOptions::secret_marked",
            Self::Initial => "OpenOptions::initial",
            Self::Intruder => "OpenOptions::intruder",
            Self::Automaton => "OpenOptions::automaton",
            Self::Insertable => "OpenOptions::insertable",
            Self::Erasable => "OpenOptions::erasable",
        }
    }
}
