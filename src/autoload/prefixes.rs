//! One pass over a loader's prefixes, which tells whether an earlier request's answers hold for this one.

use super::php::Php;
use crate::autoload::{Mappings, Standard};
use crate::support::cache::{self, Key, Ttl};
use crate::support::path;
use std::hash::Hasher;

/// The cache's scope for summaries.
const BY_ADDRESSES: u64 = 0x7072_6566_6978_6573;

pub(super) struct PrefixSummary {
    /// Of the content, never of addresses: after an OPcache reset another project's arrays can lie at the same ones.
    /// `None` if a directory is relative or belongs to a stream wrapper, and so differs between requests.
    pub digest: Option<u64>,
    /// A bit for how each prefix begins, to turn away most foreign classes at once where many loaders are stacked.
    beginnings: [u64; 4],
}

#[inline]
fn bit(first: u8, second: u8) -> (usize, u64) {
    let index = first.wrapping_mul(29).wrapping_add(second);
    (usize::from(index >> 6), 1 << (index & 63))
}

impl PrefixSummary {
    /// The pass takes some 200 instructions for each prefix, so a worker makes it once for arrays that OPcache holds.
    #[inline(never)]
    pub fn cached_or_new(php: &impl Php, mappings: &impl Mappings) -> Self {
        let Some(addresses) = mappings.addresses().filter(|_| php.ttl() != Ttl::NEVER && php.trusts_addresses()) else {
            return Self::of(mappings);
        };
        let addresses = addresses.map(usize::to_ne_bytes);
        let key = Key::new(addresses.as_flattened());
        if let Some(Some(summary)) = php.cache().recall(BY_ADDRESSES, key, Ttl::FOREVER, 0, Self::decode) {
            return summary;
        }
        let summary = Self::of(mappings);
        if let Some(digest) = summary.digest {
            let [a, b, c, d] = summary.beginnings;
            php.cache().remember(BY_ADDRESSES, key, 0, [digest, a, b, c, d].map(u64::to_ne_bytes).as_flattened());
        }
        summary
    }

    fn decode(value: &[u8]) -> Option<Self> {
        let [digest, beginnings @ ..] = value.as_chunks().0.first_chunk::<5>()?.map(u64::from_ne_bytes);
        Some(Self { digest: Some(digest), beginnings })
    }

    #[inline(never)]
    pub fn of(mappings: &impl Mappings) -> Self {
        let mut hasher = cache::hasher();
        hasher.write_u8(mappings.is_composers().into());
        let mut is_stable = !mappings.is_authoritative();
        let is_open = mappings.uses_include_path() || mappings.shared_cache().is_some();
        let mut beginnings = [if is_open { u64::MAX } else { 0 }; 4];
        for standard in [Standard::Psr4, Standard::Psr0] {
            mappings.each_rule(standard, &mut |prefix, directory| {
                hasher.write(prefix);
                hasher.write(directory);
                is_stable &= path::is_local(directory);
                if let [first, second, ..] = *prefix {
                    let (word, mask) = bit(first, second);
                    beginnings[word] |= mask;
                } else {
                    beginnings = [u64::MAX; 4];
                }
            });
            hasher.write(b"\0end of rules");
        }
        if mappings.is_opaque() {
            return Self { digest: None, beginnings: [u64::MAX; 4] };
        }
        hasher.write(mappings.shared_cache().unwrap_or(b"\0"));
        Self { digest: is_stable.then(|| hasher.finish()), beginnings }
    }

    /// False only if no prefix can match.
    #[inline]
    pub fn may_match(&self, class: &[u8]) -> bool {
        let [first, second, ..] = *class else { return true };
        let (word, mask) = bit(first, second);
        self.beginnings[word] & mask != 0
    }
}
