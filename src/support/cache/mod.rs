//! What is remembered: between requests ([`Cache`]) and within one ([`Bounded`]).

mod between_requests;
mod bounded;
mod disk;
mod key;

pub use between_requests::{Cache, Restarts};
pub use bounded::Bounded;
pub use disk::Disk;
pub use key::{Key, Ttl, hasher};
