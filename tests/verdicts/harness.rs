//! Runs the binary, reads its JSON, and drives the seeded trials.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use serde_json::Value;

use crate::model::{Event, Set, State, Word};

/// When a test fails while this is alive, it prints how to repeat the call.
pub(crate) struct Answer {
    pub code: i32,
    /// Null when nothing was printed.
    pub json: Value,
    pub stderr: String,
    command: String,
}

impl Drop for Answer {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}\nexit {}: {}\n{}", self.command, self.code, self.json, self.stderr);
        }
    }
}

impl Answer {
    #[track_caller]
    pub(crate) fn assert_exit(&self, holds: bool) {
        assert_eq!(self.code, i32::from(!holds), "exit code");
    }
}

thread_local! {
/// This test's `OPX_ENGINES`, and the engines that have answered under it.
static ENGINES: RefCell<(String, BTreeSet<String>)> = RefCell::default();
}

/// Runs tests with some engines switched, and returns those that answered.
pub(crate) fn with_engines(switches: &str, tests: &[fn()]) -> BTreeSet<String> {
    ENGINES.set((format!("log {switches}"), BTreeSet::new()));
    tests.iter().for_each(|test| test());
    ENGINES.take().1
}

/// Takes the log's lines out of what the user is told.
fn without_the_log(stderr: &str) -> String {
    let is_told = |line: &&str| {
        let name = line.strip_prefix("engine ").and_then(|it| it.strip_suffix(" answered\n"));
        ENGINES.with_borrow_mut(|engines| engines.1.extend(name.map(String::from)));
        name.is_none()
    };
    stderr.split_inclusive('\n').filter(is_told).collect()
}

/// `opx COMMAND - ARGUMENTS --json`, with the model on standard input.
pub(crate) fn opx(command: &str, model: &Value, arguments: &str) -> Answer {
    let engines = ENGINES.with_borrow(|engines| engines.0.clone());
    let mut child = Command::new(env!("CARGO_BIN_EXE_opx"))
        .env("OPX_ENGINES", &engines)
        .args([command, "-"])
        .args(arguments.split_whitespace())
        .arg("--json")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A usage error closes the pipe early, and its message tells more than that of the write.
    let _ = child.stdin.take().unwrap().write_all(model.to_string().as_bytes());
    let output = child.wait_with_output().unwrap();
    let mut answer = Answer {
        code: output.status.code().unwrap_or(-1),
        json: Value::Null,
        stderr: without_the_log(&String::from_utf8_lossy(&output.stderr)),
        command: format!(
            "echo '{model}' | OPX_ENGINES='{engines}' opx {command} - {arguments} --json"
        ),
    };
    if !output.stdout.is_empty() {
        answer.json = serde_json::from_slice(&output.stdout).unwrap();
    }
    number_tuples(&mut answer.json);
    answer
}

/// The reference calls the composed state `1.0.2` by the number 102.
fn number_tuples(value: &mut Value) {
    match value {
        Value::String(name) if name.contains('.') => {
            if let Ok(number) = name.replace('.', "").parse::<State>() {
                *name = number.to_string();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(number_tuples),
        Value::Object(fields) => fields.values_mut().for_each(number_tuples),
        _ => {}
    }
}

/// Runs `trial` once for each seed. It names what it met, or is `None` for a model too large for
/// brute force. Most trials must run, and each of `expected` must be met.
#[track_caller]
pub(crate) fn trials(
    count: u64,
    expected: &[&str],
    mut trial: impl FnMut(&mut Rng) -> Option<Vec<&'static str>>,
) {
    let asked =
        std::env::var("OPX_SEEDS").map_or(0, |text| text.parse().expect("OPX_SEEDS is a number"));
    // A test that is run again for each engine takes fewer seeds each time.
    let is_again = ENGINES.with_borrow(|engines| !engines.0.is_empty());
    let count = if is_again { count / 2 } else { count }.max(asked);
    let (mut ran, mut met) = (0, BTreeMap::new());
    for outcomes in (0..count).filter_map(|seed| trial(&mut Rng::with_seed(seed))) {
        ran += 1;
        outcomes.into_iter().for_each(|outcome| *met.entry(outcome).or_insert(0) += 1);
    }
    println!("{ran} of {count} ran: {met:?}");
    assert!(2 * ran >= count, "only {ran} of {count} trials ran");
    for outcome in expected {
        assert!(met.contains_key(outcome), "no trial met {outcome:?}");
    }
}

/// The names whose condition holds.
pub(crate) fn met<const N: usize>(outcomes: [(&'static str, bool); N]) -> Vec<&'static str> {
    outcomes.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect()
}

/// Asserts that `found` has all of `expected`. Its objects may have further keys.
#[track_caller]
pub(crate) fn assert_includes(found: &Value, expected: &Value) {
    fn includes(found: &Value, expected: &Value) -> bool {
        match (found, expected) {
            (Value::Object(found), Value::Object(expected)) => expected
                .iter()
                .all(|(key, value)| found.get(key).is_some_and(|found| includes(found, value))),
            (Value::Array(found), Value::Array(expected)) => {
                found.len() == expected.len()
                    && found.iter().zip(expected).all(|(a, b)| includes(a, b))
            }
            _ => found == expected,
        }
    }
    assert!(includes(found, expected), "\n   found {found}\nexpected {expected}");
}

#[track_caller]
pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().expect("an array")
}

#[track_caller]
pub(crate) fn index(value: &Value) -> usize {
    value.as_u64().expect("an integer") as usize
}

pub(crate) fn state(value: &Value) -> State {
    value.as_str().expect("a name").parse().unwrap()
}

pub(crate) fn event(value: &Value) -> Event {
    value.as_str().expect("a name").parse().unwrap()
}

pub(crate) fn set(value: &Value) -> Set {
    items(value).iter().map(state).collect()
}

pub(crate) fn sets(value: &Value) -> Vec<Set> {
    items(value).iter().map(set).collect()
}

pub(crate) fn word(value: &Value) -> Word {
    items(value).iter().map(event).collect()
}

pub(crate) fn words(value: &Value) -> Vec<Word> {
    items(value).iter().map(word).collect()
}

/// A set as `opx` prints it.
pub(crate) fn names(states: &Set) -> Value {
    states.iter().map(State::to_string).collect()
}
