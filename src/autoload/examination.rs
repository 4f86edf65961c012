//! Whether the stand-in and binding work under a PHP's settings, and what to change. `phpinfo()` and `doctor` show it.

use super::auto_preload::NotPreloading;
use super::notes::{NotBinding, known_php};
use super::runtime::Runtime;
use crate::support::settings;

#[derive(Debug, Default)]
pub struct Examination {
    /// Why the stand-in would not work.
    pub stand_in: Option<String>,
    /// Why no class would be bound.
    pub binding: Option<String>,
    /// Whether all that is in binding's way is peculiar to the command line, and so says nothing about FPM.
    pub is_only_here: bool,
    /// Why no class would be preloaded automatically.
    pub auto_preload: Option<String>,
    /// When an edited file takes effect.
    pub edits: String,
    pub development: Vec<String>,
    pub production: Vec<String>,
}

/// What the settings say against automatic preloading.
pub fn preloading_objection(php: &dyn Runtime, to_binding: Option<NotBinding>) -> Option<NotPreloading> {
    if !php.is_on(settings::AUTO_PRELOAD) {
        return Some(NotPreloading::SwitchedOff);
    }
    let hides_clashes = php.is_on(c"opcache.dups_fix").then_some(NotPreloading::ClashesHidden);
    let hooked = || php.autoload_watcher().map(NotPreloading::Hooked);
    to_binding.map(NotPreloading::NotBinding).or_else(hooked).or(hides_clashes)
}

impl Examination {
    pub fn of_settings(php: &dyn Runtime) -> Self {
        let (mut found, mut objection) = (Self::default(), php.binding_objection());
        let has_opcache = php.setting(c"opcache.memory_consumption").is_some();
        let is_enabled = has_opcache && php.is_on(c"opcache.enable");
        let is_idle = is_enabled && php.is_command_line() && !php.is_on(c"opcache.enable_cli");
        // FPM has no chroot(), without which that setting does not matter.
        let matters_to_fpm = |objection: &NotBinding| *objection != NotBinding::Setting("opcache.validate_root");
        if is_enabled && php.is_command_line() && (is_idle || !objection.as_ref().is_none_or(matters_to_fpm)) {
            let under_fpm = php.blocker_if_opcache_ran().filter(matters_to_fpm);
            (found.is_only_here, objection) = (under_fpm.is_none(), under_fpm.or(objection));
        }
        if !php.is_on(settings::COMPOSER) {
            found.stand_in = Some("locator.composer is off".into());
            found.development.push("set locator.composer=1".into());
        }
        found.production.extend(match (php.is_on(settings::COMPOSER), php.setting(c"opcache.preload").is_some()) {
            (false, false) => Some("set locator.composer=1".into()),
            (true, true) => Some("set locator.composer=0, which only costs time beside opcache.preload".into()),
            _ => None,
        });
        found.binding = objection.as_ref().map(NotBinding::to_string);
        found.auto_preload = preloading_objection(php, objection.clone()).map(|objection| objection.to_string());
        if let Some(change) = objection.and_then(|objection| remedy(php, objection)) {
            found.production.push(change);
        }

        let (validates, pause) = (php.is_on(c"opcache.validate_timestamps"), php.number(c"opcache.revalidate_freq"));
        let has_file_cache = php.setting(c"opcache.file_cache").is_some();
        let edits = match pause {
            _ if !is_enabled => "at once".into(),
            _ if !validates && has_file_cache => "only after OPcache is reset and its file cache is emptied".into(),
            _ if !validates => "only after OPcache is reset".into(),
            0 => "at once".into(),
            _ => format!("within {pause} s"),
        };
        found.edits =
            if is_idle && edits != "at once" { format!("at once here, but under FPM {edits}") } else { edits };
        if php.is_on(settings::COMPOSER) && php.number(settings::VENDOR_TTL) != 0 && is_enabled && validates {
            found.edits += "; in the vendor directory, after Composer has run or its autoload.php is touched";
        }
        let ttl = php.number(settings::CACHE_TTL);
        let advice = [
            (has_opcache && !validates, "set opcache.validate_timestamps=1, or edits are not seen"),
            (has_opcache && pause != 0, "set opcache.revalidate_freq=0 to see edits at once"),
            (ttl != 0, "set locator.cache_ttl=0 to see a new overriding file at once"),
        ];
        for (applies, change) in advice {
            if applies {
                found.development.push(change.into());
            }
        }
        let advice = [
            (
                validates && !has_file_cache,
                "set opcache.validate_timestamps=0, and reset OPcache or reload PHP on each deployment",
            ),
            (
                validates && has_file_cache,
                "set opcache.validate_timestamps=0, and empty the file cache and reset OPcache on each deployment",
            ),
            (ttl != -1, "set locator.cache_ttl=-1, if each deployment resets OPcache or reloads PHP"),
            (php.setting(settings::RECORD_DIR).is_some(), "unset locator.record_dir once you have recorded enough"),
        ];
        for (applies, change) in advice {
            if applies {
                found.production.push(change.into());
            }
        }
        found
    }

