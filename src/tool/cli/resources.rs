//! `find`, `ls`, `glob`, `mirror` and `publish`.

use super::failure::CommandResult;
use super::invocation::Invocation;
use super::output::{Console, counted};
use crate::resource::locator::{Listing, View};
use crate::resource::publish::{self, Manner};
use crate::support::error::quoted;
use crate::support::escape::{for_json, for_line};
use serde_json::{Value, json};

pub fn find(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    let uri = &invocation.arguments.operand;
    let variants = view.find(uri)?;
    let wanted = variants.iter().take(if invocation.arguments.all { usize::MAX } else { 1 });
    if invocation.wants_json() {
        console.json(&json!({"uri": for_json(uri), "paths": wanted.map(for_json).collect::<Vec<_>>()}));
    } else {
        for path in wanted {
            print_fields(invocation, console, &[path]);
        }
    }
    Ok(true)
}

pub fn list(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    print_pairs(invocation, console, view.list(&view.parse_directory(&invocation.arguments.operand)?)?);
    Ok(true)
}

pub fn glob(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    let pattern = &invocation.arguments.operand;
    let matches = view.glob(pattern)?;
    let has_matches = !matches.is_empty();
    print_pairs(invocation, console, matches.into_iter().map(|(uri, path)| (uri.into_bytes(), Some(path))).collect());
    if !has_matches {
        console.complain(&format!("nothing matches {}", quoted(pattern)));
    }
    Ok(has_matches)
}

pub fn mirror(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    let directory = &invocation.arguments.operand;
    let count = crate::resource::mirror::build(view, directory, &mut |count| {
        console.progress(|| format!("Found {count} resources"))
    })?;
    if invocation.wants_json() {
        console.json(&json!({"directory": for_json(directory), "resources": count}));
    } else {
        console.line(format!("Mirrored {count} resources in {}", for_line(directory)));
    }
    Ok(true)
}

pub fn publish(invocation: &Invocation, view: &View, console: &mut Console) -> CommandResult {
    let (arguments, directory) = (invocation.arguments, &invocation.arguments.operands[1]);
    let public = publish::publish(view, &arguments.operand, directory, Manner::of(arguments.copy))?;
    if invocation.wants_json() {
        let left_out = public.left_out.iter().map(|(path, reason)| (for_json(path), json!(reason))).collect();
        let (files, left_out) = (public.files.len(), Value::Object(left_out));
        console.json(&json!({"directory": for_json(directory), "files": files, "leftOut": left_out}));
    } else {
        for (path, reason) in &public.left_out {
            console.remark(&format!("Left out {}: {reason}.", for_line(path)));
        }
        console.line(format!("Published {} in {}", counted(public.files.len(), "file", "files"), for_line(directory)));
    }
    Ok(true)
}

fn print_pairs(invocation: &Invocation, console: &mut Console, pairs: Listing) {
    if invocation.wants_json() {
        console.json(&Value::Object(
            pairs.iter().map(|(key, path)| (for_json(key), path.as_deref().map(for_json).into())).collect(),
        ));
    } else {
        for (key, path) in &pairs {
            print_fields(invocation, console, &[key, path.as_deref().unwrap_or(b"-")]);
        }
    }
}

fn print_fields(invocation: &Invocation, console: &mut Console, fields: &[&[u8]]) {
    if invocation.arguments.null {
        for field in fields {
            console.write(&[field, &b"\0"[..]].concat());
        }
    } else {
        console.line(fields.iter().map(|field| for_line(field)).collect::<Vec<_>>().join("\t"));
    }
}
