//! Notices when a path leads to other content: the file changes, or a folder or link on the way.

use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, SystemTime};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::message::Message;

/// Sends `Message::FileChanged` for as long as it lives.
///
/// It also does so once it has begun, since the file may have changed after it was read.
pub struct Watch(Sender<Cue>);

/// A network drive sends no events, so the file is also looked at this often.
const POLLING_PERIOD: Duration = Duration::from_secs(2);

#[derive(PartialEq)]
enum Cue {
    Changed,
    Stop,
}

impl Watch {
    pub fn new(path: &Path, sender: Sender<Message>) -> Option<Self> {
        let (path, (cue, cues)) = (path.to_owned(), channel());
        let watch = Self(cue.clone());
        let follow = move || {
            if let Err(error) = follow(&path, &cue, &cues, &sender) {
                let problem = format!("Changes to the file will not be noticed: {error}");
                let _ = sender.send(Message::Problem(problem));
            }
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(follow).ok().map(|_| watch)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.0.send(Cue::Stop);
    }
}

fn follow(
    path: &Path,
    cue: &Sender<Cue>,
    cues: &Receiver<Cue>,
    sender: &Sender<Message>,
) -> notify::Result<()> {
    // A pipe can be read only once.
    if path.exists() && !path.is_file() {
        return Ok(());
    }
    let working_folder = path.is_relative().then(std::env::current_dir).transpose()?;
    let path = std::path::absolute(path)?;
    loop {
        let way = way_to(&path);
        // Where the system has no watches left, polling remains.
        let _watcher = watch(&way, cue.clone());
        if way != way_to(&path) {
            continue;
        }
        // If that folder was made anew, we are still in the deleted one, where no name leads anywhere.
        let _ = working_folder.as_ref().map(std::env::set_current_dir);
        let known = stamp(&path);
        let _ = sender.send(Message::FileChanged);
        let first = loop {
            match cues.recv_timeout(POLLING_PERIOD) {
                Err(RecvTimeoutError::Timeout) if stamp(&path) == known => {}
                cue => break cue.ok(),
            }
        };
        if first.into_iter().chain(cues.try_iter()).any(|cue| cue == Cue::Stop) {
            return Ok(());
        }
    }
}

fn stamp(path: &Path) -> Option<(u64, Option<SystemTime>)> {
    path.metadata().ok().map(|file| (file.len(), file.modified().ok()))
}

/// Watches the folder of each entry, since many editors save by renaming a new file over the old.
/// The file itself is watched for what is written under another of its names.
fn watch(way: &[PathBuf], cue: Sender<Cue>) -> notify::Result<RecommendedWatcher> {
    let entries = way.to_vec();
    let notice = move |event: notify::Result<notify::Event>| {
        let is_ours = |event: notify::Event| {
            event.need_rescan() || event.paths.iter().any(|path| entries.contains(path))
        };
        if event.is_ok_and(is_ours) {
            let _ = cue.send(Cue::Changed);
        }
    };
    let config = Config::default().with_event_kinds(EventKindMask::CORE);
    let mut watcher = RecommendedWatcher::new(notice, config)?;
    for place in
        way.iter().filter_map(|entry| entry.parent()).chain(way.last().map(PathBuf::as_path))
    {
        // A folder that is gone or may not be listed still leaves the others worth watching.
        let _ = watcher.watch(place, RecursiveMode::NonRecursive);
    }
    Ok(watcher)
}

/// Every entry that the system looks up to open `path`, up to the first that is missing.
fn way_to(path: &Path) -> Vec<PathBuf> {
    /// Links may form a circle.
    const LONGEST: usize = 256;
    let (mut way, mut reached, mut rest) = (Vec::new(), PathBuf::new(), path.to_owned());
    while way.len() < LONGEST {
        let mut components = rest.components();
        let Some(next) = components.next() else { break };
        let mut after = components.as_path().to_owned();
        match next {
            Component::CurDir => {}
            Component::ParentDir => drop(reached.pop()),
            Component::Prefix(_) | Component::RootDir => reached.push(next),
            Component::Normal(name) => {
                let entry = reached.join(name);
                way.push(entry.clone());
                match entry.read_link() {
                    Ok(target) => after = target.join(after),
                    Err(_) if entry.exists() => reached = entry,
                    Err(_) => break,
                }
            }
        }
        rest = after;
    }
    way
}
