//! `Locator\Command`: the way into the `locator` command.

use crate::php::engine::Parameter::Required;
use crate::php::engine::{self, Call, Class, Exception, Method, Type};
use crate::php::engine::{Failure, Outcome};
use crate::php::{request, worker};
use crate::tool::cli::{self, Console, Surroundings};

pub static CLASS: Class = Class::new(
    "Locator\\Command",
    None,
    &[method!(static "run", [Required("arguments", Type::ARRAY)], Type::INT, run)],
);

fn run(call: &Call) -> Outcome {
    if !engine::is_command_line() {
        return Err(Failure::Thrown(Exception::Error, "The locator command runs only under PHP's CLI".into()));
    }
    let words = call.strings(0, "argument")?;
    let status = request::with(|request| {
        let surroundings = Surroundings {
            disk: request.worker.disk_for_documents(),
            php: &request.worker,
            packages: worker::package_settings(),
        };
        cli::run(&words, surroundings, &mut Console::default())
    });
    Ok(i64::from(status).into())
}
