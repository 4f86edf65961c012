//! Why the files that a loader tries do not give a class.

use crate::autoload::{Candidate, ClassMapping, Mappings, Runtime, Standard, candidates, is_class_file};
use crate::support::error::{listed, shown};
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::syntax::class_name::short_name;
use crate::tool::inspection::inspect;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("a stale class map: {0}")]
    Stale(String),
    #[error("the class map is authoritative and lacks the class, so {} is never tried", shown(.0))]
    NeverTried(Vec<u8>),
    #[error("no matching prefix: no autoload mapping covers this namespace")]
    Unmapped,
    #[error("{0}")]
    Other(String),
}

impl Cause {
    /// `None` if the winner among `tried` does declare the class.
    pub fn of(
        fs: &dyn FileSystem,
        php: &dyn Runtime,
        mappings: &dyn Mappings,
        class: &[u8],
        tried: &[(Candidate, bool)],
    ) -> Option<Self> {
        if let Some((winner, _)) = tried.iter().find(|tried| tried.1) {
            return Self::of_content(fs, php, class, winner);
        } else if let Some((Candidate { origin: ClassMapping::ClassMap, path, .. }, _)) = tried.first() {
            return Some(Self::Stale(format!("it names {}, which is gone", shown(path))));
        }
        let mut by_prefix = candidates(mappings, class);
        by_prefix.retain(Candidate::is_by_prefix);
        for candidate in &by_prefix {
            match is_class_file(fs, &candidate.path) {
                Ok(true) => return Some(Self::NeverTried(candidate.path.clone())),
                Ok(false) => {}
                Err(unreadable) => return Some(Self::Other(format!("this user cannot look at {unreadable}"))),
            }
        }
        let other_case = by_prefix.iter().find_map(|candidate| path::in_other_case(fs, &candidate.path));
        Some(
            match other_case
                .map(|file| format!("the file on disk is {}", shown(&file)))
                .or(match_in_other_case(mappings, class))
            {
                Some(difference) => Self::Other(format!("letter case: {difference}")),
                None if by_prefix.is_empty() => Self::Unmapped,
                None if mappings.is_authoritative() => Self::Other(
                    "the class map is authoritative and lacks the class, and no mapped directory has its file".into(),
                ),
                None => Self::Other("none of these files exists".into()),
            },
        )
    }

    fn of_content(fs: &dyn FileSystem, php: &dyn Runtime, class: &[u8], winner: &Candidate) -> Option<Self> {
        let outline = match fs.read(&winner.path, usize::MAX) {
            Ok(code) => inspect(php, &code),
            Err(error) => return Some(Self::Other(format!("the file cannot be read: {error}"))),
        };
        if let Some((line, what)) = outline.fault {
            return Some(Self::Other(format!("PHP cannot load the file: on line {line}, {what}")));
        } else if outline.declares(class) {
            return None;
        }
        let has_same_short_name = |other: &[u8]| short_name(other).eq_ignore_ascii_case(short_name(class));
        let names = listed(outline.classes.iter().map(|declared| &declared.name));
        Some(match &outline.classes[..] {
            [] => Self::Other("the file declares no class".into()),
            _ if winner.origin == ClassMapping::ClassMap => Self::Stale(format!("the file now declares {names}")),
            classes if classes.iter().any(|declared| has_same_short_name(&declared.name)) => {
                Self::Other(format!("a wrong namespace in the file: it declares {names}"))
            }
            _ => Self::Other(format!("a wrong class name in the file: it declares {names}")),
        })
    }
}

/// A class-map entry or prefix that would match in another letter case.
fn match_in_other_case(mappings: &dyn Mappings, class: &[u8]) -> Option<String> {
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
