use super::*;
use crate::autoload::fake::{FakeLoader, FakeRequest, name};
use crate::autoload::{Standard, explain};
use crate::support::cache::Restarts;
use crate::support::fs::FakeFileSystem;
use bstr::ByteSlice;
use std::rc::Rc;

fn request<'a>(fs: &'a FakeFileSystem, directories: &[&str]) -> FakeRequest<'a> {
    fs.looks.set(0);
    FakeRequest::new(fs, &[directories])
}

fn plain<'a>(fs: &'a FakeFileSystem, directories: &[&str]) -> FakeRequest<'a> {
    let request = request(fs, directories);
    request.loader(0).rules.borrow_mut().vendor_directory = None;
    request
}

/// The files that these classes are loaded from.
fn files(request: &FakeRequest, classes: &str) -> String {
    classes.split(' ').map(|class| request.load(class).1).collect::<Vec<_>>().join(" ")
}

#[test]
fn names_that_are_no_class_names_never_reach_the_disk() {
    let fs = FakeFileSystem::with(&["/src/App/A.php", "/secret.php"]);
    let request = request(&fs, &["/src"]);
    for name in ["", "\\", "App\\\\A", "..\\secret", "App/A", "App\\A\0", "App\\1A", "App\\"] {
        assert_eq!(request.load(name).1, "miss", "{name}");
    }
    assert_eq!(fs.looks.get(), 0);
}

#[test]
fn a_class_map_entry_costs_no_look() {
    let fs = FakeFileSystem::with(&["/real/A.php", "/link -> real"]);
    let request = request(&fs, &[]);
    request.loader(0).rules.borrow_mut().map_class(b"A".into(), Some(b"/link/A.php".into()));
    assert_eq!((files(&request, "A").as_str(), fs.looks.get()), ("/real/A.php", 0));
}

#[test]
fn a_prefix_costs_composers_looks_when_cold_or_idle_and_none_when_warm() {
    let fs = FakeFileSystem::with(&["/vendor/composer/", "/packages/b/Deep/A.php", "/vendor/b -> ../packages/b"]);
    let roots = ["/vendor/composer/../../src", "/vendor/composer/../b"];
    for (clock, looks) in [(0, 2), (1999, 0), (2000, 2)] {
        fs.clock.set(clock);
        let request = request(&fs, &roots);
        assert_eq!((files(&request, "Deep\\A").as_str(), fs.looks.get()), ("/packages/b/Deep/A.php", looks));
        assert_eq!(request.find_file("Deep\\A").unwrap(), "/vendor/composer/../b/Deep/A.php");
    }
}

#[test]
fn a_first_candidate_is_renewed_by_one_look_until_it_has_gone() {
    let fs = FakeFileSystem::with(&["/vendor/composer/", "/vendor/a/A.php", "/vendor/b/A.php"]);
    let at = |clock| {
        fs.clock.set(clock);
        (files(&request(&fs, &["/vendor/composer/../a", "/vendor/composer/../b"]), "A"), fs.looks.get())
    };
    assert_eq!([0, 2000, 3999, 4000].map(at), [1, 1, 0, 1].map(|looks| ("/vendor/a/A.php".to_string(), looks)));
    fs.remove("/vendor/a/A.php");
    assert_eq!([6000, 8000].map(at), [3, 2].map(|looks| ("/vendor/b/A.php".to_string(), looks)));
}

#[test]
fn a_remembered_file_that_is_back_after_a_failed_open_is_tried_again() {
    use crate::autoload::ClassFile;
    let fs = FakeFileSystem::with(&["/a/A.php", "/b/A.php"]);
    let request = request(&fs, &["/a", "/b"]);
    let (loader, class) = (request.loader(0), crate::autoload::ClassName::new(crate::support::cache::Key::new(b"A")));
    let again = |cached_in| {
        let failed = ClassFile { cached_in, ..ClassFile::as_spelled(b"/a/A.php".to_vec()) };
        loader.resolver.find_again(&request, &*loader.rules.borrow(), class, &failed).map(|file| file.spelled)
    };
    assert_eq!([Some(1), None].map(again), [Some(b"/a/A.php".to_vec()), None]);
}

#[test]
fn a_miss_outlasts_the_news_of_an_earlier_restart() {
    let fs = FakeFileSystem::with(&["/a/"]);
    fs.cache.follow_opcache(Restarts::default());
    let request = request(&fs, &["/a"]);
    files(&request, "A");
    let looks = fs.looks.get();
    fs.cache.follow_opcache(Restarts { count: 1, is_pending: false });
    assert_eq!((files(&request, "A").as_str(), fs.looks.get()), ("miss", looks));
}

