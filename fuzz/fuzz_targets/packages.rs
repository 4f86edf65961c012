//! `.packages` files round-trip, and no `package:` URI leaves its package.
#![no_main]

mod one_file;

use locator::resource::packages::PackageMap;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let fs = one_file::OneFile(b"");
    // The first line is also tried as the file's own place.
    let first_line = input.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let rest = &input[first_line.len()..];
    for (text, base) in [(input, &b"/a/b/.packages"[..]), (input, b"http://h.test/a/"), (rest, first_line)] {
        let Ok(map) = PackageMap::parse(&fs, text, base) else { continue };
        for dumped_for in [None, Some(base)] {
            let dump = map.dump(&fs, dumped_for).unwrap();
            assert_eq!(PackageMap::parse(&fs, dump.as_bytes(), base).unwrap().locations(&fs), map.locations(&fs));
        }
        map.directories();
    }

    let map = PackageMap::parse(&fs, b"p:/in/p", b"/").unwrap();
    if let Ok(resolved) = map.resolve(&[b"package:", input].concat()) {
        assert!(url::Url::parse(&resolved).unwrap().as_str().starts_with("file:///in/p/"));
    }
});
