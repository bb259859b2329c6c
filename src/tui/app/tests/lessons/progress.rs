//! The marks of the built-in lessons, from one start to the next.

use std::path::Path;

use tempfile::TempDir;

use super::Act::{Run, Type};
use super::{Explorer, NO, Start, settings};
use crate::tui::Settings;

fn start(folder: &Path, lesson: Option<&str>) -> Explorer {
    let settings = Settings { state_folder: Some(folder.join("opx")), ..settings() };
    Explorer::with(settings, Start::Lessons(lesson.map(Into::into)))
}

#[test]
fn solved_shown_and_skipped_are_told_apart_and_remembered() {
    let folder = TempDir::new().unwrap();
    let begin = |lesson| start(folder.path(), lesson);
    begin(Some("opacity")).press("g").shows("· shown").press("> >").act(Type(&["user admin"]));
    begin(Some("opacity")).shows("step 4 of 5").press("> >");
    begin(None).shows("1 of 4 solved, 1 shown, 2 skipped");

    // A later visit can do better, and cannot do worse.
    let mut again = begin(Some("opacity"));
    again.shows("step 1 of 5").act(Run("door lift")).press("> > >").act(NO);
    again.press(">").act(Run("hello pass token"));
    begin(None).shows("4 of 4 solved  ✓");
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_left() {
    let folder = TempDir::new().unwrap();
    let (file, newer) = (folder.path().join("opx/progress.json"), r#"{"version": 2}"#);
    std::fs::create_dir(folder.path().join("opx")).unwrap();
    std::fs::write(&file, newer).unwrap();
    start(folder.path(), None).shows("Progress is not remembered");
    start(folder.path(), Some("opacity")).press(">").shows("Progress is not remembered");
    assert_eq!(std::fs::read_to_string(file).unwrap(), newer);
}
