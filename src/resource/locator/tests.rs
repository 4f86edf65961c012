use super::*;
use crate::autoload::{Rules, Standard};
use crate::resource::packages::Settings;
use crate::support::fs::FakeFileSystem;
use bstr::ByteSlice;

pub(super) struct Site {
    fs: FakeFileSystem,
    locator: Locator,
    rules: Rules,
}

pub(super) fn text(bytes: &[u8]) -> String {
    bytes.as_bstr().to_string()
}

impl Site {
    /// Each mapping is `scheme:prefix target`, where the target is a path or a URI.
    pub fn new(tree: &[&str], mappings: &[&str]) -> Self {
        let locator = Locator::new(None, 0, None).unwrap();
        let site = Self { fs: FakeFileSystem::with(tree), locator, rules: Rules::default() };
        for mapping in mappings {
            site.map(mapping, false).unwrap();
        }
        site
    }

    pub fn map(&self, mapping: &str, prepend: bool) -> Result<()> {
        let (at, target) = mapping.split_once(' ').unwrap();
        let (scheme, prefix) = at.split_once(':').unwrap();
        if target.starts_with('/') {
            self.locator.add_paths(&self.fs, scheme.as_bytes(), prefix.as_bytes(), vec![target.into()], prepend)
        } else {
            self.locator.add_aliases(scheme.as_bytes(), prefix.as_bytes(), &[target.into()], prepend)
        }
    }

    pub fn view(&self) -> View<'_> {
        self.locator.view(Host {
            disk: self.fs.disk(),
            classes: Some(&self.rules),
            left_out: &|_| {},
            package_settings: &Settings::default,
        })
    }

    pub fn variants(&self, uri: &str) -> Vec<String> {
        self.view().variants(self.view().parse(uri.as_bytes()).unwrap()).unwrap().iter().map(text).collect()
    }

    fn list(&self, uri: &str) -> Vec<String> {
        self.view()
            .list(&self.view().parse(uri.as_bytes()).unwrap())
            .unwrap()
            .iter()
            .map(|(name, _)| text(name))
            .collect()
    }

    fn glob(&self, pattern: &str) -> Vec<String> {
        self.view().glob(pattern.as_bytes()).unwrap().into_keys().collect()
    }
}

#[test]
fn longest_prefix_first_then_registration_and_each_path_once() {
    let site = Site::new(&["/s/a/x", "/l1/x", "/l2/x"], &["v:/ /s", "v:a /l1", "v:/a/ /l2", "v:/a /s/a", "v:/a /l1/."]);
    assert_eq!(site.variants("v:/a/x"), ["/l1/x", "/l2/x", "/s/a/x"]);
    assert!(site.variants("v:/ax").is_empty());
}

#[test]
fn an_answer_stands_until_the_mappings_change() {
    let site = Site::new(&["/1/a", "/2/a"], &["v:/ /1"]);
    assert_eq!(site.variants("v:/a"), ["/1/a"]);
    site.fs.remove("/1/a");
    assert_eq!(site.variants("v:/a"), ["/1/a"]);
    site.map("v:/ /2", true).unwrap();
    assert_eq!(site.variants("v:/a"), ["/2/a"]);
}

#[test]
fn a_cycle_is_refused_with_its_chain_and_changes_nothing() {
    let site = Site::new(&["/r/x"], &["a:/ b:/", "b:/ c:/", "c:/ /r"]);
    let message = site.map("c:/ a:/", false).unwrap_err().to_string();
    assert!(message.ends_with("cycle: a:/ -> b:/ -> c:/ -> a:/"), "{message}");
    assert!(site.map("d:/ d:/deeper", false).is_err());
    assert_eq!(site.variants("a:/x"), ["/r/x"]);
}

#[test]
fn an_alias_to_a_shorter_path_is_no_cycle() {
    let site = Site::new(&["/r/x"], &["v:/ /r", "v:/old v:/"]);
    assert_eq!(site.glob("v:/**"), ["v:/old", "v:/old/x", "v:/x"]);
    assert_eq!(Vec::from_iter(site.view().uris_of(b"/r/x").unwrap()), ["v:/old/x", "v:/x"]);
}

