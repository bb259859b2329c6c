//! Seeded mutations of good files. `OPX_FUZZ_ROUNDS` makes the run longer.

use std::ops::Range;

use fastrand::Rng;

use super::*;
use crate::formats::{write_fsm, write_gen, write_model};

const FRAGMENTS: &[&str] = &[
    "\"",
    "'",
    "<",
    ">",
    "/>",
    "</",
    "<!",
    "<!--",
    "<?",
    "+",
    "%",
    "#",
    "&",
    "=",
    "\\",
    "[",
    "]",
    "{",
    "}",
    ",",
    "/*",
    "//",
    "\t",
    "\n",
    "\r",
    " ",
    "0",
    "1",
    "-1",
    "4294967295",
    "4294967296",
    "0x",
    "é",
    "\u{301}",
    "秘",
    "\u{a0}",
    "\u{85}",
    "\u{200b}",
    "\u{feff}",
    "\u{1b}",
    "EVENTS",
    "EMPTY_TRACE",
    "\tuo",
    "\tc",
    "\"\"",
    "<Consecutive> 3 9 </Consecutive>",
    "<cGenerator>",
    "<VioData>",
    "(",
    "\tTrue",
    "2147483647",
    ";",
    "->",
    "*",
    "ε",
    "subgraph",
];

/// Where the pieces between two `delimiter`s lie that are `wanted`, by their position.
fn pieces(bytes: &[u8], delimiter: u8, wanted: fn(usize) -> bool) -> Vec<Range<usize>> {
    let cuts: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] == delimiter).collect();
    let all = cuts.windows(2).map(|pair| pair[0] + 1..pair[1]).enumerate();
    all.filter(|(position, _)| wanted(*position)).map(|(_, piece)| piece).collect()
}

/// Puts one quoted value or line in another's place. That tends to leave XML well-formed, so it
/// reaches what the readers do after parsing.
fn transplant(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let pieces = match rng.bool() {
        true => pieces(bytes, b'"', |position| position % 2 == 0),
        false => pieces(bytes, b'\n', |_| true),
    };
    if let (Some(here), Some(elsewhere)) = (rng.choice(&pieces), rng.choice(&pieces)) {
        let replacement = bytes[elsewhere.clone()].to_vec();
        bytes.splice(here.clone(), replacement);
    }
}

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>) {
    if rng.u8(..3) == 0 {
        return transplant(rng, bytes);
    }
    let mut slice = || {
        let start = rng.usize(..=bytes.len());
        let longest = if rng.bool() { 4 } else { 90 };
        start..bytes.len().min(start + rng.usize(..longest))
    };
    let (here, elsewhere) = (slice(), slice());
    let replacement = match rng.u8(..8) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 | 3 => bytes[elsewhere].to_vec(),
        _ => FRAGMENTS[rng.usize(..FRAGMENTS.len())].into(),
    };
    bytes.splice(if rng.bool() { here } else { here.start..here.start }, replacement);
}

/// Whatever the bytes, messages can be shown, and a model that is read can be written and read back.
fn check(bytes: &[u8], overrides: &Overrides) -> bool {
    let assert_showable = |diagnostic: &Diagnostic| {
        let shown = diagnostic.to_string();
        assert!(shown.len() < 4000 && !shown.contains(|c: char| c.is_control() && c != '\n'));
    };
    let loaded = match read("f", bytes, overrides) {
        Ok(loaded) => loaded,
        Err(error) => {
            assert_showable(&error);
            return false;
        }
    };
    loaded.warnings.iter().for_each(assert_showable);
    assert_eq!(load(write_model(&loaded.model)).model, loaded.model);
    let Ok(loaded) = loaded.flattened(&Budget::unlimited().with_effort(100_000)) else {
        return true;
    };
    let model = &loaded.model;
    for written in [write_fsm, write_gen].map(|write| write(model, &loaded.uncontrollable)) {
        let Loaded { model: back, marked, warnings, .. } = load(&written.text);
        assert_eq!(
            [back.states.len(), back.transitions.len(), back.initial.len(), marked.len()],
            [model.states.len(), model.transitions.len(), model.initial.len(), model.secret.len()]
        );
        // A slip in a name belongs to the model, and is no fault of the writer.
        let mut faults = warnings.iter().filter(|it| !it.cause.contains("may be a slip"));
        assert_eq!(faults.next(), None);
    }
    true
}

#[test]
fn mutated_files_are_read_or_refused() {
    let rounds = std::env::var("OPX_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    let veip = "3 2\n\nb 1 1\ne c o\n\na 1 2\nu c uo\n\tb\to\n\nc 0 0\nEVENTS\nx c o";
    let start = SUPREMICA.find("<Automaton ").unwrap();
    let two = SUPREMICA.replace("</Automata>", &SUPREMICA[start..].replace("plant", "twin"));
    let (module, vio) = (waters::every_construct(), format!("<VioSystem>{GEN}</VioSystem>"));
    let xml = [SUPREMICA, &two, JFLAP, JFLAP_8, IDES, NADZORU, &module];
    for text in [FULL_MODEL, MODEL_OF_COMPONENTS, FSM, veip, GEN, GEN_XML, &vio]
        .into_iter()
        .chain(xml)
        .chain([DOT, TABLE, "0,a,1\n1,b,0\n1,a,2", table::MATRIX, aldebaran::AUT])
    {
        let automata = strings(if text == two { &["plant", "twin"] } else { &[] });
        let overrides = Overrides { automata, ..Overrides::default() };
        let mut accepted = 0;
        for seed in 0..rounds {
            let (mut rng, mut bytes) = (Rng::with_seed(seed), text.as_bytes().to_vec());
            for _ in 0..rng.u8(1..4) {
                mutate(&mut rng, &mut bytes);
            }
            let outcome = std::panic::catch_unwind(|| check(&bytes, &overrides));
            let report = |_| panic!("seed {seed}: {:?}", String::from_utf8_lossy(&bytes));
            accepted += u64::from(outcome.unwrap_or_else(report));
        }
        assert!(accepted > 0, "no mutation got as far as the writers");
    }
}
