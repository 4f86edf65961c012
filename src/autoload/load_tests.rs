use super::End::{self, *};
use crate::autoload::fake::FakeRequest;
use crate::support::fs::FakeFileSystem;

const THREE: &[&[&str]] = &[&["/a"], &["/b", "/spare"], &["/c"]];

fn tree(files: &[(&str, &str)]) -> FakeFileSystem {
    let fs = FakeFileSystem::default();
    for (file, code) in files.iter() {
        fs.write(file, format!("?><?php {code}"));
    }
    fs
}

fn ends(end: End<()>, events: &str) -> (End<()>, String) {
    (end, events.into())
}

fn counts(request: &FakeRequest, position: usize) -> [u64; 2] {
    let stats = &request.loader(position).resolver.stats;
    [stats.loaded.get(), stats.missed.get()]
}

#[test]
fn each_loader_has_one_turn_until_the_class_exists() {
    let fs = tree(&[("/a/A.php", ""), ("/b/A.php", "class A {}"), ("/c/A.php", "class A {}"), ("/c/B.php", "")]);
    let request = FakeRequest::new(&fs, THREE);
    assert_eq!(request.load("A"), ends(Declared(()), "/a/A.php /b/A.php"));
    assert_eq!(request.load("B"), ends(Missed { next: 3 }, "miss miss /c/B.php"));
    assert_eq!([0, 1, 2].map(|position| counts(&request, position)), [[1, 1], [1, 1], [1, 0]]);
}

#[test]
fn a_file_that_has_gone_gives_way_to_the_next_root() {
    let fs = tree(&[("/spare/A.php", "class A {}"), ("/b/A.php/inside", "")]);
    let request = FakeRequest::new(&fs, &THREE[1..]);
    request.loader(0).rules.borrow_mut().map_class(b"A".into(), Some(b"/gone.php".into()));
    assert_eq!(request.load("A"), ends(Declared(()), "/spare/A.php"));
    assert_eq!(counts(&request, 0), [1, 0]);
}

#[test]
fn one_that_cannot_be_read_does_not_and_nor_does_an_authoritative_map() {
    for (entry, is_authoritative) in [("/b/A.php", false), ("/gone.php", true)] {
        let fs = tree(&[("/b/A.php", "class A {}"), ("/spare/A.php", "class A {}")]);
        fs.forbidden.borrow_mut().push(b"/b/A.php".into());
        let request = FakeRequest::new(&fs, &THREE[1..2]);
        request.loader(0).rules.borrow_mut().map_class(b"A".into(), Some(entry.into()));
        request.loader(0).rules.borrow_mut().authoritative = is_authoritative;
        assert_eq!(request.load("A"), ends(Missed { next: 1 }, "Unopenable"));
        assert_eq!(counts(&request, 0), [0, 1]);
    }
}

#[test]
fn a_file_that_would_redeclare_is_a_miss_for_its_loader_alone() {
    let fs = tree(&[("/b/A.php", "class Typo {}"), ("/spare/A.php", "class A {}")]);
    let request = FakeRequest::new(&fs, &THREE[1..]);
    assert_eq!(request.load("A").1, "/b/A.php miss");
    assert_eq!(request.load("A").1, "WouldRedeclare miss");
}

#[test]
fn an_exception_or_a_changed_stack_ends_the_run() {
    let fs = tree(&[("/a/A.php", "// throw"), ("/a/B.php", "// unregister"), ("/b/A.php", ""), ("/b/B.php", "")]);
    assert_eq!(FakeRequest::new(&fs, THREE).load("A"), ends(Unwinding, "/a/A.php"));
    assert_eq!(FakeRequest::new(&fs, THREE).load("B"), ends(StackChanged, "/a/B.php"));
}

#[test]
fn a_loader_that_has_changed_loads_for_itself() {
    let fs = tree(&[("/a/A.php", "class A {}"), ("/b/A.php", "class A {}")]);
    let request = FakeRequest::new(&fs, THREE);
    request.loader(0).is_left_alone.set(true);
    assert_eq!(request.load("A"), ends(Declared(()), "own /b/A.php"));
}

#[test]
fn for_a_class_that_exists_only_the_first_loader_is_asked() {
    let fs = tree(&[("/b/A.php", "if (1) { class A {} }")]);
    let request = FakeRequest::new(&fs, THREE);
    request.load("A");
    assert_eq!(request.load("A"), ends(Missed { next: 1 }, "miss"));
}

#[test]
fn a_bound_class_counts_as_loaded_too() {
    let fs =
        tree(&[("/a/A.php", "class A {} // bound"), ("/a/B.php", "class B {} // linked"), ("/a/C.php", "class C {}")]);
    let request = FakeRequest::new(&fs, THREE);
    assert!(["A", "B", "C"].iter().all(|class| request.load(class).0 == Declared(())));
    assert_eq!((counts(&request, 0), request.loader(0).resolver.stats.bound.get()), ([3, 0], 2));
}