#[test]
fn such_an_alias_ends_also_where_its_name_is_on_the_disk_or_leads_further() {
    let site = Site::new(&["/r/old/y", "/s/z"], &["v:/ /r", "v:/old v:/", "v:/old/more /s"]);
    assert_eq!(site.glob("v:/**/{y,z}"), ["v:/old/more/z", "v:/old/old/more/z", "v:/old/old/y", "v:/old/y"]);
}

#[test]
fn listings_and_globs_merge_at_every_depth() {
    let site = Site::new(&["/1/d/a", "/2/d/b", "/2/d/e/c", "/3/f"], &["v:/ /1", "v:/ /2", "v:/d/m/n /3", "t:/ v:/d"]);
    assert_eq!(site.list("v:/d"), ["a", "b", "e", "m"]);
    assert_eq!(site.glob("t:/**/{c,f,a}"), ["t:/a", "t:/e/c", "t:/m/n/f"]);
    assert_eq!(site.glob("v:/*/?/"), ["v:/d/e"]);
}

#[test]
fn a_glob_reads_only_directories_that_can_match() {
    let site = Site::new(&["/r/a/x.php", "/r/a/deep/y.php", "/r/b/z.php"], &["v:/ /r"]);
    assert_eq!(site.glob("v:/a/*.php"), ["v:/a/x.php"]);
    assert_eq!(*site.fs.listed.borrow(), ["/r/a"]);
}

#[test]
fn a_glob_survives_link_loops() {
    let site = Site::new(&["/r/a/x", "/r/a/up -> ..", "/r/b -> a"], &["v:/ /r"]);
    assert_eq!(site.glob("v:/**/x"), ["v:/a/x", "v:/b/x"]);
}

#[test]
fn bad_patterns_are_illegal() {
    let site = Site::new(&[], &[]);
    for pattern in ["v:/{a", "v:/a}", "v:/{a,..}/*", "v:/%2A", "v:", "*", &format!("v:/{}", "{a,b}".repeat(40))] {
        assert!(matches!(site.view().glob(pattern.as_bytes()), Err(Error::IllegalUri { .. })), "{pattern}");
    }
}

#[test]
fn classpath_follows_the_autoloader_and_yields_to_a_prepended_root() {
    let mut site = Site::new(&["/src/A.php", "/src/c.yml", "/map.php", "/own/A.php", "/lib/Old/B/C.php"], &[]);
    site.rules.add(Standard::Psr4, b"App\\".into(), vec![b"/src".into()], false);
    site.rules.add(Standard::Psr0, b"Old".into(), vec![b"/lib".into()], false);
    site.rules.map_class(b"App\\A".into(), Some(b"/map.php".into()));
    site.map("classpath:/App /own", true).unwrap();
    assert_eq!(site.variants("classpath:/App/A.php"), ["/own/A.php", "/map.php", "/src/A.php"]);
    assert_eq!(site.variants("classpath:/App/c.yml"), ["/src/c.yml"]);
    assert_eq!(site.variants("classpath:/Old/B_C.php"), ["/lib/Old/B/C.php"]);
    assert_eq!(site.list("classpath:/"), ["App", "Old"]);
}

#[test]
fn no_uri_yields_a_path_outside_its_roots() {
    let site = Site::new(&["/r/in/a/a", "/r/in/b", "/r/a", "/a", "/r/inb"], &["v:/ /r/in", "v:/a /r/in/a", "t:/ v:/a"]);
    let pieces =
        ["a", "b", "/", "/", "//", ".", "..", "%2e", "%2E%2e", "%2f", "%5c", "\\", "%25", "%00", "?", "#", "r"];
    let mut random = fastrand::Rng::with_seed(7);
    let mut legal = 0;
    for _ in 0..50_000 {
        let tail: String = (0..random.usize(1..7)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let Ok(uri) = site.view().parse(format!("{}:{tail}", ["v", "t"][random.usize(..2)]).as_bytes()) else {
            continue;
        };
        for tried in site.view().explain(&uri).unwrap() {
            assert_eq!(path::tidy(&site.fs, &tried.path), tried.path, "{tail}");
            assert!(path::below(b"/r/in", &tried.path).is_some(), "{tail}");
            legal += 1;
        }
    }
    assert!(legal > 5000, "only {legal} candidates");
}
