//! `find`, `ls`, `glob` and `mirror`.

use super::failure::Outcome;
use super::invocation::Invocation;
use super::output::{Console, text};
use crate::error::{quoted, shown};
use crate::locator::{Listing, View};
use serde_json::{Value, json};

pub fn find(invocation: &Invocation, view: &View, console: &mut Console) -> Outcome {
    let uri = &invocation.arguments.operand;
    let variants = view.find(uri)?;
    let wanted = variants.iter().take(if invocation.arguments.all { usize::MAX } else { 1 });
    if invocation.wants_json() {
        console.json(&json!({"uri": text(uri), "paths": wanted.map(text).collect::<Vec<_>>()}));
    } else {
        wanted.for_each(|path| console.line(path));
    }
    Ok(true)
}

pub fn list(invocation: &Invocation, view: &View, console: &mut Console) -> Outcome {
    print_pairs(invocation, console, view.list(&view.parse_directory(&invocation.arguments.operand)?)?);
    Ok(true)
}

pub fn glob(invocation: &Invocation, view: &View, console: &mut Console) -> Outcome {
    let pattern = &invocation.arguments.operand;
    let matches = view.glob(pattern)?;
    let has_matches = !matches.is_empty();
    print_pairs(invocation, console, matches.into_iter().map(|(uri, path)| (uri.into_bytes(), Some(path))).collect());
    if !has_matches {
        console.complain(&format!("nothing matches {}", quoted(pattern)));
    }
    Ok(has_matches)
}

pub fn mirror(invocation: &Invocation, view: &View, console: &mut Console) -> Outcome {
    let directory = &invocation.arguments.operand;
    let count =
        crate::mirror::build(view, directory, &mut |count| console.progress(|| format!("Found {count} resources")))?;
    if invocation.wants_json() {
        console.json(&json!({"directory": text(directory), "resources": count}));
    } else {
        console.line(format!("Mirrored {count} resources in {}", shown(directory)));
    }
    Ok(true)
}

fn print_pairs(invocation: &Invocation, console: &mut Console, pairs: Listing) {
    if invocation.wants_json() {
        console.json(&Value::Object(
            pairs.iter().map(|(key, path)| (text(key), path.as_deref().map(text).into())).collect(),
        ));
    } else {
        pairs.iter().for_each(|(key, path)| console.line([key, &b"\t"[..], path.as_deref().unwrap_or(b"-")].concat()));
    }
}
