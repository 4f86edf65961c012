//! `Locator\MirrorLocator`.

use super::common::{INTERFACE, URI};
use crate::php::engine::Outcome;
use crate::php::engine::Parameter::Required;
use crate::php::engine::{Call, Class, Held, Method, PhpFileSystem, State, Type};
use crate::resource::mirror::Mirror;

pub const NAME: &str = "Locator\\MirrorLocator";

pub static CLASS: Class = Class::new(
    NAME,
    Some(&INTERFACE),
    &[
        method!("__construct", [Required("directory", Type::STRING)], Type::NONE, construct),
        method!("findResource", [URI], Type::STRING, find_resource),
        method!("findResourceVariants", [URI], Type::ARRAY, find_resource_variants),
    ],
);

impl State for Mirror {}

fn construct(call: &Call) -> Outcome {
    call.construct(Mirror::open(&PhpFileSystem, call.bytes(0))?)
}

fn find_resource(call: &Call) -> Outcome {
    call.with_uri(|uri| Ok(call.state::<Mirror>()?.find(&PhpFileSystem, uri)?.into()))
}

fn find_resource_variants(call: &Call) -> Outcome {
    call.with_uri(|uri| Ok(Held::list(call.state::<Mirror>()?.variants(&PhpFileSystem, uri)?.iter())))
}