#[test]
fn a_hit_is_tied_to_its_mappings_its_view_and_opcache() {
    let fs = FakeFileSystem::with(&["/Ez/A.php", "/FY/A.php"]);
    let is_remembered = |directory: &str| {
        assert_eq!(files(&request(&fs, &[directory]), "A"), format!("{directory}/A.php"));
        fs.looks.get() == 0
    };
    assert_eq!(["/Ez", "/FY", "/FY"].map(is_remembered), [false, false, true]);
    fs.open_basedir_key.set(1);
    assert_eq!(["/FY", "/FY"].map(is_remembered), [false, true]);
    fs.cache.follow_opcache(Restarts { count: 0, is_pending: true });
    assert!(!is_remembered("/FY"));
}

#[test]
fn a_remembered_file_that_has_gone_gives_way_to_the_next() {
    let fs = FakeFileSystem::with(&["/a/A.php", "/b/A.php"]);
    let request = request(&fs, &["/a", "/b"]);
    assert_eq!(files(&request, "A"), "/a/A.php");
    fs.remove("/a/A.php");
    assert_eq!(files(&request, "A A"), "/b/A.php /b/A.php");
}

#[test]
fn a_miss_lasts_for_the_ttl_within_its_own_request() {
    let fs = FakeFileSystem::with(&["/src/"]);
    let first = request(&fs, &["/src"]);
    assert_eq!(files(&first, "A B"), "miss miss");
    for file in ["/src/A.php", "/src/B.php"].iter() {
        fs.add(file);
    }
    assert_eq!(files(&first, "A B"), "miss miss");
    assert!(request(&fs, &["/src"]).find_file("A").is_some());
    fs.clock.set(2000);
    assert_eq!(files(&first, "B"), "/src/B.php");
}

#[test]
fn each_request_sees_one_release() {
    for make in [request, plain] {
        let fs = FakeFileSystem::with(&["/1/A.php", "/1/Sub/B.php", "/2/A.php", "/2/Sub/B.php", "/current -> 1"]);
        for (this, next) in [(1, 2), (2, 1), (1, 2)] {
            let request = make(&fs, &["/current"]);
            assert_eq!(files(&request, "A"), format!("/{this}/A.php"));
            fs.add(&format!("/current -> {next}"));
            assert_eq!(files(&request, "Sub\\B"), format!("/{this}/Sub/B.php"));
        }
    }
}

#[test]
fn a_link_below_the_mapped_directory_is_pinned_too() {
    let fs = FakeFileSystem::with(&["/1/A.php", "/1/B.php", "/2/B.php", "/src/Sub -> ../1"]);
    let request = request(&fs, &["/src"]);
    files(&request, "Sub\\A");
    fs.add("/src/Sub -> ../2");
    assert_eq!(files(&request, "Sub\\B"), "/1/B.php");
}

#[test]
fn a_plain_loaders_hit_depends_on_the_links_of_the_candidates_before_it() {
    let fs = FakeFileSystem::with(&["/1/", "/2/A.php", "/shared/A.php", "/current -> 1"]);
    let load = || files(&plain(&fs, &["/current", "/shared"]), "A");
    assert_eq!(load(), "/shared/A.php");
    assert_eq!((load().as_str(), fs.looks.get()), ("/shared/A.php", 1));
    fs.add("/current -> 2");
    assert_eq!(load(), "/2/A.php");
}

#[test]
fn link_loops_and_directories_are_misses() {
    let fs = FakeFileSystem::with(&["/src/A.php -> A.php", "/src/B -> B", "/src/C.php/"]);
    assert_eq!(files(&plain(&fs, &["/src", "/src/B"]), "A B\\X C"), "miss miss miss");
}

