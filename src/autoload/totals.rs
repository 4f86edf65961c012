//! What all workers of one master process have done since it started.

use super::stats::Stats;
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// It lies in memory that the workers share, and starts as zeros. Each change is one atomic addition, so it needs no
/// lock, and a worker that is killed loses at most its own request's counts.
#[derive(Default)]
#[repr(C)]
pub struct Totals {
    requests: AtomicU64,
    native_requests: AtomicU64,
    classes: [AtomicU64; 3],
}

/// The classes that one request's loaders have loaded, bound and preloaded.
pub struct RequestCounts(Cell<[u64; 3]>);

impl RequestCounts {
    pub const fn zero() -> Self {
        Self(Cell::new([0; 3]))
    }

    pub fn add(&self, stats: &Stats) {
        self.change(stats, u64::wrapping_add);
    }

    /// For counts that a new loader takes over, and will add again.
    pub fn subtract(&self, stats: &Stats) {
        self.change(stats, u64::wrapping_sub);
    }

    fn change(&self, stats: &Stats, by: fn(u64, u64) -> u64) {
        let [loaded, bound, preloaded] = self.0.get();
        self.0.set([
            by(loaded, stats.loaded.get()),
            by(bound, stats.bound.get()),
            by(preloaded, stats.preloaded.get()),
        ]);
    }

    pub fn take(&self) -> [u64; 3] {
        self.0.take()
    }
}

impl Totals {
    pub fn add_request(&self, classes: [u64; 3]) {
        self.requests.fetch_add(1, Relaxed);
        if classes != [0; 3] {
            self.native_requests.fetch_add(1, Relaxed);
            for (total, count) in self.classes.iter().zip(classes) {
                total.fetch_add(count, Relaxed);
            }
        }
    }

    pub fn has_bound(&self) -> bool {
        self.classes[1..].iter().any(|total| total.load(Relaxed) > 0)
    }

    /// `left_out` counts the names that a wrong guess has taken off the lists of automatic preloading.
    pub fn named(&self, left_out: u32) -> [(&'static str, u64); 6] {
        let [loaded, bound, preloaded] = self.classes.each_ref().map(|total| total.load(Relaxed));
        let native_requests = self.native_requests.load(Relaxed);
        [
            ("requests", self.requests.load(Relaxed)),
            ("nativeRequests", native_requests),
            ("loaded", loaded),
            ("bound", bound),
            ("preloaded", preloaded),
            ("leftOut", left_out.into()),
        ]
    }
}
