//! The likely cause of a class not loading, worked out without running any of the project's code.

use super::{Candidate, Mappings, Origin, Standard, candidates};
use crate::error::{listed, shown};
use crate::fs::{FileSystem, Kind};
use crate::path;
use crate::source::Outline;
use bstr::ByteSlice;

/// `None` if the winner among `tried` does declare the class.
pub fn diagnose(
    fs: &dyn FileSystem,
    mappings: &dyn Mappings,
    class: &[u8],
    tried: &[(Candidate, bool)],
) -> Option<String> {
    if let Some((winner, _)) = tried.iter().find(|tried| tried.1) {
        return wrong_content(fs, class, winner);
    }
    let mut by_prefix = candidates(mappings, class);
    by_prefix.retain(Candidate::is_by_prefix);
    let on_disk = by_prefix.iter().find(|candidate| fs.is(Kind::File, &candidate.path));
    let other_case = by_prefix.iter().find_map(|candidate| path::in_other_case(fs, &candidate.path));
    Some(match (tried.first().map(|tried| &tried.0), on_disk) {
        (Some(Candidate { origin: Origin::ClassMap, path, .. }), _) => {
            format!("a stale class map: it names {}, which is gone; run composer dump-autoload", shown(path))
        }
        (_, Some(Candidate { path, .. })) => format!(
            "the class map is authoritative and lacks the class, so {} is never tried; run composer dump-autoload",
            shown(path)
        ),
        _ => {
            match other_case.map(|file| format!("the file on disk is {}", shown(&file))).or(respelled(mappings, class))
            {
                Some(difference) => format!("letter case: {difference}"),
                None if mappings.is_authoritative() && !by_prefix.is_empty() => {
                    "the class map is authoritative and lacks the class, and no mapped directory has its file".into()
                }
                None if by_prefix.is_empty() => "no matching prefix: no autoload mapping covers this namespace".into(),
                None => "none of these files exists".into(),
            }
        }
    })
}

fn wrong_content(fs: &dyn FileSystem, class: &[u8], winner: &Candidate) -> Option<String> {
    let outline = match fs.read(&winner.path, usize::MAX) {
        Ok(source) => Outline::of(&source),
        Err(error) => return Some(format!("the file cannot be read: {error}")),
    };
    if let Some((line, what)) = outline.fault {
        return Some(format!("PHP cannot load the file: on line {line}, {what}"));
    } else if outline.declares(class) {
        return None;
    }
    let short_name = |name: &[u8]| name[name.rfind_byte(b'\\').map_or(0, |at| at + 1)..].to_ascii_lowercase();
    let names = listed(outline.classes.iter().map(|declared| &declared.name));
    Some(match &outline.classes[..] {
        [] => "the file declares no class".into(),
        _ if winner.origin == Origin::ClassMap => {
            format!("a stale class map: the file now declares {names}; run composer dump-autoload")
        }
        classes if classes.iter().any(|declared| short_name(&declared.name) == short_name(class)) => {
            format!("a wrong namespace in the file: it declares {names}")
        }
        _ => format!("a wrong class name in the file: it declares {names}"),
    })
}

/// A class-map entry or prefix that would match in another letter case.
fn respelled(mappings: &dyn Mappings, class: &[u8]) -> Option<String> {
    let mut found = None;
    for standard in [Standard::Psr0, Standard::Psr4] {
        mappings.each_rule(standard, &mut |prefix, _| {
            if class.get(..prefix.len()).is_some_and(|start| start != prefix && start.eq_ignore_ascii_case(prefix)) {
                found = Some(format!("the mapped prefix is {}", shown(prefix)));
            }
        });
    }
    mappings.each_mapped(&mut |mapped, _| {
        if mapped.eq_ignore_ascii_case(class) {
            found = Some(format!("the class map has {}", shown(mapped)));
        }
    });
    found
}
