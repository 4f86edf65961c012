//! The findings of an earlier run, which do not fail this one.
//!
//! A finding is recognised by what it says, without the directories and the line numbers in that.

use crate::support::error::{Error, Result};
use crate::support::fs::FileSystem;
use once_cell::sync::Lazy;
use regex_lite::Regex;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeSet;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BaselineEntry {
    finding: String,
    /// Of a conflict. It stays known when a project leaves it, but not when one joins.
    projects: BTreeSet<String>,
}

#[derive(Default)]
pub struct Baseline {
    unmatched: Vec<BaselineEntry>,
    known: Vec<BaselineEntry>,
}

fn without_places(text: &str) -> String {
    static PLACES: Lazy<[(Regex, &str); 2]> = Lazy::new(|| {
        let rules = [(r#"(^|[\s('"=:])/[^'":]*/"#, "$1"), (r"(:|\(|line |size of |allocate )\d+", "$1")];
        rules.map(|(pattern, kept)| (Regex::new(pattern).expect("BUG: a pattern is invalid"), kept))
    });
    PLACES.iter().fold(text.into(), |text, (pattern, kept)| pattern.replace_all(&text, *kept).into_owned())
}

impl BaselineEntry {
    /// From one of `check`'s findings in JSON.
    pub fn of_finding(finding: &Value) -> Option<Self> {
        let [rule, file, message] = ["rule", "file", "message"].map(|key| finding[key].as_str());
        // Of the classes that fail for one cause, the first is named, and that can become another.
        let message = message.map(|message| message.split_once(" does not load: ").map_or(message, |parts| parts.1));
        let finding = format!("{} {}: {}", rule?, without_places(file?), without_places(message?));
        Some(Self { finding, projects: BTreeSet::new() })
    }

    /// `kind` is the name of its list in JSON. `projects` are those that take part, of `all`.
    pub fn of_conflict(kind: &str, name: &str, projects: &[String], all: &[String]) -> Self {
        // A project is known by its directory's name, but for the site that holds the others, which may be renamed.
        let name_of = |project: &String| {
            let holds = |other: &String| other == project || other.starts_with(&format!("{project}/"));
            let is_site = project == "." || all.iter().all(holds);
            project.rsplit('/').next().filter(|_| !is_site).unwrap_or(".").to_owned()
        };
        Self { finding: format!("{kind} {}", without_places(name)), projects: projects.iter().map(name_of).collect() }
    }

    fn all_of_check(output: &Value) -> Option<Vec<Self>> {
        output["findings"].as_array()?.iter().map(Self::of_finding).collect()
    }

    fn all_of_conflicts(output: &Value) -> Option<Vec<Self>> {
        let all = Vec::<String>::deserialize(&output["projects"]).ok()?;
        let mut entries = Vec::new();
        let mut add = |kind: &str, name: &Value, files: &Value| {
            let projects = files.as_array()?.iter().map(|file| file["project"].as_str().map(String::from));
            entries.push(Self::of_conflict(kind, name.as_str()?, &projects.collect::<Option<Vec<_>>>()?, &all));
            Some(())
        };
        for failure in output["failures"].as_array()? {
            add("failures", &failure["cause"], &failure["files"])?;
        }
        for error in output["errors"].as_array()? {
            add("errors", error, &json!([]))?;
        }
        for conflict in output["conflicts"].as_array()? {
            for (kind, key) in
                [("classes", "class"), ("functions", "function"), ("missing", "name"), ("files", "identifier")]
            {
                for item in conflict[kind].as_array().into_iter().flatten() {
                    add(kind, &item[key], &item["copies"])?;
                }
            }
        }
        Some(entries)
    }
}

impl Baseline {
    /// `command` is `check` or `conflicts`.
    pub fn read(fs: &dyn FileSystem, file: &[u8], command: &str) -> Result<Self> {
        let text = fs.read(file, usize::MAX).map_err(|error| Error::failed("read the baseline", file, error))?;
        let refuse = |why: String| {
            Error::invalid(
                "baseline",
                file,
                format!("it is no output of \"locator {command} --format=json\", as {why}"),
            )
        };
        if text.trim_ascii().is_empty() {
            return Err(refuse("it is empty".into()));
        }
        let output: Value =
            serde_json::from_slice(&text).map_err(|error| refuse(format!("it is not JSON ({error})")))?;
        let own = if command == "check" {
            BaselineEntry::all_of_check(&output)
        } else {
            BaselineEntry::all_of_conflicts(&output)
        };
        let mut unmatched = own.ok_or_else(|| refuse("it lacks that command's lists of findings".into()))?;
        // That run may have had a baseline itself.
        unmatched.extend(Vec::deserialize(&output["baseline"]["entries"]).unwrap_or_default());
        Ok(Self { unmatched, known: Vec::new() })
    }

    /// Each entry excuses one finding.
    pub fn excuses(&mut self, entry: BaselineEntry) -> bool {
        let covers =
            |earlier: &BaselineEntry| earlier.finding == entry.finding && earlier.projects.is_superset(&entry.projects);
        let position = self.unmatched.iter().position(covers);
        if let Some(position) = position {
            self.unmatched.swap_remove(position);
            self.known.push(entry);
        }
        position.is_some()
    }

    /// For the end of the summary.
    pub fn summary(&self) -> String {
        format!("; of the baseline, {} still there and {} gone", self.known.len(), self.unmatched.len())
    }

    pub fn json(&self) -> Value {
        json!({"known": self.known.len(), "gone": self.unmatched.len(), "entries": self.known})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_place_of_a_finding_may_change() {
        let message = |root: &str, line: u32, name: &str| {
            without_places(&format!("Cannot redeclare {name}() (previously declared in {root}/src/a.php:{line})"))
        };
        assert_eq!(message("/srv/releases/41", 3, "f1"), message("/home/My Sites (old)/shop", 17, "f1"));
        assert_ne!(message("/srv", 3, "f1"), message("/srv", 3, "f2"));
        assert_eq!(without_places("it belongs in src/V2/A.php"), "it belongs in src/V2/A.php");
    }
}
