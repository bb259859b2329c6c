//! Runs a program in a pseudo-terminal, and keeps both its screen and its raw output.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only there so that a hang fails instead of blocking.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// Ends every frame.
pub const FRAME_END: &str = "\x1b[?2026l";

pub struct Session {
    pub child: Box<dyn Child + Send + Sync>,
    #[allow(dead_code, reason = "the benchmark, which shares this file, only keeps it open")]
    pub master: Box<dyn MasterPty + Send>,
    pub parser: vt100::Parser,
    pub raw: Vec<u8>,
    input: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    /// So that no test reads or writes the user's own.
    _state_folder: tempfile::TempDir,
}

impl Session {
    pub fn start(command: &[&str], (cols, rows): (u16, u16)) -> Self {
        let pty =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut builder = CommandBuilder::from_argv(command.iter().map(Into::into).collect());
        builder.env("TERM", "xterm-256color");
        let state_folder = tempfile::tempdir().unwrap();
        builder.env("XDG_STATE_HOME", state_folder.path());
        builder.env_remove("NO_COLOR");
        builder.cwd(env!("CARGO_MANIFEST_DIR"));
        let child = pty.slave.spawn_command(builder).unwrap();
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        let input = pty.master.take_writer().unwrap();
        Self {
            child,
            master: pty.master,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            raw: Vec::new(),
            input,
            output,
            _state_folder: state_folder,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.input.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in one piece of output. False when there is none in time, or the program has ended.
    pub fn read(&mut self, timeout: Duration) -> bool {
        let Ok(chunk) = self.output.recv_timeout(timeout) else { return false };
        self.parser.process(&chunk);
        self.raw.extend(chunk);
        true
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    /// Waits for a whole frame that shows `wanted`, or for plain output that does.
    #[track_caller]
    pub fn expect(&mut self, wanted: &str) -> &mut Self {
        let is_whole = |session: &Self| {
            !session.parser.screen().alternate_screen()
                || session.raw.ends_with(FRAME_END.as_bytes())
        };
        while !(is_whole(self) && self.screen().contains(wanted)) {
            assert!(self.read(PATIENCE), "no {wanted:?} in\n{}", self.screen());
        }
        self
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}
