//! `Locator\ResourceLocator`.

use super::common::{INTERFACE, LOADER, PATHS, PREFIX, PREPEND, URI, explanation};
use super::mirror_locator;
use super::package_map::{self, Packages};
use crate::autoload::Php;
use crate::php::class_loader::{ClassLoader, Methods};
use crate::php::engine::Parameter::{self, Optional, Required, Variadic};
use crate::php::engine::{self, Call, Class, Held, Method, PhpFileSystem, State, Type, Value, wrapper};
use crate::php::engine::{Failure, Outcome};
use crate::php::{request, worker};
use crate::resource::locator::{Host, Locator, TemplateSearch, Theme, View, each_path, stream_schemes};
use crate::resource::mirror;
use crate::resource::publish::{self, Manner};
use crate::resource::uri::Uri;
use crate::support::cache::{Disk, Ttl};
use crate::support::error::{Error, Result};
use crate::support::path;
use indexmap::IndexMap;

const NAME: &str = "Locator\\ResourceLocator";
const SCHEME: Parameter = Required("scheme", Type::STRING);
const PATH: Parameter = Required("path", Type::STRING);
const THEME: Parameter = Required("name", Type::STRING);
const DIRECTORY: Parameter = Required("directory", Type::STRING);
const PARENT: Parameter = Optional("parent", Type::STRING.or(Type::NULL), "null");
const URIS: Parameter = Required("uris", Type::STRING.or(Type::ARRAY));
const NAME_BELOW: Parameter = Required("name", Type::STRING);
const CACHED: Parameter = Required("cached", Type::BOOL);
const SEARCH: [Parameter; 6] = [
    Required("directories", Type::ARRAY),
    NAME_BELOW,
    Required("endings", Type::ARRAY),
    SCHEME,
    Required("covered", Type::ARRAY),
    CACHED,
];
const DEFAULT_SCHEME: Parameter = Optional("defaultScheme", Type::STRING.or(Type::NULL), "null");
const CACHE_TTL: Parameter = Optional("cacheTtl", Type::INT, "0");

pub static CLASS: Class = Class::new(
    NAME,
    Some(&INTERFACE),
    &[
        method!("__construct", [DEFAULT_SCHEME, CACHE_TTL], Type::NONE, construct),
        method!(static "fromComposer", [LOADER, DEFAULT_SCHEME, CACHE_TTL], Type::class(NAME), from_composer),
        method!("addPath", [SCHEME, PREFIX, PATHS, PREPEND], Type::STATIC, add_path),
        method!("addWritablePath", [SCHEME, PREFIX, PATH, PREPEND], Type::STATIC, add_writable_path),
        method!("findWritable", [URI], Type::STRING, find_writable),
        method!("removePath", [SCHEME, PREFIX, PATH], Type::STATIC, remove_path),
        method!("hasScheme", [SCHEME], Type::BOOL, has_scheme),
        method!(static "uriOf", [Required("url", Type::STRING)], Type::STRING, uri_of),
        method!("addAlias", [SCHEME, PREFIX, URIS, PREPEND], Type::STATIC, add_alias),
        method!("setPackages", [Required("packages", Type::class(package_map::NAME))], Type::STATIC, set_packages),
        method!("addTheme", [THEME, DIRECTORY, PARENT], Type::STATIC, add_theme),
        method!("withTheme", [Required("name", Type::STRING.or(Type::NULL))], Type::STATIC, with_theme),
        method!("getThemes", [], Type::ARRAY, get_themes),
        method!("findOverridden", [URI, PATH], Type::STRING, find_overridden),
        method!("findResource", [URI], Type::STRING, find_resource),
        method!("findResourceVariants", [URI], Type::ARRAY, find_resource_variants),
        method!("hasResource", [URI], Type::BOOL, has_resource),
        method!("listResources", [URI], Type::ARRAY, list_resources),
        method!("glob", [Required("pattern", Type::STRING)], Type::ARRAY, glob),
        method!("findUris", [PATH], Type::ARRAY, find_uris),
        method!("getMappings", [], Type::ARRAY, get_mappings),
        method!("explain", [URI], Type::ARRAY, explain),
        method!("registerStreamWrapper", [Variadic("schemes", Type::STRING)], Type::STATIC, register_stream_wrapper),
        method!("mirror", [DIRECTORY], Type::class(mirror_locator::NAME), build_mirror),
        method!("publish", [URI, DIRECTORY, Optional("copy", Type::BOOL, "false")], Type::INT, publish_files),
        method!("clearCache", [], Type::VOID, clear_cache),
        method!("findInThemes", [NAME_BELOW, CACHED], Type::ARRAY, find_in_themes),
        method!("pathsToTry", SEARCH, Type::ARRAY, paths_to_try),
        method!(static "publishedVersion", [DIRECTORY, NAME_BELOW], Type::STRING.or(Type::NULL), published_version),
        method!("refreshPublished", [URI, DIRECTORY], Type::INT, refresh_published),
        method!("revision", [], Type::INT, revision),
    ],
);

