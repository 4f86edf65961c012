//! Our classes and their methods as PHP calls them, and standing in front of PHP's own functions.

pub mod call;
pub mod exceptions;
pub mod failure;
pub mod hook;
pub mod object;
pub mod signature;
