//! Which classes are worth asking each project for. Loading all of them would take minutes on a large site.

use crate::support::cache;
use crate::support::fs::FileSystem;
use crate::syntax;
use crate::tool::conflicts::{Plugin, walker::Walker};
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// A class that one of a project's files could declare.
#[derive(Clone)]
struct PossibleClass {
    name: Vec<u8>,
    file_fingerprint: u64,
    /// Its file does more than declare it, and so may declare anything else.
    has_effects: bool,
}

/// By the class's name in lower case, the projects that may have it.
#[derive(Default)]
pub(super) struct Inventory(BTreeMap<Vec<u8>, Vec<(usize, PossibleClass)>>);

fn candidates(code: &[u8]) -> Vec<PossibleClass> {
    let (outline, file_fingerprint) = syntax::outline_with_fingerprint(code);
    let does_more = outline.has_effects || outline.classes.len() > 1;
    // WordPress plugins start every file with a line that exits without the host, and each exit costs a process.
    let candidate = |class: syntax::Declaration| PossibleClass {
        name: class.name,
        file_fingerprint,
        has_effects: does_more && !class.follows_exit,
    };
    outline.classes.into_iter().map(candidate).collect()
}

impl Inventory {
    /// Takes every PHP file of a project, as an autoloader that the project registers itself may load any of them.
    pub fn of(fs: &dyn FileSystem, plugins: &[Plugin], progress: &mut dyn FnMut(String)) -> Self {
        let (mut inventory, mut walker, mut by_content) = (Self::default(), Walker::new(fs), HashMap::default());
        for (index, plugin) in plugins.iter().enumerate() {
            progress(format!("Reading project {} of {}", index + 1, plugins.len()));
            let mut files = BTreeSet::new();
            walker.php_files(std::slice::from_ref(&plugin.directory), &mut |file| _ = files.insert(file.to_vec()));
            plugin.each_offer(&mut walker, &mut |_, file| _ = files.insert(file.to_vec()));
            for code in files.iter().filter_map(|file| fs.read(file, usize::MAX).ok()) {
                for candidate in &*by_content.entry(cache::digest(&code)).or_insert_with(|| candidates(&code)) {
                    inventory
                        .0
                        .entry(candidate.name.to_ascii_lowercase())
                        .or_default()
                        .push((index, candidate.clone()));
                }
            }
        }
        inventory
    }

    /// The classes of `plugin` that another project has in a different file, that are `declared_elsewhere` as it starts,
    /// or whose files have effects.
    pub fn questions(&self, plugin: usize, declared_elsewhere: &dyn Fn(&[u8]) -> bool) -> Vec<&[u8]> {
        let mut names = Vec::new();
        for (key, all) in &self.0 {
            let has_rival = |own: &PossibleClass| {
                all.iter().any(|(other, rival)| *other != plugin && rival.file_fingerprint != own.file_fingerprint)
            };
            let mut own = all.iter().filter(|found| found.0 == plugin).map(|found| &found.1);
            let worthwhile = own.find(|own| own.has_effects || has_rival(own) || declared_elsewhere(key));
            names.extend(worthwhile.map(|candidate| &candidate.name[..]));
        }
        names
    }
}
