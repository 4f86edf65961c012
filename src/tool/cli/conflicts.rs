//! `conflicts`: the report as text, JSON or GitHub annotations.

use super::arguments::Format;
use super::failure::{CommandError, CommandResult};
use super::invocation::Invocation;
use super::output::{Colour, Console, counted};
use crate::support::error::shown;
use crate::support::escape::{for_json, for_line};
use crate::support::fs::Kind;
use crate::support::path;
use crate::tool::baseline::{Baseline, BaselineEntry};
use crate::tool::conflicts::{self, Conflict, ConflictReport, ProjectFile, Release};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// The copies that merely differ are shown in full if that takes no more lines than this.
const MOST_LINES: usize = 16;
const FEW: usize = 4;

struct Printer<'a> {
    report: &'a ConflictReport,
    working_directory: Vec<u8>,
}

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let fs = invocation.disk.fs;
    let directory = |given: &Vec<u8>| match path::against(&invocation.start, given) {
        directory if fs.is(Kind::Directory, &directory) => Ok(path::canonical(&directory)),
        _ => Err(CommandError::Usage(format!("{} is not a directory", shown(given)))),
    };
    let directories = invocation.arguments.operands.iter().map(directory).collect::<Result<Vec<_>, _>>()?;
    let (mut baseline, children) = (invocation.baseline("conflicts")?, invocation.children()?);
    let mut report = conflicts::find(invocation.disk, invocation.php, &directories);
    if let Some(children) = children {
        conflicts::run(fs, &children, &mut report, &mut |message| console.progress(|| message))?;
    }
    let working_directory = fs.working_directory().unwrap_or_default();
    if let Some(baseline) = &mut baseline {
        drop_known(&mut report, baseline, &working_directory);
    }
    let printer = Printer { report: &report, working_directory };

    let failures = counted(report.failures.len(), "fatal error", "fatal errors");
    let conflicts = format!("conflicts in {}", counted(report.conflicts.len(), "package", "packages"));
    let verdict = match (report.failures.is_empty(), report.conflicts.is_empty()) {
        (true, true) if !report.errors.is_empty() => "not all could be read".into(),
        (true, true) if report.unjudged > 0 => format!("{} not judged, and no conflicts found", report.unjudged),
        (true, true) => "no conflicts".into(),
        (true, false) => conflicts,
        (false, true) => failures,
        (false, false) => format!("{failures}, and {conflicts}"),
    };
    let summary = format!("{}: {verdict}", counted(report.plugins.len(), "Composer project", "Composer projects"));
    let summary = summary + &baseline.as_ref().map(Baseline::summary).unwrap_or_default();
    for error in &report.errors {
        console.complain(&error.to_string());
    }
    match invocation.arguments.format {
        Format::Json => {
            let mut result = printer.json(invocation.arguments.run);
            if let Some(baseline) = &baseline {
                result["baseline"] = baseline.json();
            }
            console.json(&result);
        }
        Format::Text => {
            printer.text(console);
            printer.remarks().iter().for_each(|remark| console.remark(remark));
            console.line(summary);
        }
        Format::Github => {
            for (cause, files) in &report.failures {
                let lines = [vec![cause.clone()], printer.files(files)].concat();
                console.annotate(
                    printer.short(&files[0].file),
                    files[0].line.unwrap_or(1),
                    title(files),
                    &lines.join("\n"),
                );
            }
            for (names, conflict) in &report.conflicts {
                printer.annotate(console, &joined(names), conflict);
            }
            printer.remarks().iter().for_each(|remark| console.remark(remark));
            console.remark(&summary);
        }
    }
    Ok(report.conflicts.is_empty() && report.failures.is_empty() && report.errors.is_empty())
}

