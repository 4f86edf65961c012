//! Automatic preloading in one request: when a list is declared, and what is learned from what the request does.
//!
//! A request goes through *stages*. One starts with the first autoload after the loaders or their mappings have changed,
//! and its first list is declared then. So a plugin's classes wait for the plugin's loader.
//!
//! No loader is asked for a preloaded class, so an override could go unnoticed for ever. Each stage therefore checks its
//! classes now and then: each is left to ordinary loading until a request has had it from the same file again.

use super::NotPreloading;
use super::engine::Engine;
use super::left_out::{Exclusions, Interference, WrongGuesses};
use super::list::{List, Sources};
use super::loaders::Loaders;
use super::memory::{EntryScript, LARGEST_SET, Memory};
use super::origins::{NameKey, Origin};
use super::usage::{ROUND, Tier};
use crate::support::cache::{Share, Ttl, digest};
use std::ops::Range;

/// A process that never ends its request may change its loaders for ever.
const MOST_STEPS: usize = 1024;
/// By this request to a script, it has learned and preloads.
const LEARNED_BY: u32 = 20;

pub struct Preloader<L> {
    pub exclusions: Exclusions,
    memory: Memory,
    request: Option<Box<RunningRequest<L>>>,
}

/// The start of a stage, or the declaration of its second list.
struct Step {
    /// `None` while the loaders allow no preloading.
    stage: Option<u64>,
    /// The positions in the class table of the classes that this step has declared.
    preloaded: Range<u32>,
}

/// One request, from its first autoload.
struct RunningRequest<L> {
    script_key: u64,
    script: Box<EntryScript>,
    loaders: Loaders<L>,
    /// The auto globals that were filled when the stage started. `None` if the next autoload starts a stage.
    stage_globals: Option<u8>,
    steps: Vec<Step>,
    /// The present stage, while its second list is still to be declared.
    waiting: Option<u64>,
    has_preloaded: bool,
    /// Whether a loader that no request has been seen to run has turned up after classes were preloaded.
    has_met_new_loader: bool,
    /// The digest of the loaders and the lists so far.
    history: u64,
}

impl<L> Default for Preloader<L> {
    fn default() -> Self {
        Self { exclusions: Exclusions::default(), memory: Memory::default(), request: None }
    }
}

impl<L: Clone + PartialEq> RunningRequest<L> {
    fn change_loaders(&mut self, engine: &impl Engine<Loader = L>, memory: &Memory, loaders: Loaders<L>) {
        let earlier = std::mem::replace(&mut self.loaders, loaders);
        let known = &mut self.script.opaque_loaders;
        if self.has_preloaded {
            self.has_met_new_loader |= self.loaders.opaque().any(|loader| !known.contains(&loader));
        } else if known.len() < LARGEST_SET {
            known.extend(self.loaders.opaque());
        }
        self.stage_globals = None;
        self.history = digest((self.history, self.loaders.digest(engine)));
        for key in self.overridden(engine, &earlier) {
            self.leave_out(engine, memory, key, Interference::OtherVersion);
        }
    }

    /// The classes that native loaders have loaded or preloaded so far, and would take from another file now.
    fn overridden(&mut self, engine: &impl Engine<Loader = L>, earlier: &Loaders<L>) -> Vec<NameKey> {
        let (mut found, loaders, now) = (Vec::new(), &self.loaders, engine.now());
        let Some(first) = self.steps.first().filter(|_| engine.open_basedir_key().is_some()) else { return found };
        let may_differ = self.has_preloaded && !(loaders.are_exact(engine) && loaders.are_all_predictable());
        let ttl = if may_differ { Ttl::NEVER } else { engine.ttl() };
        if self.script.searched_at.get(&self.history).is_some_and(|&time| ttl.trusts(time, now)) {
            return found;
        }
        if self.script.searched_at.len() >= LARGEST_SET {
            self.script.searched_at.clear();
        }
        self.script.searched_at.insert(self.history, now);
        let changed = loaders.search_since(engine, earlier);
        if changed.is_empty() {
            return found;
        }
        let all = loaders.search_since(engine, &Loaders::default());
        engine.each_declared(first.preloaded.start..engine.class_positions().end, |class| {
            let is_of_interest = class.origin != Origin::ELSEWHERE && !self.script.origins.is_banned(class.key);
            if class.is_declared && is_of_interest && !matches!(changed.find(engine, class.name), Ok(None)) {
                let origin = all.find(engine, class.name).map(|file| file.map(|(_, file)| engine.origin_of(&file)));
                found
                    .extend(origin.map_or(true, |its| its.is_some_and(|its| its != class.origin)).then_some(class.key));
            }
        });
        found
    }

