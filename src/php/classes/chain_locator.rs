//! `Locator\ChainLocator`: several locators as one, in order of priority.

use super::{INTERFACE, INTERFACE_NAME, URI};
use crate::error::Error;
use crate::php::engine::Parameter::Variadic;
use crate::php::engine::{self, Call, Class, Exception, Held, Method, State, Type, Value};
use crate::php::failure::{Failure, Outcome};
use crate::uri::Uri;
use indexmap::IndexSet;
use std::ffi::CStr;
use std::ops::ControlFlow::{self, Break, Continue};

pub static CLASS: Class = Class::new(
    c"Locator\\ChainLocator",
    Some(&INTERFACE),
    &[
        method!(c"__construct", [Variadic(c"locators", Type::class(INTERFACE_NAME))], Type::NONE, construct),
        method!(c"findResource", [URI], Type::STRING, find_resource),
        method!(c"findResourceVariants", [URI], Type::ARRAY, find_resource_variants),
    ],
);

struct Chain(Vec<Held>);

impl State for Chain {
    fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        self.0.iter().for_each(visit);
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

/// Calls `method` on each member until `take` breaks off. `take` gives `None` for a result of the wrong type.
///
/// Gives the messages of the members that have no such resource.
fn ask(
    call: &Call,
    method: &CStr,
    mut take: impl FnMut(Held) -> Option<ControlFlow<()>>,
) -> Result<Vec<String>, Failure> {
    let (Chain(members), uri) = (call.state()?, call.uri()?);
    let text = uri.bytes().unwrap_or_default();
    // Checked here, since a lenient member must not make the chain lenient. Only some may have a default scheme.
    Uri::parse(text, Some(b"any"))?;
    let (needs_default, mut is_understood, mut misses) = (text.starts_with(b"/"), false, Vec::new());
    for member in members {
        let result = member.call(method, std::slice::from_ref(&uri));
        if needs_default && Exception::IllegalUri.catch().is_some() {
            continue;
        }
        is_understood = true;
        if let Some(message) = Exception::NoSuchResource.catch() {
            misses.push(String::from_utf8_lossy(message.bytes().unwrap_or_default()).into_owned());
            continue;
        } else if engine::is_interrupted() {
            return Err(Failure::Pending);
        }
        let (class, method, given) = (member.type_name(), method.to_string_lossy(), result.type_name());
        let broken = || format!("{class}::{method}() broke the interface: it returned {given} where paths belong");
        if take(result).ok_or_else(|| Failure::Thrown(Exception::UnexpectedValue, broken().into()))?.is_break() {
            break;
        }
    }
    if !is_understood {
        Uri::parse(text, None)?;
    }
    Ok(misses)
}

fn find_resource(call: &Call) -> Outcome {
    let mut winner = None;
    let misses = ask(call, c"findResource", |path| winner.insert(path).bytes().map(|_| Break(())))?;
    let cause = || {
        if misses.is_empty() {
            "the chain is empty".into()
        } else {
            format!("no locator has it ({})", misses.join("; "))
        }
    };
    winner.map_or_else(|| call.with_uri(|uri| Err(Error::missing(uri, cause()).into())), Ok)
}

fn find_resource_variants(call: &Call) -> Outcome {
    let mut variants = IndexSet::new();
    ask(call, c"findResourceVariants", |paths| {
        for (_, path) in paths.table()?.iter() {
            variants.insert(path.dereference().bytes()?.to_vec());
        }
        Some(Continue(()))
    })?;
    Ok(Held::list(variants))
}
