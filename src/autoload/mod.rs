//! From a class name to the file that declares it.

mod candidates;
mod diagnosis;
mod finder;
mod links;
mod mappings;
pub mod name;
mod notes;
pub mod recognition;
mod survey;
#[cfg(test)]
mod tests;

pub use candidates::{Candidate, Origin, candidates};
pub use diagnosis::diagnose;
pub use finder::{Compiled, Context, Engine, Finder, Glance, Prepared, Stats};
pub use links::Links;
pub use mappings::{Mapped, Mappings, Rules, Standard};
pub use notes::Note;
