//! Choosing what to preload. A preloaded class is never autoloaded, so only files that lose nothing by it qualify.

use super::Tally;
use crate::autoload::{Mappings, explain};
use crate::cache::Disk;
use crate::path;
use crate::source::Outline;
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
pub struct Plan {
    pub project: Vec<u8>,
    pub requests: u64,
    /// Each class with its file, relative to the project if it lies inside.
    pub classes: BTreeMap<Vec<u8>, Vec<u8>>,
    pub skipped: BTreeMap<Vec<u8>, Skipped>,
}

impl Plan {
    /// For the classes that at least `min_share` of the requests loaded.
    pub fn new(disk: Disk, project: &[u8], mappings: &dyn Mappings, tally: &Tally, min_share: f64) -> Self {
        let mut recorded = BTreeMap::<Vec<u8>, (u64, Vec<Vec<u8>>)>::new();
        for (class, file, count) in tally.entries() {
            let (total, files) = recorded.entry(class).or_default();
            *total = total.saturating_add(count);
            files.push(file);
        }
        recorded.retain(|_, (count, _)| *count as f64 / tally.requests as f64 >= min_share);

        let file_of = |class: &[u8]| {
            let winner = explain(disk.fs, mappings, class).into_iter().find(|tried| tried.1);
            winner.map(|(candidate, _)| path::canonical(&candidate.path))
        };
        let vet = |class: &[u8], loaded_from: &[Vec<u8>]| {
            let file = file_of(class).ok_or(Skipped::Unknown)?;
            // Recordings outlive releases, so only the part inside the project has to agree.
            let tail = path::below(project, &file).unwrap_or(&file);
            if !loaded_from.iter().all(|recorded| recorded.ends_with(tail)) {
                return Err(Skipped::OtherFile);
            }
            let outline = Outline::of(&disk.fs.read(&file, usize::MAX).map_err(|_| Skipped::Unknown)?);
            let hides_another = outline.classes.iter().any(|other| file_of(&other.name).is_some_and(|own| own != file));
            match outline.declares(class) {
                false => Err(Skipped::Unknown),
                true if outline.has_effects || outline.fault.is_some() || hides_another => Err(Skipped::Effects),
                true => Ok(path::relative(project, &file).to_vec()),
            }
        };

        let mut plan = Self { project: project.to_vec(), requests: tally.requests, ..Self::default() };
        for (class, (_, loaded_from)) in recorded {
            match vet(&class, &loaded_from) {
                Ok(file) => drop(plan.classes.insert(class, file)),
                Err(reason) => drop(plan.skipped.insert(class, reason)),
            }
        }
        plan
    }
}
