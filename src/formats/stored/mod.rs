//! Our own files: models, saved runs and recovery copies, which are all JSON.

pub(crate) mod builtin;
pub(crate) mod json;
pub(super) mod model_file;
pub(super) mod recovery_file;
pub(super) mod run_file;
pub(super) mod safe_json;
