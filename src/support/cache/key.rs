//! The key of a cached lookup, and its time to live.

use foldhash::quality::{FoldHasher, RandomState};
use once_cell::sync::Lazy;
use std::hash::{BuildHasher, Hash, Hasher};

/// A hasher that gives equal results in this process and in those that it forks later, and unpredictable ones elsewhere.
pub fn hasher() -> FoldHasher<'static> {
    static SEED: Lazy<RandomState> = Lazy::new(RandomState::default);
    SEED.build_hasher()
}

pub fn digest(parts: impl Hash) -> u64 {
    let mut hasher = hasher();
    parts.hash(&mut hasher);
    hasher.finish()
}

/// Bytes with their hash. Any hash function does, as long as a caller keeps to one: PHP's strings carry theirs.
#[derive(Debug, Clone, Copy)]
pub struct Key<'a> {
    pub bytes: &'a [u8],
    pub hash: u64,
}

impl<'a> Key<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut hasher = hasher();
        hasher.write(bytes);
        Self { bytes, hash: hasher.finish() }
    }
}

/// How long a cached lookup is used before the disk is asked again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ttl(u64);

impl Ttl {
    pub const NEVER: Self = Self(0);
    pub const FOREVER: Self = Self(u64::MAX);

    /// 0 is never and -1 for ever.
    pub const fn from_seconds(seconds: i64) -> Option<Self> {
        match seconds {
            -1 => Some(Self::FOREVER),
            0.. => Some(Self((seconds as u64).saturating_mul(1000))),
            _ => None,
        }
    }

    /// For ever, unless nothing is to be remembered at all.
    pub fn without_expiry(self) -> Self {
        if self == Self::NEVER { self } else { Self::FOREVER }
    }

    /// Trusts only what has been seen from `start` on, unless it trusts for ever.
    pub fn since(self, start: u64, now: u64) -> Self {
        if self == Self::FOREVER { self } else { Self(self.0.min(now.wrapping_sub(start).saturating_add(1))) }
    }

    /// The earliest time that it [trusts](Self::trusts).
    pub fn oldest(self, now: u64) -> u64 {
        (now + 1).saturating_sub(self.0)
    }

    #[inline]
    pub fn trusts(self, seen: u64, now: u64) -> bool {
        now.wrapping_sub(seen) < self.0
    }
}