fn drop_known(report: &mut ConflictReport, baseline: &mut Baseline, working_directory: &[u8]) {
    let all: Vec<_> =
        report.plugins.iter().map(|it| for_json(path::relative(working_directory, &it.directory))).collect();
    let mut is_new = |kind: &str, name: &str, files: &[ProjectFile]| {
        let projects: Vec<_> = files.iter().map(|file| all[file.plugin].clone()).collect();
        !baseline.excuses(BaselineEntry::of_conflict(kind, name, &projects, &all))
    };
    report.failures.retain(|cause, files| is_new("failures", cause, files));
    report.errors.retain(|error| is_new("errors", &error.to_string(), &[]));
    report.conflicts.retain(|_, conflict| {
        let Conflict { classes, functions, missing, files } = conflict;
        for (kind, items) in [("classes", classes), ("functions", functions), ("missing", missing), ("files", files)] {
            items.retain(|name, copies| is_new(kind, &for_json(name), copies));
        }
        conflict.copies().next().is_some()
    });
}

fn title(files: &[ProjectFile]) -> &'static str {
    match files.iter().all(|file| file.plugin == files[0].plugin) {
        true => "Fatal error when this project starts",
        false => "Fatal error when these projects run together",
    }
}

fn joined<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(|name| for_line(name.as_bytes())).collect::<Vec<_>>().join(", ")
}

fn first_few(mut all: Vec<String>) -> Vec<String> {
    if all.len() > FEW {
        let rest = all.split_off(FEW - 1);
        all.push(format!("and {} more", rest.len()));
    }
    all
}

fn headline(conflict: &Conflict) -> String {
    let parts = [
        (conflict.missing.len(), "name", "names", "left undeclared when another project starts first"),
        (conflict.classes.len(), "class", "classes", "with different code"),
        (conflict.functions.len(), "function", "functions", "with different code"),
        (conflict.files.len(), "files entry", "files entries", "that only the first project runs"),
    ];
    let found = parts.into_iter().filter(|part| part.0 > 0);
    found
        .map(|(count, one, many, what)| format!("{} {what}", counted(count, one, many)))
        .collect::<Vec<_>>()
        .join(", and ")
}

