//! JFLAP's finite automata. Version 8 has a layout of its own.

mod classic;
mod moves;
mod version8;

use super::diagnostic::{Diagnostic, Warnings};
use super::import::Imported;
use super::xml::{self, Xml};

pub(super) fn read(xml: &Xml, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    match xml::children(xml.root(), "structure").next() {
        Some(_) => version8::read(xml, warnings),
        None => classic::read(xml, warnings),
    }
}
