//! The `locator` command and its verdicts.

pub mod baseline;
pub mod check;
mod child;
pub mod cli;
mod compiler;
pub mod conflicts;
pub mod diagnosis;
pub mod doctor;
mod inspection;
pub mod measure;
pub mod preload;
mod supervisor;
