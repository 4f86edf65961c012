//! Which directories in a recording are releases of the project, and which hold other copies of its classes.
//!
//! A recording has only classes and files. Where a recorded file ends as the project's own file of that class does,
//! what comes before is a *root*: an earlier release, or else a plugin or a patch with the same layout.

use crate::autoload::recording::Tally;
use crate::composer::{Package, Project};
use crate::support::cache::Disk;
use crate::support::path;
use crate::syntax::Outline;
use foldhash::HashMap;

const INITIALISER: &[u8] = b"ComposerAutoloaderInit";

/// What speaks for a root being this project, strongest first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    is_here: bool,
    has_same_initialiser: bool,
    has_initialiser: bool,
    has_own_class: bool,
    /// How many of its last directory names are the project's.
    shared_names: usize,
}

/// `own_files` has the project's real file for each of the tally's entries, if there is one.
pub(super) fn of(disk: Disk, project: &Project, tally: &Tally, own_files: &[Option<Vec<u8>>]) -> Vec<Vec<u8>> {
    let (home, setup) = (&project.root.directory, path::join(&project.vendor_directory, b"composer/autoload_real.php"));
    let setup_outline = Outline::of(&disk.fs.read(&setup, usize::MAX).unwrap_or_default());
    let (mut roots, mut root_of) = (HashMap::<Vec<u8>, Option<Evidence>>::default(), Vec::new());
    for ((class, file, _), own) in tally.entries().zip(own_files) {
        let is_initialiser = class.starts_with(INITIALISER);
        let own = if is_initialiser { Some(&setup) } else { own.as_ref() };
        let tail = own.and_then(|own| path::below(home, own));
        let root = tail.and_then(|tail| file.strip_suffix(tail)).map(|root| if root.is_empty() { b"/" } else { root });
        root_of.push(root.map(<[u8]>::to_vec));
        let (Some(root), Some(tail), Some(own)) = (root, tail, own) else { continue };
        let slot = roots.entry(root.to_vec()).or_insert_with(|| first_evidence(disk, project, root));
        slot.take_if(|evidence| !evidence.is_here && is_elsewhere_in(disk, home, root, tail));
        if let Some(evidence) = slot {
            evidence.has_initialiser |= is_initialiser;
            evidence.has_same_initialiser |= is_initialiser && setup_outline.declares(&class);
            evidence.has_own_class |= path::below(&project.vendor_directory, own).is_none();
        }
    }

    // A request runs one release. So where roots share requests, all but the likeliest are something else.
    let mut releases: HashMap<_, _> = roots.iter().filter_map(|(root, evidence)| Some((root, (*evidence)?))).collect();
    let candidates = releases.clone();
    for (requests, entries) in &tally.lines {
        let mut shares = HashMap::<_, (Evidence, u64)>::default();
        for &(index, count) in entries {
            if let Some((root, &evidence)) = root_of[index].as_ref().and_then(|root| candidates.get_key_value(root)) {
                let share = &mut shares.entry(*root).or_insert((evidence, 0)).1;
                *share = count.max(*share);
            }
        }
        for (root, (evidence, _)) in shares.iter().filter(|(_, (evidence, _))| !evidence.is_here) {
            let as_likely = shares.values().filter(|other| other.0 >= *evidence);
            if as_likely.fold(0_u64, |sum, other| sum.saturating_add(other.1)) > *requests {
                releases.remove(root);
            }
        }
    }
    releases.into_keys().cloned().collect()
}

/// `None` for a root that lies in the project or around it, or that is another package.
fn first_evidence(disk: Disk, project: &Project, root: &[u8]) -> Option<Evidence> {
    let home = &project.root.directory;
    let is_nested = path::below(home, root).or(path::below(root, home)).is_some();
    let is_another = || {
        Package::root(disk, root, path::join(root, b"composer.json")).is_ok_and(|other| other.name != project.root.name)
    };
    let names = |path| <[u8]>::rsplit(path, |&byte| byte == b'/');
    let shared_names = names(root).zip(names(home)).take_while(|(a, b)| a == b).count();
    let is_here = root == home;
    (is_here || (root.starts_with(b"/") && !is_nested && !is_another())).then_some(Evidence {
        is_here,
        shared_names,
        ..Evidence::default()
    })
}

/// Whether the project has a file that more of the recorded path fits, as `plugins/x/vendor/…` does.
fn is_elsewhere_in(disk: Disk, home: &[u8], root: &[u8], tail: &[u8]) -> bool {
    crate::support::prefix::cuts(root, b'/').any(|cut| disk.fs.exists(&[home, &root[cut..], tail].concat()))
}
