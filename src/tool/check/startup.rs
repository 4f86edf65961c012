//! What would stop `require 'vendor/autoload.php'`: Composer's own files, its platform check, and the `files` entries.

use super::{Finding, Rule};
use crate::autoload::{BuiltIn, Runtime};
use crate::composer::Generated;
use crate::support::cache::Disk;
use crate::support::error::shown;
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::syntax::{self, Outline};
use crate::tool::compiler;
use crate::tool::inspection::inspect;
use bstr::ByteSlice;
use foldhash::HashMap;
use indexmap::IndexMap;
use regex_lite::Regex;

pub struct Startup<'a> {
    pub disk: Disk<'a>,
    pub php: &'a dyn Runtime,
    pub relative_path: &'a dyn Fn(&[u8]) -> Vec<u8>,
    pub findings: &'a mut Vec<Finding>,
}

/// The code and outline of each file that runs at the start, and that PHP can parse.
type Loaded = IndexMap<Vec<u8>, (Vec<u8>, Outline)>;

/// A `vendor/autoload.php` in which nothing is broken.
struct Autoloader {
    /// The words of `autoload_real.php`; `None` if a wrapper stands in for the usual files.
    setup: Option<Vec<u8>>,
}

/// The file's code and outline; or a line, and why PHP cannot load it.
fn load(fs: &dyn FileSystem, php: &dyn Runtime, file: &[u8]) -> Result<(Vec<u8>, Outline), (usize, String)> {
    let code = fs.read(file, usize::MAX).map_err(|error| (1, format!("it cannot be read: {error}")))?;
    let mut outline = inspect(php, &code);
    outline.fault.take().map_or(Ok((code, outline)), Err)
}

/// The first group of each match.
fn captures(pattern: &str, words: &str) -> Vec<String> {
    Regex::new(pattern).iter().flat_map(|pattern| pattern.captures_iter(words)).map(|found| found[1].into()).collect()
}

