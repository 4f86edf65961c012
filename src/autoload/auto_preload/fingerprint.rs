//! Telling whether a loader has the mappings that one had in an earlier request.

use crate::autoload::{Mappings, Php, Standard};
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

/// How much we can tell of what a native loader would load.
#[derive(Clone, Copy)]
pub enum Predictability {
    /// The same in each request that has this fingerprint.
    Always(Fingerprint),
    /// It can be asked now, but its answers may not hold in the next request, as with a relative directory.
    ThisRequest,
    /// Asking it would run PHP code.
    Never,
}

impl Predictability {
    pub fn of(php: &impl Php, mappings: &impl Mappings, digest_of_prefixes: Option<u64>) -> Self {
        if let Some(digest) = digest_of_prefixes {
            return Self::Always(Fingerprint::of(mappings, digest));
        }
        // The include path may lead to a wrapper too.
        let mut runs_code = mappings.uses_include_path();
        for standard in [Standard::Psr4, Standard::Psr0] {
            mappings.each_rule(standard, &mut |_, directory| runs_code |= php.is_served_by_user_code(directory));
        }
        if runs_code || mappings.is_opaque() { Self::Never } else { Self::ThisRequest }
    }
}

impl Fingerprint {
    /// It holds until OPcache restarts.
    fn of(mappings: &impl Mappings, digest_of_prefixes: u64) -> Self {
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
