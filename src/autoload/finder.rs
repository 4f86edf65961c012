//! Finding a class's file: from memory where that is safe, else on the disk.

use super::candidates::{self, Candidate};
use super::links::Trail;
use super::survey::Survey;
use super::{Links, Mapped, Mappings, name};
use crate::cache::{Bounded, Key, Memory, Ttl};
use crate::fs::FileSystem;
use crate::path;
use std::cell::{Cell, Ref, RefCell};

/// Class-map entries are filed by their path, which makes them independent of any prefixes.
const CLASS_MAP_SCOPE: u64 = 0x636C_6173_736D_6170;
/// The place of a hit that is none of the prefix candidates.
const UNPLACED: u32 = u32::MAX;

pub enum Compiled<Script> {
    Script(Script),
    Unreadable,
    /// The file has declared a class or function already, so including it again would be fatal.
    AlreadyDeclared,
    /// PHP is unwinding, with a parse error for instance.
    Interrupted,
}

/// PHP's include machinery, up to but not including execution.
pub trait Engine {
    type Script;

    /// The engine's own hash of a path, which is remembered along with it.
    fn hash(&self, path: &[u8]) -> u64;
    fn compile(&self, real: &[u8]) -> Compiled<Self::Script>;
}

pub enum Prepared<Script> {
    /// A file was found, and this is what came of it.
    Found(Compiled<Script>),
    Missing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Glance {
    Hit,
    Miss,
    Unknown,
}

/// What a finder works with, and shares with the other finders of its request.
pub struct Context<'a, F> {
    pub fs: &'a F,
    pub memory: &'a Memory,
    pub links: &'a Links,
    pub ttl: Ttl,
}

#[derive(Debug, Default)]
pub struct Stats {
    pub loaded: Cell<u64>,
    pub missed: Cell<u64>,
    pub disk_checks: Cell<u64>,
    pub cache_hits: Cell<u64>,
}

#[inline]
fn count(counter: &Cell<u64>) {
    counter.set(counter.get() + 1);
}

/// A remembered hit. It holds the real path only: the spelled one follows from `place` among the candidates.
struct Hit<'a> {
    real: Key<'a>,
    place: u32,
    trail: &'a [u8],
}

impl<'a> Hit<'a> {
    fn encode(&self) -> Vec<u8> {
        let sizes = u64::from(self.place) << 32 | self.real.bytes.len() as u64;
        [&self.real.hash.to_ne_bytes(), &sizes.to_ne_bytes(), self.real.bytes, self.trail].concat()
    }

    #[inline(always)]
    fn decode(value: &'a [u8]) -> Option<Self> {
        let (hash, value) = value.split_first_chunk()?;
        let (sizes, value) = value.split_first_chunk()?;
        let sizes = u64::from_ne_bytes(*sizes);
        let (bytes, trail) = value.split_at_checked(sizes as u32 as usize)?;
        Some(Self { real: Key { bytes, hash: u64::from_ne_bytes(*hash) }, place: (sizes >> 32) as u32, trail })
    }
}

/// Where in [`Memory`] an answer is filed; `None` if it must not be.
type Filing<'a> = Option<(u64, Key<'a>)>;

struct Located {
    spelled: Vec<u8>,
    real: Vec<u8>,
}

/// One loader's state for one request. No borrow is held across a call that can run PHP code.
#[derive(Default)]
pub struct Finder {
    survey: RefCell<Option<Survey>>,
    /// When each class was last missed.
    misses: RefCell<Bounded<u64, { 1 << 20 }>>,
    pub stats: Stats,
}

impl Finder {
    pub fn mappings_changed(&self) {
        self.survey.take();
        self.misses.borrow_mut().clear();
    }

    pub fn clear_cache(&self, context: &Context<impl FileSystem>, mappings: &impl Mappings) {
        if let Some(view) = context.fs.view() {
            let scopes = self.survey(mappings).digest.into_iter().chain([CLASS_MAP_SCOPE]);
            scopes.for_each(|scope| context.memory.forget_scope(scope ^ view));
        }
        context.links.clear();
        self.mappings_changed();
    }