    /// Bans a name for this script. If requests like this one have had it preloaded, that was a wrong guess, which no
    /// worker may repeat.
    fn leave_out(&mut self, engine: &impl Engine, memory: &Memory, key: NameKey, conflict: Interference) {
        let origin = self.script.origins.of(key);
        self.script.origins.see(key, Origin::ELSEWHERE);
        let mut stages = self.steps.iter().filter_map(|step| self.script.stages.get(&step.stage?));
        if let Some(name) = origin.and_then(|origin| memory.names.get(&(key, origin)))
            && stages.any(|stage| stage.has_preloaded && stage.usage.tier_of(key).is_some())
            && WrongGuesses(engine.shared_words()).add(key)
        {
            engine.log(&conflict.log_line(name, &engine.script_name()));
        }
    }

    /// The classes are checked once in each `locator.cache_ttl`. Where every loader can be asked, there is little left to
    /// find, and so a worker with few requests does it at most once in a round.
    fn recheck_if_due(&mut self, engine: &impl Engine, key: u64) {
        let (stage, now) = (self.script.stages.entry(key).or_default(), engine.now());
        let may_wait = self.script.opaque_loaders.is_empty() && stage.preloads_since < ROUND;
        if stage.checked_at.is_none_or(|time| !may_wait && !engine.ttl().trusts(time, now)) {
            stage.usage.start_check();
            (stage.checked_at, stage.preloads_since) = (Some(now), 0);
        }
    }

    /// Goes through the classes that the request has declared itself.
    fn learn(&mut self, engine: &impl Engine, memory: &mut Memory) {
        let (all, mut conflicts) = (engine.class_positions(), Vec::new());
        let EntryScript { origins, stages, .. } = &mut *self.script;
        origins.expect(all.len());
        let starts = self.steps.iter().map(|step| (step.stage, step.preloaded.end));
        let ends = self.steps.iter().map(|step| step.preloaded.start).chain([all.end]);
        for (number, ((stage, start), end)) in [(None, all.start)].into_iter().chain(starts).zip(ends).enumerate() {
            let mut usage = stage.and_then(|key| stages.get_mut(&key)).map(|stage| &mut stage.usage);
            usage.iter_mut().for_each(|usage| usage.expect((start..end).len()));
            engine.each_declared(start..end, |class| {
                // What a native loader declares is no wrong guess: no list is declared with loaders that differ so.
                let is_native = class.is_declared && class.origin != Origin::ELSEWHERE;
                if number > 0 && !is_native && origins.of(class.key).is_some_and(|origin| origin != class.origin) {
                    return conflicts.push(class.key);
                }
                origins.see(class.key, class.origin);
                if is_native && class.is_cached && usage.as_mut().is_some_and(|usage| usage.count(class.key)) {
                    memory.add_name(class.key, class.origin, class.name);
                }
            });
        }
        for key in conflicts {
            self.leave_out(engine, memory, key, Interference::OtherVersion);
        }
    }

    fn end_stages(&mut self) {
        let mut passed: Vec<_> = self.steps.iter().filter_map(|step| step.stage).collect();
        passed.sort_unstable();
        passed.dedup();
        for key in passed {
            let stage = self.script.stages.entry(key).or_default();
            stage.usage.end_request();
            stage.uses = stage.uses.saturating_add(1);
            stage.preloads_since = stage.preloads_since.saturating_add(self.has_preloaded.into());
        }
        if self.has_met_new_loader {
            self.script.stages.values_mut().for_each(|stage| stage.checked_at = None);
        }
        self.script.idle_requests = if self.has_preloaded { 0 } else { self.script.idle_requests.saturating_add(1) };
    }
}

impl<L: Clone + PartialEq> Preloader<L> {
    /// PHP needs a class. Tells whether a list has just declared anything.
    #[inline]
    pub fn autoload(&mut self, engine: &impl Engine<Loader = L>, class: NameKey) -> bool {
        if self.request.is_none() {
            self.start_request(engine);
        }
        let Some(request) = self.request.as_mut().filter(|request| request.steps.len() < MOST_STEPS) else {
            return false;
        };
        if !request.loaders.are_current(engine) {
            request.change_loaders(engine, &self.memory, request.loaders.read_again(engine));
        }
        let globals = engine.filled_globals();
        let has_declared = request.stage_globals.replace(globals) != Some(globals) && {
            request.waiting = request.loaders.digest(engine).map(|loaders| digest((loaders, globals)));
            self.take_step(engine, Tier::Always)
        };
        let tier = self.request.as_ref().and_then(|it| it.script.stages.get(&it.waiting?)?.usage.tier_of(class));
        (tier == Some(Tier::Mostly) && self.take_step(engine, Tier::Mostly)) | has_declared
    }

    fn start_request(&mut self, engine: &impl Engine<Loader = L>) {
        let script_key = engine.script_key();
        let request = self.request.insert(Box::new(RunningRequest {
            script_key,
            script: self.memory.take(script_key),
            loaders: Loaders::default(),
            stage_globals: None,
            steps: Vec::new(),
            waiting: None,
            has_preloaded: false,
            has_met_new_loader: false,
            history: 0,
        }));
        request.change_loaders(engine, &self.memory, request.loaders.read_again(engine));
    }

