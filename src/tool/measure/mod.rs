//! Running an application with the extension's features and without them.
//!
//! The work is done by the PHP program in this directory, which starts at `main.php`. It is PHP so that the tests and the
//! benchmarks can use its FastCGI client and its ratios.

mod conclusion;

pub use conclusion::conclusion;

use super::supervisor::Supervisor;
use serde::{Deserialize, Serialize};
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

macro_rules! files {
    ($($name:literal),*) => { [$((concat!($name, ".php"), include_str!(concat!($name, ".php")))),*] };
}
const PROGRAM: [(&str, &str); 13] = files!(
    "main",
    "probe",
    "Failure",
    "FastCgi",
    "Inspection",
    "Job",
    "Page",
    "Ratio",
    "Response",
    "Server",
    "Setup",
    "Timing",
    "Visit"
);

/// What has been found for one page. A page that has failed has no counts, and one that differs is not timed.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Page {
    pub uri: String,
    /// Under Composer.
    pub status: Option<u16>,
    pub same: Option<bool>,
    pub loaded: Option<u64>,
    pub bound: Option<u64>,
    pub preloaded: Option<u64>,
    /// Why a count is zero.
    pub reason: Option<String>,
    /// Our time divided by Composer's.
    pub ratio: Option<f64>,
    pub interval: Option<[f64; 2]>,
    pub differences: Vec<String>,
    pub remarks: Vec<String>,
    pub error: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Message {
    /// No server can be started.
    Failure(String),
    Server {
        program: String,
        ini: Option<String>,
    },
    Progress(String),
    Page(Box<Page>),
    /// A process that leads a group of its own.
    Started(u32),
    Stopped(u32),
}

/// `job` has the keys and values that `Job.php` hands out. The program that runs must be PHP's CLI.
pub fn run(job: &[(&str, &[u8])], hear: &mut dyn FnMut(Message)) -> io::Result<()> {
    let supervisor = Supervisor::new()?;
    for (name, code) in PROGRAM {
        std::fs::write(supervisor.directory().join(name), code)?;
    }
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["-n", "-d", "memory_limit=-1", "-d", "register_argc_argv=1"])
        .arg(supervisor.directory().join("main.php"));
    for (key, value) in job {
        command.arg(OsStr::from_bytes(&[key.as_bytes(), b"=", value].concat()));
    }
    let mut child = supervisor.spawn(command.stdout(Stdio::piped()).stderr(Stdio::null()))?;
    let mut stray_output = String::new();
    for line in child.stdout.take().into_iter().flat_map(|output| BufReader::new(output).split(b'\n')) {
        let line = line?;
        match serde_json::from_slice(&line) {
            Ok(Message::Started(leader)) => supervisor.add_group(leader),
            Ok(Message::Stopped(leader)) => supervisor.end_group(leader),
            Ok(message) => hear(message),
            Err(_) => stray_output += &String::from_utf8_lossy(&line),
        }
    }
    let status = child.wait()?;
    status
        .success()
        .then_some(())
        .ok_or_else(|| io::Error::other(format!("its PHP ended with {status}. {stray_output}")))
}
