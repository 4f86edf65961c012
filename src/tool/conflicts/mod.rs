//! What several Composer projects in one process would take from each other. Only [`run`] runs their code.
//!
//! PHP declares a class once, and Composer runs a `files` entry once, for whichever project comes first.

mod plugin;
mod run;
mod startup;
mod walker;

pub use plugin::{Plugin, Release};
pub use run::run;

use crate::autoload::{BuiltIn, Mapped, Mappings, Runtime, candidates, explain};
use crate::support::cache::{self, Disk};
use crate::support::error::{Error, shown};
use crate::support::fs::{FileSystem, Kind, OsFileSystem};
use crate::syntax::{self, Outline};
use crate::tool::inspection::follow_includes;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::thread;
use walker::Walker;

/// How many files a `files` entry is followed into.
const MOST_INCLUDES: usize = 64;

/// One project's file of a class or of a `files` entry.
pub struct ProjectFile {
    /// Its place in [`ConflictReport::plugins`].
    pub plugin: usize,
    pub file: Vec<u8>,
    pub line: Option<usize>,
    pub release: Release,
}

/// All that is in conflict between the same packages.
#[derive(Default)]
pub struct Conflict {
    pub classes: BTreeMap<Vec<u8>, Vec<ProjectFile>>,
    pub functions: BTreeMap<Vec<u8>, Vec<ProjectFile>>,
    /// What a project declares as it starts alone, but nobody does in some order. A function's name ends in `()`.
    pub missing: BTreeMap<Vec<u8>, Vec<ProjectFile>>,
    /// By Composer's identifier.
    pub files: BTreeMap<Vec<u8>, Vec<ProjectFile>>,
}

#[derive(Default)]
pub struct ConflictReport {
    pub plugins: Vec<Plugin>,
    /// By the names of the packages: usually one, but a fork has another.
    pub conflicts: BTreeMap<BTreeSet<String>, Conflict>,
    /// By its cause, each fatal error of one project after another, with the files that take part in it.
    pub failures: BTreeMap<String, Vec<ProjectFile>>,
    /// The causes among them that take a certain order of classes, which [`run`] does not try.
    misleading_mappings: BTreeSet<String>,
    /// What could not be read, and so may hide a conflict.
    pub errors: Vec<Error>,
    /// A project, and what it does that is no finding.
    pub remarks: Vec<(usize, String)>,
    /// How many projects could not be run.
    pub unjudged: usize,
}

impl Conflict {
    pub fn copies(&self) -> impl Iterator<Item = &ProjectFile> {
        [&self.classes, &self.functions, &self.missing, &self.files].into_iter().flat_map(BTreeMap::values).flatten()
    }

    /// Which projects have which version.
    pub fn releases(&self) -> BTreeMap<&Release, BTreeSet<usize>> {
        let mut releases = BTreeMap::<_, BTreeSet<_>>::new();
        for copy in self.copies() {
            releases.entry(&copy.release).or_default().insert(copy.plugin);
        }
        releases
    }
}

pub fn find(disk: Disk, php: &dyn Runtime, directories: &[Vec<u8>]) -> ConflictReport {
    let (mut report, mut walker) = (ConflictReport::default(), Walker::new(disk.fs));
    for vendor in walker.vendor_directories(directories) {
        match Plugin::read(disk, &vendor, &mut report.errors) {
            Ok(plugin) => report.plugins.push(plugin),
            Err(error) => report.errors.push(error),
        }
    }
    report.plugins.sort_by(|a, b| a.directory.cmp(&b.directory));
    let (mut offers, mut entries) = (Offers::default(), Offers::default());
    for (index, plugin) in report.plugins.iter().enumerate() {
        plugin.each_offer(&mut walker, &mut |key, file| offer(&mut offers, key, index, file));
        for (id, file) in &plugin.generated.files {
            offer(&mut entries, id.clone(), index, file);
        }
    }
    let is_shared = |(_, files): &Offer| files.iter().any(|file| file.0 != files[0].0);
    for found in Differences::among(disk.fs, &report.plugins, offers.into_iter().filter(is_shared).collect()) {
        // PHP asks no loader for a class of its own, so a stub of one is never loaded.
        for (class, copies) in found.classes.into_iter().filter(|(class, _)| !php.has(BuiltIn::Class, class)) {
            report.conflict_of(&copies).classes.insert(class, copies);
        }
        for files in found.renamed {
            let package = shown(files[0].release.package.as_bytes());
            let cause = format!(
                "one has renamed the classes of {package}, but still loads their files for the names that another uses, \
                and so declares them twice"
            );
            report.misleading_mappings.insert(cause.clone());
            // One class for each project says enough.
            let known = report.failures.entry(cause).or_default();
            known.extend(files);
            known.sort_by(|a, b| (a.plugin, &a.file).cmp(&(b.plugin, &b.file)));
            known.dedup_by_key(|file| file.plugin);
        }
        report.errors.extend(found.errors);
    }
    for (id, files) in entries.into_iter().filter(is_shared) {
        report.compare_entries(disk.fs, id, &files);
    }
    report.find_failed_starts(disk.fs);
    report.errors.append(&mut walker.errors);
    report.errors.sort_by_cached_key(Error::to_string);
    report.errors.dedup();
    report
}

