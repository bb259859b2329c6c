//! Other tools' formats. A new one is a module here and an entry in the table.

mod aldebaran;
mod dot;
pub(super) mod faudes;
pub(super) mod foreign;
pub(super) mod fsm;
mod ides;
mod jflap;
mod supremica;
pub(super) mod table;
pub(super) mod waters;

use super::NameList;
use super::shared::diagnostic::{Diagnostic, Warnings};
use super::shared::import::Imported;
use super::shared::parts::Parts;
use super::shared::source::Source;
use super::shared::xml::{self, Xml};

/// What another tool's file holds.
pub(super) enum Content {
    One(Box<Imported>),
    Several(Parts),
}

impl From<Imported> for Content {
    fn from(imported: Imported) -> Self {
        Self::One(Box::new(imported))
    }
}

type Read<T> = Result<T, Diagnostic>;

/// Whether a file is in the format, and how to read it.
enum Reader {
    Text(fn(&Source) -> bool, fn(&Source, &mut Warnings) -> Read<Imported>),
    /// Also gets the automata that were picked.
    Xml(fn(&Xml) -> bool, fn(&Xml, &[NameList], &mut Warnings) -> Read<Content>),
}

struct Entry {
    name: &'static str,
    /// For finding files and naming new ones. Reading goes by the content.
    extensions: &'static [&'static str],
    /// Whether its files say which events are observable.
    tells_sight: bool,
    reader: Reader,
}

macro_rules! formats {
    ($($format:ident => $entry:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Format {
            /// Our own model file.
            Model,
            $($format),*
        }

        const FORMATS: &[(Format, Entry)] = &[$((Format::$format, $entry)),*];
    };
}

// The first that recognises a file reads it, and those of plain text are asked before XML is parsed.
formats! {
    Dot => Entry {
        name: "Graphviz DOT",
        extensions: &["dot", "gv"],
        tells_sight: false,
        reader: Reader::Text(dot::recognises, dot::read),
    },
    Aldebaran => Entry {
        name: ".aut",
        extensions: &["aut"],
        tells_sight: false,
        reader: Reader::Text(aldebaran::recognises, aldebaran::read),
    },
    Table => Entry {
        name: "CSV tables",
        extensions: &["csv", "tsv"],
        tells_sight: false,
        reader: Reader::Text(table::recognises, table::read),
    },
    Fsm => Entry {
        name: ".fsm",
        extensions: &["fsm"],
        tells_sight: true,
        reader: Reader::Text(
            |source| source.text.trim_start().starts_with(|c: char| c.is_ascii_digit()),
            fsm::read,
        ),
    },
    Gen => Entry {
        name: ".gen, .vio",
        extensions: &["gen", "vio"],
        tells_sight: true,
        reader: Reader::Text(
            |source| first_tag(source).is_ok_and(|tag| tag.is_some_and(faudes::is_root)),
            faudes::read,
        ),
    },
    Jflap => Entry {
        name: "JFLAP",
        extensions: &["jff", "jflap"],
        tells_sight: false,
        reader: Reader::Xml(
            |xml| xml::is_tag(xml.root(), "structure"),
            |xml, _, warnings| jflap::read(xml, warnings).map(Content::from),
        ),
    },
    Supremica => Entry {
        name: "Supremica .xml",
        extensions: &["xml"],
        tells_sight: true,
        reader: Reader::Xml(
            |xml| supremica::automata(xml).is_some(),
            |xml, picked, warnings| {
                let automata = supremica::automata(xml).unwrap_or_default();
                supremica::read(xml, &automata, picked, warnings).map(Content::Several)
            },
        ),
    },
    Waters => Entry {
        name: ".wmod",
        extensions: &["wmod"],
        tells_sight: true,
        reader: Reader::Xml(
            |xml| xml::is_tag(xml.root(), "Module"),
            |xml, picked, warnings| waters::read(xml, picked, warnings).map(Content::Several),
        ),
    },
    Ides => Entry {
        name: "IDES and Nadzoru XML",
        extensions: &["xmd"],
        tells_sight: true,
        reader: Reader::Text(|source| ides::is_model(&source.text), ides::read),
    },
}

impl Format {
    /// Of every file that can be opened as a model.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        ["json"].into_iter().chain(FORMATS.iter().flat_map(|(_, it)| it.extensions).copied())
    }

    pub(super) fn tells_sight(self) -> bool {
        FORMATS.iter().all(|(format, entry)| *format != self || entry.tells_sight)
    }
}

/// Tells the format from the content, and reads it.
pub(super) fn import(
    source: &Source,
    picked: &[NameList],
    warnings: &mut Warnings,
) -> Read<(Format, Content)> {
    if source.text.trim_start().is_empty() {
        return Err(Diagnostic::new(source.file, "the file is empty: it has no states"));
    }
    for (format, entry) in FORMATS {
        if let Reader::Text(recognises, read) = entry.reader
            && recognises(source)
        {
            return Ok((*format, read(source, warnings)?.into()));
        }
    }
    let tag = first_tag(source)?.ok_or_else(|| foreign::refusal(source))?;
    let xml = Xml::parse(source)?;
    for (format, entry) in FORMATS {
        if let Reader::Xml(recognises, read) = entry.reader
            && recognises(&xml)
        {
            return Ok((*format, read(&xml, picked, warnings)?));
        }
    }
    Err(foreign::unknown(source.error(tag, format!("no known format starts with <{tag}>"))))
}

/// libFAUDES's tokens are a superset of XML's, with `%` for comments.
fn first_tag<'a>(source: &'a Source) -> Read<Option<&'a str>> {
    if source.text.trim_start().starts_with(['<', '%']) {
        faudes::first_tag(source)
    } else {
        Ok(None)
    }
}

fn what_is_read() -> String {
    let names: Vec<_> = FORMATS.iter().map(|(_, entry)| entry.name).collect();
    format!("opx reads JSON models, {}", names.join(", "))
}
