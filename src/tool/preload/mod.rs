//! For `opcache.preload`: a script that preloads the classes that most recorded requests have loaded.

mod plan;
mod releases;
mod script;

pub use plan::{PreloadPlan, Skipped};