/// A key, and each project's files under it.
type Offer = (Vec<u8>, Vec<(usize, Vec<u8>)>);
type Offers = HashMap<Vec<u8>, Vec<(usize, Vec<u8>)>>;

fn offer(offers: &mut Offers, key: Vec<u8>, plugin: usize, file: &[u8]) {
    let files = offers.entry(key).or_default();
    if !files.iter().rev().take_while(|other| other.0 == plugin).any(|other| other.1 == file) {
        files.push((plugin, file.to_vec()));
    }
}

/// `None` also for what is no file.
fn read(fs: &dyn FileSystem, file: &[u8], errors: &mut Vec<Error>) -> Option<Vec<u8>> {
    match fs.read(file, usize::MAX) {
        Ok(code) => Some(code),
        Err(error) => {
            let may_be_file = fs.stat(file).map_or(!fs.is_absent(file), |stat| stat.kind == Kind::File);
            if may_be_file {
                errors.push(Error::failed("read", file, error));
            }
            None
        }
    }
}

#[derive(Default)]
struct Differences {
    classes: Vec<(Vec<u8>, Vec<ProjectFile>)>,
    /// A file that declares a class under a new name, and another project's file of the old name, which leads to both.
    renamed: Vec<[ProjectFile; 2]>,
    errors: Vec<Error>,
}

impl Differences {
    /// Compares on all cores. Files that PHP must read, behind a stream wrapper for instance, stay on this thread.
    fn among(fs: &dyn FileSystem, plugins: &[Plugin], shared: Vec<Offer>) -> Vec<Self> {
        let is_plain =
            |(_, files): &Offer| fs.open_basedir_key() == Some(0) && files.iter().all(|file| fs.is_native(&file.1));
        let (plain, others): (Vec<_>, Vec<_>) = shared.into_iter().partition(is_plain);
        let of = |fs: &dyn FileSystem, offers: &[Offer]| {
            let mut found = Self::default();
            for (key, files) in offers {
                found.compare(fs, plugins, key, files);
            }
            found
        };
        let share = plain.len() / thread::available_parallelism().map_or(1, usize::from) + 1;
        thread::scope(|scope| {
            let start =
                |part| thread::Builder::new().spawn_scoped(scope, move || of(&OsFileSystem, part)).map_err(|_| part);
            let started: Vec<_> = plain.chunks(share).map(start).collect();
            let finish = |started: Result<thread::ScopedJoinHandle<_>, _>| match started {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(part) => of(fs, part),
            };
            started.into_iter().map(finish).chain([of(fs, &others)]).collect()
        })
    }

