//! Would the autoloader that Composer last generated load each class that a new one would?

use super::sources::ScannedPaths;
use super::tree::File;
use super::{Finding, Rule};
use crate::autoload::{BuiltIn, Mapped, Mappings, Runtime, candidates, explain};
use crate::composer::Generated;
use crate::support::error::shown;
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::syntax::{Declaration, Outline};
use crate::tool::inspection::{follow_includes, inspect};
use bstr::ByteSlice;
use foldhash::HashSet;
use once_cell::unsync::OnceCell;

const REMEDY: &str = "run composer dump-autoload";
/// How many files the `files` entries are followed into.
const MOST_INCLUDES: usize = 1024;

/// What is for development only is not judged, since `dump-autoload --no-dev` leaves it out and leaves no trace of that.
pub struct Staleness<'a> {
    fs: &'a dyn FileSystem,
    php: &'a dyn Runtime,
    generated: &'a Generated,
    relative_path: &'a dyn Fn(&[u8]) -> Vec<u8>,
    mapped_files: HashSet<Vec<u8>>,
    /// In lower case, the classes of the generated `files` entries and of what those include.
    declared_at_start: OnceCell<HashSet<Vec<u8>>>,
}

impl<'a> Staleness<'a> {
    pub fn new(
        fs: &'a dyn FileSystem,
        php: &'a dyn Runtime,
        generated: &'a Generated,
        relative_path: &'a dyn Fn(&[u8]) -> Vec<u8>,
    ) -> Self {
        let mut mapped_files = HashSet::default();
        generated.rules.each_mapped(&mut |_, file| _ = mapped_files.insert(file.to_vec()));
        Self { fs, php, generated, relative_path, mapped_files, declared_at_start: OnceCell::new() }
    }

    /// For a package's file that is not read otherwise. Few must be: those that the autoloader knows nothing of.
    pub fn check_unread(&self, file: &File, findings: &mut Vec<Finding>) {
        let rules = &self.generated.rules;
        let is_reached = |class: Vec<u8>| candidates(rules, &class).iter().any(|tried| tried.path == file.path);
        if !self.mapped_files.contains(&file.path)
            && (rules.is_authoritative()
                || !file.covered_by.iter().filter_map(|cover| cover.expected_class()).any(is_reached))
        {
            self.check(file, &self.outline_of(&file.path), findings);
        }
    }

    pub fn check(&self, file: &File, outline: &Outline, findings: &mut Vec<Finding>) {
        let is_promised = |class: &&Declaration| {
            let mut covers = file.covered_by.iter().filter(|cover| !cover.scanned.is_for_development);
            covers
                .any(|cover| cover.maps(&class.name) && (cover.scanned.base.is_none() || file.path.ends_with(b".php")))
        };
        for class in outline.classes.iter().filter(|_| outline.fault.is_none()).filter(is_promised) {
            if let Some(cause) = self.failure(&class.name, &file.path).filter(|_| !self.exists_anyway(&class.name)) {
                let message = format!("Class {} would not load, as {cause}; {REMEDY}", shown(&class.name));
                findings.push(Finding::of_class(&file.path, class, Rule::StaleAutoloader, message));
            }
        }
    }

    /// A `files` entry that the autoloader does not run counts if it would declare something.
    pub fn check_entries(&self, scanned_paths: &ScannedPaths, findings: &mut Vec<Finding>) {
        let run: HashSet<_> = self.generated.files.iter().map(|entry| path::canonical(&entry.1)).collect();
        for file in scanned_paths.production_files.iter().filter(|file| !run.contains(&path::canonical(file))) {
            let code = self.fs.read(file, usize::MAX).unwrap_or_default();
            if !inspect(self.php, &code).classes.is_empty() || crate::syntax::words(&code).contains_str("function ") {
                let message = format!("The autoloader does not run this files entry; {REMEDY}");
                findings.push(Finding::of_file(file, 1, Rule::StaleAutoloader, message));
            }
        }
    }

    /// For a project that has only its autoloader to say what should load.
    pub fn check_class_map(&self, findings: &mut Vec<Finding>) {
        self.generated.rules.each_mapped(&mut |class, file| {
            if self.fs.is_absent(file) {
                let message = format!("The class map has {} in this file, which is gone", shown(class));
                findings.push(Finding {
                    class: Some(class.to_vec()),
                    ..Finding::of_file(file, 1, Rule::MissingFile, message)
                });
            }
        });
    }

    /// Why the autoloader would not declare a class that the file `own` has.
    fn failure(&self, class: &[u8], own: &[u8]) -> Option<String> {
        let rules = &self.generated.rules;
        // Composer includes what its class map says, and does not search on if that fails.
        let taken = match rules.mapped(class) {
            Mapped::File(file) => Some(file.to_vec()),
            _ => explain(self.fs, rules, class).into_iter().find(|tried| tried.1).map(|tried| tried.0.path),
        };
        let Some(taken) = taken else {
            let lack = if rules.is_authoritative() {
                "its authoritative class map lacks it"
            } else {
                "no mapping leads to it"
            };
            return Some(format!("the autoloader is out of date and {lack}"));
        };
        if taken == own || self.outline_of(&taken).declares(class) {
            return None;
        }
        // A file that earlier prefixes lead to is reported for itself, and a new dump would not help.
        let state = if self.fs.is_absent(&taken) { "is gone" } else { "does not declare it" };
        matches!(rules.mapped(class), Mapped::File(_))
            .then(|| format!("the class map has it in {}, which {state}", shown(&(self.relative_path)(&taken))))
    }

    fn exists_anyway(&self, class: &[u8]) -> bool {
        let declared = self.declared_at_start.get_or_init(|| {
            let entries = self.generated.files.iter().map(|entry| entry.1.clone()).collect();
            let mut classes = HashSet::default();
            follow_includes(entries, MOST_INCLUDES, |file| {
                let code = self.fs.read(file, usize::MAX).ok()?;
                classes.extend(inspect(self.php, &code).classes.iter().map(|class| class.name.to_ascii_lowercase()));
                Some(code)
            });
            classes
        });
        self.php.has(BuiltIn::Class, class) || declared.contains(&class.to_ascii_lowercase())
    }

    fn outline_of(&self, file: &[u8]) -> Outline {
        self.fs.read(file, usize::MAX).map(|code| inspect(self.php, &code)).unwrap_or_default()
    }
}
