//! Loading classes in a child PHP. It answers through a file, so nothing that it prints can pass for an answer.

use bstr::ByteSlice;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SCRIPT: &str = include_str!("child.php");
/// For the autoloader, and again for each class.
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

/// The autoloader's answer, and if that has started, one for each class. The program that runs must be PHP's CLI.
pub fn load(autoloader: &[u8], classes: &[&[u8]], progress: &mut dyn FnMut(usize)) -> io::Result<Vec<Answer>> {
    let work = tempfile::tempdir()?;
    fs::write(work.path().join("names"), bstr::join("\n", classes))?;
    fs::write(work.path().join("child.php"), SCRIPT)?;
    let mut all = Vec::new();
    // What has failed may have left half a file behind, so the next class gets a new process.
    while all.len() <= classes.len() {
        let done = all.len().saturating_sub(1);
        let mut answers = run(work.path(), autoloader, done, classes.len() - done, &mut |more| progress(done + more))?;
        if !matches!(answers[0], Answer::Loaded | Answer::Printed) {
            answers.truncate(1);
            return Ok(answers);
        }
        all.extend(answers.into_iter().skip(usize::from(!all.is_empty())));
    }
    Ok(all)
}

/// One process. It gives the autoloader's answer, and then at least one more if a class is `left`.
fn run(
    work: &Path,
    autoloader: &[u8],
    from: usize,
    left: usize,
    progress: &mut dyn FnMut(usize),
) -> io::Result<Vec<Answer>> {
    File::create(work.join("records"))?;
    let (mut records, mut text) = (File::open(work.join("records"))?, Vec::new());
    let mut child = Command::new(std::env::current_exe()?)
        .args(SETTINGS.into_iter().flat_map(|setting| ["-d", setting]))
        .args([work.join("child.php").as_os_str(), work.as_os_str(), OsStr::from_bytes(autoloader)])
        .arg(from.to_string())
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut last_answer = Instant::now();
    let end = loop {
        let status = child.try_wait()?;
        if records.read_to_end(&mut text)? > 0 {
            last_answer = Instant::now();
            progress(text.find_iter(b"\0").count() / 4);
        }
        match status {
            Some(status) if status.success() => break Answer::Exited,
            Some(status) => break Answer::Died(status.to_string()),
            None if last_answer.elapsed() > TIME_LIMIT => {
                child.kill().and_then(|()| child.wait())?;
                break Answer::Hung;
            }
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    };
    let mut answers = parse(&text);
    if !matches!(answers.last(), Some(Answer::Error { .. })) {
        answers.push(end);
    }
    answers.truncate(left + 1);
    Ok(answers)
}

/// A record is four fields, each ended by a NUL.
fn parse(text: &[u8]) -> Vec<Answer> {
    let fields: Vec<_> = text.split_str("\0").collect();
    let answer = |record: &[&[u8]]| match record[0] {
        b"loaded" => Answer::Loaded,
        b"printed" => Answer::Printed,
        b"absent" => Answer::Absent,
        _ => Answer::Error {
            file: record[1].to_vec(),
            line: record[2].to_str_lossy().parse().unwrap_or(1),
            message: record[3].to_vec(),
        },
    };
    fields.chunks_exact(4).map(answer).collect()
}
