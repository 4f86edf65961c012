//! Helpers for tables of prefixes, which are searched by cutting off one segment after another.

/// The offsets of `separator` in `name`, last first: where its prefixes end, longest first.
#[inline]
pub fn cuts(name: &[u8], separator: u8) -> impl Iterator<Item = usize> {
    (0..name.len()).rev().filter(move |&at| name[at] == separator)
}

/// Adds `new` before or after `list`, so that each item appears once, at its earliest place.
pub fn extend_unique<T: PartialEq>(list: &mut Vec<T>, new: impl IntoIterator<Item = T>, prepend: bool) {
    let old = if prepend { std::mem::take(list) } else { Vec::new() };
    for item in new.into_iter().chain(old) {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}
