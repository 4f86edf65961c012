//! The PHP classes. stubs/locator.php shows the same signatures as PHP code.

#[macro_use]
mod common;
pub mod autoloader;
mod chain_locator;
mod command;
mod mirror_locator;
mod package_map;
pub mod resource_locator;

use super::engine::Class;

pub static ALL: [&Class; 7] = [
    &common::INTERFACE,
    &autoloader::CLASS,
    &chain_locator::CLASS,
    &command::CLASS,
    &mirror_locator::CLASS,
    &package_map::CLASS,
    &resource_locator::CLASS,
];
