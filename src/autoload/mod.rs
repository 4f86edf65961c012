//! Loading a class. Read in this order:
//!
//! 1. `machine`: the states of a load, from the first loader's turn to the class.
//! 2. `finder`: one loader's file for a class, and when a remembered answer holds.
//! 3. `vetting`: the last checks, once PHP has named the real file.
//! 4. `links`: how one request stays with one release.
//! 5. `binding`: when the include can be spared.
//!
//! `php` says what all of them need from the engine; `stack` keeps the stand-ins' places on the SPL stack.

mod backlog;
mod binding;
mod class_file;
#[cfg(test)]
mod fake;
mod finder;
mod links;
mod log_record;
mod machine;
mod mappings;
pub mod name;
mod php;
mod prefixes;
pub mod recognition;
mod search_order;
mod stack;
mod stats;
mod vetting;

pub use backlog::Backlog;
pub use binding::{NotBinding, Notes, PathKey, is_known_php, known_php};
pub use class_file::{ClassFile, PathString, RealPath};
pub use finder::Finder;
pub use links::PinnedLinks;
pub use log_record::LogRecord;
pub use machine::{Binding, End, Included, Loaders, Shortcut, load};
pub use mappings::{Mapped, Mappings, Rules, Standard};
pub use name::ClassName;
pub use php::{Declared, Php};
pub use search_order::{Candidate, Origin, can_include, candidates, each_location, explain, is_class_file};
pub use stack::{Stack, Start};
pub use stats::Stats;
pub use vetting::{NotIncluded, vet};
