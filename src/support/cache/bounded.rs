//! A map for the length of a request that no input can grow without limit.

use foldhash::HashMap;

/// Starts afresh when its entries would hold more than `LIMIT` bytes.
pub struct Bounded<V, const LIMIT: usize> {
    entries: HashMap<Box<[u8]>, V>,
    size: usize,
}

impl<V, const LIMIT: usize> Default for Bounded<V, LIMIT> {
    fn default() -> Self {
        Self { entries: HashMap::default(), size: 0 }
    }
}

impl<V, const LIMIT: usize> Bounded<V, LIMIT> {
    /// The allocator's bookkeeping, and an entry's share of a table that has just doubled.
    const OVERHEAD: usize = 32 + (size_of::<(Box<[u8]>, V)>() + 1) * 7 / 3;

    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&V> {
        self.entries.get(key)
    }

    /// `held` is the number of bytes that `value` owns on the heap.
    pub fn insert(&mut self, key: &[u8], value: V, held: usize) {
        let size = key.len() + held + Self::OVERHEAD;
        if self.size + size > LIMIT {
            self.clear();
        }
        self.size += size;
        self.entries.insert(key.into(), value);
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.size = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn never_outgrows_its_limit() {
        let mut map = Bounded::<u32, 4096>::default();
        for n in 0..10_000_u32 {
            map.insert(&n.to_ne_bytes(), n, 0);
            assert_eq!(map.get(&n.to_ne_bytes()), Some(&n));
        }
        assert!(map.entries.capacity() < 200);
    }
}
