use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use super::*;
use crate::formats::Format;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_format_is_told_from_the_content() {
    use Format::{Fsm, Gen, Jflap, Supremica};
    let files = [(FSM, Fsm), (GEN, Gen), (GEN_XML, Gen), (SUPREMICA, Supremica), (JFLAP, Jflap)];
    for (text, format) in files {
        assert_reads(text, ONE_AUTOMATON, &[]);
        assert_eq!(load(text).format, format);
    }
    assert!(error(" \n").starts_with("f: the file is empty"));
    assert!(error("\ndigraph {}").starts_with("f:2: no known format starts like this"));
    assert!(error(b"\x89PNG\r\n\x1a\n\0\0").starts_with("f: this is not a text file"));
}

#[test]
fn untidy_files_read_like_clean_ones() {
    for text in [FULL_MODEL, FSM, GEN, GEN_XML, SUPREMICA, JFLAP] {
        let marked = format!("\u{feff}{text}");
        let variants = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            marked.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n\n{}\u{1a}", text.replace('\n', " \n\n")).into(),
            text.trim_end().into(),
            text.replace('\t', " ").into(),
            text.replacen('é', "e\u{301}", 1).into(),
        ];
        for (number, variant) in variants.iter().enumerate() {
            let loaded = load(variant);
            assert_eq!((loaded.model, loaded.warnings), (load(text).model, vec![]), "{number}");
        }
    }
}

#[test]
fn a_guessed_code_page_gets_a_warning() {
    for (encoding, name) in [(WINDOWS_1252, "café"), (SHIFT_JIS, "ひみつの部屋")] {
        let text = FSM.replace('ε', "u").replace("café", name);
        let loaded = load(encoding.encode(&text).0);
        assert_eq!(loaded.model, load(&text).model);
        let expected = format!("f:4: the file is not UTF-8, so it was read as {}", encoding.name());
        assert!(warnings(&loaded)[0].starts_with(&expected));
    }
}

#[test]
fn a_declared_encoding_is_followed_unless_it_is_plainly_wrong() {
    let text = SUPREMICA.replace("UTF-8", "ISO-8859-1");
    let loaded = load(WINDOWS_1252.encode(&text).0);
    assert_eq!((outline(&loaded), loaded.warnings), (ONE_AUTOMATON.into(), vec![]));
    let resaved = load(&text);
    assert_eq!((outline(&resaved), resaved.warnings.len()), (ONE_AUTOMATON.into(), 1));
}

#[test]
fn broken_text_is_refused_at_its_line() {
    assert!(error(b"\xef\xbb\xbf1\nq\xff 0 0").starts_with("f:2: these bytes are not valid UTF-8"));
    assert!(error([FSM.as_bytes(), b"\xe9"].concat()).starts_with("f:8: these bytes are not"));
    assert!(error(FSM.replace('\n', "\r").replace("uo", "x")).starts_with("f:7: "));
}
