//! Reading PHP source without running it.

mod data;
mod lexer;
mod method;
mod outline;

pub use data::{Data, evaluate};
pub use method::method_words;
pub use outline::{Declaration, Outline};
