//! `Locator\Autoloader`.

use super::common::{LOADER, PATHS, PREFIX, PREPEND, explanation};
use crate::autoload::recognition::NotNative;
use crate::autoload::vendors::NotTrusted;
use crate::autoload::{End, Php, take_turn};
use crate::autoload::{Rules, Standard, name};
use crate::php::arguments;
use crate::php::class_loader::vendor_directory_of;
use crate::php::class_request::{self, ClassRequest};
use crate::php::engine::Parameter::{self, Required};
use crate::php::engine::{
    self, Call, Class, Exception, Held, Method, Object, PhpFileSystem, Str, Table, Type, UserClass, Value, spl, stack,
};
use crate::php::engine::{Failure, Outcome};
use crate::php::loader::{Loader, LoaderKind, LoaderObject};
use crate::php::request::{self, Request};
use crate::php::worker::Worker;
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

const NAME: &str = "Locator\\Autoloader";
const CLASS_NAME: Parameter = Required("class", Type::STRING);

pub static CLASS: Class = Class::new(
    NAME,
    None,
    &[
        method!("__construct", [], Type::NONE, construct),
        method!(static "fromComposer", [LOADER], Type::class(NAME), from_composer),
        method!(static "status", [], Type::ARRAY, status),
        method!("addPsr4", [PREFIX, PATHS, PREPEND], Type::STATIC, |call| add_prefix(call, Standard::Psr4)),
        method!("addPsr0", [PREFIX, PATHS, PREPEND], Type::STATIC, |call| add_prefix(call, Standard::Psr0)),
        method!("addClassMap", [Required("classMap", Type::ARRAY)], Type::STATIC, add_class_map),
        method!("register", [PREPEND], Type::STATIC, register),
        method!("unregister", [], Type::STATIC, unregister),
        method!("loadClass", [CLASS_NAME], Type::BOOL.or(Type::NULL), handler: stack::entry_handler(load_class, call_stand_in)),
        method!("findFile", [CLASS_NAME], Type::STRING.or(Type::FALSE), find_file),
        method!("explain", [CLASS_NAME], Type::ARRAY, explain),
        method!("setLogger", [Required("logger", Type::OBJECT.or(Type::NULL))], Type::VOID, set_logger),
        method!("getStats", [], Type::ARRAY, get_stats),
        method!("clearCache", [], Type::VOID, clear_cache),
    ],
);

fn loader<'a>(call: &'a Call) -> Result<&'a Rc<Loader>, Failure> {
    call.state().map(|LoaderObject(loader)| loader)
}

/// Runs `work` on the `$class` argument.
#[inline]
fn with_class<T: Default>(call: &Call, work: impl FnOnce(&Worker, &Str) -> T) -> T {
    let work = |class: &Str| request::with(|request| work(&request.worker, class));
    call.arguments[0].string().map(|given| class_request::without_leading_separator(given, work)).unwrap_or_default()
}

/// Registers `[$object, 'loadClass']` with our method behind it, if that may be. False leaves the call to PHP.
pub fn stand_in(request: &Request, object: &Value, is_ordinary: bool, prepend: bool) -> bool {
    let is_on = request.replaces_composer.get() && !request.is_ending.get();
    let objection = if is_on { (!is_ordinary).then_some(NotNative::Arguments) } else { Some(NotNative::SwitchedOff) };
    let is_replaced = request.stand_ins.register(&request.worker, object, &CLASS, objection, prepend);
    if is_replaced {
        request.auto_preload.loader_registered();
    }
    if is_on && request.worker.trust.is_on() {
        let known = object.object_id().and_then(|id| request.stand_ins.standing_in_for(id));
        let directory = known.map_or_else(|| vendor_directory_of(object), |known| known.composer()?.vendor_directory());
        directory.into_iter().for_each(|directory| request.worker.trust.add(directory));
    }
    is_replaced
}

/// The vendor directory of each Composer loader on the SPL stack.
pub fn vendor_directories() -> Vec<Vec<u8>> {
    let callbacks = spl::callbacks();
    let directory = |(_, callback)| vendor_directory_of(spl::loader_of(callback)?);
    callbacks.table().into_iter().flat_map(Table::iter).filter_map(directory).collect()
}

/// Each of the request's vendor directories, and why it is not trusted.
pub fn vendors() -> Vec<(Vec<u8>, Result<(), NotTrusted>)> {
    let on_stack = vendor_directories();
    request::with(|request| request.worker.trust.verdicts(on_stack))
}

#[inline]
fn call_stand_in(object: &Object, class: &Str, lower_case: Option<&Str>) {
    request::with(|request| request.stand_ins.call_entry(&request.worker, object, class, lower_case));
}

/// The class of each entry of the SPL stack, and why it is not native.
pub fn loaders() -> Vec<(Held, Option<NotNative>)> {
    let describe = |(_, callback): (_, &Value)| {
        let owner = callback.table().and_then(|parts| parts.iter().next()).map_or(callback, |(_, first)| first);
        let class = UserClass::of(owner).map_or_else(|| owner.hold(), |class| class.name().into());
        let objection = match spl::loader_of(callback) {
            Some(object) if engine::state_of::<LoaderObject>(object).is_some() => None,
            Some(object) => request::with(|request| request.stand_ins.objection(&request.worker, object)),
            None => Some(NotNative::Foreign),
        };
        (class, objection)
    };
    spl::callbacks().table().into_iter().flat_map(Table::iter).map(describe).collect()
}

