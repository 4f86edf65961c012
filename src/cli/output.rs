//! Standard output for results; standard error for remarks and progress.

use serde_json::Value;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
    Dim = 2,
}

pub struct Console {
    out: BufWriter<io::Stdout>,
    /// The first failure to write a result.
    failure: Option<io::Error>,
    has_colour: bool,
    next_progress: Instant,
    shows_progress: bool,
}

impl Default for Console {
    fn default() -> Self {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self {
            out: BufWriter::new(io::stdout()),
            failure: None,
            has_colour: io::stdout().is_terminal() && !is_unwanted,
            next_progress: Instant::now() + Duration::from_millis(150),
            shows_progress: false,
        }
    }
}

/// JSON holds only Unicode, so a byte that is not UTF-8 becomes U+FFFD.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Console {
    pub(super) fn write(&mut self, bytes: &[u8]) {
        self.end_progress();
        if self.failure.is_none() {
            self.failure = self.out.write_all(bytes).err();
        }
    }

    pub(super) fn line(&mut self, line: impl AsRef<[u8]>) {
        self.write(line.as_ref());
        self.write(b"\n");
    }

    pub(super) fn json(&mut self, value: &Value) {
        self.line(format!("{value:#}"));
    }

    pub(super) fn paint(&self, colour: Colour, text: impl std::fmt::Display) -> String {
        if self.has_colour { format!("\x1B[{}m{text}\x1B[0m", colour as u8) } else { text.to_string() }
    }

    pub(super) fn remark(&mut self, message: &str) {
        self.end_progress();
        self.flush();
        writeln!(io::stderr(), "{message}").ok();
    }

    pub(super) fn complain(&mut self, message: &str) {
        self.remark(&format!("locator: {message}"));
    }

    /// Silent for short work. A terminal gets one line that is rewritten, a log a line every two seconds.
    pub(super) fn progress(&mut self, message: impl FnOnce() -> String) {
        if Instant::now() < self.next_progress {
            return;
        }
        self.shows_progress = io::stderr().is_terminal();
        let (pause, start, end) = if self.shows_progress { (100, "\r", "") } else { (2000, "", "\n") };
        write!(io::stderr(), "{start}{}{end}", message()).ok();
        self.next_progress = Instant::now() + Duration::from_millis(pause);
    }

    fn end_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            write!(io::stderr(), "\r\x1B[K").ok();
        }
    }

    fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
    }

    /// False if the result was lost. A reader that has seen enough, as `head` has, is no loss.
    pub(super) fn finish(&mut self) -> bool {
        self.end_progress();
        self.flush();
        let lost = self.failure.take().filter(|failure| failure.kind() != io::ErrorKind::BrokenPipe);
        lost.inspect(|failure| self.complain(&format!("cannot write the output: {failure}"))).is_none()
    }
}
