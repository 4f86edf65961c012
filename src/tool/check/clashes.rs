//! Declarations that PHP takes for the same class: one name in two files, or two that differ only by case.

use super::tree::File;
use super::{Finding, Rule};
use crate::support::error::shown;
use crate::syntax::Declaration;
use foldhash::HashMap;

pub fn find(declared: &[(&File, Declaration)], relative_path: &dyn Fn(&[u8]) -> Vec<u8>, findings: &mut Vec<Finding>) {
    let mut earlier = HashMap::<Vec<u8>, Vec<&(&File, Declaration)>>::default();
    for entry @ (file, class) in declared {
        let group = earlier.entry(class.name.to_ascii_lowercase()).or_default();
        if let Some((other_file, other)) = group.iter().find(|other| other.1.name == class.name).or(group.first()) {
            let (name, place) =
                (shown(&class.name), format!("{}:{}", shown(&relative_path(&other_file.path)), other.line));
            let (rule, message) = if other.name == class.name {
                (Rule::DuplicateClass, format!("Class {name} is declared in two files: here and in {place}"))
            } else {
                (Rule::CaseClash, format!("Class {name} differs only by case from {} in {place}", shown(&other.name)))
            };
            findings.push(Finding { standard: file.standard(), ..Finding::of_class(&file.path, class, rule, message) });
        }
        group.push(entry);
    }
}
