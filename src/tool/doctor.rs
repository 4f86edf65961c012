//! What a project's own files add to the [`Examination`] of PHP's settings.

use crate::autoload::recognition::{self, NotNative};
use crate::autoload::{Examination, Mappings, Runtime, candidates};
use crate::composer::Generated;
use crate::support::cache::Disk;
use crate::support::error::Result;
use crate::support::{path, settings};

pub fn examine(disk: Disk, php: &dyn Runtime, vendor_directory: &[u8]) -> Result<Examination> {
    let (mut found, rules) = (Examination::of_settings(php), Generated::read(disk, vendor_directory)?.rules);
    let source = disk.fs.read(&path::join(vendor_directory, b"composer/ClassLoader.php"), usize::MAX);
    if let Err(objection) = source.map_or(Err(NotNative::NoSource), |code| recognition::check_source(&code)) {
        let reason = format!("the project's ClassLoader is left alone, as {objection}");
        found.stand_in = Some(found.stand_in.take().map_or(reason.clone(), |other| format!("{other}, and {reason}")));
        found.advise("restore ClassLoader.php with composer dump-autoload, and drop what patches it");
    }
    if found.stand_in.is_some() {
        found.rule_out_stand_in();
    }
    if let Some(kind) = disk.fs.slow_mount(vendor_directory).filter(|_| php.number(settings::VENDOR_TTL) == 0) {
        found.advise(&format!(
            "set locator.vendor_ttl=-1, since the vendor directory is on {kind}, where checks are slow"
        ));
    }
    let (mut classes, mut is_optimised) = (0, rules.is_authoritative());
    rules.each_mapped(&mut |class, file| {
        classes += 1;
        is_optimised = is_optimised || candidates(&rules, class).iter().any(|candidate| candidate.path == file);
    });
    if rules.is_authoritative() {
        found.development.push("run composer dump-autoload without -a, or new classes are not found".into());
    } else if !is_optimised {
        found.production.push("run composer dump-autoload -o, or -a if no class is generated at run time".into());
    }
    if (1..classes).contains(&php.number(c"opcache.max_accelerated_files")) {
        found.production.push(format!("raise opcache.max_accelerated_files above the {classes} mapped classes"));
    }
    Ok(found)
}
