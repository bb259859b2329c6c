//! Notices when a file changes.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::message::Message;

/// Sends `Message::FileChanged` for as long as it lives.
pub struct Watch {
    _watcher: RecommendedWatcher,
}

impl Watch {
    /// Watches the folder, since many editors save by renaming a new file over the old one.
    pub fn new(path: &Path, sender: Sender<Message>) -> Option<Self> {
        let paths = [
            std::path::absolute(path).ok()?,
            path.canonicalize().ok().filter(|real| real.is_file())?,
        ];
        let names = paths.clone().map(|path| path.file_name().map(ToOwned::to_owned));
        let mut watcher =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_ours =
                    |path: &PathBuf| names.iter().any(|name| name.as_deref() == path.file_name());
                if event
                    .is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours))
                {
                    let _ = sender.send(Message::FileChanged);
                }
            })
            .ok()?;
        paths
            .iter()
            .try_for_each(|path| watcher.watch(path.parent()?, RecursiveMode::NonRecursive).ok())?;
        Some(Self { _watcher: watcher })
    }
}
