//! The names that are never preloaded: those of `locator.auto_preload_exclude`, and those of a wrong guess.

use super::origins::NameKey;
use crate::autoload::name;
use crate::support::error::{quoted, shown};
use crate::support::escape::for_line;
use crate::support::settings::AUTO_PRELOAD_EXCLUDE;
use bstr::ByteSlice;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

/// A name that finds this many places taken by others counts as left out. That costs only speed.
const MOST_PLACES: usize = 64;

/// Class names, and namespaces that end in a backslash.
#[derive(Default, Clone, Hash)]
pub struct Exclusions(Vec<Vec<u8>>);

impl Exclusions {
    /// The error is the warning with which the setting is refused.
    pub fn parse(setting: &[u8]) -> Result<Self, String> {
        let parse = |entry: &[u8]| {
            let bare = name::without_leading_separator(entry);
            name::is_valid(bare.strip_suffix(b"\\").unwrap_or(bare)).then(|| bare.to_vec()).ok_or_else(|| {
                let setting = shown(AUTO_PRELOAD_EXCLUDE.to_bytes());
                format!("{setting} takes class names and namespaces that end in a backslash, not {}", quoted(entry))
            })
        };
        let entries = setting.split_str(b",").map(<[u8]>::trim_ascii).filter(|entry| !entry.is_empty());
        entries.map(parse).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, class: &[u8]) -> bool {
        self.0.iter().any(|entry| {
            let compared = if entry.ends_with(b"\\") { class.get(..entry.len()) } else { Some(class) };
            compared.is_some_and(|compared| compared.eq_ignore_ascii_case(entry))
        })
    }
}

/// The names that any worker has guessed wrongly, in words that all workers share. The first word counts them.
///
/// A word changes once, from 0 to a name's key. So no lock is needed, and a worker may be killed at any moment.
pub struct WrongGuesses<'a>(pub &'a [AtomicU32]);

impl WrongGuesses<'_> {
    fn places(&self, key: NameKey) -> impl Iterator<Item = &AtomicU32> {
        let places = self.0.get(1..).unwrap_or_default();
        (0..MOST_PLACES.min(places.len())).map(move |step| &places[(key.0 as usize + step) % places.len()])
    }

    pub fn count(&self) -> u32 {
        self.0.first().map_or(0, |count| count.load(SeqCst))
    }

    pub fn contains(&self, key: NameKey) -> bool {
        self.places(key).map(|place| place.load(SeqCst)).find(|&found| found == 0 || found == key.0) != Some(0)
    }

    /// True for the one worker that is the first to add this name.
    pub fn add(&self, key: NameKey) -> bool {
        let taken = self.places(key).map(|place| place.compare_exchange(0, key.0, SeqCst, SeqCst));
        let is_first = taken.take_while(|&result| result != Err(key.0)).any(|result| result.is_ok());
        if is_first {
            self.0[0].fetch_add(1, SeqCst);
        }
        is_first
    }
}

/// What a request does that it could not do in the same way if a class had been preloaded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Interference {
    #[error("wanted another version of it, or loaded it without a native loader")]
    OtherVersion,
    #[error("included its file itself")]
    Included,
    #[error("changed its file, and may have gone on with the old class")]
    Rewritten,
    #[error("included a file that declares a child of it after a condition, which PHP then passes over")]
    GuardedChild,
}

impl Interference {
    pub(super) fn log_line(self, class: &[u8], script: &[u8]) -> String {
        let (class, script, setting) = (for_line(class), for_line(script), shown(AUTO_PRELOAD_EXCLUDE.to_bytes()));
        format!(
            "locator: {class} is no longer preloaded, because a request to {script} {self}. Add the class to \
            {setting}, or this can happen once more after each restart of PHP."
        )
    }
}

/// The name in PHP's complaint that a class, an interface, a trait, an enum or an alias has a name that is taken.
pub fn redeclared_name(message: &[u8]) -> Option<&[u8]> {
    // PHP 8.4 has changed the wording.
    let rest = message.strip_prefix(b"Cannot declare ").or_else(|| message.strip_prefix(b"Cannot redeclare "))?;
    let (kind, rest) = rest.split_once_str(b" ")?;
    let class = &rest[..rest.find_byteset(b", ").unwrap_or(rest.len())];
    matches!(kind, b"class" | b"interface" | b"trait" | b"enum").then(|| name::without_leading_separator(class))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_setting_names_classes_and_namespaces_in_any_case() {
        let exclusions = Exclusions::parse(b" \\App\\Kernel ,, legacy\\").unwrap();
        let classes = ["app\\KERNEL", "Legacy\\A\\B", "App\\Kernel\\Part", "App\\KernelTest", "Legacy", "LegacyA"];
        assert_eq!(
            classes.map(|class| exclusions.contains(class.as_bytes())),
            [true, true, false, false, false, false]
        );
        for wrong in ["App\\*", "A B", "\\", "A\\\\B"] {
            assert!(Exclusions::parse(wrong.as_bytes()).err().unwrap().contains("auto_preload_exclude"), "{wrong}");
        }
    }

    #[test]
    fn one_worker_is_the_first_to_add_a_name_and_a_full_table_leaves_every_name_out() {
        let words: Vec<_> = (0..5).map(|_| AtomicU32::new(0)).collect();
        let guesses = WrongGuesses(&words);
        assert_eq!([1, 5, 1, 5].map(|key| guesses.add(NameKey(key))), [true, true, false, false]);
        assert_eq!(([1, 5, 9].map(|key| guesses.contains(NameKey(key))), guesses.count()), ([true, true, false], 2));
        assert_eq!([2, 3, 4].map(|key| guesses.add(NameKey(key))), [true, true, false]);
        assert!(guesses.contains(NameKey(4)) && guesses.contains(NameKey(9)));
    }

    #[test]
    fn each_wording_of_a_clash_gives_the_name() {
        for message in [
            "Cannot declare class App\\A, because the name is already in use",
            "Cannot redeclare interface App\\A (previously declared in /a.php:1)",
            "Cannot redeclare class \\App\\A",
        ] {
            assert_eq!(redeclared_name(message.as_bytes()), Some(&b"App\\A"[..]), "{message}");
        }
        assert_eq!(redeclared_name(b"Cannot redeclare function f() (previously declared in /a.php:1)"), None);
    }
}
