//! `preload`: the script, and what it leaves out on standard error.

use super::failure::{CommandError, CommandResult};
use super::files::replace;
use super::invocation::Invocation;
use super::output::Console;
use crate::autoload::recording;
use crate::support::escape::{for_json, for_line};
use crate::support::path;
use crate::tool::preload::PreloadPlan;
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let (arguments, disk) = (invocation.arguments, invocation.disk);
    let from = arguments.from.as_ref().ok_or_else(|| CommandError::Usage("preload needs --from DIR".into()))?;
    let (project, rules) = (invocation.project()?, invocation.generated()?.rules);
    let tally = recording::read_recordings(disk, &path::absolute(disk.fs, "directory", from)?)?;
    let plan = PreloadPlan::new(disk, invocation.php, project, &rules, &tally, arguments.min_share.unwrap_or(0.5));
    let output = arguments.output.as_deref().filter(|output| output != b"-");
    let file = output.map(|given| path::absolute(disk.fs, "output file", given)).transpose()?;
    let script = plan.script(file.as_deref().map(path::canonical).as_deref().map(path::parent));
    if let Some(file) = &file {
        replace(disk.fs, file, script.as_bytes())?;
    }

    if invocation.wants_json() {
        let classes = plan.classes.iter().map(|(class, file)| (for_json(class), for_json(file).into())).collect();
        let skipped = plan.skipped.iter().map(|(class, reason)| (for_json(class), reason.to_string().into())).collect();
        console.json(&json!({
            "requests": plan.requests, "damaged": tally.damaged, "classes": Value::Object(classes),
            "skipped": Value::Object(skipped), "script": script, "file": file.as_deref().map(for_json),
        }));
        return Ok(true);
    }
    match &file {
        Some(file) => console.line(format!("Wrote {}", for_line(file))),
        None => console.write(script.as_bytes()),
    }
    console.remark(&format!("Preloading {} classes, from {} recorded requests.", plan.classes.len(), plan.requests));
    let mut reasons = BTreeMap::<_, usize>::new();
    for reason in plan.skipped.values() {
        *reasons.entry(reason).or_default() += 1;
    }
    for (reason, count) in &reasons {
        console.remark(&format!("Left out {count}: {reason}."));
    }
    if tally.damaged > 0 {
        console.remark(&format!("Passed over {} incomplete lines in the recordings.", tally.damaged));
    }
    Ok(true)
}
