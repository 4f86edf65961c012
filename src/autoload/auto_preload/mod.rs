//! What automatic preloading learns: which classes an entry script's requests keep loading, which names must not be
//! declared early, and in what order the rest can be declared. docs/architecture.md describes the whole of it.

mod fingerprint;
mod order;
mod origins;
mod strangers;
mod usage;

pub use fingerprint::Fingerprint;
pub use order::linking_order;
pub use origins::{Origins, Sighting, redeclared_name};
pub use strangers::Strangers;
pub use usage::{Tier, Usage};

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
    #[error("the first native loader has a logger, or mappings that can mean something else in the next request")]
    UnsteadyLoader,
    #[error("open_basedir has a relative entry")]
    RelativeBasedir,
}
