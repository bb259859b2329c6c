use super::{FULL_MODEL, load};
use crate::formats::{RecoveryFile, fingerprint};

#[test]
fn a_copy_holds_a_model_that_a_model_file_could_not() {
    // Its secret pair begins in the second initial state.
    for initial_states in 0..=2 {
        let mut model = load(FULL_MODEL).model;
        model.initial.truncate(initial_states);
        let (source, base) = (String::from("/a \"b\"/m.json"), fingerprint(b""));
        let text =
            RecoveryFile { source: source.clone(), base: base.clone(), model: &model }.write();
        assert_eq!(
            RecoveryFile::read("copy", text.as_bytes()),
            Ok(RecoveryFile { source, base, model })
        );
    }
}

#[test]
fn fingerprints_are_the_published_ones() {
    assert_eq!(fingerprint(b"foobar"), "85944171f73967e8");
}