struct ResourceLocator {
    locator: Locator,
    composer: Option<ClassLoader>,
}

impl State for ResourceLocator {
    fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        if let Some(composer) = &self.composer {
            composer.trace(visit);
        }
    }
}

impl ResourceLocator {
    #[inline]
    fn with_view<R>(&self, ask: impl FnOnce(&View) -> Result<R>) -> Result<R> {
        let snapshot = self.composer.as_ref().map(|composer| composer.mappings(|| self.locator.mappings_changed()));
        let classes = snapshot.as_deref().map(|snapshot| snapshot as _);
        let result = request::with(|request| {
            if self.locator.remembers() {
                // Asking for the cache makes it notice a reset of OPcache.
                request.worker.cache();
            }
            ask(&self.locator.view(Host {
                disk: request.worker.disk_for_documents(),
                classes,
                left_out: &|_| {},
                package_settings: &worker::package_settings,
            }))
        });
        if engine::is_unwinding() {
            // A stream wrapper threw, so what was seen is not to be relied on.
            request::with(|request| self.locator.clear_cache(request.worker.disk_for_documents()));
        }
        result
    }
}

/// Asks the locator that serves the URL's scheme in this request.
pub fn with_view_of_url(url: &[u8], ask: &mut dyn FnMut(&View)) -> Result<()> {
    let scheme = path::wrapper(url).unwrap_or_default().to_ascii_lowercase();
    let object = request::with(|request| request.wrappers.borrow().get(&scheme).cloned());
    match object.as_deref().and_then(engine::state_of::<ResourceLocator>) {
        Some(locator) => locator.with_view(|view| {
            ask(view);
            Ok(())
        }),
        None => Err(Error::missing(url, "the request has ended")),
    }
}

fn locator<'a>(call: &'a Call) -> Result<&'a Locator, Failure> {
    call.state().map(|this: &ResourceLocator| &this.locator)
}

#[inline]
fn ask(call: &Call, question: impl FnOnce(&View) -> Result<Held>) -> Outcome {
    Ok(call.state::<ResourceLocator>()?.with_view(question)?)
}

#[inline]
fn ask_about_uri(call: &Call, question: impl FnOnce(&View, &[u8]) -> Result<Held>) -> Outcome {
    call.with_uri(|uri| ask(call, |view| question(view, uri)))
}

fn construct(call: &Call) -> Outcome {
    call.construct(ResourceLocator {
        locator: Locator::new(call.optional_bytes(0), call.integer(1), None)?,
        composer: None,
    })
}

fn from_composer(call: &Call) -> Outcome {
    let composer = ClassLoader::of(&call.arguments[0], Methods::Unchecked).ok_or_else(super::common::not_composers)?;
    let vendor = composer.vendor_directory().map(|given| path::absolute(&PhpFileSystem, "vendor directory", &given));
    let locator = Locator::new(
        call.optional_bytes(1),
        call.integer(2),
        vendor.transpose()?.map(crate::composer::resource_reader),
    )?;
    Ok(CLASS.instantiate(ResourceLocator { locator, composer: Some(composer) }))
}

fn add_path(call: &Call) -> Outcome {
    locator(call)?.add_paths(&PhpFileSystem, call.bytes(0), call.bytes(1), call.strings(2, "path")?, call.flag(3))?;
    Ok(call.this.clone())
}

fn add_writable_path(call: &Call) -> Outcome {
    locator(call)?.add_writable(&PhpFileSystem, call.bytes(0), call.bytes(1), call.bytes(2).to_vec(), call.flag(3))?;
    Ok(call.this.clone())
}

fn find_writable(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| view.find_writable(uri).map(Held::from))
}

fn remove_path(call: &Call) -> Outcome {
    locator(call)?.remove_path(&PhpFileSystem, call.bytes(0), call.bytes(1), call.bytes(2).to_vec())?;
    Ok(call.this.clone())
}

fn has_scheme(call: &Call) -> Outcome {
    ask(call, |view| view.has_scheme(call.bytes(0)).map(Held::from))
}

fn uri_of(call: &Call) -> Outcome {
    Ok(Uri::of_url(call.bytes(0))?.encoded().into())
}

fn add_alias(call: &Call) -> Outcome {
    locator(call)?.add_aliases(call.bytes(0), call.bytes(1), &call.strings(2, "URI")?, call.flag(3))?;
    Ok(call.this.clone())
}

fn set_packages(call: &Call) -> Outcome {
    let Packages(packages) = engine::state_of(&call.arguments[0]).ok_or(Failure::UNCONSTRUCTED)?;
    locator(call)?.set_packages(packages.clone());
    Ok(call.this.clone())
}

fn add_theme(call: &Call) -> Outcome {
    locator(call)?.add_theme(&PhpFileSystem, call.bytes(0), call.bytes(1).to_vec(), call.optional_bytes(2))?;
    Ok(call.this.clone())
}

fn with_theme(call: &Call) -> Outcome {
    let this: &ResourceLocator = call.state()?;
    let locator = this.with_view(|view| view.with_theme(call.optional_bytes(0)))?;
    let composer = this.composer.as_ref().and_then(|composer| ClassLoader::of(composer.object(), Methods::Unchecked));
    Ok(CLASS.instantiate(ResourceLocator { locator, composer }))
}

