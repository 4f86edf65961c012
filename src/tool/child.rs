//! Starting autoloaders and loading classes in a child PHP. It answers through a file, so nothing that it prints can pass for an answer.

use bstr::ByteSlice;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SCRIPT: &str = include_str!("child.php");
/// For each autoloader, and for each class.
pub const TIME_LIMIT: Duration = Duration::from_secs(10);
const SETTINGS: [&str; 6] = [
    "memory_limit=512M",
    "display_errors=0",
    "log_errors=0",
    "opcache.enable_cli=0",
    "locator.record_dir=",
    "register_argc_argv=1",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Loaded,
    /// It has loaded, too.
    Printed,
    Absent,
    Error {
        file: Vec<u8>,
        line: usize,
        message: Vec<u8>,
    },
    /// With the status 0, as a file does whose host is absent.
    Exited,
    /// With another status, or by a signal.
    Died(String),
    Hung,
}

impl Answer {
    pub fn has_loaded(&self) -> bool {
        matches!(self, Self::Loaded | Self::Printed)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SymbolKind {
    Class,
    Function,
}

/// A class or a function that the child had declared.
#[derive(Debug, Clone)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub name: Vec<u8>,
    /// As its declaration has it. Only for an alias is that another name.
    pub declared_name: Vec<u8>,
    pub file: Vec<u8>,
    pub line: usize,
    /// Whether it was there before any class was asked for.
    pub is_from_start: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// What has failed may have left half a file behind, so the next class gets a new process.
    Check,
    /// Lists the symbols, and gets a new process only when PHP has ended.
    Survey,
}

#[derive(Debug, Default)]
pub struct Transcript {
    /// Up to the first that has not started.
    pub autoloaders: Vec<Answer>,
    /// One for each class, if all autoloaders have started.
    pub classes: Vec<Answer>,
    pub symbols: Vec<Symbol>,
}

impl Transcript {
    pub fn has_started(&self) -> bool {
        self.autoloaders.iter().all(Answer::has_loaded)
    }
}

pub struct Job<'a> {
    pub purpose: Purpose,
    pub autoloaders: Vec<Vec<u8>>,
    pub classes: Vec<&'a [u8]>,
}

impl Job<'_> {
    /// The program that runs must be PHP's CLI. `progress` is told how many classes are done.
    pub fn run(&self, progress: &mut dyn FnMut(usize)) -> io::Result<Transcript> {
        let work = tempfile::tempdir()?;
        fs::write(work.path().join("names"), bstr::join("\n", &self.classes))?;
        fs::write(work.path().join("child.php"), SCRIPT)?;
        let mut all = Transcript::default();
        loop {
            let done = all.classes.len();
            let mut more = self.run_once(work.path(), done, &mut |more| progress(done + more))?;
            if !more.has_started() {
                return Ok(more);
            }
            all.autoloaders = more.autoloaders;
            all.classes.append(&mut more.classes);
            all.symbols.append(&mut more.symbols);
            if all.classes.len() >= self.classes.len() {
                all.classes.truncate(self.classes.len());
                return Ok(all);
            }
        }
    }

    /// One process. If the autoloaders start, it answers for at least one class.
    fn run_once(&self, work: &Path, from: usize, progress: &mut dyn FnMut(usize)) -> io::Result<Transcript> {
        File::create(work.join("records"))?;
        let (mut records, mut text) = (File::open(work.join("records"))?, Vec::new());
        let mut child = Command::new(std::env::current_exe()?)
            .args(SETTINGS.into_iter().flat_map(|setting| ["-d", setting]))
            .args([&work.join("child.php"), work])
            .args([from.to_string().as_str(), if self.purpose == Purpose::Survey { "survey" } else { "check" }])
            .args(self.autoloaders.iter().map(|file| OsStr::from_bytes(file)))
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let (mut reader, mut last_record) = (Records::default(), Instant::now());
        let end = loop {
            let status = child.try_wait()?;
            if records.read_to_end(&mut text)? > 0 {
                last_record = Instant::now();
                reader.take_from(&mut text);
                progress(reader.answers.classes.len());
            }
            // What the project does as PHP shuts down is not waited for, unless the exit status is an answer.
            let is_complete = reader.has_stopped || reader.has_answered(self.classes.len() - from);
            match status {
                Some(status) if status.success() => break Answer::Exited,
                Some(status) => break Answer::Died(status.to_string()),
                None if (is_complete && reader.has_ended) || last_record.elapsed() > TIME_LIMIT => {
                    child.kill().and_then(|()| child.wait())?;
                    break Answer::Hung;
                }
                None => std::thread::sleep(Duration::from_millis(1)),
            }
        };
        Ok(reader.finish(end))
    }
}

/// Turns the records of one process into its answers.
#[derive(Default)]
struct Records {
    answers: Transcript,
    has_started: bool,
    /// The last answer is the reason why there are no more.
    has_stopped: bool,
    has_ended: bool,
}

impl Records {
    /// A record is four fields, each ended by a NUL. The start of one that is still being written stays in `text`.
    fn take_from(&mut self, text: &mut Vec<u8>) {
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
            b"started" => self.has_started = true,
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
                    is_from_start: !self.has_started,
                });
            }
        }
    }

    fn add(&mut self, answer: Answer) {
        if self.has_started {
            self.answers.classes.push(answer);
        } else {
            self.has_stopped = !answer.has_loaded();
            self.answers.autoloaders.push(answer);
        }
    }

    fn has_answered(&self, classes: usize) -> bool {
        self.has_started && self.answers.classes.len() >= classes
    }

    /// `end` answers for the step that the process was at.
    fn finish(mut self, end: Answer) -> Transcript {
        if !self.has_stopped {
            self.add(end);
        }
        self.answers
    }
}
