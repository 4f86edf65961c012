//! Which classes the requests keep loading while they have one set of loaders.

use super::origins::NameKey;
use foldhash::HashMap;

/// Requests are counted in rounds of this many.
pub const ROUND: u32 = 16;
/// In the first round, a class is wanted if this many requests load it.
const AT_FIRST: u8 = 6;
/// It takes more later on. Otherwise a rare class would get in by chance in one of the many rounds.
const LATER: u8 = 12;
/// The use of a preloaded class cannot be seen. So after this many requests all is forgotten, and learned anew.
const LIFETIME: u32 = 4096;

/// When a wanted class is declared. A light route thus pays only for the classes that it shares with the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tier {
    /// Each request has loaded it, so it is declared at once.
    Always,
    /// It is declared, with the others like it, when the request first asks for one of them.
    Mostly,
}

#[derive(Clone, Copy, Default)]
struct Use {
    /// The requests of this round that have loaded it.
    count: u8,
    /// `None` unless it is wanted.
    tier: Option<Tier>,
    /// Whether a request has loaded it in the ordinary way since [`Usage::start_check`].
    is_confirmed: bool,
}

#[derive(Default)]
pub struct Usage {
    requests: u32,
    by_key: HashMap<NameKey, Use>,
    wanted: usize,
    /// Changes whenever [`Self::wanted`] does.
    pub changes: u64,
    /// Changes whenever [`Self::is_confirmed`] does for a wanted class.
    pub confirmations: u64,
}

impl Usage {
    /// Makes room for this many classes at once.
    pub fn expect(&mut self, classes: usize) {
        self.by_key.reserve(classes.saturating_sub(self.by_key.len()));
    }

    /// A native loader has loaded a class. Tells whether that makes it wanted once the round ends.
    pub fn count(&mut self, key: NameKey) -> bool {
        let (least, its) = (self.least(), self.by_key.entry(key).or_default());
        self.confirmations += u64::from(its.tier.is_some() && !its.is_confirmed);
        (its.count, its.is_confirmed) = (its.count.saturating_add(1), true);
        its.tier.is_none() && its.count == least
    }

    fn least(&self) -> u8 {
        if self.has_learned() { LATER } else { AT_FIRST }
    }

    /// Whether its first round is over.
    pub fn has_learned(&self) -> bool {
        self.requests >= ROUND
    }

    pub fn end_request(&mut self) {
        let least = self.least();
        self.requests += 1;
        if self.requests == LIFETIME {
            *self = Self { changes: self.changes + 1, ..Self::default() };
        } else if self.requests.is_multiple_of(ROUND) {
            for its in self.by_key.values_mut().filter(|its| its.tier.is_none() && its.count >= least) {
                its.tier = Some(if u32::from(its.count) == ROUND { Tier::Always } else { Tier::Mostly });
                (self.wanted, self.changes) = (self.wanted + 1, self.changes + 1);
            }
            self.forget_unwanted();
        }
    }

    pub fn forget_unwanted(&mut self) {
        let classes = self.by_key.len();
        if classes > self.wanted {
            self.by_key.retain(|_, its| its.tier.is_some());
            self.by_key.shrink_to(classes.min(self.wanted + self.wanted / 4));
        }
    }

    /// No class counts as confirmed until a request has loaded it again.
    pub fn start_check(&mut self) {
        self.by_key.values_mut().for_each(|its| its.is_confirmed = false);
        self.confirmations += 1;
    }

    pub fn is_confirmed(&self, key: NameKey) -> bool {
        self.by_key.get(&key).is_some_and(|its| its.is_confirmed)
    }

    /// In no order.
    pub fn wanted(&self, tier: Tier) -> impl Iterator<Item = NameKey> {
        self.by_key.iter().filter(move |(_, its)| its.tier == Some(tier)).map(|(&key, _)| key)
    }

    pub fn wanted_count(&self) -> usize {
        self.wanted
    }

    #[inline]
    pub fn tier_of(&self, key: NameKey) -> Option<Tier> {
        self.by_key.get(&key)?.tier
    }

    /// The classes that are wanted, or are being counted.
    pub fn keys(&self) -> impl Iterator<Item = NameKey> {
        self.by_key.keys().copied()
    }

    pub fn has(&self, key: NameKey) -> bool {
        self.by_key.contains_key(&key)
    }

    pub fn weight(&self) -> usize {
        self.by_key.capacity() * 11
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Serves requests, of which each `every`th loads the class with that key, and gives the keys that are then wanted.
    fn serve(usage: &mut Usage, requests: u32, every: &[u32]) -> Vec<u32> {
        for request in 0..requests {
            for &key in every.iter().filter(|&&every| request % every == 0) {
                usage.count(NameKey(key));
            }
            usage.end_request();
        }
        (1..=10).filter(|&key| usage.tier_of(NameKey(key)).is_some()).collect()
    }

    #[test]
    fn common_classes_are_wanted_after_one_round_and_rare_ones_never() {
        let mut usage = Usage::default();
        assert_eq!(serve(&mut usage, 15, &[1, 2, 10]), [0; 0]);
        assert_eq!(serve(&mut usage, 1, &[1, 2]), [1, 2]);
        assert_eq!(serve(&mut usage, 1000, &[1, 2, 4, 10]), [1, 2]);
        assert_eq!([1, 2, 4].map(|key| usage.tier_of(NameKey(key))), [Some(Tier::Always), Some(Tier::Mostly), None]);
    }

    #[test]
    fn a_class_that_becomes_common_gets_in_and_one_that_is_no_longer_used_drops_out() {
        let mut usage = Usage::default();
        assert_eq!(serve(&mut usage, 16, &[2]), [2]);
        assert_eq!(serve(&mut usage, 16, &[1]), [1, 2]);
        assert_eq!(serve(&mut usage, LIFETIME, &[1]), [1]);
    }
}