    /// Finds and compiles the file of `class`. The caller runs it, with nothing of ours left on the stack.
    pub fn prepare<E: Engine>(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &impl Mappings,
        engine: &E,
        class: Key,
    ) -> Prepared<E::Script> {
        let prepared = match self.filing(context, mappings, class) {
            None => Prepared::Missing,
            Some(filing) => match self.recall(context, filing, |hit| Some(hit.real.bytes.to_vec())) {
                None => self.prepare_from_disk(context, mappings, engine, class, None),
                Some(path) => match engine.compile(&path) {
                    Compiled::Unreadable => self.prepare_from_disk(context, mappings, engine, class, filing),
                    compiled => Prepared::Found(compiled),
                },
            },
        };
        let is_loaded = matches!(prepared, Prepared::Found(Compiled::Script(_)));
        count(if is_loaded { &self.stats.loaded } else { &self.stats.missed });
        prepared
    }

    /// What memory and the mappings alone can say, for the warm path: this runs no PHP code, unless `take` does.
    ///
    /// `take` gets the real path of a hit, and may turn it down. A hit that it takes is counted as loaded.
    #[inline(always)]
    pub fn glance(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &impl Mappings,
        class: Key,
        take: impl FnOnce(Key) -> bool,
    ) -> Glance {
        let Some(filing) = self.filing(context, mappings, class) else {
            count(&self.stats.missed);
            return Glance::Miss;
        };
        if self.recall(context, filing, |hit| take(hit.real).then_some(())).is_some() {
            count(&self.stats.loaded);
            Glance::Hit
        } else if filing.is_some()
            && matches!(mappings.mapped(class), Mapped::Absent)
            && self.recall_miss(context, class)
        {
            count(&self.stats.missed);
            Glance::Miss
        } else {
            Glance::Unknown
        }
    }

    /// Whether the prefixes and the class map alone show a miss.
    #[inline(always)]
    pub fn rules_out(&self, mappings: &impl Mappings, class: Key) -> bool {
        self.survey.borrow().as_ref().is_some_and(|survey| !survey.may_match(class.bytes))
            && matches!(mappings.mapped(class), Mapped::Absent)
    }

    /// Takes back the counts of a [`Glance::Hit`] whose file could not be included after all.
    pub fn retract_hit(&self) {
        for counter in [&self.stats.loaded, &self.stats.cache_hits] {
            counter.set(counter.get().saturating_sub(1));
        }
    }

    /// A file that exists but cannot be opened ends the search: going on would load the one that it overrides.
    fn prepare_from_disk<E: Engine>(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &impl Mappings,
        engine: &E,
        class: Key,
        outdated: Filing,
    ) -> Prepared<E::Script> {
        if let Some((scope, key)) = outdated {
            context.memory.forget(scope, key);
        }
        self.search(context, mappings, engine, class)
            .map_or(Prepared::Missing, |Located { real, .. }| Prepared::Found(engine.compile(&real)))
    }

    /// The file of `class`, spelled as Composer spells it.
    pub fn find(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &impl Mappings,
        engine: &impl Engine,
        class: Key,
    ) -> Option<Vec<u8>> {
        let place = self.recall(context, self.filing(context, mappings, class)?, |hit| Some(hit.place));
        let remembered = place.and_then(|place| match mappings.mapped(class) {
            Mapped::File(file) => Some(file.bytes.to_vec()),
            _ => candidates::by_prefix(mappings, class.bytes).into_iter().nth(place as usize).map(|found| found.path),
        });
        remembered.or_else(|| self.search(context, mappings, engine, class).map(|located| located.spelled))
    }

