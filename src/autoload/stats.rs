//! A loader's counters for one request.

use std::cell::Cell;

/// What `Autoloader::getStats()` shows.
#[derive(Debug, Clone, Default)]
pub struct Stats {
    pub loaded: Cell<u64>,
    pub missed: Cell<u64>,
    pub disk_checks: Cell<u64>,
    pub cache_hits: Cell<u64>,
    /// Of those loaded, the classes that needed no include.
    pub bound: Cell<u64>,
    /// Declared before they were asked for, and so not among those loaded.
    pub preloaded: Cell<u64>,
}

impl Stats {
    pub fn named(&self) -> [(&'static str, &Cell<u64>); 6] {
        [
            ("loaded", &self.loaded),
            ("missed", &self.missed),
            ("diskChecks", &self.disk_checks),
            ("cacheHits", &self.cache_hits),
            ("bound", &self.bound),
            ("preloaded", &self.preloaded),
        ]
    }

    #[inline]
    pub fn count_bound(&self) {
        count(&self.loaded);
        count(&self.bound);
    }

    #[inline]
    pub fn count_missed(&self) {
        count(&self.missed);
    }

    pub fn is_zero(&self) -> bool {
        self.named().iter().all(|(_, counter)| counter.get() == 0)
    }

    pub fn add(&self, other: &Self) {
        for ((_, own), (_, more)) in self.named().iter().zip(other.named()) {
            own.update(|own| own + more.get());
        }
    }
}

#[inline]
pub(super) fn count(counter: &Cell<u64>) {
    counter.set(counter.get() + 1);
}
