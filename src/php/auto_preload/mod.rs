//! Automatic preloading in one request: when a list is declared, and what is learned at the end.
//!
//! A request goes through *stages*. One starts with the first autoload after the loaders or their mappings have changed,
//! and its first list is declared then. So a plugin's classes wait for the plugin's loader.

mod lineup;
mod lists;

use super::engine::binding::{self, Validity};
use super::engine::{self, DeclaredClass, Str, preloading};
use super::stand_ins::StandIns;
use super::worker::Worker;
use crate::autoload::auto_preload::{NotPreloading, Tier, redeclared_name};
use crate::support::cache::{self, Share};
use crate::tool::doctor;
use foldhash::HashMap;
use lineup::Lineup;
use lists::{Script, Stage};
use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// A process that never ends its request may change its loaders for ever.
const MOST_STAGES: usize = 1024;

#[derive(Default)]
pub struct AutoPreload {
    /// `locator.auto_preload`.
    pub is_on: Cell<bool>,
    /// By the digest of the entry script's names and the project. The running request's own is in its [`Visit`].
    scripts: RefCell<HashMap<u64, Script>>,
    /// Of the notes that the lists were made from.
    generation: Cell<Option<Validity>>,
    /// The digest of the file that has registered this request's first native loader. One entry script may lead to several
    /// releases or projects, whose classes must not count as other versions of each other.
    project: Cell<Option<u64>>,
    visit: RefCell<Option<Box<Visit>>>,
    /// The keys of the names that PHP has refused to declare again in this request.
    clashes: RefCell<Vec<u64>>,
}

/// One request, from its first autoload.
#[derive(Default)]
struct Visit {
    script_key: u64,
    script: Script,
    lineup: Lineup,
    /// The auto globals that were filled when the stage started. `None` if the next autoload starts a stage.
    stage_globals: Option<u8>,
    /// Each stage, and the positions in the class table of the classes that its list has declared.
    stages: Vec<(Option<u64>, Range<u32>)>,
    /// The lists that have declared something.
    declared: Vec<(u64, Tier)>,
    /// The present stage, while its second tier is still to be declared.
    waiting: Option<u64>,
    /// The digest of the stages and changes so far.
    way: u64,
}

fn digest(parts: impl Hash) -> u64 {
    let mut hasher = cache::hasher();
    parts.hash(&mut hasher);
    hasher.finish()
}

impl Visit {
    fn change_lineup(&mut self, worker: &Worker, lineup: Lineup) {
        let earlier = std::mem::replace(&mut self.lineup, lineup);
        self.script.strangers.meet(&self.lineup.strangers, !self.declared.is_empty());
        self.stage_globals = None;
        if !self.declared.is_empty() && binding::obstacle().is_none() {
            self.way = digest((self.way, self.lineup.digest()));
            self.script.ban_overridden(worker, &self.declared, [&earlier, &self.lineup], self.way);
        }
    }

    fn start_stage(&mut self, worker: &Worker, globals: u8) {
        self.stage_globals = Some(globals);
        let loaders = self.lineup.digest().filter(|_| !self.lineup.is_empty());
        self.waiting = loaders.map(|loaders| digest((loaders, &self.lineup.strangers, globals)));
        self.enter(worker, self.waiting, Tier::Always);
    }

    /// The engine has asked for the class with this key.
    fn ask_for(&mut self, worker: &Worker, class: u64) {
        let is_in = |stage: &mut u64| {
            self.script.stages.get(stage).is_some_and(|stage| stage.usage.tier_of(class) == Some(Tier::Mostly))
        };
        if let Some(stage) = self.waiting.take_if(is_in) {
            self.enter(worker, Some(stage), Tier::Mostly);
        }
    }

    fn enter(&mut self, worker: &Worker, stage: Option<u64>, tier: Tier) {
        let start = preloading::user_classes().end;
        if let Some(key) = stage.filter(|&key| !self.declared.contains(&(key, tier))) {
            self.declare(worker, key, tier);
        }
        self.stages.push((stage, start..preloading::user_classes().end));
    }

