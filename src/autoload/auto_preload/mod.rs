//! Automatic preloading: which classes are declared before they are asked for. Read in this order:
//!
//! 1. `preloader`: one request, from its first autoload to what is learned at its end.
//! 2. `loaders`: the loaders at one moment, and whether they are those of an earlier request.
//! 3. `usage` and `origins`: which classes the requests keep loading, and which names have more than one version.
//! 4. `list` and `order`: from the wanted names to what the engine declares.
//! 5. `left_out`: the names that the setting or a wrong guess keeps out.
//! 6. `memory`: what a worker keeps of all this, within its limit.
//!
//! `engine` is what these need from PHP.

mod engine;
#[cfg(test)]
mod fake;
mod fingerprint;
mod left_out;
mod list;
mod loaders;
mod memory;
mod order;
mod origins;
mod preloader;
mod usage;

pub use engine::{Dependency, Engine, ListItem, StackEntry, Undecided};
pub use fingerprint::Predictability;
pub use left_out::{Exclusions, Interference, WrongGuesses, redeclared_name};
pub use origins::{DeclaredName, NameKey, Origin};
pub use preloader::Preloader;

use super::notes::{NotBinding, OtherHook};

/// Why no class would be preloaded. `Autoloader::status()` shows this.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum NotPreloading {
    #[error("locator.auto_preload is off")]
    SwitchedOff,
    #[error("it needs binding, but {0}")]
    NotBinding(NotBinding),
    #[error("{0}, and would not be asked for a preloaded class")]
    Hooked(OtherHook),
    #[error("opcache.dups_fix is set, which would hide a clash of names")]
    ClashesHidden,
    #[error("this request has registered no loader; totals shows what the other requests have done")]
    NoLoader,
    #[error("no native loader is registered, as when an application wraps Composer's loader")]
    NoNativeLoader,
    #[error("the first native loader has a logger, or mappings that can mean something else in the next request")]
    UnpredictableLoader,
    #[error("open_basedir has a relative entry")]
    RelativeBasedir,
    #[error("locator.cache_size has no room for this script beside those that are used more")]
    NoRoom,
    #[error(
        "a loader in PHP stands before a native one and is checked every locator.cache_ttl seconds, and this worker \
        gets no requests in between"
    )]
    AlwaysChecking,
    #[error("no class that can be bound, and is not left out, is loaded by enough requests with the same loaders")]
    NothingQualifies,
    #[error("this worker is still learning which classes the requests to this script load")]
    Learning,
}
