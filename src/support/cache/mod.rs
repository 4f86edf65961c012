//! Caches: one that lasts between requests ([`Cache`]) and one for a single request ([`Bounded`]).

mod between_requests;
mod bounded;
mod disk;
mod key;

pub use between_requests::{Cache, Restarts, Share};
pub use bounded::Bounded;
pub use disk::Disk;
pub use key::{Key, Ttl, digest, hasher};
