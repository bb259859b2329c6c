//! What needs a shell, owners or devices.

use crate::harness::{Answer, Desk, OPX, opx};

#[test]
fn a_write_that_fails_halfway_leaves_the_old_content() {
    for is_linked in [false, true] {
        let desk = Desk::new().with("out", "kept");
        if is_linked {
            std::fs::hard_link(desk.path("out"), desk.path("linked")).unwrap();
        }
        let line = r#"-c 'ulimit -f 1 && exec "$0" convert campus -o out'"#;
        Answer::of(desk.command("sh", line).arg(OPX), line).exits(2).warns("cannot write it");
        assert_eq!(desk.read("out"), "kept");
        assert_eq!(desk.path("").read_dir().unwrap().count(), 1 + usize::from(is_linked));
    }
}

#[test]
fn the_owner_stays_and_the_folder_need_not_be_writable() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::os::unix::process::CommandExt;

    const NOBODY: u32 = 65534;
    let desk = Desk::new().with("out", "old");
    let permit =
        |name, mode| fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap();
    let owner = || fs::metadata(desk.path("out")).map(|file| (file.uid(), file.gid())).unwrap();
    // No folder is closed to root, so root runs the command as another user, from where that can.
    let is_root = chown(desk.path("out"), Some(NOBODY - 1), Some(NOBODY - 2)).is_ok();
    assert!(desk.command("cp", "").args([OPX, "opx"]).status().unwrap().success());
    let before = owner();
    permit("out", 0o666);
    desk.opx("convert auction -o out").exits(0);
    assert_eq!(owner(), before);
    for (folder_mode, model) in [(0o555, "museum"), (0o777, "ballot")] {
        permit("", folder_mode);
        let line = format!("convert {model} -o out");
        let mut command = desk.command(desk.path("opx").to_str().unwrap(), &line);
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        Answer::of(&mut command, &line).exits(0);
        assert!(desk.read("out").contains(model) && owner() == before);
    }
}

#[test]
fn a_descriptor_is_written_where_the_shell_left_it() {
    let desk = Desk::new();
    let line = r#"-c '{ echo before; "$0" convert museum -o /dev/stdout; echo after; } > log'"#;
    Answer::of(desk.command("sh", line).arg(OPX), line).exits(0);
    assert_eq!(desk.read("log"), format!("before\n{}after\n", opx("convert museum").stdout));
}
