//! `explain`: each path tried, the winner and what it shadows, or the likely cause of a miss.

use super::failure::{CommandError, CommandResult};
use super::invocation::Invocation;
use super::output::{Colour, Console};
use crate::autoload::name;
use crate::resource::locator::{Tried, View};
use crate::support::error::{quoted, shown};
use crate::support::escape::{for_json, for_line};
use crate::support::path;
use crate::tool::diagnosis::{Diagnosis, diagnose};
use serde_json::json;

pub fn class(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let class = name::without_leading_separator(&invocation.arguments.operand);
    if !name::is_valid(class) {
        return Err(CommandError::Usage(format!("{} is neither a class name nor a URI", quoted(class))));
    }
    let Diagnosis { tried, cause, note } = diagnose(invocation.disk, invocation.php, invocation.project()?, class)?;
    let as_tried = |(candidate, exists): (crate::autoload::Candidate, bool)| Tried {
        mapping: candidate.origin.to_string(),
        path: candidate.path,
        exists,
    };
    print(invocation, console, &tried.into_iter().map(as_tried).collect::<Vec<_>>(), cause, note)
}

pub fn uri(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    let uri = view.parse(&invocation.arguments.operand)?;
    let tried = view.explain(&uri)?;
    let cause = match tried.iter().find_map(|tried| path::in_other_case(view.fs(), &tried.path)) {
        _ if tried.iter().any(|tried| tried.exists) => None,
        Some(other) => Some(format!("letter case: the path on disk is {}", shown(&other))),
        None if tried.is_empty() && !matches!(uri.scheme(), b"package" | b"file") => {
            let wanted = uri.key().to_ascii_lowercase();
            let mut prefixes = view.mappings()?.into_iter().map(|mapping| mapping.at);
            Some(match prefixes.find(|at| [&wanted[..], b"/"].concat().starts_with(&at.key().to_ascii_lowercase())) {
                Some(at) => format!("letter case: the mapped prefix is {}", at.encoded()),
                None => "no matching prefix: no mapping covers this URI".into(),
            })
        }
        None if tried.is_empty() => Some(view.why_missing(&uri)?),
        None => Some("none of these paths exists".into()),
    };
    print(invocation, console, &tried, cause, None)
}

fn print(
    invocation: &Invocation,
    console: &mut Console,
    tried: &[Tried],
    cause: Option<String>,
    note: Option<String>,
) -> CommandResult {
    let winner = tried.iter().position(|tried| tried.exists);
    // An optimised class map names a file that a prefix then names again.
    let shadows = |other: &Tried| other.exists && winner.is_some_and(|winner| tried[winner].path != other.path);
    if invocation.wants_json() {
        let describe =
            |tried: &Tried| json!({"path": for_json(&tried.path), "exists": tried.exists, "mapping": tried.mapping});
        console.json(&json!({
            "subject": for_json(&invocation.arguments.operand),
            "tried": tried.iter().map(describe).collect::<Vec<_>>(),
            "winner": winner.map(|winner| for_json(&tried[winner].path)),
            "shadowed": tried.iter().filter(|tried| shadows(tried)).map(|tried| for_json(&tried.path)).collect::<Vec<_>>(),
            "cause": cause,
            "note": note,
        }));
        return Ok(cause.is_none());
    }
    console.line(for_line(&invocation.arguments.operand));
    for (index, tried) in tried.iter().enumerate() {
        let verdict = match tried.exists {
            _ if winner == Some(index) => console.paint(Colour::Green, "winner  "),
            _ if shadows(tried) => console.paint(Colour::Yellow, "shadowed"),
            true => console.paint(Colour::Dim, "same    "),
            false => console.paint(Colour::Dim, "missing "),
        };
        console.line(format!("  {verdict}  {}  ({})", for_line(&tried.path), tried.mapping));
    }
    if let Some(note) = &note {
        console.line(note);
    }
    if let Some(cause) = &cause {
        console.line(format!("{} Likely cause: {cause}", console.paint(Colour::Red, "Not found.")));
    }
    Ok(cause.is_none())
}