impl Startup<'_> {
    /// `declared` are the `files` entries that the next dump would write. Gives what the last dump has written, if that works.
    pub fn check<'f>(
        &mut self,
        vendor_directory: Option<&[u8]>,
        declared: impl Iterator<Item = &'f Vec<u8>>,
    ) -> Option<Generated> {
        let (mut loaded, mut working) = (Loaded::default(), None);
        self.files(declared, &mut loaded);
        if let Some(vendor) = vendor_directory
            && let Some(Autoloader { setup }) = self.check_generated_files(vendor)
        {
            let is_wrapped = setup.is_none();
            match Generated::read_reusing(self.disk, vendor, setup) {
                Ok(generated) => {
                    self.files(generated.files.iter().map(|file| &file.1), &mut loaded);
                    // Either of these may load what the mappings do not.
                    working = (!is_wrapped && !generated.has_target_loader).then_some(generated);
                }
                Err(error) => {
                    self.report(&path::join(vendor, b"autoload.php"), 1, Rule::BrokenAutoloader, error.to_string())
                }
            }
        }
        self.add_requirements(&mut loaded);
        self.compile(loaded);
        working
    }

    /// Checks that each of Composer's files parses and declares the class that the one before it calls.
    ///
    /// `None` if one does not, which has then been reported.
    fn check_generated_files(&mut self, vendor: &[u8]) -> Option<Autoloader> {
        let entry = self.check_generated_file(vendor, "autoload.php", "")?;
        let Some(initialiser) = captures(r"(composerautoloaderinit\S*) :: getloader", &entry).pop() else {
            // A prefixer may have put a wrapper in its place.
            if entry.contains("require") || entry.contains("include") {
                return Some(Autoloader { setup: None });
            }
            let message = "This file does not set up a loader; run composer dump-autoload";
            self.report(&path::join(vendor, b"autoload.php"), 1, Rule::BrokenAutoloader, message.into());
            return None;
        };
        let setup = self.check_generated_file(vendor, "composer/autoload_real.php", &initialiser)?;
        self.check_generated_file(vendor, "composer/ClassLoader.php", "classloader")?;
        if let Some(class) = captures(r"(composerstaticinit\S*) :: getinitializer", &setup).pop() {
            self.check_generated_file(vendor, "composer/autoload_static.php", &class)?;
        }
        if setup.contains("/include_paths.php") {
            self.check_generated_file(vendor, "composer/include_paths.php", "")?;
        }
        if setup.contains("/platform_check.php") {
            let words = self.check_generated_file(vendor, "composer/platform_check.php", "")?;
            self.platform(&path::join(vendor, b"composer/platform_check.php"), &words);
        }
        Some(Autoloader { setup: Some(setup.into_bytes()) })
    }

    /// The file's [words](syntax::words).
    fn check_generated_file(&mut self, vendor: &[u8], name: &str, class: &str) -> Option<String> {
        let file = path::join(vendor, name.as_bytes());
        let declares = |outline: &Outline| {
            class.is_empty() || outline.classes.iter().any(|found| found.name.to_ascii_lowercase().ends_with_str(class))
        };
        let (line, cause) = match load(self.disk.fs, self.php, &file) {
            Ok((code, outline)) if declares(&outline) => return Some(syntax::words(&code).to_str_lossy().into()),
            Ok(_) => (1, "it lacks the class that is expected of it".into()),
            Err(fault) => fault,
        };
        let message = format!("The autoloader fails in this file: {cause}; run composer dump-autoload");
        self.report(&file, line, Rule::BrokenAutoloader, message);
        None
    }

    fn platform(&mut self, file: &[u8], words: &str) {
        let version = self.php.version_id();
        let dotted = |id: u32| format!("{}.{}.{}", id / 10_000, id / 100 % 100, id % 100);
        for (operator, step) in [(">=", 0), (">", 1)] {
            let bounds = captures(&format!(r"! \( php_version_id {operator} (\d{{1,8}}) \)"), words);
            if let Some(lowest) = bounds.iter().flat_map(|id| id.parse::<u32>()).find(|lowest| version < lowest + step)
            {
                let message =
                    format!("The project requires PHP {operator} {}, and this is {}", dotted(lowest), dotted(version));
                self.report(file, 1, Rule::Platform, message);
            }
        }
        for extension in captures(r"extension_loaded \( '([^']*)' \)", words) {
            if !self.php.has(BuiltIn::Extension, extension.as_bytes()) {
                let message =
                    format!("The project requires the extension {}, which this PHP lacks", shown(extension.as_bytes()));
                self.report(file, 1, Rule::Platform, message);
            }
        }
    }

    fn files<'f>(&mut self, files: impl Iterator<Item = &'f Vec<u8>>, loaded: &mut Loaded) {
        // Sorted, so that the generated list and the declared one give the same findings.
        let mut files: Vec<_> = files.collect();
        files.sort();
        let mut declared = HashMap::<(bool, Vec<u8>), &[u8]>::default();
        for file in files {
            let Some(outline) = self.require(file, "The autoloader", loaded) else { continue };
            let classes = outline.classes.iter().filter(|class| !class.is_conditional && !class.follows_exit);
            for (is_class, symbol) in
                classes.map(|class| (true, class)).chain(outline.functions.iter().map(|function| (false, function)))
            {
                let (kind, what) = if is_class { (BuiltIn::Class, "Class") } else { (BuiltIn::Function, "Function") };
                let other = match declared.insert((is_class, symbol.name.to_ascii_lowercase()), file) {
                    Some(earlier) => {
                        format!("declared by the files entry {} too", shown(&(self.relative_path)(earlier)))
                    }
                    None if self.php.has(kind, &symbol.name) => "built into this PHP".into(),
                    None => continue,
                };
                self.report(
                    file,
                    symbol.line,
                    Rule::Redeclaration,
                    format!("{what} {} is {other}", shown(&symbol.name)),
                );
            }
        }
    }

    /// Most entries are both declared and generated, and are parsed once.
    fn require<'l>(&mut self, file: &[u8], requirer: &str, loaded: &'l mut Loaded) -> Option<&'l Outline> {
        if let Some(index) = loaded.get_index_of(file) {
            return Some(&loaded[index].1);
        }
        match load(self.disk.fs, self.php, file) {
            Ok(parsed) => return Some(&loaded.entry(file.to_vec()).or_insert(parsed).1),
            Err(_) if self.disk.fs.is_absent(file) => {
                self.report(file, 1, Rule::MissingFile, format!("{requirer} requires this file, which is gone"))
            }
            Err((line, cause)) => {
                self.report(file, line, Rule::BrokenFile, format!("PHP cannot load this file: {cause}"))
            }
        }
        None
    }

    fn add_requirements(&mut self, loaded: &mut Loaded) {
        let (php, mut next) = (self.php, 0);
        while let Some((file, (code, _))) = loaded.get_index(next) {
            let requirer = shown(&(self.relative_path)(file)).to_string();
            let has_function = |function: &[u8]| php.has(BuiltIn::Function, function);
            // `__DIR__` has no links in it.
            for required in syntax::requirements(code, &path::canonical(file), &has_function) {
                self.require(&path::canonical(&required), &requirer, loaded);
            }
            next += 1;
        }
    }

    fn compile(&mut self, mut loaded: Loaded) {
        // The compiler would name a redeclaration again.
        loaded.retain(|file, _| !self.findings.iter().any(|finding| finding.file == *file));
        let errors = compiler::errors_in(self.php, &loaded.values().map(|(code, _)| &code[..]).collect::<Vec<_>>());
        for (file, error) in loaded.keys().zip(errors) {
            let (line, message) = match error {
                Ok(None) => continue,
                Ok(Some((line, cause))) => (line, format!("PHP cannot load this file: {}", shown(&cause))),
                Err(error) => (1, format!("PHP could not be started to compile this file: {error}")),
            };
            self.report(file, line, Rule::BrokenFile, message);
        }
    }

    fn report(&mut self, file: &[u8], line: usize, rule: Rule, message: String) {
        self.findings.push(Finding::of_file(file, line, rule, message));
    }
}
