//! Reading PHP source without running it.

mod data;
mod effects;
mod evaluator;
mod inspection;
mod lexer;
mod method;
mod outline;
mod start;

pub use data::{Script, evaluate, words};
pub use effects::Effects;
pub use evaluator::Data;
pub use inspection::inspect;
pub use method::method_words;
pub use outline::{Declaration, Outline};
