//! `Locator\PackageMap`.

use crate::packages::PackageMap;
use crate::php::engine::Parameter::{Optional, Required};
use crate::php::engine::{Call, Class, Held, Method, PhpFileSystem, State, Table, Type, Value};
use crate::php::failure::{Failure, Outcome};
use crate::php::{arguments, request};
use std::ffi::CStr;
use std::rc::Rc;

pub const NAME: &CStr = c"Locator\\PackageMap";
const SELF: Type = Type::class(NAME);

pub static CLASS: Class = Class::new(
    NAME,
    None,
    &[
        method!(c"__construct", [Optional(c"locations", Type::ARRAY, c"[]")], Type::NONE, construct),
        method!(static c"parse", [Required(c"text", Type::STRING), Required(c"baseUri", Type::STRING)], SELF, parse),
        method!(static c"fromFile", [Required(c"pathOrUri", Type::STRING)], SELF, from_file),
        method!(static c"fromRoot", [Required(c"directoryOrUri", Type::STRING)], SELF, from_root),
        method!(static c"discover", [Required(c"entryPoint", Type::STRING)], SELF.or(Type::NULL), discover),
        method!(c"resolve", [Required(c"packageUri", Type::STRING)], Type::STRING, resolve),
        method!(c"toArray", [], Type::ARRAY, to_array),
        method!(c"dump", [Optional(c"baseUri", Type::STRING.or(Type::NULL), c"null")], Type::STRING, dump),
    ],
);

pub struct Packages(pub Rc<PackageMap>);

impl State for Packages {}

fn object(map: impl Into<Rc<PackageMap>>) -> Held {
    CLASS.instantiate(Packages(map.into()))
}

fn map<'a>(call: &'a Call) -> Result<&'a PackageMap, Failure> {
    call.state().map(|Packages(map)| &**map)
}

fn construct(call: &Call) -> Outcome {
    let given = call.arguments.first().and_then(Value::table).into_iter().flat_map(Table::iter);
    let entries = given.map(|(name, location)| Ok((name.to_vec(), arguments::text(location, "package location")?)));
    call.construct(Packages(PackageMap::new(&PhpFileSystem, &entries.collect::<Result<Vec<_>, Failure>>()?)?.into()))
}

fn parse(call: &Call) -> Outcome {
    Ok(object(PackageMap::parse(&PhpFileSystem, call.bytes(0), call.bytes(1))?))
}

fn from_file(call: &Call) -> Outcome {
    Ok(object(request::with(|request| PackageMap::from_file(request.disk(), call.bytes(0)))?))
}

fn from_root(call: &Call) -> Outcome {
    Ok(object(PackageMap::from_root(&PhpFileSystem, call.bytes(0))?))
}

fn discover(call: &Call) -> Outcome {
    Ok(request::with(|request| PackageMap::discover(request.disk(), call.bytes(0)))?.map(object).into())
}

fn resolve(call: &Call) -> Outcome {
    Ok(map(call)?.resolve(call.bytes(0))?.into())
}

fn to_array(call: &Call) -> Outcome {
    Ok(Held::map(map(call)?.locations(&PhpFileSystem).iter().map(|(name, location)| (name.as_bytes(), &**location))))
}

fn dump(call: &Call) -> Outcome {
    Ok(map(call)?.dump(&PhpFileSystem, call.optional_bytes(0))?.into())
}
