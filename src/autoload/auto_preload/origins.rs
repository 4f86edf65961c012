//! Where the requests to one entry script have had each class name from. A name with two origins is never preloaded.

use foldhash::HashMap;

/// Stands for a class name in any letter case, in each worker alike. Two names that share one count as one name with
/// two origins, which costs only speed. It is never 0.
#[repr(transparent)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameKey(pub(super) u32);

/// Stands for the file from which a native loader has loaded a class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin(u32);

fn shortened(hash: u64) -> u32 {
    ((hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32).max(1)
}

impl NameKey {
    /// From PHP's hash of the name in lower case.
    #[inline]
    pub fn of(hash: u64) -> Self {
        Self(shortened(hash))
    }
}

impl Origin {
    /// Of an alias, and of whatever the program or a loader in PHP has included.
    pub const ELSEWHERE: Self = Self(0);

    /// From PHP's hash of the file's real name.
    #[inline]
    pub fn of(hash: u64) -> Self {
        Self(shortened(hash))
    }
}

/// A name in a request's class table.
pub struct DeclaredName<'a> {
    pub key: NameKey,
    pub name: &'a [u8],
    pub origin: Origin,
    /// False for a class that has been compiled, but whose declaration has not been reached.
    pub is_declared: bool,
    /// Whether OPcache holds it.
    pub is_cached: bool,
}

#[derive(Default)]
pub struct Origins {
    /// [`Origin::ELSEWHERE`] also for a name that has had more than one.
    by_key: HashMap<NameKey, Origin>,
    bans: u64,
}

impl Origins {
    /// A first request brings hundreds of names, and growing by steps would cost more than adding them.
    pub fn expect(&mut self, names: usize) {
        self.by_key.reserve(names.saturating_sub(self.by_key.len()));
    }

    /// Tells whether this has banned a name that had one origin until now.
    pub fn see(&mut self, key: NameKey, origin: Origin) -> bool {
        let known = self.by_key.entry(key).or_insert(origin);
        let is_second = *known != origin && *known != Origin::ELSEWHERE;
        if is_second {
            *known = Origin::ELSEWHERE;
            self.bans += 1;
        }
        is_second
    }

    pub fn is_banned(&self, key: NameKey) -> bool {
        self.by_key.get(&key) == Some(&Origin::ELSEWHERE)
    }

    /// The one origin of a name; `None` if it is banned or has not been seen.
    pub fn of(&self, key: NameKey) -> Option<Origin> {
        self.by_key.get(&key).copied().filter(|&origin| origin != Origin::ELSEWHERE)
    }

    /// Changes whenever a name that could be preloaded no longer can.
    pub fn bans(&self) -> u64 {
        self.bans
    }

    /// Bans always stay.
    pub fn keep_only(&mut self, is_kept: impl Fn(NameKey) -> bool) {
        self.by_key.retain(|&key, origin| *origin == Origin::ELSEWHERE || is_kept(key));
        self.by_key.shrink_to_fit();
    }

    pub fn weight(&self) -> usize {
        self.by_key.capacity() * 11
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_origin_or_an_alias_bans_a_name_for_good() {
        let mut origins = Origins::default();
        let steps = [(1, 7), (1, 7), (2, 7), (2, 8), (2, 7), (3, 0), (3, 7)];
        let bans = steps.map(|(key, origin)| origins.see(NameKey(key), Origin(origin)));
        assert_eq!(bans, [false, false, false, true, false, false, false]);
        assert_eq!([1, 2, 3, 4].map(|key| origins.of(NameKey(key))), [Some(Origin(7)), None, None, None]);
        origins.keep_only(|_| false);
        assert_eq!([1, 2, 3].map(|key| origins.is_banned(NameKey(key))), [false, true, true]);
    }
}
