use super::*;
use crate::cache::{Key, Ttl};
use crate::fs::{FakeFileSystem, FileSystem};
use bstr::ByteSlice;

/// Compiles a file to its own path.
impl Engine for FakeFileSystem {
    type Script = String;

    fn hash(&self, _: &[u8]) -> u64 {
        0
    }

    fn compile(&self, real: &[u8]) -> Compiled<String> {
        if self.read(real, 0).is_ok() { Compiled::Script(real.as_bstr().to_string()) } else { Compiled::Unreadable }
    }
}

struct Request<'a> {
    fs: &'a FakeFileSystem,
    links: Links,
    finder: Finder,
    rules: Rules,
}

impl<'a> Request<'a> {
    fn new(fs: &'a FakeFileSystem, psr4: &[(&str, &str)]) -> Self {
        let mut request = Self { fs, links: Links::default(), finder: Finder::default(), rules: Rules::default() };
        psr4.iter().for_each(|(prefix, directory)| request.add(Standard::Psr4, prefix, directory));
        request
    }

    fn add(&mut self, standard: Standard, prefix: &str, directory: &str) {
        self.rules.add(standard, prefix.into(), vec![directory.into()], false);
        self.finder.mappings_changed();
    }

    fn context(&self) -> Context<'_, FakeFileSystem> {
        Context { fs: self.fs, memory: &self.fs.memory, links: &self.links, ttl: Ttl::from_seconds(2).unwrap() }
    }

    fn load(&self, class: &str) -> Option<String> {
        match self.finder.prepare(&self.context(), &self.rules, self.fs, Key::new(class.as_bytes())) {
            Prepared::Found(Compiled::Script(path)) => Some(path),
            _ => None,
        }
    }

    fn find(&self, class: &str) -> Option<String> {
        let found = self.finder.find(&self.context(), &self.rules, self.fs, Key::new(class.as_bytes()));
        found.map(|path| path.as_bstr().to_string())
    }
}

#[test]
fn searches_in_composers_order() {
    let fs = FakeFileSystem::default();
    let mut request = Request::new(&fs, &[("", "/f4"), ("A\\", "/short"), ("A\\B\\", "/long"), ("AB\\", "/no")]);
    request.add(Standard::Psr0, "", "/f0");
    request.add(Standard::Psr0, "A", "/zero");
    request.rules.map_class(b"A\\B\\C_D".into(), Some(b"/map.php".into()));
    let paths: Vec<_> = candidates(&fs, &request.rules, b"A\\B\\C_D").into_iter().map(|c| c.path).collect();
    assert_eq!(
        paths.join(&b' ').as_bstr(),
        "/map.php /long/C_D.php /short/B/C_D.php /f4/A/B/C_D.php /zero/A/B/C/D.php /f0/A/B/C/D.php"
    );
}

#[test]
fn names_that_are_no_class_names_never_reach_the_disk() {
    let fs = FakeFileSystem::with(&["/src/A.php", "/secret.php"]);
    let request = Request::new(&fs, &[("App\\", "/src"), ("", "/src")]);
    for name in ["", "\\", "App\\\\A", "App\\..\\secret", "App/A", "App\\A\0", "App\\1A", "App\\"] {
        assert_eq!(request.load(name), None, "{name}");
    }
    assert_eq!(fs.looks.get(), 0);
}

#[test]
fn a_warm_request_does_not_look_and_still_spells_as_composer() {
    let fs = FakeFileSystem::with(&["/v/composer/", "/v/b/A.php"]);
    let rules = [("App\\", "/v/composer/../a"), ("App\\", "/v/composer/../b")];
    Request::new(&fs, &rules).load("App\\A");
    fs.looks.set(0);
    let warm = Request::new(&fs, &rules);
    assert_eq!(warm.load("App\\A").unwrap(), "/v/b/A.php");
    assert_eq!(warm.find("App\\A").unwrap(), "/v/composer/../b/A.php");
    assert_eq!(fs.looks.get(), 0);
}

