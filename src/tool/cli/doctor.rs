//! `doctor`: the facts, and the advice.

use super::failure::CommandResult;
use super::invocation::Invocation;
use super::output::{Colour, Console};
use crate::support::escape::{for_json, for_line};
use crate::tool::doctor;
use serde_json::json;

const CAVEAT: &str = "These are the CLI's settings, and FPM's may differ.";
const ONLY_HERE: &str = "What keeps this command line from binding does not hold for FPM, and is no failure.";
const UNSEEN: &str = "Only running the application can show whether it leaves Composer's loader in charge, rather than \
    wrapping it or using its own, how many classes are bound, and what that gains. For those, run \
    \"locator measure\" with its entry script.";

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let (disk, project) = (invocation.disk, invocation.project()?);
    let found = doctor::examine(disk, invocation.php, project.installed(disk)?)?;
    let note = format!("{} {UNSEEN}", if found.is_only_here { ONLY_HERE } else { CAVEAT });
    if invocation.wants_json() {
        let verdict = |reason: &Option<String>| json!({"works": reason.is_none(), "reason": reason});
        console.json(&json!({
            "project": for_json(&project.root.directory), "standIn": verdict(&found.stand_in), "binding": verdict(&found.binding),
            "autoPreload": verdict(&found.auto_preload),
            "edits": found.edits, "development": found.development, "production": found.production, "note": note,
        }));
    } else {
        console.line(format!("Project: {}", for_line(&project.root.directory)));
        for (label, fact) in found.rows([false; 3]) {
            console.line(format!("{label}: {fact}"));
        }
        for (label, changes) in found.advice() {
            console.line(format!("{label}:{}", if changes.is_empty() { " nothing to change" } else { "" }));
            for change in changes {
                console.line(format!("  - {change}"));
            }
        }
        console.line(console.paint(Colour::Dim, note));
    }
    Ok(found.stand_in.is_none() && (found.binding.is_none() || found.is_only_here))
}
