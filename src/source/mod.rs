//! Reading PHP source without running it.

mod data;
mod evaluator;
mod lexer;
mod method;
mod outline;

pub use data::{Script, evaluate, words};
pub use evaluator::Data;
pub use method::method_words;
pub use outline::{Declaration, Outline};
