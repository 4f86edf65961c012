//! For `opcache.preload`: record which classes requests load, then write a script that preloads the common ones.

mod plan;
mod releases;
mod script;
mod store;
mod tally;

pub use plan::{PreloadPlan, Skipped};
pub use store::{read_recordings, record};
pub use tally::Tally;
