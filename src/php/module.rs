//! The extension as the engine sees it: its settings, its classes, and who hears of what.

use super::classes::{self, autoloader, resource_locator};
use super::engine::stack::{Autoloaded, StackListener};
use super::engine::trust::TrustListener;
use super::engine::{self, ChangeListener, Extension, PhpFileSystem, Row, Str, setting};
use super::request::{self, Request};
use crate::autoload::auto_preload::Exclusions;
use crate::autoload::{Examination, Totals};
use crate::support::error::shown;
use crate::support::settings::{self, Change};
use ext_php_rs::builders::ModuleBuilder;
use ext_php_rs::flags::IniEntryPermission as Changeable;
use ext_php_rs::php_module;
use ext_php_rs::zend::{IniEntryDef, IniEntryDefs};

#[php_module]
pub fn module(module: ModuleBuilder) -> ModuleBuilder {
    engine::module(module, &EXTENSION)
}

static SETTINGS: IniEntryDefs<11> = IniEntryDefs::new([
    setting(settings::COMPOSER, c"0", Changeable::All),
    setting(settings::BIND, c"1", Changeable::All),
    setting(settings::AUTO_PRELOAD, c"0", Changeable::All),
    setting(settings::AUTO_PRELOAD_EXCLUDE, c"", Changeable::All),
    setting(settings::CACHE_TTL, c"2", Changeable::All),
    setting(settings::VENDOR_TTL, c"0", Changeable::All),
    setting(settings::CACHE_SIZE, c"8M", Changeable::System),
    setting(settings::PACKAGES, c"", Changeable::All),
    setting(settings::PACKAGE_ROOT, c"", Changeable::All),
    setting(settings::RECORD_DIR, c"", Changeable::System),
    IniEntryDef::end(),
]);

static EXTENSION: Extension = Extension {
    classes: &classes::ALL,
    settings: || SETTINGS.as_slice(),
    change_setting,
    end_request: || request::with(Request::end),
    after_request: || request::with(Request::reset),
    describe,
    reads_class_maps: || request::with(|request| request.replaces_composer.get()),
    find_steps: |code| {
        request::with(|Request { worker, .. }| {
            worker.binds.get().then(|| worker.binder.find_steps(code, &worker.cache))?
        })
    },
    conflict: |class, conflict| request::with(|request| request.preloading().hear(class, conflict)),
    with_view: resource_locator::with_view_of_url,
    stack: StackListener {
        register: |loader, is_ordinary, prepend| {
            request::with(|request| autoloader::stand_in(request, loader, is_ordinary, prepend))
        },
        unregister: |loader| request::with(|request| request.stand_ins.unregister(loader, &autoloader::CLASS)),
        is_replaced: |loader| {
            request::with(|request| loader.object_id().and_then(|id| request.stand_ins.standing_in_for(id)).is_some())
        },
        changed: |may_be_emptied| request::with(|request| request.stack_changed(may_be_emptied)),
        autoload,
    },
    changes: ChangeListener {
        path_changed: |path| request::with(|request| request.worker.links.unpin(&PhpFileSystem, path)),
        opcache_was_reset: || {
            request::with(|Request { worker, .. }| {
                worker.cache.reset();
                worker.trust.end();
            });
        },
    },
    trust: TrustListener {
        look_again: || request::with(|request| request.worker.trust.look_again_if_due()),
        mark_for_script: |real| request::with(|request| request.worker.trust.mark_for_script(real)),
    },
};

/// PHP needs a class.
fn autoload<'a>(name: &'a Str, lower_case: &'a Str) -> Autoloaded<'a> {
    request::with(
        #[inline(always)]
        |request| {
            if request.auto_preload.is_on.get()
                && !request.is_ending.get()
                && let Some(class) = request.preloading().autoload(lower_case)
            {
                return Autoloaded::Class(class);
            }
            request.stand_ins.autoload(&request.worker, name, lower_case)
        },
    )
}

fn change_setting(name: &[u8], value: &[u8]) -> bool {
    let applied = if name == settings::AUTO_PRELOAD_EXCLUDE.to_bytes() {
        Exclusions::parse(value).map(|exclusions| request::with(|request| request.auto_preload.exclude(exclusions)))
    } else {
        Change::parse(name, value).map(apply)
    };
    applied.inspect_err(|refusal| engine::warn(refusal)).is_ok()
}

fn apply(change: Option<Change>) {
    request::with(|request| match change {
        Some(Change::Composer(is_on)) => request.replaces_composer.set(is_on),
        Some(Change::Bind(is_on)) => request.worker.binds.set(is_on),
        Some(Change::AutoPreload(is_on)) => request.auto_preload.is_on.set(is_on),
        Some(Change::CacheTtl(ttl)) => request.worker.ttl.set(ttl),
        Some(Change::VendorTtl(ttl)) => {
            let Request { worker, replaces_composer, is_ending, .. } = request;
            worker.trust.set_ttl(ttl);
            // The program may have registered its loaders before it calls ini_set().
            if worker.trust.is_on() && worker.is_used() && replaces_composer.get() && !is_ending.get() {
                autoloader::vendor_directories().into_iter().for_each(|directory| worker.trust.add(directory));
            }
        }
        Some(Change::CacheSize(bytes)) => {
            request.worker.binder.forget(&request.worker.cache);
            request.preloading().forget();
            request.worker.cache.set_limit(bytes);
        }
        Some(Change::Recording(is_on)) => request.records.set(is_on),
        None => {}
    });
}

fn describe(row: Row) {
    let ((lookups, bytes), notes) =
        request::with(|request| (request.worker.cache.usage(), request.worker.binder.count()));
    row("locator support", "enabled");
    row("Version", crate::VERSION);
    let mut found = request::with(|request| Examination::of_settings(&request.worker));
    found.auto_preload =
        request::with(|request| request.preloading().objection()).map(|objection| objection.to_string());
    let loaders = autoloader::loaders();
    let (has_stand_in, has_bound) = request::with(|request| request.stand_ins.have_worked());
    if !has_stand_in && !loaders.is_empty() {
        found.stand_in.get_or_insert("no loader of this request has one".into());
    }
    if !loaders.is_empty() && loaders.iter().all(|(_, objection)| objection.is_some()) {
        found.rule_out_stand_in();
    }
    let has_bound = has_bound || engine::with_totals(Totals::has_bound) == Some(true);
    for (label, fact) in found.rows([has_stand_in, has_bound, true]).iter() {
        row(label, fact);
    }
    let totals =
        request::with(Request::totals).map(|all| all.map(|(name, count)| format!("{name} {count}")).join(", "));
    row("Totals of all workers", totals.as_deref().unwrap_or("none, since php.ini has not loaded the extension"));
    for (class, objection) in loaders {
        let verdict = objection.map_or("native".into(), |objection| format!("not native: {objection}"));
        row(&format!("Loader {}", shown(class.bytes().unwrap_or_default())), &verdict);
    }
    for (directory, verdict) in autoloader::vendors() {
        let verdict = verdict.map_or_else(|reason| format!("not trusted: {reason}"), |()| "trusted".into());
        row(&format!("Vendor directory {}", shown(&directory)), &verdict);
    }
    for (label, changes) in found.advice() {
        row(label, &if changes.is_empty() { "nothing to change".into() } else { changes.join("; ") });
    }
    row("Cached lookups", &format!("{lookups} entries, {bytes} bytes"));
    row("Classes ready to bind", &notes.to_string());
    row("Classes ready to preload", &request::with(|request| request.auto_preload.count()).to_string());
    row("Function files replayed", &engine::replays().to_string());
}
