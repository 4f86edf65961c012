//! Projects whose `vendor/autoload.php` cannot both run in one process.

use super::{ConflictReport, Plugin, ProjectFile, read};
use crate::autoload::Mappings;
use crate::composer;
use crate::support::error::shown;
use crate::support::fs::FileSystem;
use crate::syntax::{self, Outline};
use bstr::ByteSlice;
use std::collections::{BTreeMap, BTreeSet};

/// Composer 1 calls these only on a PHP that is too old for `autoload_static.php`.
const WITHOUT_STATIC_MAP: [&[u8]; 3] = [b"set", b"setpsr4", b"addclassmap"];

/// What Composer has generated for one project. Names are in lower case.
struct Starter {
    /// Of its `ClassLoader`, which PHP takes from whichever project comes first.
    loader_class: Option<Vec<u8>>,
    loader_file: Vec<u8>,
    methods: BTreeSet<Vec<u8>>,
    setup_file: Vec<u8>,
    calls: BTreeSet<Vec<u8>>,
}

/// The words that follow `start` in some [words](syntax::words).
fn words_after(words: &[u8], start: &str) -> BTreeSet<Vec<u8>> {
    words
        .find_iter(start)
        .filter_map(|at| words[at + start.len()..].split_str(" ").next().map(<[u8]>::to_vec))
        .collect()
}

fn outline(code: &[u8]) -> Outline {
    syntax::outline_with_fingerprint(code).0
}

fn file_of(plugin: &Plugin, name: &str) -> Vec<u8> {
    composer::file_of(plugin.generated.rules.vendor_directory().unwrap_or_default(), name)
}

impl ConflictReport {
    pub(super) fn find_failed_starts(&mut self, fs: &dyn FileSystem) {
        let starters: Vec<_> = (0..self.plugins.len()).map(|plugin| self.starter(fs, plugin)).collect();
        for (second, caller) in starters.iter().enumerate() {
            for (first, owner) in
                starters.iter().enumerate().filter(|(_, owner)| owner.loader_class == caller.loader_class)
            {
                let lacking =
                    caller.calls.iter().filter(|&call| caller.methods.contains(call) && !owner.methods.contains(call));
                for method in lacking {
                    let cause =
                        format!("one's autoloader calls {}(), which another's ClassLoader lacks", shown(method));
                    self.fail_in(cause, &[(first, owner.loader_file.clone()), (second, caller.setup_file.clone())]);
                }
            }
        }
        self.find_redeclarations(fs);
    }

    fn starter(&mut self, fs: &dyn FileSystem, plugin: usize) -> Starter {
        let [loader_file, setup_file] =
            ["ClassLoader", "autoload_real"].map(|name| file_of(&self.plugins[plugin], name));
        let [loader, setup] =
            [&loader_file, &setup_file].map(|file| read(fs, file, &mut self.errors).unwrap_or_default());
        let setup = syntax::words(&setup);
        let mut calls = words_after(&setup, "$loader -> ");
        calls.retain(|call| !setup.contains_str("getinitializer") || !WITHOUT_STATIC_MAP.contains(&&call[..]));
        let loader_class = outline(&loader).classes.first().map(|class| class.name.to_ascii_lowercase());
        Starter {
            loader_class,
            loader_file,
            methods: words_after(&syntax::words(&loader), "function "),
            setup_file,
            calls,
        }
    }

    /// Composer's generated classes and the `files` entries are declared without asking whether they exist.
    fn find_redeclarations(&mut self, fs: &dyn FileSystem) {
        let mut declared = BTreeMap::<_, (Vec<u8>, Vec<(usize, Vec<u8>)>, BTreeSet<Vec<u8>>)>::new();
        for (index, plugin) in self.plugins.iter().enumerate() {
            // Entries with one identifier run only once. The generated files run for each project.
            let generated =
                ["autoload_real", "autoload_static"].map(|name| file_of(plugin, name)).map(|file| (file.clone(), file));
            for (id, file) in generated.iter().chain(&plugin.generated.files) {
                let Outline { classes, functions, .. } = outline(&fs.read(file, usize::MAX).unwrap_or_default());
                let classes = classes.into_iter().filter(|class| !class.is_conditional && !class.follows_exit);
                for (kind, symbol) in classes
                    .map(|class| ("class", class))
                    .chain(functions.into_iter().map(|function| ("function", function)))
                {
                    let (_, files, ids) = declared.entry((kind, symbol.name.to_ascii_lowercase())).or_insert((
                        symbol.name,
                        Vec::new(),
                        BTreeSet::new(),
                    ));
                    files.push((index, file.clone()));
                    ids.insert(id.clone());
                }
            }
        }
        for ((kind, _), (name, files, ids)) in declared {
            if ids.len() > 1 && files.iter().any(|file| file.0 != files[0].0) {
                self.fail_in(format!("each declares the {kind} {} as it starts", shown(&name)), &files);
            }
        }
    }

    fn fail_in(&mut self, cause: String, files: &[(usize, Vec<u8>)]) {
        self.fail(cause, files.iter().map(|(plugin, file)| ProjectFile::of(&self.plugins, *plugin, file)).collect());
    }
}
