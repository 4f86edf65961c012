//! `Locator\PackageMap`.

use crate::php::engine::Parameter::{Optional, Required};
use crate::php::engine::{Call, Class, Held, Method, PhpFileSystem, State, Table, Type, Value};
use crate::php::engine::{Failure, Outcome};
use crate::php::{arguments, request};
use crate::resource::packages::PackageMap;
use std::rc::Rc;

pub const NAME: &str = "Locator\\PackageMap";
const SELF: Type = Type::class(NAME);

pub static CLASS: Class = Class::new(
    NAME,
    None,
    &[
        method!("__construct", [Optional("locations", Type::ARRAY, "[]")], Type::NONE, construct),
        method!(static "parse", [Required("text", Type::STRING), Required("baseUri", Type::STRING)], SELF, parse),
        method!(static "fromFile", [Required("pathOrUri", Type::STRING)], SELF, from_file),
        method!(static "fromRoot", [Required("directoryOrUri", Type::STRING)], SELF, from_root),
        method!(static "discover", [Required("entryPoint", Type::STRING)], SELF.or(Type::NULL), discover),
        method!("resolve", [Required("packageUri", Type::STRING)], Type::STRING, resolve),
        method!("toArray", [], Type::ARRAY, to_array),
        method!("dump", [Optional("baseUri", Type::STRING.or(Type::NULL), "null")], Type::STRING, dump),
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
    Ok(object(request::with(|request| PackageMap::from_file(request.worker.disk_for_documents(), call.bytes(0)))?))
}

fn from_root(call: &Call) -> Outcome {
    Ok(object(PackageMap::from_root(&PhpFileSystem, call.bytes(0))?))
}

fn discover(call: &Call) -> Outcome {
    Ok(request::with(|request| PackageMap::discover(request.worker.disk_for_documents(), call.bytes(0)))?
        .map(object)
        .into())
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