fn status(_: &Call) -> Outcome {
    let loaders = Held::list(loaders().into_iter().map(|(class, objection)| {
        let reason = objection.map(|objection| objection.to_string());
        Held::map([("class", class), ("native", objection.is_none().into()), ("reason", reason.into())])
    }));
    let objection = request::with(|request| request.worker.binding_objection());
    let reason = objection.as_ref().map(ToString::to_string);
    let hindrance = request::with(|request| request.preloading().objection()).map(|objection| objection.to_string());
    let vendors = Held::list(vendors().into_iter().map(|(directory, verdict)| {
        let reason = verdict.err().map(|reason| reason.to_string());
        Held::map([
            ("directory", Held::from(directory)),
            ("trusted", verdict.is_ok().into()),
            ("reason", reason.into()),
        ])
    }));
    let totals = request::with(Request::totals).map(|all| Held::map(all.map(|(name, count)| (name, count as i64))));
    Ok(Held::map([
        ("loaders", loaders),
        ("binding", objection.is_none().into()),
        ("reason", reason.into()),
        ("autoPreload", hindrance.is_none().into()),
        ("autoPreloadReason", hindrance.into()),
        ("vendors", vendors),
        ("totals", totals.into()),
    ]))
}

fn construct(call: &Call) -> Outcome {
    call.construct(LoaderObject(request::with(|request| {
        Loader::new(&request.worker, LoaderKind::Own(Rc::<Rules>::default().into()))
    })))
}

fn from_composer(call: &Call) -> Outcome {
    let make = |loader| CLASS.instantiate(LoaderObject(loader));
    request::with(|request| request.stand_ins.autoloader_object(&request.worker, &call.arguments[0], make))
        .ok_or_else(super::common::not_composers)
}

fn add_prefix(call: &Call, standard: Standard) -> Outcome {
    let loader = loader(call)?;
    let (prefix, directories) =
        Rules::checked(&PhpFileSystem, standard, call.bytes(0), &call.strings(1, "directory")?)?;
    match &loader.kind {
        LoaderKind::Own(rules) => {
            Rc::make_mut(&mut rules.borrow_mut()).add(standard, prefix, directories, call.flag(2))
        }
        LoaderKind::Composer(composer) => {
            let method = if standard == Standard::Psr4 { c"addPsr4" } else { c"add" };
            composer.object().call(method, &[prefix.into(), Held::list(directories), call.flag(2).into()]);
        }
    }
    loader.resolver.mappings_changed();
    Ok(call.this.clone())
}

fn add_class_map(call: &Call) -> Outcome {
    let loader = loader(call)?;
    let mut entries = Vec::new();
    for (key, file) in call.arguments[0].table().into_iter().flat_map(Table::iter) {
        let file = (!file.dereference().is_null()).then(|| arguments::text(file, "file of a class map")).transpose()?;
        entries.push(Rules::checked_entry(&PhpFileSystem, &key.to_vec(), file.as_deref())?);
    }
    match &loader.kind {
        LoaderKind::Own(rules) => {
            let mut rules = rules.borrow_mut();
            let rules = Rc::make_mut(&mut rules);
            for (class, file) in entries {
                rules.map_class(class, file);
            }
        }
        LoaderKind::Composer(composer) => drop(composer.object().call(c"addClassMap", &[Held::map(entries)])),
    }
    loader.resolver.mappings_changed();
    Ok(call.this.clone())
}

fn register(call: &Call) -> Outcome {
    loader(call)?;
    spl::add(&call.this, None, call.flag(0));
    request::with(|request| request.auto_preload.loader_registered());
    request::with(|request| request.stack_changed(false));
    Ok(call.this.clone())
}

fn unregister(call: &Call) -> Outcome {
    spl::remove(&call.this, None);
    request::with(|request| request.stack_changed(false));
    Ok(call.this.clone())
}

fn load_class(call: &Call) -> Outcome {
    let loader = loader(call)?;
    let load = |worker: &Worker, class: &Str| match worker.class_exists(class.bytes()) {
        true => loader.find_file(worker, class).is_some(),
        false => {
            let request = ClassRequest { worker, loaders: loader, class, lower_case: None, exists: false };
            matches!(take_turn(&request, 0, &mut None, false), Break(End::Declared(_)) | Continue(true))
        }
    };
    // The loader raises nothing of its own, not even for a bug.
    Ok(engine::contain(|| with_class(call, load)).filter(|&is_loaded| is_loaded).into())
}

fn find_file(call: &Call) -> Outcome {
    let loader = loader(call)?;
    Ok(with_class(call, |worker, class| loader.find_file(worker, class))
        .map_or(false.into(), |file| file.bytes().into()))
}

fn explain(call: &Call) -> Outcome {
    let tried = loader(call)?.explain(name::without_leading_separator(call.bytes(0)));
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
    Ok(Held::map(loader(call)?.resolver.stats.named().map(|(name, counter)| (name, counter.get() as i64))))
}

fn clear_cache(call: &Call) -> Outcome {
    let loader = loader(call)?;
    request::with(|request| loader.clear_cache(&request.worker));
    Ok(Held::null())
}
