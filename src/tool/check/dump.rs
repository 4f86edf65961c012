//! What a new `composer dump-autoload` would do for one class. `explain` uses it to suggest a remedy.

use super::sources::ScannedPaths;
use super::tree;
use crate::autoload::{Rules, Runtime};
use crate::composer::{Installed, Project};
use crate::support::cache::Disk;
use crate::syntax::class_name;
use crate::tool::inspection::inspect;

/// What `composer dump-autoload` would write now, as far as one class is concerned.
pub struct Dump {
    pub rules: Rules,
    pub files: Vec<Vec<u8>>,
}

impl Dump {
    /// `like` are the current rules, whose flags (authoritative, include path) the new dump keeps.
    pub fn new(
        disk: Disk,
        php: &dyn Runtime,
        project: &Project,
        installed: &Installed,
        like: &Rules,
        class: &[u8],
    ) -> Self {
        let scanned_paths = ScannedPaths::of(disk.fs, &project.root, installed, true, &mut Vec::new());
        let mut rules = Rules::default();
        (rules.authoritative, rules.include_path) = (like.authoritative, like.include_path);
        for scanned in &scanned_paths.all {
            if let Some((standard, prefix)) = &scanned.base {
                rules.add(*standard, prefix.clone(), vec![scanned.path.clone()], false);
            }
        }
        let short_name = class_name::short_name(class);
        let files = tree::files(disk.fs, &scanned_paths, &project.vendor_directory, &mut Vec::new());
        let scanned = files
            .iter()
            .filter(|file| like.authoritative || file.covered_by.iter().any(|cover| cover.scanned.base.is_none()));
        let holders = scanned.filter_map(|file| {
            let code = disk.fs.read(&file.path, usize::MAX).ok()?;
            // A file that lacks the short name cannot declare the class, and is not tokenised.
            memchr::memmem::find(&code, short_name)?;
            file.class_map_entries(&inspect(php, &code)).filter(|(_, names)| names.iter().any(|name| name == class))
        });
        rules.map_class(
            class.to_vec(),
            holders.min_by_key(|(cover, _)| cover.scan_order).map(|(cover, _)| cover.at.clone()),
        );
        Self { rules, files: scanned_paths.files.into_values().collect() }
    }
}
