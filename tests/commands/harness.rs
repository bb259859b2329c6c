//! Runs the binary in a directory of its own.

use std::fs::File;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::generate;

pub(crate) const OPX: &str = env!("CARGO_BIN_EXE_opx");

#[derive(Debug)]
pub(crate) struct Answer {
    line: String,
    /// `None` after a signal.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Answer {
    pub fn of(command: &mut Command, line: &str) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        Self { line: line.into(), code: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.transcript());
        self
    }

    #[track_caller]
    pub fn prints(self, part: &str) -> Self {
        assert!(self.stdout.contains(part), "no {part:?} in\n{}", self.transcript());
        self
    }

    #[track_caller]
    pub fn warns(self, part: &str) -> Self {
        assert!(self.stderr.contains(part), "no {part:?} on stderr in\n{}", self.transcript());
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in\n{}", self.transcript()))
    }

    /// Standard error is marked with `!`.
    pub fn transcript(&self) -> String {
        let errors =
            self.stderr.lines().map(|line| format!("! {line}").trim_end().to_owned() + "\n");
        let code = self.code.map_or("by a signal".into(), |code| code.to_string());
        format!("$ opx {}\n{}{}[exit {code}]\n", self.line, self.stdout, errors.collect::<String>())
    }
}

pub(crate) struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a generated model in the file `model`.
    pub fn generated(recipe: &str) -> Self {
        Self::new().with("model", generate::model(recipe).to_string())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would split it.
    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("CLICOLOR_FORCE").env("COLUMNS", "100");
        command
    }

    pub fn opx(&self, line: &str) -> Answer {
        Answer::of(&mut self.command(OPX, line), line)
    }

    pub fn opx_reading(&self, file: &str, line: &str) -> Answer {
        Answer::of(self.command(OPX, line).stdin(File::open(self.path(file)).unwrap()), line)
    }

    pub fn transcript(&self, lines: &[&str]) -> String {
        lines.iter().map(|line| self.opx(line).transcript()).collect::<Vec<_>>().join("\n")
    }

    /// Each line must be refused as bad input, with nothing on standard output.
    #[track_caller]
    pub fn refusals(&self, lines: &[&str]) -> String {
        let mut transcripts = Vec::new();
        for line in lines {
            let answer = self.opx(line).exits(2);
            assert_eq!(answer.stdout, "", "{line}");
            transcripts.push(answer.transcript());
        }
        transcripts.join("\n")
    }
}

pub(crate) fn opx(line: &str) -> Answer {
    Desk::new().opx(line)
}

#[track_caller]
pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().expect("an array")
}

/// One small plant in other tools' formats. State 3 is marked, and `u` is unobservable.
pub(crate) fn foreign_files() -> Desk {
    const FSM: &str = "4\n\n0\t0\t2\na\t1\tc\to\nu\t2\tc\tuo\n\n1\t0\t1\nc\t3\tc\to\n\n\
        2\t0\t1\nb\t1\tc\to\n\n3\t1\t0\n";
    const GEN: &str = r#"<Generator> "plant"
        <Alphabet> "a" "b" "c" "u" +o+ </Alphabet>
        <States> "0" "1" "2" "3" </States>
        <TransRel> "0" "a" "1" "0" "u" "2" "1" "c" "3" "2" "b" "1" </TransRel>
        <InitStates> "0" </InitStates> <MarkedStates> "3" </MarkedStates>
        </Generator>"#;
    const SUPREMICA: &str = "<Automata><Automaton name='plant'><Events>
        <Event id='a' label='a'/><Event id='b' label='b'/><Event id='c' label='c'/>
        <Event id='u' label='u' observable='false'/></Events><States>
        <State id='0' name='0' initial='true'/><State id='1' name='1'/><State id='2' name='2'/>
        <State id='3' name='3' accepting='true'/></States><Transitions>
        <Transition source='0' dest='1' event='a'/><Transition source='0' dest='2' event='u'/>
        <Transition source='1' dest='3' event='c'/><Transition source='2' dest='1' event='b'/>
        </Transitions></Automaton><Automaton name='lamp'><Events><Event id='c' label='c'/></Events>
        <States><State id='0' name='off' initial='true'/><State id='1' name='on' accepting='true'/>
        </States><Transitions><Transition source='0' dest='1' event='c'/></Transitions>
        </Automaton></Automata>";
    const JFLAP: &str = "<structure><type>fa</type><automaton>
        <state id='0' name='0'><initial/></state><state id='1' name='1'/><state id='2' name='2'/>
        <state id='3' name='3'><final/></state>
        <transition><from>0</from><to>1</to><read>a</read></transition>
        <transition><from>0</from><to>2</to><read/></transition>
        <transition><from>1</from><to>3</to><read>c</read></transition>
        <transition><from>2</from><to>1</to><read>b</read></transition>
        </automaton></structure>";
    let desk = Desk::new().with("plant.fsm", FSM).with("plant.gen", GEN);
    desk.with("plant.xml", SUPREMICA).with("plant.jff", JFLAP)
}
