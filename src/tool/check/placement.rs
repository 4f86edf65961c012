//! Is each class of a file where its name says? (Autoloadable Library, rules 2 to 5.)

use super::tree::{Cover, File};
use super::{Finding, Rule};
use crate::autoload::{Standard, name};
use crate::support::error::{listed, quoted, shown};
use crate::support::{path, prefix};
use crate::syntax::{Declaration, Outline};
use bstr::ByteSlice;

impl Cover<'_> {
    fn prefix(&self) -> &[u8] {
        self.scanned.base.as_ref().map_or(b"", |base| &base.1)
    }

    /// The path that the scanned path gives `class`, if its base namespace covers it, in any letter case.
    fn expected_path(&self, class: &[u8]) -> Option<Vec<u8>> {
        let (standard, prefix) = self.scanned.base.as_ref()?;
        class.get(..prefix.len()).filter(|start| start.eq_ignore_ascii_case(prefix))?;
        let relative =
            if *standard == Standard::Psr4 { name::psr4_path(&class[prefix.len()..]) } else { name::psr0_path(class) };
        Some(path::join(&self.scanned.path, &relative))
    }

    /// Whether a class map made from the scanned path would hold the class. That takes `.inc` files too.
    pub fn maps(&self, class: &[u8]) -> bool {
        let stem = |path: &[u8]| path[..path.rfind_byte(b'.').unwrap_or(path.len())].to_vec();
        self.scanned.base.is_none()
            || class.starts_with(self.prefix())
                && self.expected_path(class).is_some_and(|expected| stem(&expected) == stem(&self.at))
    }

    /// The class that an autoloader would include this file for.
    pub fn expected_class(&self) -> Option<Vec<u8>> {
        let (standard, prefix) = self.scanned.base.as_ref()?;
        let suffix = path::relative(&self.scanned.path, &self.at).strip_suffix(b".php")?;
        let spellings = match standard {
            Standard::Psr4 => vec![[&prefix[..], &suffix.replace(b"/", b"\\")].concat()],
            Standard::Psr0 => vec![suffix.replace(b"/", b"\\"), suffix.replace(b"/", b"_")],
        };
        spellings.into_iter().find(|class| name::is_valid(class) && self.maps(class))
    }
}

impl File<'_> {
    /// That of the first prefix that covers the file; `None` if only a class map does.
    pub fn standard(&self) -> Option<Standard> {
        self.covered_by.iter().find_map(|cover| Some(cover.scanned.base.as_ref()?.0))
    }

    /// The classes that Composer maps to this file. It uses the first scanned path that maps any, and skips the rest.
    pub fn class_map_entries(&self, outline: &Outline) -> Option<(&Cover<'_>, Vec<Vec<u8>>)> {
        self.covered_by.iter().find_map(|cover| {
            let classes: Vec<_> =
                outline.classes.iter().map(|class| class.name.clone()).filter(|class| cover.maps(class)).collect();
            (!classes.is_empty()).then_some((cover, classes))
        })
    }
}

/// Says for each class whether it is autoloadable. If one is, the extra classes in the file are not reported.
pub fn judge(
    file: &File,
    outline: &Outline,
    relative_path: &dyn Fn(&[u8]) -> Vec<u8>,
    findings: &mut Vec<Finding>,
) -> Vec<bool> {
    let is_autoloadable = |class: &Declaration| file.covered_by.iter().any(|cover| cover.maps(&class.name));
    let autoloadable: Vec<_> = outline.classes.iter().map(is_autoloadable).collect();
    let is_class_mapped = file.covered_by.iter().any(|cover| cover.scanned.base.is_none());
    let promises = file.covered_by.iter().filter_map(|cover| Some((cover.scanned.path.len(), cover.expected_class()?)));
    let promised = promises.max_by_key(|promise| promise.0).map(|promise| promise.1);

    if let Some((line, what)) = outline.fault.as_ref().filter(|_| promised.is_some() || autoloadable.contains(&true)) {
        findings.push(Finding::of_file(
            &file.path,
            *line,
            Rule::BrokenFile,
            format!("PHP cannot load this file: {what}"),
        ));
    }
    let is_fine = is_class_mapped || (autoloadable.contains(&true) && file.path.ends_with(b".php"));
    if !is_fine {
        findings.extend(outline.classes.iter().filter_map(|class| misplaced(file, class, relative_path)));
        if let Some(class) = promised.filter(|_| outline.classes.is_empty() && outline.fault.is_none()) {
            let message = format!("An autoloader includes this file for {}, but it declares no class", shown(&class));
            findings.push(Finding::of_file(&file.path, 1, Rule::NoClass, message));
        }
    }
    autoloadable
}

/// The message is about one scanned path: the one that comes nearest to mapping the class.
fn misplaced(file: &File, class: &Declaration, relative_path: &dyn Fn(&[u8]) -> Vec<u8>) -> Option<Finding> {
    let cover = file.covered_by.iter().max_by_key(|cover| {
        let covers = (cover.expected_path(&class.name).is_some(), class.name.starts_with(cover.prefix()));
        (covers, cover.scanned.path.len(), cover.expected_class().is_some(), cover.prefix().len())
    })?;
    let (at, (standard, prefix)) = (&cover.at, cover.scanned.base.as_ref()?);
    let (rule, problem) = match cover.expected_path(&class.name) {
        None => {
            let mut prefixes = Vec::new();
            let here = file.covered_by.iter().filter(|other| other.scanned.path == cover.scanned.path);
            prefix::extend_unique(&mut prefixes, here.map(Cover::prefix), true);
            let plural = if prefixes.len() > 1 { "s" } else { "" };
            (
                Rule::OutsideNamespace,
                format!("is outside the base namespace{plural} {} of its directory", listed(prefixes)),
            )
        }
        Some(expected) if expected == *at => {
            (Rule::CaseMismatch, format!("differs in letter case from its base namespace {}", quoted(prefix)))
        }
        Some(expected) => {
            let (rule, problem) = match standard {
                _ if expected.eq_ignore_ascii_case(at) => (Rule::CaseMismatch, "differs in letter case from its path"),
                Standard::Psr0 => (Rule::Psr0, "is in the wrong file"),
                _ if path::parent(&expected) == path::parent(at) => (Rule::WrongFile, "is in the wrong file"),
                _ => (Rule::WrongDirectory, "is in the wrong namespace for its directory"),
            };
            (rule, format!("{problem}: it belongs in {}", shown(&relative_path(&expected))))
        }
    };
    let promised = cover.expected_class().map(|promised| format!("; this file should declare {}", shown(&promised)));
    let message = format!("Class {} {problem}{}", shown(&class.name), promised.unwrap_or_default());
    Some(Finding { standard: Some(*standard), ..Finding::of_class(&file.path, class, rule, message) })
}
