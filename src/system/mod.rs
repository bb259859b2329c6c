//! All that differs between Linux, macOS and Windows. No other module asks which one it is on.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
pub mod files;
pub mod memory;
#[cfg(feature = "cli")]
pub mod signals;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

/// Whether a terminal can mark a paste and answer a question. From Windows, crossterm reads
/// records of keys, and never parses such escape sequences.
pub const INPUT_HAS_ESCAPES: bool = cfg!(unix);

/// The console of Windows before 10 would print an escape sequence as text.
#[cfg(feature = "cli")]
pub fn output_has_escapes() -> bool {
    #[cfg(windows)]
    return crossterm::ansi_support::supports_ansi();
    #[cfg(unix)]
    true
}

/// Where things are kept from one start to the next. It may not exist yet.
///
/// Only the explorer's `Settings` should ask, so that tests can name another.
pub fn state_folder() -> Option<PathBuf> {
    let named =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|p| p.is_absolute());
    let usual = || match cfg!(windows) {
        true => named("LOCALAPPDATA"),
        false => Some(std::env::home_dir()?.join(".local/state")),
    };
    Some(named("XDG_STATE_HOME").or_else(usual)?.join("opx"))
}
