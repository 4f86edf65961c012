//! `check --run`: what a real PHP says of the autoloader, and of each of the project's own classes.

use super::finding::{Finding, Rule};
use crate::support::error::{Result, shown};
use crate::support::path;
use crate::tool::child::{Answer, Children, Job, Purpose};
use std::collections::BTreeSet;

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
    children: &Children,
    vendor_directory: &[u8],
    classes: &[OwnClass],
    findings: &mut Vec<Finding>,
    progress: &mut dyn FnMut(usize),
) -> Result<Vec<String>> {
    let file = path::join(vendor_directory, b"autoload.php");
    let names: Vec<_> = classes.iter().map(|class| &class.name[..]).collect();
    let job = Job { purpose: Purpose::Check, autoloaders: vec![file.clone()], classes: names };
    let answers = children.run(&job, progress)?;
    let mut failures = BTreeSet::new();
    let (autoloader, mut remarks) = (OwnClass { name: Vec::new(), file, line: 1, is_optional: false }, Vec::new());
    for (own, answer) in
        [&autoloader].into_iter().chain(classes).zip(answers.autoloaders.into_iter().chain(answers.classes))
    {
        let class = Some(own.name.clone()).filter(|name| !name.is_empty());
        let subject = class.as_deref().map_or("The autoloader".into(), |name| format!("Class {}", shown(name)));
        let (file, line) = match &answer {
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
            Answer::Error { file, line, .. } => (file, *line),
            _ => (&own.file, own.line),
        };
        // Each child of a broken class fails in the same place, and in the same words.
        if failures.insert((file.clone(), line, answer.complaint())) {
            let message = format!("{subject} {}", answer.complaint());
            findings.push(Finding { class, ..Finding::of_file(file, line, Rule::LoadFailure, message) });
        }
    }
    findings.sort();
    Ok(remarks)
}