fn get_themes(call: &Call) -> Outcome {
    let describe = |theme: Theme| Held::map([("path", Some(theme.directory)), ("parent", theme.parent)]);
    ask(call, |view| Ok(Held::map(view.themes()?.into_iter().map(|(name, theme)| (name, describe(theme))))))
}

fn ask_themes<R>(is_cached: bool, question: impl FnOnce(Disk, Ttl) -> R) -> R {
    request::with(|request| {
        let ttl = if is_cached { request.worker.ttl() } else { Ttl::NEVER };
        question(Disk { fs: &PhpFileSystem, cache: request.worker.cache() }, ttl)
    })
}

fn find_in_themes(call: &Call) -> Outcome {
    let locator = locator(call)?;
    Ok(Held::list(ask_themes(call.flag(1), |disk, ttl| locator.find_in_themes(disk, ttl, call.bytes(0)))?))
}

fn paths_to_try(call: &Call) -> Outcome {
    let (locator, directories, endings, covered) = (locator(call)?, &call.texts(0), &call.texts(2), &call.texts(4));
    let search = TemplateSearch { directories, name: call.bytes(1), endings, scheme: call.bytes(3), covered };
    let paths = ask_themes(call.flag(5), |disk, ttl| locator.paths_to_try(disk, ttl, &search))?;
    Ok(Held::list(each_path(&paths)))
}

fn revision(call: &Call) -> Outcome {
    let this: &ResourceLocator = call.state()?;
    if let Some(composer) = &this.composer {
        composer.notice_changes(|| this.locator.mappings_changed());
    }
    Ok((this.locator.revision() as i64).into())
}

fn find_overridden(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| view.overridden(uri, call.bytes(1)).map(Held::from))
}

fn find_resource(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| Ok(view.find(uri)?.first().into()))
}

fn find_resource_variants(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| Ok(Held::list(view.variants(view.parse(uri)?)?.iter())))
}

fn has_resource(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| Ok((!view.variants(view.parse(uri)?)?.is_empty()).into()))
}

fn list_resources(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| {
        Ok(Held::map(view.list(&view.parse_directory(uri)?)?.into_iter().filter(|(_, winner)| winner.is_some())))
    })
}

fn glob(call: &Call) -> Outcome {
    ask(call, |view| view.glob(call.bytes(0)).map(Held::map))
}

fn find_uris(call: &Call) -> Outcome {
    ask(call, |view| view.uris_of(call.bytes(0)).map(Held::list))
}

fn get_mappings(call: &Call) -> Outcome {
    ask(call, |view| {
        let prefixes =
            |prefixes: IndexMap<_, _>| Held::map(prefixes.into_iter().map(|(at, list)| (at, Held::list(list))));
        Ok(Held::map(view.targets_by_scheme()?.into_iter().map(|(scheme, mapped)| (scheme, prefixes(mapped)))))
    })
}

fn explain(call: &Call) -> Outcome {
    ask_about_uri(call, |view, uri| {
        Ok(explanation(view.explain(&view.parse(uri)?)?.into_iter().map(|tried| (tried.path, tried.exists))))
    })
}

fn register_stream_wrapper(call: &Call) -> Outcome {
    locator(call)?;
    for name in stream_schemes(&call.arguments.iter().filter_map(Value::bytes).collect::<Vec<_>>(), wrapper::is_taken)?
    {
        wrapper::register(&name);
        let replaced = request::with(|request| {
            request.worker.begin_use();
            request.wrappers.borrow_mut().insert(name, call.this.clone())
        });
        drop(replaced);
    }
    Ok(call.this.clone())
}

fn build_mirror(call: &Call) -> Outcome {
    ask(call, |view| {
        mirror::build(view, call.bytes(0), &mut |_| {})?;
        Ok(mirror_locator::CLASS.instantiate(mirror::Mirror::open(view.fs(), call.bytes(0))?))
    })
}

fn publish_files(call: &Call) -> Outcome {
    publish_as(call, Manner::of(call.flag(2)))
}

fn refresh_published(call: &Call) -> Outcome {
    publish_as(call, Manner::Refresh)
}

fn publish_as(call: &Call, manner: Manner) -> Outcome {
    ask_about_uri(call, |view, uri| {
        let published = publish::publish(view, uri, call.bytes(1), manner);
        engine::forget_paths();
        Ok((published?.files.len() as i64).into())
    })
}

fn published_version(call: &Call) -> Outcome {
    let directory = path::absolute(&PhpFileSystem, "directory", call.bytes(0))?;
    let version =
        request::with(|request| publish::version(request.worker.disk_for_documents(), &directory, call.bytes(1)));
    Ok(version?.map(|version| format!("{version:016x}")).into())
}

fn clear_cache(call: &Call) -> Outcome {
    let locator = locator(call)?;
    request::with(|request| locator.clear_cache(request.worker.disk_for_documents()));
    Ok(Held::null())
}
