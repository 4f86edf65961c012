//! What a worker keeps for one entry script, and the checks by which a class gets on a list or is taken off it.

use super::lineup::Lineup;
use crate::autoload::auto_preload::{Origins, Strangers, Tier, Usage};
use crate::autoload::{ClassFile, PathString, Php, RealPath};
use crate::php::engine::preloading::{ListEntry, PreloadList};
use crate::php::engine::{PhpFileSystem, Text};
use crate::php::worker::Worker;
use crate::support::cache::Ttl;
use crate::support::fs::FileSystem;
use crate::support::path;
use foldhash::HashMap;

#[derive(Default)]
pub struct Script {
    pub origins: Origins,
    pub strangers: Strangers,
    /// By the digest of the loaders. A request passes through several, as it registers loaders and adds mappings.
    pub stages: HashMap<u64, Stage>,
    /// By the digest of a request's way through the stages, when [`Self::ban_overridden`] last looked.
    looked_at: HashMap<u64, u64>,
    /// The bytes that it has been granted.
    pub granted: usize,
}

/// The classes that are loaded while the loaders are in one state.
#[derive(Default)]
pub struct Stage {
    pub usage: Usage,
    /// By [`Tier`].
    lists: [List; 2],
}

#[derive(Default)]
struct List {
    classes: PreloadList,
    /// Of its entries, in the order in which they were found.
    identities: Vec<(usize, u16)>,
    /// The counts of all that the list depends on, as they were when it was made.
    made_from: Option<[u64; 4]>,
    /// When the disk was last searched for its classes.
    searched_at: u64,
}

/// The hash of the name that PHP gives a file, or would if no link is on the way.
fn origin_of(worker: &Worker, file: &ClassFile<Text>) -> u64 {
    match worker.binder.noted_file(file) {
        Some(real) => Text::hash(real.bytes()),
        None => Text::hash(&path::without_dots(file.to_open().bytes())),
    }
}

impl Stage {
    /// The list of a tier as it holds for this request.
    pub fn list(&mut self, tier: Tier, worker: &Worker, lineup: &Lineup, origins: &Origins) -> &PreloadList {
        let list = &mut self.lists[tier as usize];
        list.refresh(worker, lineup, origins, &self.usage, tier);
        &list.classes
    }

    pub fn count(&self) -> usize {
        self.lists.iter().map(|list| list.classes.count()).sum()
    }

    fn weight(&self) -> usize {
        let list = |list: &List| list.classes.weight() + size_of_val(&*list.identities);
        2 * size_of::<Self>() + self.usage.weight() + self.lists.iter().map(list).sum::<usize>()
    }
}

impl List {
    /// Makes it anew if it may be out of date. A class is on it if it is wanted, has only ever come from one file, and
    /// these loaders would bind it from that file.
    fn refresh(&mut self, worker: &Worker, lineup: &Lineup, origins: &Origins, usage: &Usage, tier: Tier) {
        let made_from = Some([usage.changes(), origins.bans(), worker.binder.changes(), worker.cache_clearings()]);
        let (ttl, now, is_exact) = (worker.ttl(), PhpFileSystem.now(), lineup.is_exact(worker));
        let is_fresh = self.made_from.is_some() && ttl.trusts(self.searched_at, now);
        if is_exact && is_fresh && self.made_from == made_from {
            return;
        }
        if !is_fresh {
            self.searched_at = now;
        }
        // A list that is trusted for a time must not start from cached hits that are nearly that old themselves.
        let usual = worker.ttl.replace(if is_exact { ttl.since(self.searched_at, now) } else { ttl });
        let enquiry = lineup.enquiry();
        let entry = |(key, class): (u64, &[u8])| {
            let origin = origins.of(key)?;
            let (position, file) = enquiry.find(worker, class).ok()??;
            let real = worker.binder.noted_file(&file).filter(|real| Text::hash(real.bytes()) == origin)?;
            let real = RealPath(real.bytes());
            // Only a load can pin a link.
            let is_admitted =
                (!file.may_cross_link || real.is_spelled(file.spelled.bytes())) && worker.may_include(real);
            ListEntry::of(&worker.binder, &file, &Text::new(class), position.try_into().ok()?).filter(|_| is_admitted)
        };
        let entries: Vec<_> = usage.wanted(tier).filter_map(entry).collect();
        worker.ttl.set(usual);
        if self.made_from != made_from || !entries.iter().map(ListEntry::identity).eq(self.identities.iter().copied()) {
            self.identities = entries.iter().map(ListEntry::identity).collect();
            self.classes = PreloadList::new(&worker.binder, &entries);
        }
        // If the search has pinned a link, the next request may find that it leads elsewhere.
        self.made_from = made_from.filter(|_| lineup.is_exact(worker) == is_exact);
    }
}

impl Script {
    /// The loaders have changed after these lists were declared. Each of those classes that they
    /// would now take from another file is left out from now on.
    pub fn ban_overridden(
        &mut self,
        worker: &Worker,
        declared: &[(u64, Tier)],
        [earlier, lineup]: [&Lineup; 2],
        way: u64,
    ) {
        let (ttl, now) = (if lineup.is_exact(worker) { worker.ttl() } else { Ttl::NEVER }, PhpFileSystem.now());
        if self.looked_at.get(&way).is_some_and(|&time| ttl.trusts(time, now)) {
            return;
        }
        let (changed, all) = (lineup.enquiry_since(earlier), lineup.enquiry());
        let lists = declared.iter().filter(|_| !changed.is_empty());
        for (key, class) in
            lists.filter_map(|(stage, tier)| Some(self.stages.get(stage)?.usage.wanted(*tier))).flatten()
        {
            if self.origins.of(key).is_none() || matches!(changed.find(worker, class), Ok(None)) {
                continue;
            }
            match all.find(worker, class) {
                Ok(Some((_, file))) => self.origins.see(key, origin_of(worker, &file)),
                Ok(None) => {}
                Err(_) => self.origins.ban(key),
            }
        }
        if self.looked_at.len() >= 1024 {
            self.looked_at.clear();
        }
        self.looked_at.insert(way, now);
    }

    /// After a restart of OPcache the lists point nowhere, and a deployment may have moved classes to other files.
    pub fn forget_all_but_bans(&mut self) {
        (self.stages, self.looked_at) = Default::default();
        self.origins.keep_only_bans();
    }

    pub fn weight(&self) -> usize {
        let tables = self.origins.weight() + self.strangers.weight() + self.looked_at.capacity() * 20;
        2 * size_of::<Self>() + tables + self.stages.values().map(Stage::weight).sum::<usize>()
    }
}
