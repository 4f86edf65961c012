//! What a worker has learned, within its share of `locator.cache_size`.

use super::engine::{Engine, ListItem};
use super::list::{List, WantedNames};
use super::origins::{NameKey, Origin, Origins};
use super::usage::Usage;
use crate::support::cache::Share;
use foldhash::{HashMap, HashSet};

/// Of the sets that only spare work or explain something. One that has grown to this is emptied.
pub const LARGEST_SET: usize = 256;
/// A name's share of its table, and the allocator's bookkeeping.
const NAME_OVERHEAD: usize = 88;

/// The classes that are loaded while the loaders are in one state.
#[derive(Default)]
pub struct Stage {
    pub usage: Usage,
    /// By tier.
    pub lists: [List; 2],
    /// When its classes were last checked, and how many requests have had them preloaded since.
    pub checked_at: Option<u64>,
    pub preloads_since: u32,
    pub has_preloaded: bool,
    /// The requests that have passed through it. Halved whenever room is made, so that old use fades.
    pub uses: u32,
}

/// What is known of one entry script.
#[derive(Default)]
pub struct EntryScript {
    pub origins: Origins,
    /// By the digest of the loaders. A request passes through several, as it registers loaders and adds mappings.
    pub stages: HashMap<u64, Stage>,
    /// The opaque loaders that a request has met before it had preloaded anything.
    pub opaque_loaders: HashSet<u64>,
    /// When the loaders were last searched for overrides, by the digest of a request's history up to there.
    pub searched_at: HashMap<u64, u64>,
    /// How many requests in a row have preloaded nothing.
    pub idle_requests: u32,
    /// Its bytes, as they count in [`Memory::weight`].
    counted: usize,
}

/// A wanted class has one name here and one entry in the engine, however many scripts want it.
#[derive(Default)]
pub struct Memory {
    /// Without the running request's own.
    scripts: HashMap<u64, Box<EntryScript>>,
    pub names: WantedNames,
    /// Of the scripts, and of the names.
    weights: [usize; 2],
    /// The scripts that have lost something for lack of room.
    pub crowded_out: HashSet<u64>,
}

impl EntryScript {
    /// A list counts in full even while it is not made.
    fn weight(&self) -> usize {
        let stage = |stage: &Stage| stage.usage.weight() + stage.usage.wanted_count() * size_of::<ListItem>();
        let tables = self.stages.capacity() * size_of::<Stage>() * 5 / 4
            + (self.opaque_loaders.capacity() + self.searched_at.capacity()) * 20;
        size_of::<Self>() + 64 + tables + self.origins.weight() + self.stages.values().map(stage).sum::<usize>()
    }

    /// A rare request may have brought thousands of names that no list will ever have.
    fn forget_rare_names(&mut self) {
        for stage in self.stages.values_mut().filter(|stage| stage.usage.has_learned()) {
            stage.usage.forget_unwanted();
        }
        self.origins.keep_only(|key| self.stages.values().any(|stage| stage.usage.has(key)));
        self.stages.shrink_to_fit();
    }
}

impl Memory {
    pub fn script(&self, key: u64) -> Option<&EntryScript> {
        self.scripts.get(&key).map(|script| &**script)
    }

    pub fn take(&mut self, key: u64) -> Box<EntryScript> {
        let script = self.scripts.remove(&key).unwrap_or_default();
        self.weights[0] -= script.counted;
        script
    }

    fn put(&mut self, key: u64, mut script: Box<EntryScript>) {
        script.counted = script.weight();
        self.weights[0] += script.counted;
        self.scripts.insert(key, script);
    }

    pub fn add_name(&mut self, key: NameKey, origin: Origin, name: &[u8]) {
        if self.names.insert((key, origin), name.into()).is_none() {
            self.weights[1] += name.len() + NAME_OVERHEAD;
        }
    }

    /// Takes a script back when its request ends.
    pub fn keep(&mut self, engine: &impl Engine, key: u64, script: Box<EntryScript>) {
        self.put(key, script);
        if !self.fits(engine, 0) {
            self.make_room(engine);
        }
    }

    fn weight<E: Engine>(&self, engine: &E) -> usize {
        self.weights.iter().sum::<usize>() + engine.entry_count().max(self.names.len()) * E::ENTRY_WEIGHT
    }

    /// The notes come out of the same half of the limit. Nothing is preloaded without them, so they are left a third.
    fn fits(&self, engine: &impl Engine, spare_eighths: usize) -> bool {
        let (cache, bytes) = (engine.cache(), self.weight(engine) * (8 + spare_eighths) / 8);
        cache.can_spare(bytes * 3 / 2) && cache.set_aside(Share::AutoPreload, bytes)
    }

    /// The names of rare classes go first, and then the stages, the least used first.
    #[cold]
    fn make_room(&mut self, engine: &impl Engine) {
        let mut stages = Vec::new();
        for key in self.scripts.keys().copied().collect::<Vec<_>>() {
            let mut script = self.take(key);
            script.forget_rare_names();
            stages.extend(script.stages.iter().map(|(&stage, its)| (its.uses, key, stage)));
            script.stages.values_mut().for_each(|stage| stage.uses /= 2);
            if !script.stages.is_empty() {
                self.put(key, script);
            }
        }
        self.forget_unused_names(engine);
        stages.sort_unstable();
        for (_, key, stage) in stages {
            if self.fits(engine, 1) {
                break;
            }
            self.drop_stage(engine, key, stage);
        }
        engine.cache().set_aside(Share::AutoPreload, self.weight(engine));
    }

    fn drop_stage(&mut self, engine: &impl Engine, key: u64, stage: u64) {
        let mut script = self.take(key);
        let had_names = script.stages.remove(&stage).is_some_and(|stage| stage.usage.wanted_count() > 0);
        if !script.stages.is_empty() {
            script.forget_rare_names();
            self.put(key, script);
        }
        if self.crowded_out.len() >= LARGEST_SET {
            self.crowded_out.clear();
        }
        self.crowded_out.insert(key);
        if had_names || self.scripts.is_empty() {
            self.forget_unused_names(engine);
        }
    }

    /// The engine cannot drop single entries, so once a quarter of them are useless they all go, and the lists with them.
    fn forget_unused_names(&mut self, engine: &impl Engine) {
        let mut is_used = vec![false; self.names.len()];
        for script in self.scripts.values() {
            let keys = script.stages.values().flat_map(|stage| stage.usage.keys());
            for place in keys.filter_map(|key| self.names.get_index_of(&(key, script.origins.of(key)?))) {
                is_used[place] = true;
            }
        }
        let mut is_used = is_used.into_iter();
        self.names.retain(|_, _| is_used.next() == Some(true));
        self.names.shrink_to_fit();
        self.weights[1] = self.names.values().map(|name| name.len() + NAME_OVERHEAD).sum();
        if engine.entry_count() * 3 > self.names.len() * 4 {
            engine.clear_entries();
            let stages = self.scripts.values_mut().flat_map(|script| script.stages.values_mut());
            stages.for_each(|stage| stage.lists = Default::default());
        }
    }

    pub fn scripts(&self) -> impl Iterator<Item = &EntryScript> {
        self.scripts.values().map(|script| &**script)
    }
}
