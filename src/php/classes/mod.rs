//! The PHP classes. stubs/locator.php shows the same signatures as PHP code.

use super::engine::Parameter::{self, Optional, Required};
use super::engine::{Class, Exception, Held, Method, Type};
use super::failure::Failure;

/// `method!(c"name", [parameters], returns, function)`, with `static` in front for a static one.
macro_rules! method {
    (static $name:literal, $($rest:tt)*) => { Method { is_static: true, ..method!($name, $($rest)*) } };
    ($name:literal, $parameters:expr, $returns:expr, $function:expr) => {
        method!($name, $parameters, $returns, $function, $crate::php::engine::enter)
    };
    ($name:literal, $parameters:expr, $returns:expr, $function:expr, $enter:expr) => {{
        extern "C" fn handler(frame: $crate::php::engine::Frame, result: &mut ext_php_rs::types::Zval) {
            $enter(frame, result, $function);
        }
        Method { name: $name, is_static: false, parameters: &$parameters, returns: $returns, handler: Some(handler) }
    }};
}

pub mod autoloader;
mod chain_locator;
mod command;
mod mirror_locator;
mod package_map;
pub mod resource_locator;

pub static ALL: [&Class; 7] = [
    &INTERFACE,
    &autoloader::CLASS,
    &chain_locator::CLASS,
    &command::CLASS,
    &mirror_locator::CLASS,
    &package_map::CLASS,
    &resource_locator::CLASS,
];

const INTERFACE_NAME: &std::ffi::CStr = c"Psr\\ResourceLocation\\ResourceLocatorInterface";

static INTERFACE: Class = Class::new(
    INTERFACE_NAME,
    None,
    &[
        Method { name: c"findResource", is_static: false, parameters: &[URI], returns: Type::NONE, handler: None },
        Method {
            name: c"findResourceVariants",
            is_static: false,
            parameters: &[URI],
            returns: Type::NONE,
            handler: None,
        },
    ],
);

const URI: Parameter = Required(c"uri", Type::NONE);
const PREFIX: Parameter = Required(c"prefix", Type::STRING);
const PATHS: Parameter = Required(c"paths", Type::STRING.or(Type::ARRAY));
const PREPEND: Parameter = Optional(c"prepend", Type::BOOL, c"false");
const LOADER: Parameter = Required(c"loader", Type::class(super::class_loader::CLASS));

/// What both `explain()` methods return.
fn explanation(tried: impl IntoIterator<Item = (Vec<u8>, bool)>) -> Held {
    Held::list(
        tried.into_iter().map(|(path, exists)| Held::map([("path", Held::from(path)), ("exists", exists.into())])),
    )
}

/// For an object that passes as a `ClassLoader` through a class alias.
fn not_composers() -> Failure {
    Failure::Thrown(Exception::InvalidArgument, "The loader is not Composer's ClassLoader or a subclass of it".into())
}
