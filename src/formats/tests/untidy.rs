use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use super::*;
use crate::formats::Format;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_format_is_told_from_the_content() {
    use Format::{Dot, Fsm, Gen, Ides, Jflap, Supremica, Table};
    let texts = [FSM, GEN, GEN_XML, SUPREMICA, JFLAP, JFLAP_8, IDES, NADZORU, DOT, TABLE];
    let formats = [Fsm, Gen, Gen, Supremica, Jflap, Jflap, Ides, Ides, Dot, Table];
    for (text, format) in texts.into_iter().zip(formats) {
        let loaded = load(text);
        assert_eq!((&*outline(&loaded), loaded.format), (ONE_AUTOMATON, format));
        // JFLAP 7 reads "go" as two symbols.
        assert_eq!(loaded.warnings.len(), usize::from(text == JFLAP));
    }
    assert!(error(" \n").starts_with("f: the file is empty"));
    assert!(error("\nstates: a b").starts_with("f:2: no known format starts like this"));
    assert!(error(b"\x89PNG\r\n\x1a\n\0\0").starts_with("f: this is not a text file"));
}

#[test]
fn formats_that_are_not_read_are_named() {
    let cases: [(&[u8], &str); 6] = [
        (b"// A lamp.\nplant automaton lamp:\n location: initial;\nend", "a CIF"),
        (b"const int N = 3;\nplant p: location: edge do x := (1); end", "a CIF"),
        (b"/* A lamp. */\nLAMP = (press -> STOP).", "an LTSA"),
        (b"const N = 3\nP = (a -> Q; P).", "an LTSA"),
        (b"A header\r\n\x1aZ8^0L;1\x55\xaa\0\xff", "a binary TCT"),
        (b"\x1aZ8^0L;2\0", "a binary TCT"),
    ];
    for (bytes, format) in cases {
        let found = error(bytes);
        assert!(
            found.contains(&format!("no known format: this looks like {format} file")),
            "{found}"
        );
    }
    assert!(error("// notes\nbuy milk").starts_with("f:2: no known format starts like this"));
    assert_eq!(load(format!("// digraph\n/* x */{FULL_MODEL}")).model, load(FULL_MODEL).model);
}

#[test]
fn untidy_files_read_like_clean_ones() {
    let essence = |Loaded { model, warnings, .. }| {
        (model, warnings.into_iter().map(|warning| warning.cause).collect::<Vec<_>>())
    };
    let module = waters::every_construct();
    for text in [FULL_MODEL, FSM, GEN, GEN_XML, SUPREMICA, JFLAP, JFLAP_8, IDES, NADZORU, &module]
        .into_iter()
        .chain([DOT, TABLE, table::MATRIX, aldebaran::AUT])
    {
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
            assert_eq!(essence(load(variant)), essence(load(text)), "{number}");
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
