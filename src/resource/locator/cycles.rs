//! Refusing an alias that some URI would follow for ever, without walking all the others again.
//!
//! Following an alias from its own prefix is enough: an endless chain has a step after which the rest of the path is
//! never matched again, and from there it runs as it would from that step's bare prefix. A new cycle passes through
//! the new alias, so that step lies both before and after it. Either side will do, and the smaller is taken.

use super::aliases::{self, Match};
use super::table::SchemeTable;
use crate::resource::uri::Uri;
use crate::support::error::{Error, Result};
use crate::support::prefix;
use foldhash::HashSet;
use std::collections::{BTreeMap, BTreeSet};

/// By the [key](Uri::key) of a directory's URI, which starts the keys of all that lies below it.
type Edges = BTreeMap<Vec<u8>, BTreeSet<Vec<u8>>>;

#[derive(Clone, Default)]
pub(super) struct Graph {
    /// The targets of each prefix that has aliases.
    forward: Edges,
    /// The prefixes that have each target.
    backward: Edges,
}

/// The edges of what lies at, below or above `key`.
fn overlapping_edges<'a>(edges: &'a Edges, key: &'a [u8]) -> impl Iterator<Item = (&'a Vec<u8>, &'a Vec<u8>)> {
    let above = prefix::cuts(key, b'/').skip(1).filter_map(|cut| edges.get_key_value(&key[..=cut]));
    let below = edges.range(key.to_vec()..).take_while(move |(other, _)| other.starts_with(key));
    above.chain(below).flat_map(|(from, all)| all.iter().map(move |to| (from, to)))
}

/// The edges that follow on from `starts`; `None` if that takes more than `budget` steps.
fn reachable_edges<'a>(edges: &'a Edges, starts: &[&'a [u8]], mut budget: usize) -> Option<Vec<[&'a Vec<u8>; 2]>> {
    let (mut pending, mut seen, mut found) = (starts.to_vec(), HashSet::default(), Vec::new());
    while let Some(key) = pending.pop() {
        for (from, to) in overlapping_edges(edges, key) {
            budget = budget.checked_sub(1)?;
            found.push([from, to]);
            if seen.insert(to) {
                pending.push(to);
            }
        }
    }
    Some(found)
}

impl Graph {
    /// `table` has the new aliases already. They are noted here only if they are accepted.
    pub fn add_if_acyclic(&mut self, table: &SchemeTable, at: &Uri, targets: &[Uri]) -> Result<()> {
        let keys: Vec<_> = targets.iter().map(Uri::key).collect();
        // What lies before it is tried first, since a walk from there also shows a chain that has grown too long.
        let side = |budget: usize| {
            let before = reachable_edges(&self.backward, &[at.key()], budget).map(|edges| (edges, 1));
            before.or_else(|| reachable_edges(&self.forward, &keys, budget).map(|edges| (edges, 0)))
        };
        let (edges, end) = (6..usize::BITS).find_map(|bits| side(1 << bits)).unwrap_or_default();
        let mut starts: Vec<_> = edges.iter().map(|edge| Uri::from_key(edge[end])).chain([at.clone()]).collect();
        starts.sort_by_cached_key(|start| table.position(start));
        starts.dedup();
        for start in &starts {
            aliases::walk(table, start, cycle_error, &mut |_| Ok(()))?;
        }
        for target in keys {
            self.forward.entry(at.key().to_vec()).or_default().insert(target.to_vec());
            self.backward.entry(target.to_vec()).or_default().insert(at.key().to_vec());
        }
        Ok(())
    }
}

fn cycle_error(last: &Match) -> Error {
    let mut chain: Vec<_> = [last].into_iter().chain(last.uri.chain()).collect();
    chain.reverse();
    let alias = |step: usize| (chain[step].uri.scheme, chain[step].prefix);
    let repeat = (0..chain.len()).find(|&step| (0..step).any(|earlier| alias(earlier) == alias(step)));
    let shown = |step: &&Match| Uri::from_parts(step.uri.scheme, step.uri.path, true).encoded();
    let steps: Vec<_> = chain[..=repeat.unwrap_or(chain.len() - 1)].iter().map(shown).collect();
    let problem = repeat.map_or_else(aliases::over_the_limits, |_| "it forms a cycle".into());
    Error::invalid("alias", steps[0].as_bytes(), format!("{problem}: {}", steps.join(" -> ")))
}