#[test]
fn a_hit_is_tied_to_its_mappings_and_its_view() {
    let fs = FakeFileSystem::with(&["/Ez/A.php", "/FY/A.php"]);
    assert_eq!(Request::new(&fs, &[("App\\", "/Ez")]).load("App\\A").unwrap(), "/Ez/A.php");
    assert_eq!(Request::new(&fs, &[("App\\", "/FY")]).load("App\\A").unwrap(), "/FY/A.php");
    fs.view.set(1);
    let other = Request::new(&fs, &[("App\\", "/FY")]);
    other.load("App\\A");
    assert_eq!(other.finder.stats.cache_hits.get(), 0);
}

#[test]
fn a_file_that_has_gone_gives_way_to_the_next() {
    let fs = FakeFileSystem::with(&["/a/A.php", "/b/A.php"]);
    let mut request = Request::new(&fs, &[("App\\", "/a"), ("App\\", "/b")]);
    request.rules.map_class(b"App\\A".into(), Some(b"/a/A.php".into()));
    assert_eq!(request.load("App\\A").unwrap(), "/a/A.php");
    fs.remove("/a/A.php");
    assert_eq!(request.load("App\\A").unwrap(), "/b/A.php");
}

#[test]
fn a_miss_lasts_for_the_ttl_within_its_own_request() {
    let fs = FakeFileSystem::with(&["/src/"]);
    let request = Request::new(&fs, &[("App\\", "/src")]);
    assert_eq!(request.load("App\\A"), None);
    fs.add("/src/A.php");
    assert_eq!(request.load("App\\A"), None);
    assert!(Request::new(&fs, &[("App\\", "/src")]).find("App\\A").is_some());
    fs.clock.set(2000);
    assert!(request.load("App\\A").is_some());
}

#[test]
fn each_request_sees_one_release() {
    let fs = FakeFileSystem::with(&["/1/A.php", "/1/B.php", "/2/A.php", "/2/B.php", "/current -> 1"]);
    let first = Request::new(&fs, &[("App\\", "/current")]);
    assert_eq!(first.load("App\\A").unwrap(), "/1/A.php");
    fs.add("/current -> 2");
    assert_eq!(first.load("App\\B").unwrap(), "/1/B.php");
    let second = Request::new(&fs, &[("App\\", "/current")]);
    assert_eq!([second.load("App\\A").unwrap(), second.load("App\\B").unwrap()], ["/2/A.php", "/2/B.php"]);
}

#[test]
fn a_hit_depends_on_the_links_of_the_candidates_before_it() {
    let fs = FakeFileSystem::with(&["/1/", "/2/A.php", "/shared/A.php", "/current -> 1"]);
    let load = || Request::new(&fs, &[("App\\", "/current"), ("App\\", "/shared")]).load("App\\A").unwrap();
    assert_eq!(load(), "/shared/A.php");
    fs.add("/current -> 2");
    assert_eq!(load(), "/2/A.php");
}

#[test]
fn link_loops_and_directories_are_misses() {
    let fs = FakeFileSystem::with(&["/src/A.php -> A.php", "/src/B -> B", "/src/C.php/"]);
    let request = Request::new(&fs, &[("App\\", "/src")]);
    assert_eq!(["App\\A", "App\\B\\X", "App\\C"].map(|class| request.find(class)), [None, None, None]);
}

#[test]
fn memory_never_changes_an_answer() {
    let mut random = fastrand::Rng::with_seed(4);
    let names = ["A", "B", "Ab", "A_B"];
    let fs = FakeFileSystem::default();
    let mut pick = move |separator: &str, most: usize| {
        (0..random.usize(1..=most)).map(|_| names[random.usize(..4)]).collect::<Vec<_>>().join(separator)
    };
    (0..150).for_each(|_| fs.add(&format!("/{}.php", pick("/", 4))));
    let mut hits = 0;
    for _ in 0..300 {
        let mut request = Request::new(&fs, &[(&format!("{}\\", pick("\\", 1)), &format!("/{}", pick("/", 1)))]);
        request.add(Standard::Psr0, &pick("\\", 1), &format!("/{}", pick("/", 1)));
        for class in (0..20).map(|_| pick("\\", 3)) {
            let tried = Finder::explain(&fs, &request.links, &request.rules, class.as_bytes());
            let expected = tried.into_iter().find(|tried| tried.1).map(|tried| tried.0.path.as_bstr().to_string());
            hits += usize::from(expected.is_some());
            assert_eq!(request.find(&class), expected, "{class}");
        }
    }
    assert!(hits > 300, "only {hits} hits");
}
