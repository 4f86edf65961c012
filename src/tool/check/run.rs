//! `check --run`: what a real PHP says of the autoloader, and of each of the project's own classes.

use super::finding::{Finding, Rule};
use crate::support::error::{Error, Result, shown};
use crate::support::path;
use crate::tool::child::{Answer, Job, Purpose, TIME_LIMIT};

#[derive(Debug)]
pub struct OwnClass {
    pub name: Vec<u8>,
    pub file: Vec<u8>,
    pub line: usize,
    /// It is declared on a condition, or for development only, so it need not come to exist.
    pub is_optional: bool,
}

/// Adds to `findings`, and returns the remarks on what has printed or could not be judged.
pub fn run(
    vendor_directory: &[u8],
    classes: &[OwnClass],
    findings: &mut Vec<Finding>,
    progress: &mut dyn FnMut(usize),
) -> Result<Vec<String>> {
    let file = path::join(vendor_directory, b"autoload.php");
    let names: Vec<_> = classes.iter().map(|class| &class.name[..]).collect();
    let job = Job { purpose: Purpose::Check, autoloaders: vec![file.clone()], classes: names };
    let answers = job.run(progress).map_err(|error| Error::failed("run", &file, error))?;
    let (autoloader, mut remarks) = (OwnClass { name: Vec::new(), file, line: 1, is_optional: false }, Vec::new());
    for (own, answer) in
        [&autoloader].into_iter().chain(classes).zip(answers.autoloaders.into_iter().chain(answers.classes))
    {
        let class = Some(own.name.clone()).filter(|name| !name.is_empty());
        let subject = class.as_deref().map_or("The autoloader".into(), |name| format!("Class {}", shown(name)));
        let (file, line, message) = match answer {
            Answer::Loaded => continue,
            Answer::Absent if own.is_optional => continue,
            Answer::Printed => {
                remarks.push(format!("{subject} prints something as it loads."));
                continue;
            }
            Answer::Exited => {
                let what = if class.is_some() { "it" } else { "any class" };
                remarks.push(format!("{subject} exits as it loads, so nothing is known of {what}: not judged."));
                continue;
            }
            Answer::Absent => (&own.file, own.line, format!("{subject} is not found by the autoloader")),
            Answer::Died(status) => (&own.file, own.line, format!("{subject} ends PHP as it loads, with {status}")),
            Answer::Hung => (&own.file, own.line, format!("{subject} takes more than {TIME_LIMIT:?} to load")),
            Answer::Error { ref file, line, ref message } => {
                (file, line, format!("{subject} does not load: {}", shown(message)))
            }
        };
        // Each child of a broken class fails in the same place.
        if !findings.iter().any(|known| known.rule == Rule::LoadFailure && known.file == *file && known.line == line) {
            findings.push(Finding { class, ..Finding::of_file(file, line, Rule::LoadFailure, message) });
        }
    }
    findings.sort();
    Ok(remarks)
}
