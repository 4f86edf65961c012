use super::*;
use crate::support::fs::FakeFileSystem;

const BASE: &[u8] = b"file:///srv/app/.packages";

fn parse(text: impl AsRef<[u8]>) -> Result<PackageMap> {
    PackageMap::parse(&FakeFileSystem::default(), text.as_ref(), BASE)
}

#[test]
fn locations_resolve_against_the_file_and_gain_a_slash() {
    let map = parse("\u{feff}# é\r\n\r a : ../x \nb:\t/y%20z/\nc:https://h.test/p\nd:package:a").unwrap();
    let expected = ["file:///srv/x/", "file:///y%20z/", "https://h.test/p/", "package:a/"];
    assert!(map.locations.values().map(|location| &**location).eq(expected));
    assert_eq!(map.directory(b"/b").unwrap(), b"/y z");
    assert_eq!((map.directory(b"/c"), map.directory(b"/d")), (None, None));
}

#[test]
fn a_bad_file_is_refused_with_line_and_cause() {
    for (text, line, cause) in [
        (&b"\xFF\xFEa\0"[..], 1, "UTF-16"),
        (b"#\0 \0", 1, "UTF-16"),
        (b"a:x\r\n\r\na:y", 3, "line 1 and line 3"),
        (b"a:x\rb=y", 2, "colon is missing"),
        (b"..:x", 1, "no package name"),
        (b"a%41:x", 1, "no package name"),
        (b"a:", 1, "empty"),
        (b"a:caf\xC3\xA9", 1, "caf%C3%A9"),
        (b"a:C:\\lib", 1, "backslash"),
        (b"a:lib # mine", 1, "%20"),
        (b"a:50%", 1, "%25"),
        (b"# caf\xE9", 1, "UTF-8"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(&format!(".packages, line {line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_base_cannot_bring_in_what_a_file_could_not_hold() {
    let message =
        PackageMap::parse(&FakeFileSystem::default(), b"a:b", b"xy://h/%2e%/.packages").unwrap_err().to_string();
    assert!(message.contains("malformed percent-encoding"), "{message}");
}

#[test]
fn a_directory_named_like_a_drive_is_a_directory() {
    let map = PackageMap::parse(&FakeFileSystem::default(), b"a:../x\nb:y\nc:/d:/../z", b"/top/s:/.packages").unwrap();
    assert!(map.locations.values().map(|location| &**location).eq([
        "file:///top/x/",
        "file:///top/s:/y/",
        "file:///z/"
    ]));
}

#[test]
fn discovery_takes_the_steps_in_order() {
    let fs = FakeFileSystem::with(&["/a/b/packages/", "/a/packages/"]);
    fs.write("/.packages", "p:top");
    fs.write("/a/b/.packages", "p:next");
    let found = || PackageMap::discover(fs.disk(), b"/a/b/main.php").unwrap().map(|map| map.resolve(b"package:p/x"));
    for (expected, then_removed) in [
        ("file:///a/b/next/x", "/a/b/.packages"),
        ("file:///a/b/packages/p/x", "/a/b/packages"),
        ("file:///top/x", "/.packages"),
    ] {
        assert_eq!(found(), Some(Ok(expected.into())));
        fs.remove(then_removed);
    }
    assert_eq!(found(), None);
}

fn random_text(random: &mut fastrand::Rng, pieces: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

#[test]
fn a_dump_reads_back_as_the_same_map() {
    let (fs, mut random) = (FakeFileSystem::default(), fastrand::Rng::with_seed(11));
    let pieces = ["/srv", "/app", "/a b", "/é", "/c:d", "/100%", "/#?", "/[x]|^", "/\\", "/.hidden", "/C:"];
    for _ in 0..2000 {
        let mut entries: Vec<(Vec<u8>, Vec<u8>)> = vec![("web".into(), "http://h.test:81/srv/x".into())];
        entries.extend(
            (0..3).map(|n| (format!("p{n}").into(), format!("/{}", random_text(&mut random, &pieces, 4)).into())),
        );
        let map = PackageMap::new(&fs, &entries).unwrap();
        let base = format!("{}/.packages", random_text(&mut random, &pieces, 3));
        for dumped_for in [None, Some(base.as_bytes())] {
            let text = map.dump(&fs, dumped_for).unwrap();
            assert_eq!(PackageMap::parse(&fs, text.as_bytes(), base.as_bytes()).unwrap().locations, map.locations);
        }
    }
}

#[test]
fn a_dump_is_relative_where_it_can_be() {
    let text = "a:./\nb:lib/\nc:../\nd:../../x/y/\ne:./c:d/\nf:http://h.test/\n";
    assert_eq!(parse(text).unwrap().dump(&FakeFileSystem::default(), Some(BASE)).unwrap(), text);
}

#[test]
fn no_uri_leaves_its_package() {
    let (map, mut random) = (parse("p:/in/p").unwrap(), fastrand::Rng::with_seed(12));
    let pieces = ["p", "/", "/", "/", "x", ".", "..", "%2e", "%2E", "%2f", "%5C", "\\", "%25", "\t", "file:", "?", "#"];
    let mut resolved = 0;
    for _ in 0..50_000 {
        let uri = format!("package:p/{}", random_text(&mut random, &pieces, 7));
        let Ok(result) = map.resolve(uri.as_bytes()) else { continue };
        let path = location::local_path(url::Url::parse(&result).unwrap().as_str()).unwrap();
        assert!(path.starts_with(b"/in/p/") && path::segments(&path).all(|name| name != b".."), "{uri} gave {result}");
        resolved += 1;
    }
    assert!(resolved > 5000, "only {resolved} resolved");
}
