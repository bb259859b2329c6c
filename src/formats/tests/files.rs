use std::{fs, io};

use crate::formats::shared::limits::MAX_BYTES;
use crate::formats::{read_bytes, read_stream, write_atomically};

#[test]
fn unreadable_paths_say_why() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name);
    fs::File::create(path("model.json")).unwrap().set_len(MAX_BYTES as u64 + 1).unwrap();
    let too_large = "the file is too large: the limit is 256 MiB";
    assert_eq!(read_bytes(&path("model.json")).unwrap_err().cause, too_large);
    assert_eq!(read_stream("-", io::repeat(b' ')).unwrap_err().cause, too_large);
    assert_eq!(read_bytes(&path("")).unwrap_err().cause, "this is a directory, not a file");
    let missing = read_bytes(&path("modle.json")).unwrap_err().summary();
    assert!(missing.ends_with("there is no such file (did you mean \"model.json\"?)"));
}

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
    assert_eq!((read_bytes(&path("target")).unwrap(), mode("target")), (b"second".into(), 0o640));
    assert!(path("link").is_symlink());
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 3);
}

#[cfg(unix)]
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
