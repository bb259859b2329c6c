//! JFLAP's finite automata. Version 8 has a layout of its own.

mod classic;
mod moves;
mod version8;

use crate::formats::shared::diagnostic::{Diagnostic, Warnings};
use crate::formats::shared::import::Imported;
use crate::formats::shared::xml::{self, Xml};

pub(in crate::formats) fn read(xml: &Xml, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    match xml::children(xml.root(), "structure").next() {
        Some(_) => version8::read(xml, warnings),
        None => classic::read(xml, warnings),
    }
}
