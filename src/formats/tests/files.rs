use std::{fs, io};

use crate::formats::shared::limits::MAX_BYTES;
use crate::formats::{read_bytes, read_stream};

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