    fn declare(&mut self, worker: &Worker, key: u64, tier: Tier) {
        let stage = self.script.stages.entry(key).or_default();
        let is_paused = self.script.strangers.ask_for_pause();
        if stage.usage.is_empty() || is_paused || engine::is_unwinding() || binding::obstacle().is_some() {
            return;
        }
        let counts = stage.list(tier, worker, &self.lineup, &self.script.origins).declare(&worker.binder);
        for (position, &count) in counts.iter().enumerate() {
            if let Some(loader) = self.lineup.loader_at(position) {
                loader.resolver.stats.preloaded.update(|preloaded| preloaded + u64::from(count));
            }
        }
        if counts.iter().any(|&count| count > 0) {
            self.declared.push((key, tier));
            self.way = digest((self.way, key, tier, stage.usage.changes(), worker.cache_clearings()));
        }
    }

    /// Goes through the classes that the request has declared itself.
    fn learn(&mut self) {
        let Script { origins, stages, strangers, .. } = &mut self.script;
        let all = preloading::user_classes();
        let (mut stage, mut start) = (None, all.start);
        origins.expect(all.len());
        for (next_stage, preloaded) in self.stages.iter().cloned().chain([(None, all.end..all.end)]) {
            let mut usage = stage.and_then(|key| stages.get_mut(&key)).map(|stage| &mut stage.usage);
            if let Some(usage) = &mut usage {
                usage.expect((start..preloaded.start).len());
            }
            preloading::each_sighting(start..preloaded.start, |seen| {
                origins.see(seen.key, seen.origin);
                if let Some(usage) = usage.as_mut().filter(|_| seen.may_be_listed) {
                    usage.count(seen.key, seen.name);
                }
            });
            (stage, start) = (next_stage, preloaded.end);
        }
        let mut keys: Vec<_> = self.stages.iter().filter_map(|stage| stage.0).collect();
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            stages.entry(key).or_default().usage.end_request();
        }
        strangers.end_request();
    }
}