    /// Most copies are equal byte for byte, and so are never tokenised.
    fn compare(&mut self, fs: &dyn FileSystem, plugins: &[Plugin], key: &[u8], files: &[(usize, Vec<u8>)]) {
        let read: Vec<_> = files
            .iter()
            .filter_map(|(plugin, file)| Some((*plugin, file, read(fs, file, &mut self.errors)?)))
            .collect();
        if read.iter().all(|(.., code)| *code == read[0].2) {
            return;
        }
        let (mut known, mut classes) = (HashMap::<&[u8], (Outline, u64)>::default(), BTreeMap::<_, Vec<_>>::new());
        for (plugin, file, code) in &read {
            let (outline, fingerprint) = known.entry(code).or_insert_with(|| syntax::outline_with_fingerprint(code));
            let has_rivals = files.iter().filter(|other| other.0 == *plugin).count() > 1;
            for class in outline.classes.iter().map(|class| &class.name).filter(|class| plugin::key(class) == key) {
                if is_winner(fs, &plugins[*plugin].generated.rules, class, file, has_rivals) {
                    classes.entry(class.to_ascii_lowercase()).or_default().push((
                        class.clone(),
                        *fingerprint,
                        ProjectFile::of(plugins, *plugin, file),
                    ));
                }
            }
        }
        for copies in classes.into_values() {
            let (name, first_fingerprint, original) = &copies[0];
            let short_name = name.rsplit(|&byte| byte == b'\\').next().unwrap_or_default();
            for (plugin, file, code) in read.iter().filter(|own| copies.iter().all(|copy| copy.2.plugin != own.0)) {
                let declared = &known[&code[..]].0;
                let is_renamed =
                    |class: &syntax::Declaration| !class.is_conditional && class.name.ends_with(short_name);
                if declared.classes.iter().any(is_renamed)
                    && !declared.classes.iter().any(|class| class.name.eq_ignore_ascii_case(name))
                    && is_winner(fs, &plugins[*plugin].generated.rules, name, file, true)
                {
                    let places = [(*plugin, &file[..]), (original.plugin, &original.file)];
                    self.renamed.push(places.map(|(plugin, file)| ProjectFile::of(plugins, plugin, file)));
                }
            }
            if copies.iter().any(|(_, fingerprint, _)| fingerprint != first_fingerprint) {
                self.classes.push((name.clone(), copies.into_iter().map(|(.., copy)| copy).collect()));
            }
        }
    }
}

impl ProjectFile {
    fn of(plugins: &[Plugin], plugin: usize, file: &[u8]) -> Self {
        Self { plugin, file: file.to_vec(), line: None, release: plugins[plugin].release_of(file) }
    }
}

impl ConflictReport {
    /// A shared `files` entry is a conflict unless all copies have the same version and code, includes too.
    fn compare_entries(&mut self, fs: &dyn FileSystem, id: Vec<u8>, files: &[(usize, Vec<u8>)]) {
        let copies: Vec<_> = files.iter().map(|(plugin, file)| ProjectFile::of(&self.plugins, *plugin, file)).collect();
        let kinds: BTreeSet<_> =
            copies.iter().map(|copy| (&copy.release, self.deep_fingerprint(fs, &copy.file))).collect();
        if kinds.len() > 1 {
            self.conflict_of(&copies).files.insert(id, copies);
        }
    }

    fn deep_fingerprint(&mut self, fs: &dyn FileSystem, entry: &[u8]) -> u64 {
        let mut hasher = cache::hasher();
        follow_includes(vec![entry.to_vec()], MOST_INCLUDES, |file| {
            let code = read(fs, file, &mut self.errors)?;
            syntax::outline_with_fingerprint(&code).1.hash(&mut hasher);
            Some(code)
        });
        hasher.finish()
    }

    fn fail(&mut self, cause: String, files: Vec<ProjectFile>) {
        let known = self.failures.entry(cause).or_default();
        for file in files {
            if !known.iter().any(|other| other.file == file.file) {
                known.push(file);
            }
        }
    }

    fn conflict_of(&mut self, copies: &[ProjectFile]) -> &mut Conflict {
        self.conflicts.entry(copies.iter().map(|copy| copy.release.package.clone()).collect()).or_default()
    }
}

/// Whether the loader takes `class` from `file`, which exists. The disk is asked only if other files compete.
fn is_winner(fs: &dyn FileSystem, rules: &dyn Mappings, class: &[u8], file: &[u8], has_rivals: bool) -> bool {
    match rules.mapped(class) {
        Mapped::File(mapped) => mapped == file,
        _ if has_rivals => {
            explain(fs, rules, class).iter().find(|tried| tried.1).is_some_and(|tried| tried.0.path == file)
        }
        _ => candidates(rules, class).iter().any(|candidate| candidate.path == file),
    }
}
