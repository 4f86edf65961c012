//! The file that a loader has found, and the kinds of path that name it.

use super::notes::PathKey;
use crate::support::cache::Key;
use crate::support::path;

/// A path as PHP holds it. A class map's own string thus reaches OPcache with no copy and no hashing.
pub trait PathString: Sized {
    /// PHP's hash of a string.
    fn hash(bytes: &[u8]) -> u64;

    /// From bytes with [that hash](Self::hash).
    fn hashed(path: Key) -> Self;

    fn bytes(&self) -> &[u8];

    fn key(&self) -> Key<'_> {
        Key { bytes: self.bytes(), hash: Self::hash(self.bytes()) }
    }

    fn new(bytes: &[u8]) -> Self {
        Self::hashed(Key { bytes, hash: Self::hash(bytes) })
    }
}

/// The name under which PHP knows a file, as in `__FILE__`. A native one has no links and no dots.
#[derive(Debug, Clone, Copy)]
pub struct RealPath<'a>(pub &'a [u8]);

impl RealPath<'_> {
    /// Whether no link can lie between `spelled` and this.
    pub fn is_spelled(self, spelled: &[u8]) -> bool {
        path::without_dots(spelled) == self.0
    }
}

pub struct ClassFile<P> {
    /// As the mappings spell it, which is what Composer would hand to `include`.
    pub spelled: P,
    /// What to open in its place, if a [pinned link](super::PinnedLinks) is on the way.
    pub pinned: Option<P>,
    /// The scope under which this answer is in the cache.
    pub cached_in: Option<u64>,
    /// The key of the note for `spelled`, if a cached hit has it ready.
    pub note_key: Option<u64>,
    /// Whether there may be a link on the way that is still to be pinned.
    pub may_cross_link: bool,
}

impl<P: PathString> ClassFile<P> {
    #[inline]
    pub fn as_spelled(spelled: P) -> Self {
        Self { spelled, pinned: None, cached_in: None, note_key: None, may_cross_link: false }
    }

    #[inline]
    pub fn to_open(&self) -> &P {
        self.pinned.as_ref().unwrap_or(&self.spelled)
    }
}

/// A hit as the cache holds it.
pub(super) struct Hit<'a> {
    pub spelled: Key<'a>,
    pub note_key: PathKey<'a>,
    pub directory_length: usize,
    pub may_cross_link: bool,
    /// The first candidate, with no link to pin: it is the answer for as long as it exists.
    pub is_first_candidate: bool,
}

impl<'a> Hit<'a> {
    pub fn encode(&self) -> Vec<u8> {
        let flags = [u8::from(self.may_cross_link), u8::from(self.is_first_candidate)];
        let length = (self.directory_length as u16).to_ne_bytes();
        let hashes = [self.spelled.hash, self.note_key.digest()].map(u64::to_ne_bytes);
        [&flags[..], &length, hashes.as_flattened(), self.spelled.bytes].concat()
    }

    #[inline]
    pub fn decode(value: &'a [u8]) -> Option<Self> {
        let (&[may_cross_link, is_first_candidate, low, high], rest) = value.split_first_chunk()?;
        let (hash, rest) = rest.split_first_chunk()?;
        let (note_key, bytes) = rest.split_first_chunk()?;
        Some(Self {
            spelled: Key { bytes, hash: u64::from_ne_bytes(*hash) },
            note_key: PathKey::Digest(u64::from_ne_bytes(*note_key)),
            directory_length: u16::from_ne_bytes([low, high]).into(),
            may_cross_link: may_cross_link != 0,
            is_first_candidate: is_first_candidate != 0,
        })
    }

    /// The file, with no link pinned yet, and how much of its path is the mapped directory.
    #[inline]
    pub fn copy<P: PathString>(&self, scope: u64) -> (ClassFile<P>, usize) {
        (self.with_path(P::hashed(self.spelled), scope), self.directory_length)
    }

    /// The file, from a string of its path that is already there.
    #[inline]
    pub fn with_path<P>(&self, spelled: P, scope: u64) -> ClassFile<P> {
        let (note_key, may_cross_link) = (Some(self.note_key.digest()), self.may_cross_link);
        ClassFile { spelled, pinned: None, cached_in: Some(scope), note_key, may_cross_link }
    }

    pub fn mark_as_link_free(encoded: &mut [u8]) {
        encoded[0] = 0;
    }
}
