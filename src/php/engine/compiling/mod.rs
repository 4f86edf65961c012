//! Standing between OPcache and PHP's compiler, and asking PHP's parser.

pub mod class_map;
pub mod syntax;