    /// For a project or a request whose classes no native loader gets.
    pub fn rule_out_stand_in(&mut self) {
        self.binding.get_or_insert("only the classes that a native loader loads are bound".into());
        self.auto_preload.get_or_insert("only the classes that a native loader loads are preloaded".into());
    }

    /// The facts, each with its label. `seen` says which of the first three have been seen at work.
    pub fn rows(&self, seen: [bool; 3]) -> [(&'static str, String); 4] {
        let verdict = |reason: &Option<String>, is_seen: bool| match reason {
            Some(reason) => format!("no: {reason}"),
            None if is_seen => "yes".into(),
            None => "possible, but not seen".into(),
        };
        [
            ("Composer stand-in", verdict(&self.stand_in, seen[0])),
            ("Binding", verdict(&self.binding, seen[1])),
            ("Automatic preloading", verdict(&self.auto_preload, seen[2])),
            ("Edits are seen", self.edits.clone()),
        ]
    }

    pub fn advice(&self) -> [(&'static str, &[String]); 2] {
        [("For development", &self.development), ("For production", &self.production)]
    }

    pub fn advise(&mut self, change: &str) {
        self.development.push(change.into());
        self.production.push(change.into());
    }
}

/// Some settings keep one user from another's scripts, and an extension that we do not know may be a protection too.
fn remedy(php: &dyn Runtime, objection: NotBinding) -> Option<String> {
    Some(match objection {
        NotBinding::SwitchedOff => "set locator.bind=1".into(),
        NotBinding::UnknownPhp => format!("for binding, use one of PHP {}", known_php()),
        NotBinding::NoOpcache if php.setting(c"opcache.memory_consumption").is_none() => {
            "load OPcache, with zend_extension=opcache".into()
        }
        NotBinding::NoOpcache if !php.is_on(c"opcache.enable") => "set opcache.enable=1".into(),
        NotBinding::FileCacheOnly => "set opcache.file_cache_only=0".into(),
        // OPcache is only idle on the command line. A command is one request, which would pay for it and bind nothing.
        NotBinding::NoOpcache => return None,
        NotBinding::Setting("opcache.record_warnings") => "for binding, unset opcache.record_warnings".into(),
        NotBinding::Setting("opcache.revalidate_path") => {
            "for binding, unset opcache.revalidate_path, but only if each deployment resets OPcache and no two files \
            are included by the same relative name"
                .into()
        }
        NotBinding::Hooked(hook) => match hook.extension?.as_str() {
            "xdebug" => "set xdebug.mode=off, or better do not load a debugger at all".into(),
            "pcov" => "set pcov.enabled=0".into(),
            _ => return None,
        },
        NotBinding::FilesWrapped => "restore the file:// stream wrapper".into(),
        NotBinding::LoadedLate => "load the extension in php.ini, not in a pool's settings or with dl()".into(),
        NotBinding::NoRoom => "raise locator.cache_size".into(),
        NotBinding::Restarting | NotBinding::Preloading | NotBinding::Setting(_) => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::autoload::FakeRuntime;

    #[test]
    fn settings_that_suit_one_use_get_advice_only_for_the_other() {
        let live = &[
            ("locator.composer", "1"),
            ("opcache.memory_consumption", "128"),
            ("opcache.enable", "1"),
            ("locator.cache_ttl", "-1"),
        ];
        let found = Examination::of_settings(&FakeRuntime(live));
        assert_eq!(
            (found.development.len(), found.production.len(), &*found.edits),
            (2, 0, "only after OPcache is reset")
        );
        let editing =
            &[("locator.composer", "1"), ("opcache.memory_consumption", "128"), ("opcache.validate_timestamps", "1")];
        let found = Examination::of_settings(&FakeRuntime(editing));
        assert_eq!((found.development.len(), found.production.len(), &*found.edits), (0, 2, "at once"));
    }
}
