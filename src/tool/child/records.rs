//! Reading what `child.php` writes.

use super::answers::{Answer, Symbol, SymbolKind, Transcript};
use bstr::ByteSlice;

/// Turns the records of one process into its answers.
#[derive(Default)]
pub(super) struct Records {
    pub answers: Transcript,
    phase: Phase,
    /// Why the bootstrap has not come to its end.
    bootstrap: Option<Answer>,
    /// The last answer is the reason why there are no more.
    has_stopped: bool,
    has_ended: bool,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Phase {
    #[default]
    SettingUp,
    Bootstrap,
    Autoloaders,
    Classes,
}

/// A process has ended before it has come to any project.
pub(super) enum Unstarted {
    OwnSetUp(Answer),
    Bootstrap(Answer),
}

impl Records {
    /// A record is four fields, each ended by a NUL. The start of one that is still being written stays in `text`.
    pub fn take_from(&mut self, text: &mut Vec<u8>) {
        let mut start = 0;
        for end in text.find_iter(b"\0").skip(3).step_by(4) {
            if let [kind, file, line, text] = text[start..end].split_str("\0").collect::<Vec<_>>()[..] {
                self.read(kind, file.to_vec(), line.to_str_lossy().parse().unwrap_or(1), text);
            }
            start = end + 1;
        }
        text.drain(..start);
    }

    fn read(&mut self, kind: &[u8], file: Vec<u8>, line: usize, text: &[u8]) {
        match kind {
            b"loaded" => self.add(Answer::Loaded),
            b"printed" => self.add(Answer::Printed),
            b"absent" => self.add(Answer::Absent),
            b"error" => self.add(Answer::Error { file, line, message: text.to_vec() }),
            b"ready" => self.phase = Phase::Bootstrap,
            b"bootstrapped" => self.phase = Phase::Autoloaders,
            b"started" => self.phase = Phase::Classes,
            b"stopped" => self.has_stopped = true,
            b"end" => self.has_ended = true,
            _ => {
                let (name, declared_name) = text.split_once_str(" ").unwrap_or((text, text));
                // PHP lists functions and aliases in lower case.
                let name = if name.eq_ignore_ascii_case(declared_name) { declared_name } else { name };
                self.answers.symbols.push(Symbol {
                    kind: if kind == b"class" { SymbolKind::Class } else { SymbolKind::Function },
                    name: name.to_vec(),
                    declared_name: declared_name.to_vec(),
                    file,
                    line,
                    is_from_start: self.phase != Phase::Classes,
                });
            }
        }
    }

    fn add(&mut self, answer: Answer) {
        match self.phase {
            Phase::SettingUp | Phase::Bootstrap => self.bootstrap = self.bootstrap.take().or(Some(answer)),
            Phase::Autoloaders => {
                self.has_stopped = !answer.has_loaded();
                self.answers.autoloaders.push(answer);
            }
            Phase::Classes => self.answers.classes.push(answer),
        }
    }

    /// What the project does as PHP shuts down is not waited for, unless the exit status is an answer.
    pub fn are_complete(&self, classes: usize) -> bool {
        let has_answered = self.phase == Phase::Classes && self.answers.classes.len() >= classes;
        self.has_ended && (self.has_stopped || has_answered || self.bootstrap.is_some())
    }

    /// `end` answers for the step that the process was at.
    pub fn finish(mut self, end: Answer) -> Result<Transcript, Unstarted> {
        match self.phase {
            Phase::SettingUp => return Err(Unstarted::OwnSetUp(self.bootstrap.unwrap_or(end))),
            Phase::Bootstrap => return Err(Unstarted::Bootstrap(self.bootstrap.unwrap_or(end))),
            _ if !self.has_stopped => self.add(end),
            _ => {}
        }
        Ok(self.answers)
    }
}
