//! Counts of requests and of the classes they loaded, and the text that holds them.
//!
//! docs/preloading.md describes the format. Users keep recordings, so a change to it needs a new version.

use crate::support::error::{Error, Result, quoted};
use bstr::ByteSlice;
use foldhash::HashSet;
use indexmap::IndexMap;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode, percent_encode};
use std::io::Write;

pub(super) const HEADER: &[u8] = b"locator-recording 1\n";
const SEPARATORS: &AsciiSet = &CONTROLS.add(b' ').add(b'%');

#[derive(Debug, Default)]
pub struct Tally {
    pub requests: u64,
    /// By `class file`, both percent-encoded.
    counts: IndexMap<Vec<u8>, u64>,
    /// Each different line: its requests, and the count that it has for each of [`Self::entries`], by position.
    pub(crate) lines: HashSet<(u64, Vec<(usize, u64)>)>,
    /// Lines that a killed worker or a full disk left incomplete.
    pub damaged: usize,
}

/// It starts with a line break too, so that an incomplete line before it cannot spoil it.
fn line(body: &[u8]) -> Vec<u8> {
    [format!("\n{:08x} ", crc32fast::hash(body)).as_bytes(), body, b"\n"].concat()
}

/// The line for one request, with as many of its classes as fit in `limit` bytes.
pub(super) fn request_line<'a>(classes: impl Iterator<Item = (&'a [u8], &'a [u8])>, limit: usize) -> Vec<u8> {
    let mut body = b"1".to_vec();
    for (class, file) in classes {
        let before = body.len();
        write!(body, "\t1 {} {}", percent_encode(class, SEPARATORS), percent_encode(file, SEPARATORS)).ok();
        if body.len() > limit {
            body.truncate(before);
            break;
        }
    }
    line(&body)
}

fn number(digits: &[u8]) -> Option<u64> {
    digits.to_str().ok()?.parse().ok()
}

impl Tally {
    /// Adds the content of one recording file.
    pub fn add_file(&mut self, file: &[u8], content: &[u8]) -> Result<()> {
        let content = crate::support::text::utf8_body(content).unwrap_or(content);
        let (first, rest) = content.split_once_str(b"\n").unwrap_or((content, b""));
        if first.trim_ascii_end() != HEADER.trim_ascii_end() && !HEADER.starts_with(content) {
            let cause = format!("{} starts no recording in the format that this version reads", quoted(first));
            return Err(Error::config_at(file, 1, cause));
        }
        for line in rest.lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()) {
            self.damaged += usize::from(self.add_line(line).is_none());
        }
        Ok(())
    }

    fn add_line(&mut self, line: &[u8]) -> Option<()> {
        let (checksum, body) = line.split_once_str(b" ")?;
        if u32::from_str_radix(checksum.to_str().ok()?, 16).ok()? != crc32fast::hash(body) {
            return None;
        }
        let mut fields = body.split_str(b"\t");
        let (requests, mut entries) = (number(fields.next()?)?, Vec::new());
        self.requests = self.requests.saturating_add(requests);
        for field in fields {
            let (count, key) = field.split_once_str(b" ")?;
            let count = number(count)?;
            let index = self.counts.get_index_of(key).unwrap_or_else(|| self.counts.insert_full(key.to_vec(), 0).0);
            self.counts[index] = self.counts[index].saturating_add(count);
            entries.push((index, count));
        }
        self.lines.insert((requests, entries));
        Some(())
    }

    /// A whole file that sums this tally up in at most about `limit` bytes, at the cost of the rarest classes.
    pub(super) fn summary(&self, limit: usize) -> Vec<u8> {
        let mut counts: Vec<_> = self.counts.iter().collect();
        counts.sort_unstable_by_key(|&(key, &count)| (std::cmp::Reverse(count), key));
        let mut body = self.requests.to_string().into_bytes();
        for (key, count) in counts {
            if body.len() + key.len() < limit {
                body.extend([format!("\t{count} ").as_bytes(), key].concat());
            }
        }
        [HEADER, &line(&body)].concat()
    }

    /// Each class, a file that it was loaded from, and by how many requests.
    pub fn entries(&self) -> impl Iterator<Item = (Vec<u8>, Vec<u8>, u64)> {
        self.counts.iter().map(|(key, &count)| {
            let (class, file) = key.split_once_str(b" ").unwrap_or((key, b""));
            (percent_decode(class).collect(), percent_decode(file).collect(), count)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally(content: &[u8]) -> Tally {
        let mut tally = Tally::default();
        tally.add_file(b"/f", content).unwrap();
        tally
    }

    #[test]
    fn a_line_cut_anywhere_costs_only_itself() {
        let line = request_line([(&b"A\\\xE9"[..], &b"/a b\n%.php"[..])].into_iter(), 1000);
        for cut in 2..line.len() - 1 {
            let tally = tally(&[HEADER, &line, &line[..cut], &line].concat());
            assert_eq!((tally.requests, tally.damaged), (2, 1));
            assert!(tally.entries().eq([(b"A\\\xE9".to_vec(), b"/a b\n%.php".to_vec(), 2)]));
        }
    }

    #[test]
    fn a_summary_keeps_the_counts_of_the_commonest_classes() {
        let request = |classes: &[&'static str]| request_line(classes.iter().map(|c| (c.as_bytes(), &b"/f"[..])), 1000);
        let whole = tally(&[HEADER, &request(&["Rare", "Usual"]), &request(&["Usual"])].concat());
        let summed = tally(&whole.summary(1000));
        assert_eq!((summed.requests, &summed.counts), (whole.requests, &whole.counts));
        assert!(tally(&whole.summary(14)).entries().eq([(b"Usual".to_vec(), b"/f".to_vec(), 2)]));
    }

    #[test]
    fn another_version_is_refused() {
        assert!(Tally::default().add_file(b"/f", b"locator-recording 2\n").is_err());
    }
}
