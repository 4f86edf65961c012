//! Starting autoloaders and loading classes in a child PHP. It answers through a file, so nothing that it prints can pass for an answer.

mod answers;
mod records;

pub use answers::{Answer, Symbol, SymbolKind, Transcript};

use super::supervisor::Supervisor;
use crate::autoload::Runtime;
use crate::support::error::{Error, Result, shown};
use answers::TIME_LIMIT;
use records::{Records, Unstarted};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SCRIPT: &str = include_str!("child.php");
/// These come after the command's own. The script sets the memory limit, and ends the logging once it is set up.
const SETTINGS: [&str; 5] =
    ["display_errors=0", "log_errors=1", "opcache.enable_cli=0", "locator.record_dir=", "register_argc_argv=1"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// What has failed may have left half a file behind, so the next class gets a new process.
    Check,
    /// Lists the symbols, and gets a new process only when PHP has ended.
    Survey,
}

pub struct Job<'a> {
    pub purpose: Purpose,
    pub autoloaders: Vec<Vec<u8>>,
    pub classes: Vec<&'a [u8]>,
}

/// Runs jobs, on any number of threads. No process that a child starts outlives it.
pub struct Children {
    supervisor: Supervisor,
    /// Those of the command's own PHP.
    options: Vec<Vec<u8>>,
    bootstrap: Vec<u8>,
}

fn own_failure(cause: impl std::fmt::Display) -> Error {
    let program = std::env::current_exe().unwrap_or_default();
    Error::failed("run a child of", program.as_os_str().as_bytes(), format!("{cause}. That is no fault of the project"))
}

impl Children {
    /// The program that runs must be PHP's CLI.
    pub fn new(php: &dyn Runtime, bootstrap: Option<Vec<u8>>) -> Result<Self> {
        let supervisor = Supervisor::new().map_err(own_failure)?;
        let directory = supervisor.directory();
        fs::write(directory.join("child.php"), SCRIPT).map_err(own_failure)?;
        let widened = |allowed: Vec<u8>| {
            [b"open_basedir=\"", &allowed[..], b":", directory.as_os_str().as_bytes(), b"\""].concat()
        };
        let settings = SETTINGS.map(Vec::from).into_iter().chain(php.setting(c"open_basedir").map(widened));
        let mut options = php.start_options().words();
        options.extend(settings.flat_map(|setting| [b"-d".to_vec(), setting]));
        Ok(Self { supervisor, options, bootstrap: bootstrap.unwrap_or_default() })
    }

    pub fn has_bootstrap(&self) -> bool {
        !self.bootstrap.is_empty()
    }

    /// `progress` is told how many classes are done.
    pub fn run(&self, job: &Job, progress: &mut dyn FnMut(usize)) -> Result<Transcript> {
        let work = tempfile::tempdir_in(self.supervisor.directory()).map_err(own_failure)?;
        fs::write(work.path().join("names"), bstr::join("\n", &job.classes)).map_err(own_failure)?;
        let mut all = Transcript::default();
        loop {
            let done = all.classes.len();
            let (records, end) =
                self.run_once(job, work.path(), done, &mut |more| progress(done + more)).map_err(own_failure)?;
            let mut more = records.finish(end).map_err(|unstarted| self.blame(unstarted, work.path()))?;
            if !more.has_started() {
                return Ok(more);
            }
            all.autoloaders = more.autoloaders;
            all.classes.append(&mut more.classes);
            all.symbols.append(&mut more.symbols);
            let gives_up = job.purpose == Purpose::Survey && all.classes.last() == Some(&Answer::Hung);
            if gives_up || all.classes.len() >= job.classes.len() {
                all.classes.resize(job.classes.len(), Answer::NotAsked);
                return Ok(all);
            }
        }
    }

    fn blame(&self, unstarted: Unstarted, work: &Path) -> Error {
        let describe = |answer: &Answer| match answer {
            Answer::Error { file, line, message } => format!("{} in {}:{line}", shown(message), shown(file)),
            other => format!("it {}", other.complaint()),
        };
        match unstarted {
            Unstarted::Bootstrap(answer) => Error::failed("load the bootstrap", &self.bootstrap, describe(&answer)),
            Unstarted::OwnSetUp(answer @ Answer::Error { .. }) => own_failure(describe(&answer)),
            Unstarted::OwnSetUp(answer) => match fs::read(work.join("complaints")).unwrap_or_default().trim_ascii() {
                [] => own_failure(describe(&answer)),
                complaints => own_failure(shown(complaints)),
            },
        }
    }

    /// One process, and how it has ended. If the autoloaders start, it answers for at least one class.
    fn run_once(
        &self,
        job: &Job,
        work: &Path,
        from: usize,
        progress: &mut dyn FnMut(usize),
    ) -> io::Result<(Records, Answer)> {
        // A process that an earlier child has started may still hold the old file.
        fs::remove_file(work.join("records")).ok();
        File::create(work.join("records"))?;
        let (mut file, mut text) = (File::open(work.join("records"))?, Vec::new());
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(self.options.iter().map(|option| OsStr::from_bytes(option)))
            .args([
                OsStr::new("-d"),
                OsStr::from_bytes(&[b"error_log=\"", work.as_os_str().as_bytes(), b"/complaints\""].concat()),
            ])
            .args([&self.supervisor.directory().join("child.php"), work])
            .args([from.to_string().as_str(), if job.purpose == Purpose::Survey { "survey" } else { "check" }])
            .args([&self.bootstrap].into_iter().chain(&job.autoloaders).map(|file| OsStr::from_bytes(file)))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let mut child = self.supervisor.spawn(&mut command)?;
        let (mut records, mut last_record) = (Records::default(), Instant::now());
        let end = loop {
            let status = child.try_wait()?;
            if file.read_to_end(&mut text)? > 0 {
                last_record = Instant::now();
                records.take_from(&mut text);
                progress(records.answers.classes.len());
            }
            match status {
                Some(status) if status.success() => break Answer::Exited,
                Some(status) => break Answer::Died(status.to_string()),
                None if records.are_complete(job.classes.len() - from) => break Answer::Exited,
                None if last_record.elapsed() > TIME_LIMIT => break Answer::Hung,
                None => std::thread::sleep(Duration::from_millis(1)),
            }
        };
        self.supervisor.end_group(child.id());
        // It may have left its group.
        child.kill().and_then(|()| child.wait())?;
        Ok((records, end))
    }
}