impl Printer<'_> {
    fn short<'p>(&self, path: &'p [u8]) -> &'p [u8] {
        path::relative(&self.working_directory, path)
    }

    fn project(&self, plugin: usize) -> &[u8] {
        self.short(&self.report.plugins[plugin].directory)
    }

    fn files(&self, files: &[ProjectFile]) -> Vec<String> {
        let line = |copy: &ProjectFile| copy.line.map_or(String::new(), |line| format!(":{line}"));
        files.iter().map(|copy| for_line(self.short(&copy.file)) + &line(copy)).collect()
    }

    fn remarks(&self) -> Vec<String> {
        let sentence = |(plugin, text): &(usize, String)| format!("{} {text}.", for_line(self.project(*plugin)));
        self.report.remarks.iter().map(sentence).collect()
    }

    /// Each version with the projects that have it.
    fn versions(&self, conflict: &Conflict) -> Vec<String> {
        let describe = |(Release { package, version }, plugins): (&Release, BTreeSet<usize>)| {
            let projects: Vec<_> = plugins.into_iter().map(|plugin| for_line(self.project(plugin))).collect();
            let version = version.as_deref().map_or("(no version)".into(), |version| for_line(version.as_bytes()));
            format!("{} {version} in {}", for_line(package.as_bytes()), projects.join(", "))
        };
        conflict.releases().into_iter().map(describe).collect()
    }

    /// Each class, function and `files` entry.
    fn items(&self, conflict: &Conflict) -> Vec<String> {
        let entry =
            |copy: &ProjectFile| for_line(path::relative(&self.report.plugins[copy.plugin].directory, &copy.file));
        let classes = conflict.classes.keys().map(|class| format!("class {}", for_line(class)));
        let functions = conflict.functions.keys().map(|function| format!("function {}", for_line(function)));
        let missing = conflict.missing.keys().map(|name| format!("undeclared {}", for_line(name)));
        let files = conflict.files.values().map(|copies| format!("file {}", entry(&copies[0])));
        missing.chain(classes).chain(functions).chain(files).collect()
    }

    /// What breaks comes first: fatal errors, and then the packages that leave a name undeclared.
    fn text(&self, console: &mut Console) {
        for (cause, files) in &self.report.failures {
            console.line(format!("{}: {cause}", console.paint(Colour::Red, title(files))));
            for file in first_few(self.files(files)) {
                console.line(format!("  {file}"));
            }
        }
        let (breaking, differing): (Vec<_>, Vec<_>) =
            self.report.conflicts.iter().partition(|it| !it.1.missing.is_empty());
        let lines: usize = differing.iter().map(|(_, it)| 1 + it.releases().len() + self.items(it).len()).sum();
        let (in_full, summed_up) =
            if lines <= MOST_LINES { (&differing[..], &[][..]) } else { (&[][..], &differing[..]) };
        for (packages, conflict) in breaking.iter().chain(in_full) {
            console.line(format!("{}: {}", console.paint(Colour::Red, joined(*packages)), headline(conflict)));
            for version in self.versions(conflict) {
                console.line(format!("  {version}"));
            }
            let items = self.items(conflict);
            for item in if conflict.missing.is_empty() { items } else { first_few(items) } {
                console.line(format!("    {item}"));
            }
        }
        if !summed_up.is_empty() {
            console
                .line("These copies merely differ, so that one project gets another's. --format=json lists them all.");
        }
        for (packages, conflict) in summed_up {
            let projects: BTreeSet<_> = conflict.copies().map(|copy| copy.plugin).collect();
            let projects = projects.into_iter().map(|plugin| for_line(path::name(self.project(plugin))));
            let projects = first_few(projects.collect()).join(", ");
            console.line(format!("  {}: {}, in {projects}", joined(*packages), headline(conflict)));
        }
    }

    /// One for each package, since GitHub shows few annotations of a step.
    fn annotate(&self, console: &mut Console, packages: &str, conflict: &Conflict) {
        let lines = [vec![headline(conflict)], self.versions(conflict), self.items(conflict)].concat();
        if let Some(first) = conflict.copies().next() {
            console.annotate(
                self.short(&first.file),
                first.line.unwrap_or(1),
                &format!("Conflict in {packages}"),
                &lines.join("\n"),
            );
        }
    }

    fn json(&self, has_run: bool) -> Value {
        let copies = |copies: &[ProjectFile]| -> Value {
            let describe = |copy: &ProjectFile| {
                let (project, file) = (for_json(self.project(copy.plugin)), for_json(self.short(&copy.file)));
                match copy.line {
                    Some(line) => json!({"project": project, "file": file, "line": line}),
                    None => json!({"project": project, "file": file}),
                }
            };
            copies.iter().map(describe).collect()
        };
        let projects = |plugins: &mut dyn Iterator<Item = usize>| -> Value {
            plugins.map(|plugin| for_json(self.project(plugin))).collect()
        };
        let describe = |(packages, conflict): (_, &Conflict)| {
            let versions = conflict.releases().into_iter().map(|(release, plugins)| {
                json!({"package": release.package, "version": release.version, "projects": projects(&mut plugins.into_iter())})
            });
            let list = |key: &str, all: &BTreeMap<Vec<u8>, Vec<ProjectFile>>| -> Value {
                all.iter().map(|(name, all)| json!({key: for_json(name), "copies": copies(all)})).collect()
            };
            let mut described = json!({
                "packages": packages, "versions": Value::from_iter(versions),
                "classes": list("class", &conflict.classes), "files": list("identifier", &conflict.files),
            });
            if has_run {
                described["functions"] = list("function", &conflict.functions);
                described["missing"] = list("name", &conflict.missing);
            }
            described
        };
        let mut result = json!({
            "projects": projects(&mut (0..self.report.plugins.len())),
            "conflicts": Value::from_iter(self.report.conflicts.iter().map(describe)),
            "failures": Value::from_iter(self.report.failures.iter().map(|(cause, files)| json!({"cause": cause, "files": copies(files)}))),
            "errors": Value::from_iter(self.report.errors.iter().map(ToString::to_string)),
        });
        if has_run {
            result["remarks"] = json!(self.remarks());
        }
        result
    }
}
