//! A theme: a directory with a subdirectory for each scheme, whose files come before those of the read-only roots.

use crate::support::error::{Error, Result, listed, quoted};
use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Theme {
    pub directory: Vec<u8>,
    pub parent: Option<Vec<u8>>,
}

/// By name. A name is only ever looked up, and never made into a path, since it may come from a visitor.
pub type Themes = IndexMap<Vec<u8>, Theme, RandomState>;

pub fn check_theme_name(name: &[u8]) -> Result<Vec<u8>> {
    if name.is_empty() { Err(Error::invalid("theme", name, "its name is empty")) } else { Ok(name.to_vec()) }
}

/// The directories of the theme with this name, of its parent, and so on. An earlier one of `sets` hides a later one.
/// `mistake_in` gives the error of a theme that is missing because it is declared wrongly.
pub fn lineage(sets: &[&Themes], name: &[u8], mistake_in: impl Fn(&[u8]) -> Option<Error>) -> Result<Vec<Vec<u8>>> {
    let (mut names, mut directories, mut next) = (IndexSet::<&[u8], RandomState>::default(), Vec::new(), Some(name));
    while let Some(own) = next {
        let refuse = |cause: String| Err(Error::invalid("theme", name, cause));
        let Some(theme) = sets.iter().find_map(|themes| themes.get(own)) else {
            return refuse(match (names.last(), mistake_in(own)) {
                (None, Some(mistake)) => return Err(mistake),
                (Some(child), Some(mistake)) => {
                    format!("{} has a parent that is declared wrongly: {mistake}", quoted(child))
                }
                (Some(child), None) => format!("{} has the parent {}, which is no theme", quoted(child), quoted(own)),
                (None, None) if sets.iter().all(|themes| themes.is_empty()) => "there are no themes".into(),
                (None, None) => format!("the themes are {}", listed(sets.iter().flat_map(|themes| themes.keys()))),
            });
        };
        if names.contains(&own) {
            return refuse(format!("its parents go in a circle: {}", listed(names.iter().chain([&own]))));
        }
        names.insert(own);
        directories.push(theme.directory.clone());
        next = theme.parent.as_deref();
    }
    Ok(directories)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lineage_ends_at_a_theme_without_a_parent_or_names_what_is_wrong() {
        let theme = |(name, parent): (&str, &str)| {
            let parent = Some(parent.into()).filter(|_| !parent.is_empty());
            (name.into(), Theme { directory: format!("/{name}").into(), parent })
        };
        let themes =
            [("a", "b"), ("b", ""), ("orphan", "gone"), ("x", "y"), ("y", "x")].map(theme).into_iter().collect();
        let of = |name: &str| lineage(&[&themes], name.as_bytes(), |_| None).map_err(|error| error.to_string());
        assert_eq!(of("a"), Ok(vec![b"/a".into(), b"/b".into()]));
        for (name, cause) in [("../a", "the themes are"), ("orphan", "the parent \"gone\""), ("x", "circle")] {
            assert!(of(name).unwrap_err().contains(cause), "{name}");
        }
    }
}
