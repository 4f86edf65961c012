//! From a class name to a declared class. docs/architecture.md follows one class from the function that PHP calls.
//! Within this folder, read in this order:
//!
//! 1. `resolver`: the order of one loader's lookup, which answers nearly every class without the disk.
//! 2. `load`: a loader's whole turn, for the classes that need more.
//! 3. `search` and `search_order`: the candidates on the disk, in Composer's order.
//! 4. `vetting`: the last checks, once PHP has named the real file.
//! 5. `notes`: when the include can be spared.
//! 6. `auto_preload`: which classes are declared before they are asked for.
//!
//! `mappings` is what a loader has been told, and `php` is what all of these need from the engine. `links` keeps one
//! request with one release, and `stack` keeps the stand-ins' places on the SPL stack. `examination` judges the settings
//! that `runtime` reads, `vendors` decides which files need no checking, and
//! `recording` writes down which classes requests load.

pub mod auto_preload;
mod class_file;
mod examination;
#[cfg(test)]
mod fake;
mod links;
mod load;
mod log_queue;
mod log_record;
mod mappings;
pub mod name;
mod notes;
mod php;
mod prefixes;
pub mod recognition;
pub mod recording;
mod resolver;
mod runtime;
mod search;
mod search_order;
mod stack;
mod stats;
mod totals;
pub mod vendors;
mod vetting;

pub use class_file::{ClassFile, PathString, RealPath};
pub use examination::{Examination, preloading_objection};
pub use links::PinnedLinks;
pub use load::{Binding, End, Included, TurnSteps, take_turn};
pub use log_queue::LogQueue;
pub use log_record::LogRecord;
pub use mappings::{Mapped, Mappings, Rules, Standard};
pub use name::ClassName;
pub use notes::{NotBinding, Notes, OtherHook, PathKey, is_known_php, known_php};
pub use php::{Declared, Php};
pub use resolver::{AtOnce, BeyondClassMap, Resolver, ToBind};
#[cfg(test)]
pub use runtime::FakeRuntime;
pub use runtime::{BuiltIn, CompileError, Runtime, StartOptions};
pub use search_order::{Candidate, ClassMapping, can_include, candidates, each_location, explain, is_class_file};
pub use stack::{Stack, Start};
pub use stats::Stats;
pub use totals::{RequestCounts, Totals};
pub use vetting::{NotIncluded, vet};
