//! The extension as the engine sees it: its settings, its classes, and who hears of what.

use super::classes::{self, autoloader, resource_locator};
use super::engine::stack::{Autoloaded, StackListener};
use super::engine::wrapper::StreamListener;
use super::engine::{self, ChangeListener, Class, Extension, MapListener, PhpFileSystem, Str, Value, setting};
use super::request::{self, Request};
use crate::resource::locator::View;
use crate::support::error::{Result, shown};
use crate::support::settings::{self, Change};
use crate::tool::doctor::Examination;
use ext_php_rs::builders::ModuleBuilder;
use ext_php_rs::flags::IniEntryPermission as Changeable;
use ext_php_rs::php_module;
use ext_php_rs::zend::{IniEntryDef, IniEntryDefs};

struct Locator;

#[php_module]
pub fn module(module: ModuleBuilder) -> ModuleBuilder {
    engine::module::<Locator>(module)
}

static SETTINGS: IniEntryDefs<8> = IniEntryDefs::new([
    setting::<Locator>(settings::COMPOSER, c"0", Changeable::All),
    setting::<Locator>(settings::BIND, c"1", Changeable::All),
    setting::<Locator>(settings::CACHE_TTL, c"2", Changeable::All),
    setting::<Locator>(settings::CACHE_SIZE, c"8M", Changeable::System),
    setting::<Locator>(settings::PACKAGES, c"", Changeable::All),
    setting::<Locator>(settings::PACKAGE_ROOT, c"", Changeable::All),
    setting::<Locator>(settings::RECORD_DIR, c"", Changeable::System),
    IniEntryDef::end(),
]);

impl Extension for Locator {
    fn classes() -> &'static [&'static Class] {
        &classes::ALL
    }

    fn settings() -> &'static [IniEntryDef] {
        SETTINGS.as_slice()
    }

    fn change_setting(name: &[u8], value: &[u8]) -> bool {
        let apply = |change: &Option<Change>| {
            request::with(|request| match *change {
                Some(Change::Composer(is_on)) => request.stands_in.set(is_on),
                Some(Change::Bind(is_on)) => request.worker.binds.set(is_on),
                Some(Change::CacheTtl(ttl)) => request.worker.ttl.set(ttl),
                Some(Change::CacheSize(bytes)) => {
                    request.worker.binder.forget(&request.worker.cache);
                    request.worker.cache.set_limit(bytes);
                }
                Some(Change::Recording(is_on)) => request.records.set(is_on),
                None => {}
            })
        };
        Change::parse(name, value).inspect(apply).inspect_err(|refusal| engine::warn(refusal)).is_ok()
    }

    fn end_request() {
        request::with(Request::end);
    }

    fn after_request() {
        request::with(Request::reset);
    }

    fn describe(row: &mut dyn FnMut(&str, &str)) {
        let ((lookups, bytes), notes) =
            request::with(|request| (request.worker.cache.usage(), request.worker.binder.count()));
        row("locator support", "enabled");
        row("Version", crate::VERSION);
        let found = request::with(|request| Examination::of_settings(&request.worker));
        found.rows().iter().for_each(|(label, fact)| row(label, fact));
        for (class, objection) in autoloader::loaders() {
            let verdict = objection.map_or("native".into(), |objection| format!("not native: {objection}"));
            row(&format!("Loader {}", shown(class.bytes().unwrap_or_default())), &verdict);
        }
        for (label, changes) in found.advice() {
            row(label, &if changes.is_empty() { "nothing to change".into() } else { changes.join("; ") });
        }
        row("Cached lookups", &format!("{lookups} entries, {bytes} bytes"));
        row("Classes ready to bind", &notes.to_string());
    }
}

impl ChangeListener for Locator {
    fn path_changed(path: &[u8]) {
        request::with(|request| request.worker.links.unpin(&PhpFileSystem, path));
    }

    fn opcache_was_reset() {
        request::with(|request| request.worker.cache.reset());
    }
}

impl MapListener for Locator {
    fn reads_class_maps() -> bool {
        request::with(|request| request.stands_in.get())
    }
}

impl StackListener for Locator {
    fn register(loader: &Value, is_ordinary: bool, prepend: bool) -> bool {
        request::with(|request| autoloader::stand_in(request, loader, is_ordinary, prepend))
    }

    fn unregister(loader: &Value) -> bool {
        request::with(|request| request.stand_ins.unregister(loader, &autoloader::CLASS))
    }

    fn changed(may_be_emptied: bool) {
        request::with(|request| request.stand_ins.stack_changed(may_be_emptied));
    }

    #[inline(always)]
    fn autoload<'a>(name: &'a Str, lower_case: &'a Str) -> Autoloaded<'a> {
        request::with(
            #[inline(always)]
            |request| request.stand_ins.autoload(&request.worker, name, lower_case),
        )
    }
}

impl StreamListener for Locator {
    fn with_view<R>(url: &[u8], ask: impl FnOnce(&View) -> Result<R>) -> Result<R> {
        resource_locator::with_view_of_url(url, ask)
    }
}
