//! A private directory and the processes that work in it, none of which outlives the command.
//!
//! A signal handler could not see to that: the command may be killed outright, and it is a guest in PHP's process. So a
//! shell waits on a pipe that only the command holds open, and tidies up when the pipe closes.

use rustix::process::{Pid, Signal, kill_process_group};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

/// Each line that it reads lists the process groups that are at work. A process that has left its group still has the
/// variable in its environment, which Linux shows.
const KEEPER: &str = r#"
trap '' HUP INT TERM
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
for pass in 1 2 3; do
    strays=$(grep -lsF -- "LOCATOR_WORK=$1" /proc/[0-9]*/environ | cut -d/ -f3)
    [ -n "$strays" ] || break
    kill -s KILL $strays
done
rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }
"#;
/// The path of a Unix socket has room for 107 bytes.
const LONGEST_PARENT: usize = 70;

pub struct Supervisor {
    directory: PathBuf,
    keeper: Mutex<(Child, Vec<u32>)>,
}

impl Supervisor {
    pub fn new() -> io::Result<Self> {
        let parent = std::fs::canonicalize(std::env::temp_dir())?;
        let parent = if parent.as_os_str().len() > LONGEST_PARENT { "/tmp".into() } else { parent };
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let directory = tempfile::Builder::new().prefix("locator-").permissions(private).tempdir_in(parent)?;
        let keeper = Command::new("/bin/sh")
            .args(["-c", &format!("{{ {KEEPER} }} 2> /dev/null"), "locator"])
            .arg(directory.path())
            .env("PATH", "/usr/bin:/bin:".to_owned() + &std::env::var("PATH").unwrap_or_default())
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()?;
        Ok(Self { directory: directory.keep(), keeper: Mutex::new((keeper, Vec::new())) })
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// The child leads a process group, which [`Self::end_group`] ends.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        let child = command.env("LOCATOR_WORK", &self.directory).process_group(0).stdin(Stdio::null()).spawn()?;
        self.add_group(child.id());
        Ok(child)
    }

    /// For a process that a child has started, and that makes a group of its own.
    pub fn add_group(&self, leader: u32) {
        self.change_groups(|groups| groups.push(leader));
    }

    pub fn end_group(&self, leader: u32) {
        if let Some(group) = i32::try_from(leader).ok().filter(|&leader| leader > 1).and_then(Pid::from_raw) {
            // It may be gone already.
            kill_process_group(group, Signal::KILL).ok();
        }
        self.change_groups(|groups| groups.retain(|&group| group != leader));
    }

    fn change_groups(&self, change: impl FnOnce(&mut Vec<u32>)) {
        let (keeper, groups) = &mut *self.keeper.lock().unwrap_or_else(PoisonError::into_inner);
        change(groups);
        let line: String = groups.iter().map(|group| format!("{group} ")).chain(["\n".into()]).collect();
        keeper.stdin.as_mut().map(|pipe| pipe.write_all(line.as_bytes()));
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // Waiting closes the pipe.
        self.keeper.get_mut().unwrap_or_else(PoisonError::into_inner).0.wait().ok();
    }
}
