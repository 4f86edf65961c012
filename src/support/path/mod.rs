//! Paths as bytes.

mod resolve;
mod text;

pub use resolve::{absolute, canonical, in_other_case, is_plain_absolute, real, tidy, without_dots};
pub use text::{
    LONGEST, against, below, between, is_absolute, is_local, is_remote, join, name, parent, push_joined, relative,
    segments, wrapper,
};
