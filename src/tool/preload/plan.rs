//! Choosing what to preload. A preloaded class is never autoloaded, so only files that lose nothing by it qualify.

use super::releases;
use crate::autoload::recording::Tally;
use crate::autoload::{Mappings, Runtime, explain};
use crate::composer::Project;
use crate::support::cache::Disk;
use crate::support::path;
use crate::tool::inspection::inspect;
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Skipped {
    #[error("not known to the project's autoloader (generated, or gone since)")]
    Unknown,
    #[error("loaded by requests from another file than the autoloader's")]
    OtherFile,
    #[error("in a file that does more than declare it")]
    Effects,
}

#[derive(Debug, Default)]
pub struct PreloadPlan {
    pub project: Vec<u8>,
    /// Its `autoload.php`, by which the script knows that the project is still there.
    pub autoloader: Vec<u8>,
    pub requests: u64,
    /// Each class with its file as the autoloader spells it: relative to the project, unless the two share no directory.
    pub classes: BTreeMap<Vec<u8>, Vec<u8>>,
    pub skipped: BTreeMap<Vec<u8>, Skipped>,
}

impl PreloadPlan {
    /// For the classes that at least `min_share` of the requests loaded.
    pub fn new(
        disk: Disk,
        php: &dyn Runtime,
        project: &Project,
        mappings: &dyn Mappings,
        tally: &Tally,
        min_share: f64,
    ) -> Self {
        let home = &project.root.directory;
        let spelled = |class: &[u8]| {
            explain(disk.fs, mappings, class).into_iter().find(|tried| tried.1).map(|tried| tried.0.path)
        };
        let file_of = |class: &[u8]| spelled(class).map(|file| path::canonical(&file));
        let (mut recorded, mut own_files) = (BTreeMap::<Vec<u8>, (u64, Vec<Vec<u8>>)>::new(), Vec::new());
        for (class, file, count) in tally.entries() {
            own_files.push(file_of(&class));
            let (total, files) = recorded.entry(class).or_default();
            *total = total.saturating_add(count);
            files.push(file);
        }
        recorded.retain(|_, (count, _)| *count as f64 / tally.requests as f64 >= min_share);
        let releases = releases::of(disk, project, tally, &own_files);

        let from_home = |file: &[u8]| match path::below(home, file) {
            None if !file.starts_with(b"/") || path::segments(file).next() != path::segments(home).next() => {
                file.to_vec()
            }
            _ => path::between(home, file),
        };
        let vet = |class: &[u8], loaded_from: &[Vec<u8>]| {
            let spelling = spelled(class).ok_or(Skipped::Unknown)?;
            let file = path::canonical(&spelling);
            let in_release = |release: &Vec<u8>| path::without_dots(&path::against(release, &from_home(&file)));
            if !loaded_from
                .iter()
                .all(|loaded| *loaded == file || releases.iter().any(|release| in_release(release) == *loaded))
            {
                return Err(Skipped::OtherFile);
            }
            let outline = inspect(php, &disk.fs.read(&file, usize::MAX).map_err(|_| Skipped::Unknown)?);
            let hides_another = outline.classes.iter().any(|other| file_of(&other.name).is_some_and(|own| own != file));
            match outline.declares(class) {
                false => Err(Skipped::Unknown),
                true if outline.has_effects || outline.fault.is_some() || hides_another => Err(Skipped::Effects),
                true => Ok(from_home(&spelling)),
            }
        };

        let autoloader = from_home(&path::join(&project.vendor_directory, b"autoload.php"));
        let mut plan = Self { project: home.clone(), autoloader, requests: tally.requests, ..Self::default() };
        for (class, (_, loaded_from)) in recorded {
            match vet(&class, &loaded_from) {
                Ok(file) => _ = plan.classes.insert(class, file),
                Err(reason) => _ = plan.skipped.insert(class, reason),
            }
        }
        plan
    }
}
