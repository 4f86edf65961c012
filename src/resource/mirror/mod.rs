//! The mirror: a locator's answers laid out as symbolic links (Resource Location, "Performance").
//!
//! docs/mirror.md describes the layout. Users keep mirrors, so a change to it needs a new [`VERSION`].

mod build;
mod layout;
mod reader;

pub use build::build;
pub use reader::Mirror;

const VERSION: u32 = 1;
