//! What several classes share.

use crate::php::class_loader;
use crate::php::engine::Failure;
use crate::php::engine::Parameter::{self, Optional, Required};
use crate::php::engine::{Class, Exception, Held, Method, Type};

/// `method!("name", [parameters], returns, function)`, with `static` in front for a static one.
macro_rules! method {
    (static $name:literal, $($rest:tt)*) => { Method { is_static: true, ..method!($name, $($rest)*) } };
    ($name:literal, $parameters:expr, $returns:expr, handler: $handler:expr) => {
        Method { name: $name, is_static: false, parameters: &$parameters, returns: $returns, handler: Some($handler) }
    };
    ($name:literal, $parameters:expr, $returns:expr, $function:expr) => {
        method!($name, $parameters, $returns, handler: $crate::php::engine::Handler::of($function))
    };
}

pub const INTERFACE_NAME: &str = "Psr\\ResourceLocation\\ResourceLocatorInterface";

pub static INTERFACE: Class = Class::new(
    INTERFACE_NAME,
    None,
    &[
        Method { name: "findResource", is_static: false, parameters: &[URI], returns: Type::NONE, handler: None },
        Method {
            name: "findResourceVariants",
            is_static: false,
            parameters: &[URI],
            returns: Type::NONE,
            handler: None,
        },
    ],
);

pub const URI: Parameter = Required("uri", Type::NONE);
pub const PREFIX: Parameter = Required("prefix", Type::STRING);
pub const PATHS: Parameter = Required("paths", Type::STRING.or(Type::ARRAY));
pub const PREPEND: Parameter = Optional("prepend", Type::BOOL, "false");
pub const LOADER: Parameter = Required("loader", Type::class(class_loader::CLASS));

/// What both `explain()` methods return.
pub fn explanation(tried: impl IntoIterator<Item = (Vec<u8>, bool)>) -> Held {
    Held::list(
        tried.into_iter().map(|(path, exists)| Held::map([("path", Held::from(path)), ("exists", exists.into())])),
    )
}

/// For an object that passes as a `ClassLoader` through a class alias.
pub fn not_composers() -> Failure {
    Failure::Thrown(Exception::InvalidArgument, "The loader is not Composer's ClassLoader or a subclass of it".into())
}
