//! How a program ends, and how it leaves its terminal.

use portable_pty::ExitStatus;

use super::pty::{PATIENCE, Session};

impl Session {
    pub fn is_cooked(&self) -> bool {
        let flags = self.master.get_termios().unwrap().local_flags.bits();
        flags & libc::ECHO != 0 && flags & libc::ICANON != 0
    }

    pub fn end(&mut self) -> ExitStatus {
        while self.read(PATIENCE) {}
        self.child.wait().unwrap()
    }

    #[track_caller]
    pub fn assert_restored(&self, times: usize) {
        let screen = self.parser.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!(String::from_utf8_lossy(&self.raw).matches("\x1b[?1049l").count(), times);
    }
}
