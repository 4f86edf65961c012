//! The compiler's verdict on files, from `php -l`. Its errors are fatal, so each file needs a process of its own.

use crate::autoload::{CompileError, Runtime};
use bstr::ByteSlice;
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

const AT_ONCE: usize = 8;
const SETTINGS: [&str; 3] = ["display_errors=1", "log_errors=0", "memory_limit=-1"];

/// The compiler refuses more than the parser does, but takes some milliseconds to start. A server's program has no `-l`,
/// so there no file is refused.
pub fn errors_in(php: &dyn Runtime, files: &[&[u8]]) -> Vec<io::Result<Option<CompileError>>> {
    if !php.is_command_line() {
        return files.iter().map(|_| Ok(None)).collect();
    }
    let has_short_tags = php.is_on(c"short_open_tag");
    let started = |batch: &[&[u8]]| batch.iter().map(|code| start(code, has_short_tags)).collect::<Vec<_>>();
    files.chunks(AT_ONCE).flat_map(started).map(|child| verdict(child?)).collect()
}

/// The code is handed over, as the file may be in an archive or behind a wrapper.
fn start(code: &[u8], has_short_tags: bool) -> io::Result<Child> {
    let mut child = Command::new(std::env::current_exe()?)
        .args(["-n", "-l", "-d", if has_short_tags { "short_open_tag=1" } else { "short_open_tag=0" }])
        .args(SETTINGS.into_iter().flat_map(|setting| ["-d", setting]))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    // PHP reads all of it before it prints anything. If it has died instead, its status says so.
    child.stdin.take().map(|mut input| input.write_all(code));
    Ok(child)
}

fn verdict(child: Child) -> io::Result<Option<CompileError>> {
    let output = child.wait_with_output()?;
    match refusal_in(&output.stdout) {
        _ if output.status.success() => Ok(None),
        None => Err(io::Error::other(format!("php -l ended with {}", output.status))),
        refusal => Ok(refusal),
    }
}

fn refusal_in(output: &[u8]) -> Option<CompileError> {
    let error = output.split_once_str("\nFatal error: ").or(output.split_once_str("\nParse error: "))?.1;
    let (message, rest) = error.rsplit_once_str(" in Standard input code on line ")?;
    Some((rest.lines().next()?.to_str().ok()?.parse().ok()?, message.to_vec()))
}
