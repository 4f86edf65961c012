//! `Locator\ChainLocator`: several locators as one, in order of priority.

use super::common::{INTERFACE, INTERFACE_NAME, URI};
use crate::php::engine::Parameter::Variadic;
use crate::php::engine::{self, Call, Class, Exception, Held, Method, State, Type, Value};
use crate::php::engine::{Failure, Outcome};
use crate::resource::locator::chain::{self, Reply};
use indexmap::IndexSet;
use std::ffi::CStr;

pub static CLASS: Class = Class::new(
    "Locator\\ChainLocator",
    Some(&INTERFACE),
    &[
        method!("__construct", [Variadic("locators", Type::class(INTERFACE_NAME))], Type::NONE, construct),
        method!("findResource", [URI], Type::STRING, find_resource),
        method!("findResourceVariants", [URI], Type::ARRAY, find_resource_variants),
    ],
);

struct Chain(Vec<Held>);

impl State for Chain {
    fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        for locator in &self.0 {
            visit(locator);
        }
    }
}

/// A chain among the members is replaced by its own, so that no depth of nesting can overflow the stack.
fn construct(call: &Call) -> Outcome {
    let mut ids = IndexSet::new();
    let members =
        |given: &Value| engine::state_of(given).map_or_else(|| vec![given.hold()], |Chain(inner)| inner.clone());
    call.construct(Chain(
        call.arguments.iter().flat_map(members).filter(|member| ids.insert(member.object_id())).collect(),
    ))
}

/// Calls `method` on a member. `read` gives `None` for a result of the wrong type.
fn ask<T>(member: &Value, method: &CStr, uri: &Held, read: fn(Held) -> Option<T>) -> Result<Reply<T>, Failure> {
    let result = member.call(method, std::slice::from_ref(uri));
    if uri.bytes().is_some_and(chain::needs_default_scheme) && Exception::IllegalUri.catch().is_some() {
        return Ok(Reply::NotUnderstood);
    } else if let Some(message) = Exception::NoSuchResource.catch() {
        return Ok(Reply::NoSuchResource(String::from_utf8_lossy(message.bytes().unwrap_or_default()).into_owned()));
    } else if engine::is_unwinding() {
        return Err(Failure::Pending);
    }
    let (class, method, given) = (member.type_name(), method.to_string_lossy(), result.type_name());
    let broken = || format!("{class}::{method}() broke the interface: it returned {given} where paths belong");
    read(result).map(Reply::Found).ok_or_else(|| Failure::Thrown(Exception::UnexpectedValue, broken().into()))
}

fn find_resource(call: &Call) -> Outcome {
    let (Chain(members), uri) = (call.state()?, call.uri()?);
    let read = |path: Held| path.bytes().is_some().then_some(path);
    chain::first(uri.bytes().unwrap_or_default(), members.iter().map(|member| ask(member, c"findResource", &uri, read)))
}

fn find_resource_variants(call: &Call) -> Outcome {
    let (Chain(members), uri) = (call.state()?, call.uri()?);
    let read =
        |paths: Held| paths.table()?.iter().map(|(_, path)| path.dereference().bytes().map(<[u8]>::to_vec)).collect();
    let replies = members.iter().map(|member| ask(member, c"findResourceVariants", &uri, read));
    chain::variants(uri.bytes().unwrap_or_default(), replies).map(Held::list)
}
