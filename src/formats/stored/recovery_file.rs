//! The recovery copy: a model with unsaved changes, and what it is a copy of.

use super::json::Document;
use super::model_file;
use super::safe_json::to_json;
use crate::formats::{Diagnostic, write_model};
use crate::model::Model;

const VERSION: u64 = 1;

#[derive(Debug, PartialEq)]
pub(crate) struct RecoveryFile<M = Model> {
    /// A whole path, a built-in model's name, or nothing for a model that has neither.
    pub source: String,
    /// The `fingerprint` of the file that was edited.
    pub base: String,
    pub model: M,
}

impl RecoveryFile<&Model> {
    pub fn write(&self) -> String {
        format!(
            "{{\"version\": {VERSION}, \"source\": {}, \"base\": {}, \"model\":\n{}}}\n",
            to_json(&*self.source),
            to_json(&*self.base),
            write_model(self.model)
        )
    }
}

impl RecoveryFile {
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let (document, _) = Document::read(file, bytes)?;
        let keys = ["version", "source", "base", "model"];
        let object = document.root().versioned_object(&keys, VERSION)?;
        let text = |key| object.require(key)?.string().map(String::from);
        let model = model_file::read_draft(object.require("model")?)?;
        Ok(Self { source: text("source")?, base: text("base")?, model })
    }
}

/// FNV-1a. It is stored, and the hashers of `std` and `foldhash` may change with a release.
pub(crate) fn fingerprint(bytes: &[u8]) -> String {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix))
}
