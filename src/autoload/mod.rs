//! Where an autoloader's mappings say that a class is, and why it may not be there.

mod log_record;
mod mappings;
pub mod name;
pub mod recognition;
mod search_order;

pub use log_record::LogRecord;
pub use mappings::{Mapped, Mappings, Rules, Standard};
pub use name::ClassName;
pub use search_order::{Candidate, Origin, can_include, candidates, each_location, explain, is_class_file};
