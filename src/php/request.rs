//! This thread's state, and its end with each request.

use super::auto_preload::{AutoPreload, Preloading};
use super::engine::{self, Held};
use super::loader::COUNTS;
use super::stand_ins::StandIns;
use super::worker::Worker;
use crate::autoload::auto_preload::{Engine, WrongGuesses};
use crate::autoload::{RequestCounts, recording};
use crate::support::settings;
use foldhash::HashMap;
use std::cell::{Cell, RefCell};

#[derive(Default)]
pub struct Request {
    pub worker: Worker,
    /// `locator.composer`.
    pub replaces_composer: Cell<bool>,
    /// Whether `locator.record_dir` is set.
    pub records: Cell<bool>,
    /// Other modules may still run PHP code after ours has ended its request.
    pub is_ending: Cell<bool>,
    /// The script of `opcache.preload` runs as a request, but is none of those that the totals count.
    is_preload_script: Cell<bool>,
    pub stand_ins: StandIns,
    pub auto_preload: AutoPreload,
    /// Each stream scheme's `ResourceLocator`.
    pub wrappers: RefCell<HashMap<Vec<u8>, Held>>,
}

thread_local! {
    static REQUEST: Request = Request::default();
}

#[inline(always)]
pub fn with<R>(work: impl FnOnce(&Request) -> R) -> R {
    REQUEST.with(work)
}

impl Request {
    pub fn stack_changed(&self, may_be_emptied: bool) {
        self.stand_ins.stack_changed(may_be_emptied);
        self.preloading().stack_changed();
    }

    #[inline]
    pub fn preloading(&self) -> Preloading<'_> {
        Preloading { own: &self.auto_preload, worker: &self.worker, stand_ins: &self.stand_ins }
    }

    /// Gives back every PHP value while that is still possible.
    pub fn end(&self) {
        self.is_ending.set(true);
        self.is_preload_script.set(engine::is_preloading());
        self.preloading().end_request();
        if self.records.get() && !self.is_preload_script.get() {
            record();
        }
        match self.worker.is_used() {
            // Preloading has freed the objects and each script's arrays by now, whoever holds them. See `accel_preload()`.
            true if self.is_preload_script.get() => engine::without_php(|| self.release()),
            true => self.release(),
            false => {}
        }
    }

    /// After PHP has torn the request down. Nothing of it may reach the next one.
    pub fn reset(&self) {
        self.is_ending.set(false);
        if self.worker.is_used() {
            self.preloading().after_request();
            self.release();
            self.worker.end_use();
        }
        let classes = COUNTS.with(RequestCounts::take);
        if !self.is_preload_script.take() {
            engine::with_totals(|totals| totals.add_request(classes));
        }
    }

    /// `None` if the workers share no memory.
    pub fn totals(&self) -> Option<[(&'static str, u64); 6]> {
        engine::with_totals(|totals| totals.named(WrongGuesses(self.preloading().shared_words()).count()))
    }

    fn release(&self) {
        if is_fault_injected() {
            return;
        }
        self.stand_ins.clear();
        self.worker.log_queue.clear();
        drop(self.wrappers.take());
    }
}

/// For the soak test which shows that a value that is left behind by mistake is never followed.
fn is_fault_injected() -> bool {
    cfg!(feature = "fault-injection") && std::env::var_os("LOCATOR_LEAVE_BEHIND").is_some()
}

#[cold]
fn record() {
    let classes = engine::classes_with_files();
    if let Some(directory) = engine::ini(settings::RECORD_DIR).filter(|_| !classes.is_empty()) {
        recording::record(&directory, classes.iter().map(|[class, file]| (&class[..], &file[..])));
    }
}
