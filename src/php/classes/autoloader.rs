//! `Locator\Autoloader`.

use super::{LOADER, PATHS, PREFIX, PREPEND, explanation};
use crate::autoload::{Rules, Standard, name};
use crate::cache::Key;
use crate::error::Error;
use crate::path;
use crate::php::engine::Parameter::{self, Required};
use crate::php::engine::{self, Call, Class, Exception, Held, Method, PhpFileSystem, State, Type, stack};
use crate::php::failure::{Failure, Outcome};
use crate::php::loader::{self, Loader, Source};
use crate::php::{arguments, request, stand_in};
use std::ffi::CStr;
use std::rc::Rc;

const NAME: &CStr = c"Locator\\Autoloader";
const CLASS_NAME: Parameter = Required(c"class", Type::STRING);

pub static CLASS: Class = Class::new(
    NAME,
    None,
    &[
        method!(c"__construct", [], Type::NONE, construct),
        method!(static c"fromComposer", [LOADER], Type::class(NAME), from_composer),
        method!(c"addPsr4", [PREFIX, PATHS, PREPEND], Type::STATIC, |call| add_prefix(call, Standard::Psr4)),
        method!(c"addPsr0", [PREFIX, PATHS, PREPEND], Type::STATIC, |call| add_prefix(call, Standard::Psr0)),
        method!(c"addClassMap", [Required(c"classMap", Type::ARRAY)], Type::STATIC, add_class_map),
        method!(c"register", [PREPEND], Type::STATIC, register),
        method!(c"unregister", [], Type::STATIC, unregister),
        method!(c"loadClass", [CLASS_NAME], Type::BOOL.or(Type::NULL), load_class, stack::load_class),
        method!(c"findFile", [CLASS_NAME], Type::STRING.or(Type::FALSE), find_file),
        method!(c"explain", [CLASS_NAME], Type::ARRAY, explain),
        method!(c"setLogger", [Required(c"logger", Type::OBJECT.or(Type::NULL))], Type::VOID, set_logger),
        method!(c"getStats", [], Type::ARRAY, get_stats),
        method!(c"clearCache", [], Type::VOID, clear_cache),
    ],
);

pub struct Autoloader(pub Rc<Loader>);

impl State for Autoloader {
    /// The loader of a Composer view is held by the request too, so what it holds is no garbage.
    fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        if let (Source::Own(_), Some(logger)) = (&self.0.source, &*self.0.logger.borrow()) {
            visit(logger);
        }
    }
}

fn loader<'a>(call: &'a Call) -> Result<&'a Rc<Loader>, Failure> {
    call.state().map(|Autoloader(loader)| loader)
}

#[inline]
fn class<'a>(call: &'a Call) -> Key<'a> {
    loader::class_key(engine::key_of(&call.arguments[0]).unwrap_or(Key { bytes: b"", hash: 0 }))
}

fn construct(call: &Call) -> Outcome {
    call.construct(Autoloader(request::with(|request| {
        Loader::new(request, Source::Own(Rc::<Rules>::default().into()))
    })))
}

fn from_composer(call: &Call) -> Outcome {
    request::with(|request| stand_in::view(request, &call.arguments[0])).ok_or_else(super::not_composers)
}

fn add_prefix(call: &Call, standard: Standard) -> Outcome {
    let loader = loader(call)?;
    let (prefix, directories) =
        Rules::checked(&PhpFileSystem, standard, call.bytes(0), &call.strings(1, "directory")?)?;
    match &loader.source {
        Source::Own(rules) => Rc::make_mut(&mut rules.borrow_mut()).add(standard, prefix, directories, call.flag(2)),
        Source::Composer(composer) => {
            let method = if standard == Standard::Psr4 { c"addPsr4" } else { c"add" };
            composer.object().call(method, &[prefix.into(), Held::list(directories), call.flag(2).into()]);
        }
    }
    loader.finder.mappings_changed();
    Ok(call.this.clone())
}

fn add_class_map(call: &Call) -> Outcome {
    let loader = loader(call)?;
    let mut entries = Vec::new();
    for (key, file) in call.arguments[0].table().into_iter().flat_map(engine::Table::iter) {
        let class = name::without_leading_separator(&key.to_vec()).to_vec();
        if !name::is_valid(&class) {
            return Err(Error::invalid("class map key", &key.to_vec(), "it is not a PHP class name").into());
        }
        let file = (!file.dereference().is_null()).then(|| arguments::text(file, "file of a class map")).transpose()?;
        entries.push((class, file.map(|file| path::absolute(&PhpFileSystem, "class file", &file)).transpose()?));
    }
    match &loader.source {
        Source::Own(rules) => {
            let mut rules = rules.borrow_mut();
            let rules = Rc::make_mut(&mut rules);
            entries.into_iter().for_each(|(class, file)| rules.map_class(class, file));
        }
        Source::Composer(composer) => drop(composer.object().call(c"addClassMap", &[Held::map(entries)])),
    }
    loader.finder.mappings_changed();
    Ok(call.this.clone())
}

fn register(call: &Call) -> Outcome {
    loader(call)?;
    stack::add(&call.this, &CLASS, call.flag(0));
    Ok(call.this.clone())
}

fn unregister(call: &Call) -> Outcome {
    stack::remove(&call.this, &CLASS);
    Ok(call.this.clone())
}

fn load_class(call: &Call) -> Outcome {
    let (loader, class) = (loader(call)?, class(call));
    let load = || {
        request::with(|request| match engine::class_exists(class.bytes) {
            true => loader.find(request, class).is_some(),
            false => loader.clone().load(request, class),
        })
    };
    // The loader raises nothing of its own, not even for a bug.
    Ok(engine::contain(load).filter(|&is_loaded| is_loaded).into())
}

fn find_file(call: &Call) -> Outcome {
    let loader = loader(call)?;
    Ok(request::with(|request| loader.find(request, class(call))).map_or(false.into(), Held::from))
}

fn explain(call: &Call) -> Outcome {
    let loader = loader(call)?;
    let tried = request::with(|request| loader.explain(request, class(call).bytes));
    Ok(explanation(tried.into_iter().map(|(candidate, exists)| (candidate.path, exists))))
}

fn set_logger(call: &Call) -> Outcome {
    let logger = Some(&call.arguments[0]).filter(|logger| !logger.is_null());
    if let Some(other) = logger.filter(|logger| !logger.has_method(c"log")) {
        let message = format!("A logger needs PSR-3's log() method, which {} lacks", other.type_name());
        return Err(Failure::Thrown(Exception::TypeError, message.into()));
    }
    drop(loader(call)?.logger.replace(logger.map(|logger| logger.hold())));
    Ok(Held::null())
}

fn get_stats(call: &Call) -> Outcome {
    let stats = &loader(call)?.finder.stats;
    let counters = [
        ("loaded", &stats.loaded),
        ("missed", &stats.missed),
        ("diskChecks", &stats.disk_checks),
        ("cacheHits", &stats.cache_hits),
    ];
    Ok(Held::map(counters.map(|(name, counter)| (name, counter.get() as i64))))
}

fn clear_cache(call: &Call) -> Outcome {
    let loader = loader(call)?;
    request::with(|request| loader.clear_cache(request));
    Ok(Held::null())
}