#[test]
fn memory_never_changes_an_answer() {
    let mut random = fastrand::Rng::with_seed(4);
    let names = ["A", "B", "Ab", "A_B"];
    let fs = FakeFileSystem::default();
    let mut pick = move |separator: &str, most: usize| {
        (0..random.usize(1..=most)).map(|_| names[random.usize(..4)]).collect::<Vec<_>>().join(separator)
    };
    for _ in 0..150 {
        fs.add(&format!("/{}.php", pick("/", 4)));
    }
    fs.add("/Ab/A -> ../B");
    let mut hits = 0;
    for round in 0..300 {
        let request = [request, plain][round % 2](&fs, &[]);
        let rules = &request.loader(0).rules;
        rules.borrow_mut().add(
            Standard::Psr4,
            (pick("\\", 1) + "\\").into(),
            vec![format!("/{}", pick("/", 2)).into()],
            false,
        );
        rules.borrow_mut().add(Standard::Psr0, pick("\\", 1).into(), vec![format!("/{}", pick("/", 1)).into()], false);
        for class in (0..20).map(|_| pick("\\", 3)) {
            let tried = explain(&fs, &*rules.borrow(), class.as_bytes());
            let expected = tried.into_iter().find(|tried| tried.1).map(|tried| tried.0.path.as_bstr().to_string());
            hits += usize::from(expected.is_some());
            assert_eq!(request.find_file(&class), expected, "{class}");
        }
    }
    assert!(hits > 200, "only {hits} hits");
}

/// Two workers go through the same history. One asks the short way first, as a stand-in does, and the other never does.
#[test]
fn finding_at_once_agrees_with_finding_in_full() {
    let (mut answered, mut bound) = (0, 0);
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let disks = [(); 2].map(|()| FakeFileSystem::with(&["/one/", "/two/", "/real/"]));
        let new_requests = || disks.each_ref().map(|fs| FakeRequest::new(fs, &[&[]]));
        let mut requests = new_requests();
        for _ in 0..60 {
            let class = ["App\\A", "App\\B", "Lib\\A", "Other"][random.usize(..4)];
            let directory = ["/one", "/two", "/link"][random.usize(..3)];
            let (file, change, flag) =
                (format!("{directory}/{}.php", &class[class.len() - 1..]), random.u8(..24), random.bool());
            if change == 0 {
                requests = new_requests();
            }
            for (fs, request) in disks.iter().zip(&requests) {
                let loader = request.loader(0);
                let mut rules = loader.rules.borrow_mut();
                match change {
                    1..=3 => fs.write(&file.replace("/link", "/real"), ""),
                    4 => fs.remove(&file),
                    5 => fs.add("/link -> /real"),
                    6 => fs.clock.update(|now| now + 1500),
                    7..=9 => rules.add(Standard::Psr4, class[..4].into(), vec![directory.into()], flag),
                    10 => rules.map_class(class.into(), flag.then(|| file.clone().into())),
                    11 => rules.authoritative = flag && seed % 4 == 0,
                    _ => {}
                }
                if matches!(change, 7..=11) {
                    loader.resolver.mappings_changed();
                }
            }
            let [quick, full] = requests.each_ref().map(|request| (request, request.loader(0)));
            let class = name(class);
            let in_full = |(request, loader): &(&FakeRequest, Rc<FakeLoader>)| {
                loader.resolver.find(*request, &*loader.rules.borrow(), class, loader.entry(class))
            };
            let shown = |file: ClassFile<Vec<u8>>| (file.to_open().clone(), file.cached_in, file.may_cross_link);
            let expected = in_full(&full).map(shown);
            let beyond = || match quick.1.rules.borrow().authoritative {
                true => BeyondClassMap::Nothing,
                false => BeyondClassMap::SamePrefixes,
            };
            let bind = |file: ToBind<Vec<u8>>| match file {
                ToBind::Mapped(path) => flag.then(|| PathKey::Text(path).digest()).ok_or(None),
                ToBind::Cached(key) => flag.then(|| key.digest()).ok_or(None),
            };
            let answer = quick.1.resolver.find_at_once(quick.0, class, quick.1.entry(class), beyond, bind);
            answered += usize::from(!matches!(answer, AtOnce::Undecided));
            match answer {
                AtOnce::Bound(key) => {
                    bound += 1;
                    assert_eq!(Some(key), expected.map(|file| PathKey::Text(&file.0).digest()), "seed {seed}");
                }
                AtOnce::Found(file) => assert_eq!(Some(shown(file)), expected, "seed {seed}"),
                AtOnce::Missed => assert_eq!(None, expected, "seed {seed}"),
                AtOnce::Undecided => assert_eq!(in_full(&quick).map(shown), expected, "seed {seed}"),
            }
            let [ours, theirs] =
                [quick, full].map(|(_, loader)| loader.resolver.stats.named().map(|stat| stat.1.get()));
            assert_eq!(ours, theirs, "seed {seed}");
        }
    }
    assert!(answered > 4000 && bound > 200, "{answered} answered, {bound} bound");
}
