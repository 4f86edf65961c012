//! Where the requests to one entry script have had each class name from. A name with two origins is never preloaded.

use bstr::ByteSlice;
use foldhash::HashMap;

/// A name in a request's class table.
pub struct Sighting<'a> {
    /// The hash of the name in lower case. Two names that share one are taken for one name with two origins.
    pub key: u64,
    pub name: &'a [u8],
    /// The hash of the file that has the declaration; 0 for an alias.
    pub origin: u64,
    /// It is declared, and OPcache holds it.
    pub may_be_listed: bool,
}

#[derive(Default)]
pub struct Origins {
    /// 0 for a name that has had more than one, or has been an alias.
    by_key: HashMap<u64, u64>,
    bans: u64,
}

impl Origins {
    /// A first request brings hundreds of names, and growing by steps would cost more than adding them.
    pub fn expect(&mut self, names: usize) {
        self.by_key.reserve(names.saturating_sub(self.by_key.len()));
    }

    pub fn see(&mut self, key: u64, origin: u64) {
        let known = self.by_key.entry(key).or_insert(origin);
        if *known != origin && *known != 0 {
            *known = 0;
            self.bans += 1;
        }
    }

    pub fn ban(&mut self, key: u64) {
        self.see(key, 0);
    }

    pub fn keep_only_bans(&mut self) {
        self.by_key.retain(|_, origin| *origin == 0);
        self.by_key.shrink_to_fit();
    }

    /// The one origin of a name; `None` if it is banned or has not been seen.
    pub fn of(&self, key: u64) -> Option<u64> {
        self.by_key.get(&key).copied().filter(|&origin| origin != 0)
    }

    /// Changes whenever a name that could be preloaded no longer can.
    pub fn bans(&self) -> u64 {
        self.bans
    }

    pub fn weight(&self) -> usize {
        self.by_key.capacity() * 20
    }
}

/// The name in PHP's complaint that a class, an interface, a trait, an enum or an alias has a name that is taken.
pub fn redeclared_name(message: &[u8]) -> Option<&[u8]> {
    // PHP 8.4 has changed the wording.
    let rest = message.strip_prefix(b"Cannot declare ").or_else(|| message.strip_prefix(b"Cannot redeclare "))?;
    let (kind, rest) = rest.split_once_str(b" ")?;
    let name = &rest[..rest.find_byteset(b", ").unwrap_or(rest.len())];
    matches!(kind, b"class" | b"interface" | b"trait" | b"enum").then(|| name.strip_prefix(b"\\").unwrap_or(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_origin_or_an_alias_bans_a_name_for_good() {
        let mut origins = Origins::default();
        for (key, origin) in [(1, 7), (1, 7), (2, 7), (2, 8), (2, 7), (3, 0), (3, 7)] {
            origins.see(key, origin);
        }
        assert_eq!(([1, 2, 3, 4].map(|key| origins.of(key)), origins.bans()), ([Some(7), None, None, None], 1));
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
