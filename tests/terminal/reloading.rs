//! Live reload follows the path, wherever that comes to lead.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use tempfile::TempDir;

use super::{OPX, READY, Session};

/// The verdict line shows the model's name.
fn write_model(path: &Path, name: &str) {
    let model =
        include_str!("../../models/museum.json").replace("\"museum\"", &format!("{name:?}"));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, model).unwrap();
}

fn explore_in(folder: &Path, file: &str) -> Session {
    let script = r#"cd "$1" && exec "$0" "$2""#;
    let mut session =
        Session::start(&["sh", "-c", script, OPX, folder.to_str().unwrap(), file], (80, 24));
    session.expect(READY);
    session
}

#[test]
fn a_saved_file_is_reloaded() {
    let folder = TempDir::new().unwrap();
    let (path, model) = (folder.path().join("m.json"), include_str!("../../models/museum.json"));
    fs::write(&path, model).unwrap();
    let mut session = explore_in(folder.path(), "m.json");
    fs::write(&path, model.replace("\"secret\": [\"vault\"]", "\"secret\": [\"shop\"]")).unwrap();
    session.expect("CSO Thief ✗→✓");
}

#[test]
fn a_folder_may_be_made_anew_even_the_working_one() {
    for (working_folder, file) in [("", "a/b/m.json"), ("a/b", "m.json")] {
        let root = TempDir::new().unwrap();
        let path = root.path().join("a/b/m.json");
        write_model(&path, "first");
        let mut session = explore_in(&root.path().join(working_folder), file);
        fs::remove_dir_all(root.path().join("a")).unwrap();
        session.expect("file is gone");
        write_model(&path, "second");
        session.expect("second");
        fs::rename(root.path().join("a"), root.path().join("old")).unwrap();
        write_model(&path, "third");
        session.expect("third");
    }
}

#[test]
fn a_link_to_the_file_or_to_its_folder_may_be_pointed_elsewhere() {
    for (file, one, two) in [("link", "one/m.json", "two/m.json"), ("link/m.json", "one", "two")] {
        let root = TempDir::new().unwrap();
        let path = |name| root.path().join(name);
        let point_at = |target| {
            symlink(target, path("new")).unwrap();
            fs::rename(path("new"), path("link")).unwrap();
        };
        write_model(&path("one/m.json"), "first");
        write_model(&path("two/m.json"), "second");
        point_at(one);
        let mut session = explore_in(root.path(), file);
        point_at("link");
        session.expect("Not reloaded");
        point_at(two);
        session.expect("second");
        write_model(&path("two/m.json"), "third");
        session.expect("third");
    }
}

#[test]
fn a_file_may_be_changed_under_another_name() {
    let root = TempDir::new().unwrap();
    let (path, other) = (root.path().join("one/m.json"), root.path().join("two/m.json"));
    write_model(&other, "first");
    fs::create_dir(root.path().join("one")).unwrap();
    fs::hard_link(&other, &path).unwrap();
    let mut session = explore_in(root.path(), "one/m.json");
    write_model(&other, "second");
    session.expect("second");
}
