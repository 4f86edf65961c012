//! Reading PHP source without running it.

pub mod class_name;
mod data;
mod effects;
mod evaluator;
mod fingerprint;
mod lexer;
mod method;
mod outline;
mod requirements;
mod start;

pub use data::{Script, evaluate, words};
pub use effects::Effects;
pub use evaluator::Data;
pub use fingerprint::{DeclaredCode, declared_code, outline_with_fingerprint};
pub(crate) use lexer::{is_short_tag, without_shebang};
pub use method::{Words, method_words, words_of};
pub use outline::{Declaration, Outline};
pub use requirements::requirements;
