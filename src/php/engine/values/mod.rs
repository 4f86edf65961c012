//! PHP's values, classes and functions, borrowed or held.

pub mod code;
pub mod properties;
pub mod string;
pub mod table;
pub mod value;
