//! Telling whether a loader has the mappings that one had in an earlier request.

use crate::autoload::Mappings;
use crate::support::cache;
use std::hash::Hasher;

/// Reading a larger class map in each request would cost more than looking up the classes on a list.
const LARGEST_MAP_TO_READ: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint {
    pub digest: u64,
    /// False if the digest does not cover all entries of the class map. Each class must then be looked up again.
    pub is_exact: bool,
}

impl Fingerprint {
    /// It holds until OPcache restarts.
    pub fn of(mappings: &impl Mappings, digest_of_prefixes: u64) -> Self {
        let (mut hasher, mut unread) = (cache::hasher(), mappings.mapped_count());
        hasher.write_u64(digest_of_prefixes);
        hasher.write_usize(unread);
        if let Some(address) = mappings.class_map_address() {
            hasher.write_usize(address);
            unread = 0;
        } else if unread <= LARGEST_MAP_TO_READ {
            mappings.each_mapped(&mut |class, file| {
                hasher.write(class);
                hasher.write(file);
                unread -= 1;
            });
        }
        Self { digest: hasher.finish(), is_exact: unread == 0 }
    }
}
