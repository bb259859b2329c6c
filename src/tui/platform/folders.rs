//! Where things are kept from one start to the next.

use std::path::PathBuf;

/// It may not exist yet. Only `Settings` should ask, so that tests can name another.
pub fn state_folder() -> Option<PathBuf> {
    let named =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|p| p.is_absolute());
    let usual = || match cfg!(windows) {
        true => named("LOCALAPPDATA"),
        false => Some(std::env::home_dir()?.join(".local/state")),
    };
    Some(named("XDG_STATE_HOME").or_else(usual)?.join("opx"))
}
