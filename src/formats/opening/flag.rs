//! What a message calls each part of the `Overrides`.

#[derive(Clone, Copy)]
pub(crate) enum Flag {
    Secret,
    NonSecret,
    SecretMarked,
    Initial,
    Intruder,
    Automaton,
    Insertable,
    Erasable,
    K,
}

impl Flag {
    /// As a command takes it.
    pub fn option(self) -> &'static str {
        match self {
            Self::Secret => "--secret",
            // No command has one, so this is the key of the model file.
            Self::NonSecret => "nonsecret",
            Self::SecretMarked => "--secret-marked",
            Self::Initial => "--initial",
            Self::Intruder => "--intruder",
            Self::Automaton => "--automaton",
            Self::Insertable => "--insertable",
            Self::Erasable => "--erasable",
            Self::K => "--k",
        }
    }

    /// As the library takes it.
    pub fn method(self) -> &'static str {
        match self {
            Self::Secret => "OpenOptions::secret",
            Self::NonSecret => "OpenOptions::nonsecret",
            Self::SecretMarked => "OpenOptions::secret_marked",
            Self::Initial => "OpenOptions::initial",
            Self::Intruder => "OpenOptions::intruder",
            Self::Automaton => "OpenOptions::automaton",
            Self::Insertable => "OpenOptions::insertable",
            Self::Erasable => "OpenOptions::erasable",
            Self::K => "OpenOptions::k",
        }
    }
}
