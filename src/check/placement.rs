//! Is each class of a file where its name says? (Autoloadable Library, rules 2 to 5.)

use super::sources::Source;
use super::tree::File;
use super::{Finding, Rule};
use crate::autoload::{Standard, name};
use crate::error::{quoted, shown};
use crate::path;
use crate::source::{Declaration, Outline};
use bstr::ByteSlice;

/// The path that `source` gives `class`, if its base namespace covers it, in any letter case.
fn expected_path(source: &Source, class: &[u8]) -> Option<Vec<u8>> {
    let (standard, prefix) = source.base.as_ref()?;
    class.get(..prefix.len()).filter(|start| start.eq_ignore_ascii_case(prefix))?;
    let relative =
        if *standard == Standard::Psr4 { name::psr4_path(&class[prefix.len()..]) } else { name::psr0_path(class) };
    Some(path::join(&source.path, &relative))
}

fn stem(path: &[u8]) -> &[u8] {
    &path[..path.rfind_byte(b'.').unwrap_or(path.len())]
}

/// Whether a class map made from `source` would hold the class. That takes `.inc` files too.
fn is_mapped(source: &Source, at: &[u8], class: &[u8]) -> bool {
    let Some((_, prefix)) = &source.base else { return true };
    class.starts_with(prefix) && expected_path(source, class).is_some_and(|expected| stem(&expected) == stem(at))
}

/// The class that an autoloader would include this file for.
fn promised_class(source: &Source, at: &[u8]) -> Option<Vec<u8>> {
    let (standard, prefix) = source.base.as_ref()?;
    let suffix = path::relative(&source.path, at).strip_suffix(b".php")?.replace(b"/", b"\\");
    Some([if *standard == Standard::Psr4 { &prefix[..] } else { b"" }, &suffix].concat())
        .filter(|class| name::is_valid(class))
}

/// Says for each class whether it is autoloadable. Beside one that is, others are private to the file, and no fault.
pub fn judge(
    file: &File,
    outline: &Outline,
    short: &dyn Fn(&[u8]) -> Vec<u8>,
    findings: &mut Vec<Finding>,
) -> Vec<bool> {
    let is_autoloadable =
        |class: &Declaration| file.covered_by.iter().any(|(source, at)| is_mapped(source, at, &class.name));
    let autoloadable: Vec<_> = outline.classes.iter().map(is_autoloadable).collect();
    let is_class_mapped = file.covered_by.iter().any(|(source, _)| source.base.is_none());
    let nearest = file.covered_by.iter().max_by_key(|(source, _)| source.path.len());
    let promised = nearest.and_then(|(source, at)| promised_class(source, at));

    if let Some((line, what)) = outline.fault.clone().filter(|_| promised.is_some() || autoloadable.contains(&true)) {
        let message = format!("PHP cannot load this file: {what}");
        findings.push(Finding::of_file(&file.path, line, Rule::BrokenFile, message));
    }
    let is_fine = is_class_mapped || (autoloadable.contains(&true) && file.path.ends_with(b".php"));
    if !is_fine {
        findings.extend(outline.classes.iter().filter_map(|class| misplaced(file, class, promised.as_deref(), short)));
        if let Some(class) = promised.filter(|_| outline.classes.is_empty() && outline.fault.is_none()) {
            let message = format!("An autoloader includes this file for {}, but it declares no class", shown(&class));
            findings.push(Finding::of_file(&file.path, 1, Rule::NoClass, message));
        }
    }
    autoloadable
}

fn misplaced(
    file: &File,
    class: &Declaration,
    promised: Option<&[u8]>,
    short: &dyn Fn(&[u8]) -> Vec<u8>,
) -> Option<Finding> {
    let prefix_length = |source: &Source| source.base.as_ref().map_or(0, |base| base.1.len());
    let (source, at) = file.covered_by.iter().max_by_key(|(source, _)| {
        (expected_path(source, &class.name).is_some(), source.path.len(), prefix_length(source))
    })?;
    let (standard, prefix) = source.base.as_ref()?;
    let (rule, problem) = match expected_path(source, &class.name) {
        None => (Rule::OutsideNamespace, format!("is outside the base namespace {} of its directory", quoted(prefix))),
        Some(expected) if expected == *at => {
            (Rule::CaseMismatch, format!("differs in letter case from its base namespace {}", quoted(prefix)))
        }
        Some(expected) => {
            let (rule, problem) = match standard {
                _ if expected.eq_ignore_ascii_case(at) => (Rule::CaseMismatch, "differs in letter case from its path"),
                Standard::Psr0 => (Rule::Psr0, "is in the wrong file"),
                _ if path::parent(&expected) == path::parent(at) => (Rule::WrongFile, "is in the wrong file"),
                _ => (Rule::WrongDirectory, "is in the wrong namespace for its directory"),
            };
            (rule, format!("{problem}: it belongs in {}", shown(&short(&expected))))
        }
    };
    let promised = promised.map(|promised| format!("; this file should declare {}", shown(promised)));
    let message = format!("Class {} {problem}{}", shown(&class.name), promised.unwrap_or_default());
    Some(Finding::of_class(&file.path, class, rule, message))
}
