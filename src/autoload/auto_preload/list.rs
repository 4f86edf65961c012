//! The classes of one tier as the engine declares them, and the checks by which a class gets on that list.

use super::engine::{Engine, ListItem};
use super::left_out::{Exclusions, WrongGuesses};
use super::loaders::Loaders;
use super::order::linking_order;
use super::origins::{NameKey, Origin, Origins};
use super::usage::{Tier, Usage};
use crate::support::cache::digest;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

/// The names of the wanted classes of all scripts, in the order in which they were first loaded.
pub type WantedNames = IndexMap<(NameKey, Origin), Box<[u8]>, RandomState>;

/// What a list is made from.
pub struct Sources<'a, L> {
    pub loaders: &'a Loaders<L>,
    pub usage: &'a Usage,
    pub origins: &'a Origins,
    pub names: &'a WantedNames,
    pub exclusions: &'a Exclusions,
}

#[derive(Default)]
pub struct List {
    /// Each class comes after those that it was linked with.
    items: Vec<ListItem>,
    /// The digest of the classes that were found for it.
    pub identity: u64,
    /// The digest of how often each of its sources had changed when it was made.
    made_from: Option<u64>,
    /// When the disk was last searched for its classes.
    searched_at: u64,
    /// [`Usage::confirmations`], when the items were last marked as withheld or not.
    confirmations: Option<u64>,
}

impl List {
    /// The list as it holds for this request.
    pub fn current<E: Engine>(&mut self, engine: &E, sources: &Sources<E::Loader>, tier: Tier) -> &[ListItem] {
        let Sources { loaders, usage, origins, exclusions, .. } = sources;
        let wrong_guesses = WrongGuesses(engine.shared_words()).count();
        let made_from = Some(digest((usage.changes, origins.bans(), engine.changes(), wrong_guesses, exclusions)));
        let (ttl, now, is_exact) = (engine.ttl(), engine.now(), loaders.are_exact(engine));
        let is_fresh = self.made_from.is_some() && ttl.trusts(self.searched_at, now);
        if !(is_exact && is_fresh && self.made_from == made_from) {
            self.searched_at = if is_fresh { self.searched_at } else { now };
            // A list that is trusted for a time must not start from cached hits that are nearly that old themselves.
            let ttl = if is_exact { ttl.since(self.searched_at, now) } else { ttl };
            self.replace(engine, engine.with_ttl(ttl, || search(engine, sources, tier)));
            // If the search has pinned a link, the next request may find that it leads elsewhere.
            self.made_from = made_from.filter(|_| loaders.are_exact(engine) == is_exact);
        }
        if self.confirmations.replace(usage.confirmations) != Some(usage.confirmations) {
            self.items.iter_mut().for_each(|item| item.is_withheld = !usage.is_confirmed(item.key));
        }
        &self.items
    }

    fn replace(&mut self, engine: &impl Engine, found: Vec<ListItem>) {
        let identity = found.iter().fold(0, |sum, item| digest((sum, item.entry, item.loader)));
        self.confirmations = None;
        if std::mem::replace(&mut self.identity, identity) == identity {
            return;
        }
        let needs = |item: &ListItem| {
            let (address, dependencies) = engine.dependencies(item.entry);
            // No class has the address 0, so one that is named by an alias counts as not on the list.
            (address, dependencies.iter().filter(|its| its.is_direct).map(|its| its.address.unwrap_or(0)).collect())
        };
        let order = linking_order(&found.iter().map(needs).collect::<Vec<_>>());
        self.items = order.iter().map(|&(index, needs_others)| ListItem { needs_others, ..found[index] }).collect();
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }
}

/// A class is on the list if it is wanted and not left out, has only ever come from one file, and these loaders would
/// bind it from that file.
fn search<E: Engine>(engine: &E, sources: &Sources<E::Loader>, tier: Tier) -> Vec<ListItem> {
    let Sources { loaders, usage, origins, names, exclusions } = sources;
    let (searches, wrong_guesses) = (loaders.search_predictable(engine), WrongGuesses(engine.shared_words()));
    let place = |key| names.get_index_of(&(key, origins.of(key)?)).filter(|_| !wrong_guesses.contains(key));
    let mut places: Vec<_> = usage.wanted(tier).filter_map(place).collect();
    places.sort_unstable();
    let item = |place| {
        let (&(key, origin), class) = names.get_index(place).filter(|(_, class)| !exclusions.contains(class))?;
        let (loader, file) = searches.find(engine, class).ok()??;
        let (entry, loader) = (engine.add_entry(&file, class, origin)?, loader.try_into().ok()?);
        let needs_excluded = || engine.dependencies(entry).1.iter().any(|its| exclusions.contains(&its.name));
        let item = ListItem { entry, key, loader, needs_others: false, is_withheld: false };
        (exclusions.is_empty() || !needs_excluded()).then_some(item)
    };
    places.into_iter().filter_map(item).collect()
}
