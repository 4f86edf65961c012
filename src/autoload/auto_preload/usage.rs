//! Which classes the requests keep loading while they have one set of loaders.

use foldhash::fast::RandomState;
use indexmap::IndexMap;

/// Requests are counted in rounds of this many.
const ROUND: u32 = 16;
/// In the first round, a class is wanted if this many requests load it.
const AT_FIRST: u32 = 6;
/// It takes more later on. Otherwise a rare class would get in by chance in one of the many rounds.
const LATER: u32 = 12;
/// The use of a preloaded class cannot be seen. So after this many requests all is forgotten, and learned anew.
const LIFETIME: u32 = 4096;

/// When a wanted class is declared. A light route thus pays only for the classes that it shares with the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tier {
    /// Each request has loaded it, so it is declared at once.
    Always,
    /// It is declared when the request asks for any class of this tier.
    Mostly,
}

/// Classes by the hash of their name in lower case.
#[derive(Default)]
pub struct Usage {
    requests: u32,
    /// In this round.
    counts: IndexMap<u64, (Box<[u8]>, u32), RandomState>,
    wanted: IndexMap<u64, (Box<[u8]>, Tier), RandomState>,
    changes: u64,
}

impl Usage {
    /// Makes room for this many classes in the round at once.
    pub fn expect(&mut self, classes: usize) {
        self.counts.reserve(classes.saturating_sub(self.counts.len()));
    }

    /// A request has loaded a class itself.
    pub fn count(&mut self, key: u64, name: &[u8]) {
        if !self.wanted.contains_key(&key) {
            self.counts.entry(key).or_insert_with(|| (name.into(), 0)).1 += 1;
        }
    }

    pub fn end_request(&mut self) {
        self.requests += 1;
        if self.requests == LIFETIME {
            *self = Self { changes: self.changes + 1, ..Self::default() };
        } else if self.requests.is_multiple_of(ROUND) {
            let least = if self.requests == ROUND { AT_FIRST } else { LATER };
            for (key, (name, count)) in std::mem::take(&mut self.counts) {
                if count >= least {
                    self.wanted.insert(key, (name, if count == ROUND { Tier::Always } else { Tier::Mostly }));
                    self.changes += 1;
                }
            }
        }
    }

    /// In the order in which they were first loaded.
    pub fn wanted(&self, tier: Tier) -> impl Iterator<Item = (u64, &[u8])> {
        self.wanted.iter().filter(move |entry| entry.1.1 == tier).map(|(&key, (name, _))| (key, &**name))
    }

    pub fn tier_of(&self, key: u64) -> Option<Tier> {
        Some(self.wanted.get(&key)?.1)
    }

    pub fn is_empty(&self) -> bool {
        self.wanted.is_empty()
    }

    /// Changes whenever [`Self::wanted`] does.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// An estimate that takes no walk: 80 bytes for a name, and its share of the table.
    pub fn weight(&self) -> usize {
        (self.counts.len() + self.wanted.len()) * 160
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Serves requests, of which each `every`th loads the class with that key, and gives the keys that are then wanted.
    fn serve(usage: &mut Usage, requests: u64, every: &[u64]) -> Vec<u64> {
        for request in 0..requests {
            for &key in every.iter().filter(|&&every| request % every == 0) {
                usage.count(key, b"name");
            }
            usage.end_request();
        }
        usage.wanted.keys().copied().collect()
    }

    #[test]
    fn common_classes_are_wanted_after_one_round_and_rare_ones_never() {
        let mut usage = Usage::default();
        assert_eq!(serve(&mut usage, 15, &[1, 2, 10]), [0; 0]);
        assert_eq!(serve(&mut usage, 1, &[1, 2]), [1, 2]);
        assert_eq!(serve(&mut usage, 1000, &[1, 2, 4, 10]), [1, 2]);
        assert_eq!([1, 2, 4].map(|key| usage.tier_of(key)), [Some(Tier::Always), Some(Tier::Mostly), None]);
    }

    #[test]
    fn a_class_that_becomes_common_gets_in_and_one_that_is_no_longer_used_drops_out() {
        let mut usage = Usage::default();
        assert_eq!(serve(&mut usage, 16, &[2]), [2]);
        assert_eq!(serve(&mut usage, 16, &[1]), [2, 1]);
        assert_eq!(serve(&mut usage, u64::from(LIFETIME), &[1]), [1]);
    }
}