impl AutoPreload {
    /// The engine needs a class. Gives it if a list has just declared it.
    #[inline(never)]
    pub fn autoload<'a>(
        &self,
        worker: &Worker,
        stand_ins: &StandIns,
        lower_case: &'a Str,
    ) -> Option<DeclaredClass<'a>> {
        if self.project.get().is_none() || !worker.may_bind() || engine::stack::autoload_watcher().is_some() {
            return None;
        }
        let mut borrowed = self.visit.try_borrow_mut().ok()?;
        if borrowed.is_none() {
            *borrowed = Some(self.start_visit(worker, stand_ins)?);
        }
        let (visit, globals) = (borrowed.as_mut()?, preloading::filled_globals());
        if visit.stages.len() >= MOST_STAGES {
            return None;
        } else if !visit.lineup.is_current() {
            visit.change_lineup(worker, Lineup::read(worker, stand_ins, &visit.lineup));
        }
        let lists = visit.declared.len();
        if visit.stage_globals != Some(globals) {
            visit.start_stage(worker, globals);
        }
        visit.ask_for(worker, lower_case.key().hash);
        let has_declared = visit.declared.len() > lists;
        drop(borrowed);
        preloading::tell_observers();
        has_declared.then(|| DeclaredClass::by_lower_case(lower_case))?
    }

    fn start_visit(&self, worker: &Worker, stand_ins: &StandIns) -> Option<Box<Visit>> {
        let generation = worker.binder.generation().filter(|_| !engine::is_on(c"opcache.dups_fix"))?;
        let mut scripts = self.scripts.borrow_mut();
        if self.generation.replace(Some(generation)) != Some(generation) {
            scripts.values_mut().for_each(Script::forget_all_but_bans);
        }
        let outermost = preloading::outermost_file();
        let script_key = digest((engine::entry_script(), outermost.as_deref().map(Str::bytes), self.project.get()));
        let script = scripts.remove(&script_key).unwrap_or_default();
        let mut visit = Box::new(Visit { script_key, script, ..Visit::default() });
        visit.change_lineup(worker, Lineup::read(worker, stand_ins, &Lineup::default()));
        Some(visit)
    }

    /// PHP code is registering a native loader.
    #[inline]
    pub fn loader_registered(&self) {
        if self.is_on.get() {
            engine::stack::watch_autoloads();
        }
        if self.project.get().is_none() {
            self.project.set(Some(digest(preloading::innermost_file().as_deref().map(Str::bytes))));
        }
    }

    /// This cannot wait for the next autoload: there is none for a preloaded class that the new loader has too.
    pub fn stack_changed(&self, worker: &Worker, stand_ins: &StandIns) {
        if let Ok(Some(visit)) = self.visit.try_borrow_mut().as_deref_mut() {
            visit.change_lineup(worker, Lineup::read(worker, stand_ins, &visit.lineup));
        }
    }

    /// PHP has raised an error or a warning after classes were preloaded.
    pub fn hear_error(&self, message: &[u8]) {
        if let Some(key) = redeclared_name(message).map(preloading::class_key)
            && !self.clashes.borrow().contains(&key)
        {
            self.clashes.borrow_mut().push(key);
        }
    }

    /// While the class table and the loaders are still there.
    pub fn end_request(&self, worker: &Worker) {
        let Some(mut visit) = self.visit.take() else { return };
        if !visit.declared.is_empty() && !visit.lineup.is_current() {
            visit.change_lineup(worker, visit.lineup.renewed(worker));
        }
        visit.learn();
        for key in self.clashes.take() {
            visit.script.origins.ban(key);
        }
        self.keep(worker, visit.script_key, visit.script);
    }

    /// Where there is too little room, the other scripts go first, and then this one's lists.
    fn keep(&self, worker: &Worker, key: u64, mut script: Script) {
        let (cache, mut scripts) = (&worker.cache, self.scripts.borrow_mut());
        // The notes come out of the same half of the limit, and nothing is preloaded without them.
        let fits = |bytes: usize| cache.can_spare(2 * bytes) && cache.set_aside(Share::AutoPreload, bytes);
        let others = cache.share(Share::AutoPreload).saturating_sub(script.granted);
        script.granted = script.weight();
        if !fits(others + script.granted) {
            *scripts = HashMap::default();
            if !fits(script.granted) {
                script.forget_all_but_bans();
                script.granted = script.weight();
            }
            if !fits(script.granted) {
                cache.set_aside(Share::AutoPreload, 0);
                return;
            }
        }
        scripts.insert(key, script);
    }

    /// Nothing of a request may reach the next one, even if [`Self::end_request`] was not reached.
    pub fn after_request(&self, worker: &Worker) {
        self.project.set(None);
        self.clashes.take();
        if self.visit.take().is_some() {
            self.forget(worker);
        }
    }

    pub fn forget(&self, worker: &Worker) {
        self.scripts.take();
        worker.cache.set_aside(Share::AutoPreload, 0);
    }

    /// The number of classes on all lists.
    pub fn count(&self) -> usize {
        let (scripts, visit) = (self.scripts.borrow(), self.visit.borrow());
        let scripts = scripts.values().chain(visit.as_ref().map(|visit| &visit.script));
        scripts.flat_map(|script| script.stages.values()).map(Stage::count).sum()
    }

    /// Why no class would be preloaded with the loaders that this request has now.
    pub fn objection(&self, worker: &Worker, stand_ins: &StandIns) -> Option<NotPreloading> {
        doctor::preloading_objection(worker, worker.binding_objection()).or_else(|| {
            let lineup = Lineup::read(worker, stand_ins, &Lineup::default());
            (lineup.starts_unsteady().then_some(NotPreloading::UnsteadyLoader))
                .or(lineup.digest().is_none().then_some(NotPreloading::RelativeBasedir))
        })
    }
}
