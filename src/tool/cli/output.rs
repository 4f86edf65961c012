//! Standard output for results; standard error for remarks and progress.

use crate::support::escape;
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

pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Console {
    /// An annotation for GitHub Actions. `message` is escaped already.
    pub(super) fn annotate(&mut self, file: &[u8], line: usize, title: &str, message: &str) {
        let data =
            |text: &str| escape::without_controls(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
        let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
        let (file, title) = (property(&escape::for_json(file)), property(title));
        self.line(format!("::error file={file},line={line},title={title}::{}", data(message)));
    }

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
        // Valid as they are, but a terminal or a CI log would act on them.
        let mut text = String::new();
        for character in format!("{value:#}").replace("##[", "\\u0023#[").chars() {
            match character != '\n' && escape::is_invisible(character) {
                true => text.push_str(&format!("\\u{:04x}", u32::from(character))),
                false => text.push(character),
            }
        }
        self.line(text);
    }

    pub(super) fn paint(&self, colour: Colour, text: impl std::fmt::Display) -> String {
        if self.has_colour { format!("\x1B[{}m{text}\x1B[0m", colour as u8) } else { text.to_string() }
    }

    pub(super) fn remark(&mut self, message: &str) {
        self.end_progress();
        self.flush();
        writeln!(io::stderr(), "{}", escape::without_controls(message)).ok();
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
        let (pause, start, end) = if self.shows_progress { (100, "\r", "\x1B[K") } else { (2000, "", "\n") };
        write!(io::stderr(), "{start}{}{end}", message()).ok();
        self.next_progress = Instant::now() + Duration::from_millis(pause);
    }

    fn end_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            write!(io::stderr(), "\r\x1B[K").ok();
        }
    }

    pub(super) fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
    }

    /// False if the result was lost. A reader that has seen enough, as `head` has, is no loss.
    pub(super) fn finish(&mut self) -> bool {
        self.end_progress();
        self.flush();
        match self.failure.take() {
            Some(failure) if failure.kind() != io::ErrorKind::BrokenPipe => {
                self.complain(&format!("cannot write the output: {failure}"));
                false
            }
            _ => true,
        }
    }
}
