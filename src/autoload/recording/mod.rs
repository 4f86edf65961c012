//! Which classes requests have loaded, for `locator preload`.

mod store;
mod tally;

pub use store::{read_recordings, record};
pub use tally::Tally;
