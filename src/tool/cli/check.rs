//! `check`: the report as text, JSON or GitHub annotations.

use super::arguments::Format;
use super::failure::CommandResult;
use super::invocation::Invocation;
use super::output::{Colour, Console, counted};
use crate::composer::Project;
use crate::support::escape::{for_json, for_line};
use crate::support::path;
use crate::tool::baseline::BaselineEntry;
use crate::tool::check::{self, Finding, Rule};
use serde_json::{Value, json};

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let (arguments, shipped) = (invocation.arguments, Project::shipped(invocation.disk, &invocation.start));
    let project = shipped.as_ref().map_or_else(|| invocation.project(), Ok)?;
    let (mut baseline, children) = (invocation.baseline("check")?, invocation.children()?);
    let mut progress = |done, total| console.progress(|| format!("Reading file {done} of {total}"));
    let mut report = check::check(invocation.disk, invocation.php, project, arguments.vendor, &mut progress)?;
    let mut remarks = Vec::new();
    if let Some(children) = children {
        let (vendor, total) = (project.installed(invocation.disk)?, report.own_classes.len());
        let mut progress = |done: usize| console.progress(|| format!("Loading class {} of {total}", done.min(total)));
        remarks = check::run(&children, vendor, &report.own_classes, &mut report.findings, &mut progress)?;
    }
    // Function and configuration files commonly lie in mapped directories, so they count only on request.
    let (mut findings, tolerated): (Vec<_>, Vec<_>) =
        report.findings.iter().partition(|finding| arguments.strict || finding.rule != Rule::NoClass);
    let short = |file: &[u8]| path::relative(&project.root.directory, file).to_vec();
    let describe = |finding: &&Finding| {
        let (rule, reference) = finding.describe();
        json!({
            "file": for_json(&short(&finding.file)), "line": finding.line, "rule": rule, "reference": reference,
            "class": finding.class.as_deref().map(for_json), "message": finding.message,
        })
    };
    if let Some(baseline) = &mut baseline {
        findings.retain(|finding| {
            !BaselineEntry::of_finding(&describe(finding)).is_some_and(|entry| baseline.excuses(entry))
        });
    }

    if invocation.wants_json() {
        let findings = findings.iter().map(describe).collect::<Vec<_>>();
        let mut result = json!({"files": report.files, "classes": report.classes.len(), "findings": findings});
        if arguments.classes {
            let entries = report.classes.iter().map(|(class, file)| (for_json(class), for_json(&short(file)).into()));
            result["classMap"] = Value::Object(entries.collect());
        }
        if arguments.run {
            result["remarks"] = json!(remarks);
        }
        if let Some(baseline) = &baseline {
            result["baseline"] = baseline.json();
        }
        console.json(&result);
        return Ok(result["findings"] == json!([]));
    }

    for (class, file) in report.classes.iter().filter(|_| arguments.classes) {
        console.line(format!("{}\t{}", for_line(class), for_line(&short(file))));
    }
    // GitHub wants paths from the root of the checkout, which is where a step runs.
    let working_directory = invocation.disk.fs.working_directory().unwrap_or_default();
    for finding @ Finding { file, line, message, .. } in &findings {
        let (rule, reference) = finding.describe();
        if arguments.format == Format::Github {
            let file = path::below(&working_directory, file).map_or_else(|| short(file), |rest| rest[1..].to_vec());
            console.annotate(&file, *line, &format!("{rule} ({reference})"), message);
        } else {
            let place = console.paint(Colour::Red, format_args!("{}:{line}", for_line(&short(file))));
            console.line(format!(
                "{place}: {message} {}",
                console.paint(Colour::Dim, format_args!("[{rule}, {reference}]"))
            ));
        }
    }
    remarks.iter().for_each(|remark| console.remark(remark));
    let verdict = match findings.len() {
        0 => console.paint(Colour::Green, "no findings"),
        count => console.paint(Colour::Red, counted(count, "finding", "findings")),
    };
    let (classes, files) = (counted(report.classes.len(), "class", "classes"), counted(report.files, "file", "files"));
    let summary = format!("{classes} in {files}: {verdict}{}", baseline.map(|it| it.summary()).unwrap_or_default());
    if arguments.format == Format::Github {
        console.remark(&summary)
    } else {
        console.line(summary)
    }
    if !tolerated.is_empty() && arguments.format == Format::Text {
        let files = counted(tolerated.len(), "mapped file declares", "mapped files declare");
        console.line(format!("{files} no class, which PSR-X does not allow; --strict reports that too"));
    }
    if !project.is_installed(invocation.disk) && arguments.format == Format::Text {
        console.remark("Nothing is installed, so the packages and vendor/autoload.php are not checked.");
    }
    Ok(findings.is_empty())
}
