//! `measure`: what each page gains, and what to set.

use super::failure::{CommandError, CommandResult};
use super::invocation::Invocation;
use super::output::{Colour, Console};
use crate::support::error::quoted;
use crate::support::escape::{for_line, without_controls};
use crate::tool::measure::{self, Message, Page};
use serde_json::json;

const DEFAULT_SECONDS: f64 = 20.0;

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let arguments = invocation.arguments;
    let script = invocation.existing_file(&arguments.operand)?;
    let mut start = invocation.php.start_options();
    if let Some(file) = &arguments.ini {
        (start.ignores_ini, start.ini) = (false, Some(invocation.existing_file(file)?));
    }
    let uris = match &arguments.operands[1..] {
        [] => &[b"/".to_vec()],
        uris => uris,
    };
    if let Some(uri) =
        uris.iter().find(|uri| !["/", "http://", "https://"].iter().any(|it| uri.starts_with(it.as_bytes())))
    {
        return Err(CommandError::Usage(format!(
            "a page's URI starts with / or https://, and {} does not",
            quoted(uri)
        )));
    }
    let numbers =
        [arguments.seconds.unwrap_or(DEFAULT_SECONDS), arguments.pause.unwrap_or(0.0)].map(|it| it.to_string());
    let options = start.words();
    let mut job = vec![("script", &script[..]), ("library", &start.library[..])];
    job.extend(["seconds", "pause"].into_iter().zip(numbers.iter().map(String::as_bytes)));
    for (key, values) in
        [("uri", uris), ("option", &options), ("set", &arguments.settings), ("param", &arguments.parameters)]
    {
        job.extend(values.iter().map(|value| (key, &value[..])));
    }

    console.remark(&format!(
        "This runs the application: {} gets many GET requests, in workers of the command's own.",
        for_line(&script)
    ));
    let (mut pages, mut failure) = (Vec::new(), None);
    measure::run(&job, &mut |message| match message {
        Message::Failure(cause) => failure = Some(cause),
        Message::Server { program, ini } => {
            let ini = ini.filter(|ini| ini != "(none)").unwrap_or("no php.ini".into());
            console.remark(&format!("They are started with {program} and {ini}."));
        }
        Message::Progress(step) => console.progress(|| without_controls(&step)),
        Message::Page(page) => {
            if !invocation.wants_json() {
                print(&page, console);
            }
            pages.push(*page);
        }
        Message::Started(_) | Message::Stopped(_) => {}
    })
    .map_err(|error| CommandError::Failed(format!("cannot measure: {error}")))?;
    failure.map_or(Ok(()), |cause| Err(CommandError::Failed(cause)))?;

    let settings: Vec<_> = arguments.settings.iter().map(|setting| for_line(setting)).collect();
    let has_tried_trust = settings.iter().any(|setting| setting.starts_with("locator.vendor_ttl="));
    if let Some(kind) = invocation.disk.fs.slow_mount(&script).filter(|_| !has_tried_trust) {
        console.remark(&format!("The script is on {kind}, so also try --set locator.vendor_ttl=-1 --pause 3."));
    }
    let conclusion = measure::conclusion(&pages, &settings);
    match invocation.wants_json() {
        true => console.json(&json!({"pages": pages, "conclusion": conclusion})),
        false => console.line(conclusion),
    }
    Ok(pages.iter().all(|page| page.same == Some(true) && page.error.is_none()))
}

fn print(page: &Page, console: &mut Console) {
    let mut lines = Vec::new();
    if let (Some(status), Some(true)) = (page.status, page.same) {
        let warning = if status >= 400 { ", which is an error page" } else { "" };
        lines.push(format!("It answers the same on both sides, with the status {status}{warning}."));
    }
    lines.extend(page.differences.iter().take(10).map(|it| console.paint(Colour::Red, without_controls(it))));
    lines.extend(
        (page.differences.len() > 10).then(|| format!("It has {} more differences.", page.differences.len() - 10)),
    );
    if let (Some(loaded), Some(bound), Some(preloaded)) = (page.loaded, page.bound, page.preloaded) {
        lines.push(format!("Classes: {loaded} loaded natively, {bound} of them bound, and {preloaded} preloaded."));
    }
    lines.extend(page.reason.iter().map(|reason| format!("Why no more: {}.", without_controls(reason))));
    lines.extend(page.remarks.iter().map(|remark| without_controls(remark)));
    if let (Some(ratio), Some([low, high])) = (page.ratio, page.interval) {
        lines.push(format!("Time ÷ Composer's: {ratio:.3}, and between {low:.3} and {high:.3} with 95% confidence."));
    }
    lines.extend(page.error.iter().map(|error| console.paint(Colour::Red, without_controls(error))));
    console.line(without_controls(&page.uri));
    for line in lines {
        console.line(format!("  {line}"));
    }
    console.flush();
}
