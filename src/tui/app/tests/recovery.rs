//! Recovery copies. An explorer that is dropped has ended without being asked anything.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::files::{file, museum};
use super::{Explorer, Input, Opening, Settings, Start, settings};

const OFFER: &str = "Recover unsaved changes?";

impl Explorer {
    pub(super) fn keeping(state_folder: &TempDir, model: Option<&Path>) -> Self {
        // An ended process holds no locks, but here an ended explorer's are freed in the background.
        let (last, freed) = std::sync::mpsc::channel::<()>();
        crate::tui::platform::discard(last);
        let _ = freed.recv();
        let settings = Settings { state_folder: Some(state_folder.path().into()), ..settings() };
        let input = model.map(|model| Input::locate(model).unwrap());
        Self::with(settings, Start::Model(Box::new(Opening { input, ..Opening::default() })))
    }
}

struct Desk {
    state_folder: TempDir,
    folder: TempDir,
    path: PathBuf,
}

impl Desk {
    fn new() -> Self {
        let (folder, path) = file("m.json", museum());
        Self { state_folder: TempDir::new().unwrap(), folder, path }
    }

    fn with_a_copy() -> Self {
        let desk = Self::new();
        desk.explore().hide_the_lift();
        desk
    }

    fn explore(&self) -> Explorer {
        Explorer::keeping(&self.state_folder, Some(&self.path))
    }

    fn explore_nothing(&self) -> Explorer {
        Explorer::keeping(&self.state_folder, None)
    }

    fn copies(&self) -> Vec<PathBuf> {
        let entries = self.state_folder.path().join("recovery").read_dir().into_iter().flatten();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths.filter(|path| path.extension() == Some("json".as_ref())).collect()
    }
}

#[test]
fn a_copy_stays_until_it_is_saved() {
    let desk = Desk::new();
    let edited = desk.explore().hide_the_lift().app.state.model().clone();
    desk.explore_nothing().lacks(OFFER).press("o").enter_path(&desk.path).shows(OFFER);
    desk.explore().shows(OFFER).lacks("has changed").press("↓ Enter").lacks("museum*").press("q");
    assert_eq!(*desk.explore().press("Enter").shows("museum*").app.state.model(), edited);
    assert_eq!((desk.copies().len(), &*fs::read_to_string(&desk.path).unwrap()), (1, museum()));
    desk.explore().press("Enter Ctrl-S");
    assert_eq!(desk.copies().len(), 0);
    assert_eq!(*desk.explore().app.state.model(), edited);
}

#[test]
fn every_way_to_give_changes_up_removes_the_copy() {
    let ways: [fn(&mut Explorer) -> &mut Explorer; 4] = [
        |explorer| explorer.press("End Enter"),
        |explorer| explorer.press("Enter u"),
        |explorer| explorer.press("Enter q ↓ Enter"),
        |explorer| explorer.press("Enter o").enter("ballot").press("↓ Enter"),
    ];
    for give_up in ways {
        let desk = Desk::with_a_copy();
        give_up(desk.explore().shows(OFFER)).lacks(OFFER);
        assert_eq!(desk.copies().len(), 0);
    }
}

#[test]
fn two_explorers_on_one_model_keep_a_copy_each() {
    let desk = Desk::with_a_copy();
    let mut first = desk.explore();
    first.shows(OFFER);
    let mut second = desk.explore();
    second.lacks(OFFER).press("E").enter("sees door").press("Esc");
    first.press("Enter");
    desk.explore().lacks(OFFER).hide_the_lift().press("q ↓ Enter");
    drop((first, second));
    assert_eq!(desk.copies().len(), 2);
    desk.explore().shows(OFFER).press("End Enter").shows(OFFER).press("End Enter").lacks(OFFER);
}

#[test]
fn the_offer_follows_the_file_and_says_what_became_of_it() {
    let mut desk = Desk::with_a_copy();
    fs::create_dir(desk.folder.path().join("below")).unwrap();
    desk.path = desk.folder.path().join("below/../m.json");
    fs::write(&desk.path, museum().replace("Thief", "Guest")).unwrap();
    desk.explore().shows("The file has changed since");
    fs::remove_file(&desk.path).unwrap();
    desk.explore_nothing().shows("gone.").press("Enter").shows("museum*");
}

#[test]
fn a_new_model_is_recovered_though_no_file_could_hold_it_yet() {
    let desk = Desk::new();
    let mut explorer = desk.explore_nothing();
    explorer.app.new_model();
    explorer.settle().press("Esc").command("add an intruder").enter("Eve");
    let edited = explorer.app.state.model().clone();
    assert_eq!((edited.states.len(), edited.intruders.len()), (0, 2));
    drop(explorer);
    desk.explore().lacks(OFFER);
    assert_eq!(*desk.explore_nothing().shows(OFFER).press("Enter").app.state.model(), edited);
}

#[test]
fn a_copy_that_cannot_be_read_is_reported_and_left() {
    let desk = Desk::with_a_copy();
    let copy = &desk.copies()[0];
    let newer = fs::read_to_string(copy).unwrap().replacen("\"version\": 1", "\"version\": 2", 1);
    fs::write(copy, &newer).unwrap();
    desk.explore().shows("newer version").press("Enter").hide_the_lift().press("Ctrl-S");
    assert_eq!(fs::read_to_string(copy).unwrap(), newer);
}

#[test]
fn a_state_folder_that_cannot_be_written_is_reported() {
    let desk = Desk::new();
    fs::write(desk.state_folder.path().join("recovery"), "").unwrap();
    desk.explore().press("E").enter("sees lift").until("No recovery copy is kept");
}
