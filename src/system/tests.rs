use std::{fs, io};

use crate::formats::write_atomically;

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_opens_and_cannot_be_read_keeps_the_systems_error() {
    use std::error::Error;

    let error = crate::Model::open("/proc/self/mem").unwrap_err();
    let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!((error.kind(), source.raw_os_error()), (crate::ErrorKind::Io, Some(libc::EIO)));
}

#[cfg(unix)]
#[test]
fn writing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name);
    let mode = |name| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::write(path("ordinary"), "").unwrap();
    symlink("target", path("link")).unwrap();
    write_atomically(&path("link"), b"the first").unwrap();
    assert_eq!(mode("target"), mode("ordinary"));

    fs::set_permissions(path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    write_atomically(&path("link"), b"second").unwrap();
    assert_eq!((fs::read(path("target")).unwrap(), mode("target")), (b"second".into(), 0o640));
    assert!(path("link").is_symlink());
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 3);
}

#[test]
fn writing_keeps_hard_links() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name);
    fs::write(path("one"), "the old content").unwrap();
    fs::hard_link(path("one"), path("two")).unwrap();
    for content in ["shorter", "much longer than before"] {
        write_atomically(&path("one"), content.as_bytes()).unwrap();
        assert_eq!(fs::read_to_string(path("two")).unwrap(), content);
    }
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn writing_goes_straight_into_a_pipe() {
    use std::os::fd::AsRawFd;

    let (reader, writer) = io::pipe().unwrap();
    write_atomically(format!("/dev/fd/{}", writer.as_raw_fd()).as_ref(), b"text").unwrap();
    drop(writer);
    assert_eq!(io::read_to_string(reader).unwrap(), "text");
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_is_written_or_left_whole() {
    use std::os::windows::fs::OpenOptionsExt;
    const READ: u32 = 1;
    const WRITE: u32 = 2;

    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("marks.csv");
    let hold = |shared| fs::File::options().read(true).share_mode(shared).open(&path).unwrap();
    fs::write(&path, "the first").unwrap();
    let editor = hold(READ | WRITE);
    write_atomically(&path, b"second").unwrap();
    assert_eq!(io::read_to_string(editor).unwrap(), "second");

    let _spreadsheet = hold(READ);
    let error = write_atomically(&path, b"third").unwrap_err();
    assert!(error.to_string().contains("another program has it open"), "{error}");
    assert_eq!(fs::read_to_string(&path).unwrap(), "second");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn a_file_that_nobody_holds_is_replaced_in_one_step() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("model.json");
    fs::write(&path, "old").unwrap();
    let before = identity(&path);
    write_atomically(&path, b"new").unwrap();
    assert_ne!(identity(&path), before);
}

fn identity(path: &std::path::Path) -> u64 {
    let file = fs::File::open(path).unwrap();
    #[cfg(windows)]
    return winapi_util::file::information(file).unwrap().file_index();
    #[cfg(unix)]
    std::os::unix::fs::MetadataExt::ino(&file.metadata().unwrap())
}

#[cfg(windows)]
#[test]
fn a_name_that_would_lose_the_content_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let write = |name| write_atomically(&directory.path().join(name), b"text");
    for name in ["nul.json", "Aux.run.json", "com1.json", "week:1.json", "why?.json"] {
        assert!(write(name).unwrap_err().to_string().starts_with("Windows "), "{name}");
    }
    ["console.json", "com10.json", "[1].json"].into_iter().try_for_each(write).unwrap();
    write_atomically("nul".as_ref(), b"text").unwrap();
}