    /// Declares one list of the waiting stage, and tells whether that has declared anything.
    #[inline(never)]
    fn take_step(&mut self, engine: &impl Engine<Loader = L>, tier: Tier) -> bool {
        let Some(request) = &mut self.request else { return false };
        let (key, start, mut count) = (request.waiting, engine.class_positions().end, 0);
        match key {
            Some(key) if tier == Tier::Always => request.recheck_if_due(engine, key),
            _ => request.waiting = None,
        }
        let EntryScript { origins, stages, .. } = &mut *request.script;
        if let Some(stage) = key.and_then(|key| stages.get_mut(&key))
            && stage.usage.wanted_count() > 0
            && engine.open_basedir_key().is_some()
        {
            let (loaders, list) = (&request.loaders, &mut stage.lists[tier as usize]);
            let (usage, names, exclusions) = (&stage.usage, &self.memory.names, &self.exclusions);
            let items = list.current(engine, &Sources { loaders, usage, origins, names, exclusions }, tier);
            count = engine.declare(items, &loaders.predictable().map(|(loader, _)| loader).collect::<Vec<_>>());
            if count > 0 {
                (stage.has_preloaded, request.has_preloaded) = (true, true);
                request.history = digest((request.history, list.identity, count, stage.checked_at, engine.changes()));
            }
        }
        request.steps.push(Step { stage: key, preloaded: start..engine.class_positions().end });
        count > 0
    }

    /// This cannot wait for the next autoload: there is none for a preloaded class that the new loader has too.
    pub fn stack_changed(&mut self, engine: &impl Engine<Loader = L>) {
        if let Some(request) = self.request.as_mut().filter(|request| request.steps.len() < MOST_STEPS) {
            request.change_loaders(engine, &self.memory, request.loaders.read_again(engine));
        }
    }

    /// The program has done something with this name, whether it has been preloaded or not.
    pub fn hear(&mut self, engine: &impl Engine, class: NameKey, conflict: Interference) {
        if let Some(request) = &mut self.request {
            request.leave_out(engine, &self.memory, class, conflict);
        }
    }

    /// While the class table and the loaders are still there.
    pub fn end_request(&mut self, engine: &impl Engine<Loader = L>) {
        let Some(mut request) = self.request.take() else { return };
        if !request.loaders.are_current(engine) {
            let loaders = request.loaders.renewed(engine);
            match loaders.are_all_predictable() {
                true => request.change_loaders(engine, &self.memory, loaders),
                false => engine.in_own_directory(|| request.change_loaders(engine, &self.memory, loaders)),
            }
        }
        request.learn(engine, &mut self.memory);
        request.end_stages();
        if request.has_preloaded {
            self.memory.crowded_out.remove(&request.script_key);
        }
        self.memory.keep(engine, request.script_key, request.script);
    }

    pub fn is_in_request(&self) -> bool {
        self.request.is_some()
    }

    /// After a restart of OPcache the lists point nowhere, and a deployment may have moved classes to other files.
    pub fn forget(&mut self, engine: &impl Engine) {
        (self.memory, self.request) = (Memory::default(), None);
        engine.clear_entries();
        engine.cache().set_aside(Share::AutoPreload, 0);
    }

    /// The number of classes on all lists.
    pub fn count(&self) -> usize {
        let scripts = self.memory.scripts().chain(self.request.as_ref().map(|request| &*request.script));
        scripts.flat_map(|script| script.stages.values()).flat_map(|stage| &stage.lists).map(List::count).sum()
    }

    /// Why requests like this one, with the loaders that it has now, have no class preloaded.
    pub fn objection(&self, engine: &impl Engine<Loader = L>) -> Option<NotPreloading> {
        let loaders = Loaders::default().read_again(engine);
        let key = self.request.as_ref().map_or_else(|| engine.script_key(), |request| request.script_key);
        let script = self.request.as_ref().map(|request| &*request.script).or_else(|| self.memory.script(key));
        let has_lists = |script: &EntryScript| script.stages.values().flat_map(|it| &it.lists).any(|it| it.count() > 0);
        Some(match script.filter(|script| script.idle_requests >= LEARNED_BY) {
            _ if engine.stack().is_empty() => NotPreloading::NoLoader,
            _ if !loaders.has_natives() => NotPreloading::NoNativeLoader,
            _ if loaders.predictable().next().is_none() => NotPreloading::UnpredictableLoader,
            _ if engine.open_basedir_key().is_none() => NotPreloading::RelativeBasedir,
            _ if self.request.as_ref().is_some_and(|request| request.has_preloaded) => return None,
            _ if self.memory.crowded_out.contains(&key) => NotPreloading::NoRoom,
            Some(idle) if has_lists(idle) && !idle.opaque_loaders.is_empty() => NotPreloading::AlwaysChecking,
            Some(_) => NotPreloading::NothingQualifies,
            None if script.is_some_and(|script| script.stages.values().any(|stage| stage.has_preloaded)) => {
                return None;
            }
            None => NotPreloading::Learning,
        })
    }
}

#[cfg(test)]
#[path = "preloader_tests.rs"]
mod tests;