    /// Every candidate, in order, and whether it would do. Always asks the disk.
    pub fn explain<'a>(
        fs: &dyn FileSystem,
        links: &Links,
        mappings: &dyn Mappings,
        class: &'a [u8],
    ) -> Vec<(Candidate<'a>, bool)> {
        let check = |candidate: Candidate<'a>| {
            let exists = links.regular_file(fs, &candidate.path, &mut Trail::new()).is_some();
            (candidate, exists)
        };
        candidates::candidates(fs, mappings, class).into_iter().map(check).collect()
    }

    #[inline(always)]
    fn survey(&self, mappings: &impl Mappings) -> Ref<'_, Survey> {
        if self.survey.borrow().is_none() {
            self.survey.replace(Some(Survey::of(mappings)));
        }
        Ref::map(self.survey.borrow(), |survey| survey.as_ref().expect("BUG: the survey was just made"))
    }

    /// `None` if the mappings alone show that the class is not here.
    #[inline(always)]
    fn filing<'a>(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &'a impl Mappings,
        class: Key<'a>,
    ) -> Option<Filing<'a>> {
        let (scope, key) = match mappings.mapped(class) {
            Mapped::File(file) => (Some(CLASS_MAP_SCOPE), file),
            Mapped::Absent if !mappings.is_authoritative() => {
                (Some(self.survey(mappings)).filter(|survey| survey.may_match(class.bytes))?.digest, class)
            }
            Mapped::Opaque => (None, class),
            _ => return None,
        };
        Some(Self::file_under(context, scope, key))
    }

    #[inline(always)]
    fn file_under<'a>(context: &Context<impl FileSystem>, scope: Option<u64>, key: Key<'a>) -> Filing<'a> {
        Some((scope.filter(|_| context.ttl != Ttl::NEVER)? ^ context.fs.view()?, key))
    }

    #[inline(always)]
    fn recall<R>(
        &self,
        context: &Context<impl FileSystem>,
        filing: Filing,
        read: impl FnOnce(Hit) -> Option<R>,
    ) -> Option<R> {
        let (scope, key) = filing?;
        let answer = context.memory.recall(scope, key, context.ttl, context.fs.now(), |value| {
            let holds = |hit: &Hit| hit.trail.is_empty() || context.links.agree_with(context.fs, hit.trail);
            Hit::decode(value).filter(holds).and_then(read)
        })??;
        count(&self.stats.cache_hits);
        Some(answer)
    }

    fn recall_miss(&self, context: &Context<impl FileSystem>, class: Key) -> bool {
        let is_known =
            self.misses.borrow().get(class.bytes).is_some_and(|&seen| context.ttl.trusts(seen, context.fs.now()));
        self.stats.cache_hits.update(|hits| hits + u64::from(is_known));
        is_known
    }

    fn search(
        &self,
        context: &Context<impl FileSystem>,
        mappings: &impl Mappings,
        engine: &impl Engine,
        class: Key,
    ) -> Option<Located> {
        let Context { fs, memory, links, .. } = *context;
        let try_path = |spelled: Vec<u8>, filing: Filing, place: u32, trail: &mut Trail| {
            count(&self.stats.disk_checks);
            let real = links.regular_file(fs, &spelled, trail)?;
            if let Some((scope, key)) = filing.filter(|_| path::is_local(&spelled)) {
                let hit = Hit { real: Key { bytes: &real, hash: engine.hash(&real) }, place, trail };
                memory.remember(scope, key, fs.now(), &hit.encode());
            }
            Some(Located { spelled, real })
        };

        let mapped = mappings.mapped(class);
        if let Mapped::File(file) = mapped {
            let filing = Self::file_under(context, path::is_local(file.bytes).then_some(CLASS_MAP_SCOPE), file);
            let found = try_path(candidates::from_class_map(fs, file.bytes).path, filing, UNPLACED, &mut Trail::new());
            if found.is_some() || mappings.is_authoritative() {
                return found;
            }
        }

        let filing = Self::file_under(context, self.survey(mappings).digest, class);
        if matches!(mapped, Mapped::Opaque) || mappings.is_opaque() {
            return try_path(candidates::asked(fs, mappings, class.bytes)?.path, None, UNPLACED, &mut Trail::new());
        } else if (filing.is_some() && self.recall_miss(context, class)) || !name::is_valid(class.bytes) {
            return None;
        }

        let by_prefix = candidates::by_prefix(mappings, class.bytes);
        let trail = &mut Trail::new();
        if let Some(shared) = mappings.shared_hit(class.bytes) {
            let place = by_prefix.iter().position(|candidate| candidate.path == shared);
            if let Some(found) = try_path(shared, filing, place.map_or(UNPLACED, |place| place as u32), trail) {
                return Some(found);
            }
        }
        let is_worth_remembering = !by_prefix.is_empty() || mappings.uses_include_path();
        // Those that are plainly missing need their links traced only if a later one is found.
        let is_missing = |candidate: &&Candidate| links.is_plainly_missing(fs, &candidate.path);
        let missing = by_prefix.iter().take_while(is_missing).count();
        self.stats.disk_checks.update(|checks| checks + missing as u64);
        if missing < by_prefix.len() {
            by_prefix[..missing].iter().for_each(|candidate| links.trace(fs, &candidate.path, trail));
        }
        let found = (by_prefix.into_iter().zip(0..).skip(missing))
            .find_map(|(candidate, place)| try_path(candidate.path, filing, place, trail))
            .or_else(|| try_path(candidates::on_include_path(fs, mappings, class.bytes)?.path, None, UNPLACED, trail));
        match &found {
            Some(located) => mappings.share_hit(class.bytes, &located.spelled),
            None if is_worth_remembering && filing.is_some() => {
                self.misses.borrow_mut().insert(class.bytes, fs.now(), 0);
            }
            None => {}
        }
        found
    }
}
