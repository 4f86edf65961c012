//! Which classes are worth asking each project for. Loading all of them would take minutes on a large site.

use crate::support::cache;
use crate::support::fs::FileSystem;
use crate::syntax;
use crate::tool::conflicts::{Plugin, walker::Walker};
use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet};

/// A class that one of a project's files could declare.
#[derive(Clone)]
struct PossibleClass {
    name: Vec<u8>,
    file_fingerprint: u64,
    /// Its file does more than declare it, and so may declare anything else.
    has_effects: bool,
    /// The short names of its parent, interfaces and traits are among these words.
    links: BTreeSet<Vec<u8>>,
}

/// By the class's name in lower case, the projects that may have it.
#[derive(Default)]
pub(super) struct Inventory(BTreeMap<Vec<u8>, Vec<(usize, PossibleClass)>>);

#[derive(Default)]
pub(super) struct Questions<'a> {
    /// The classes that another project has in a different file, that exist as some project starts, or whose files have
    /// effects, and the dependants.
    pub all: Vec<&'a [u8]>,
    /// The classes that no other project has in another version, but that are linked with one of which it has.
    pub dependants: BTreeSet<&'a [u8]>,
}

fn short_name(key: &[u8]) -> &[u8] {
    key.rsplit_str("\\").next().unwrap_or_default()
}

/// The words of each `extends` and `implements`, of each `use` in a class, and of each import under another name.
fn links(code: &[u8]) -> BTreeSet<Vec<u8>> {
    let (words, mut links, mut is_in_class) = (syntax::words(code), BTreeSet::new(), false);
    for statement in words.split(|byte| b";{}".contains(byte)) {
        let words: Vec<_> = statement.split_str(" ").collect();
        let has = |word: &str| words.contains(&word.as_bytes());
        is_in_class |= has("class") || has("trait") || has("enum");
        let is_linking = |word: &&[u8]| matches!(*word, b"extends" | b"implements") || (*word == b"use" && is_in_class);
        let start = words.iter().position(is_linking).or((has("as") && !is_in_class).then_some(0));
        links.extend(words[start.unwrap_or(words.len())..].iter().map(|word| word.to_vec()));
    }
    links
}

fn candidates(code: &[u8]) -> Vec<PossibleClass> {
    let (outline, file_fingerprint) = syntax::outline_with_fingerprint(code);
    let does_more = outline.has_effects || outline.classes.len() > 1;
    let links = if outline.classes.is_empty() { BTreeSet::new() } else { links(code) };
    // WordPress plugins start every file with a line that exits without the host, and each exit costs a process.
    let candidate = |class: syntax::Declaration| PossibleClass {
        name: class.name,
        file_fingerprint,
        has_effects: does_more && !class.follows_exit,
        links: links.clone(),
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

    /// `is_at_start` tells whether some project declares a class, which it gets in lower case, as it starts.
    pub fn questions(&self, plugin: usize, is_at_start: &dyn Fn(&[u8]) -> bool) -> Questions<'_> {
        let (mut questions, mut contested, mut rest) = (Questions::default(), HashSet::default(), Vec::new());
        for (key, all) in &self.0 {
            let rivals = || all.iter().filter(|found| found.0 != plugin).map(|found| &found.1);
            let is_contested = |own: &&PossibleClass| {
                is_at_start(key) || rivals().any(|rival| rival.file_fingerprint != own.file_fingerprint)
            };
            let own = || all.iter().filter(|found| found.0 == plugin).map(|found| &found.1);
            if let Some(class) = own().find(is_contested) {
                contested.extend(rivals().next().map(|_| short_name(key)));
                questions.all.push(&class.name);
            } else if let Some(class) = own().find(|own| own.has_effects).or(own().next()) {
                rest.push((short_name(key), class));
            }
        }
        loop {
            let depends =
                |(_, class): &mut (_, &PossibleClass)| class.links.iter().any(|it| contested.contains(&it[..]));
            let found: Vec<_> = rest.extract_if(.., depends).collect();
            if found.is_empty() {
                break;
            }
            contested.extend(found.iter().map(|(name, _)| *name));
            questions.dependants.extend(found.iter().map(|(_, class)| &class.name[..]));
        }
        questions.all.extend(&questions.dependants);
        questions.all.extend(rest.iter().filter(|(_, class)| class.has_effects).map(|(_, class)| &class.name[..]));
        questions.all.sort_by_cached_key(|name| name.to_ascii_lowercase());
        questions
    }
}
