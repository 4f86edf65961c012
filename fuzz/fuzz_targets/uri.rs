//! Resource URIs, stream URLs, prefixes and glob patterns: none leads outside its root.
#![no_main]

mod one_file;

use locator::resource::locator::{Host, Locator, Opened};
use locator::resource::packages::Settings;
use locator::resource::uri;
use locator::support::cache::{Cache, Disk};
use locator::support::path;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let fs = one_file::OneFile(b"");
    let locator = Locator::new(Some(b"vv"), 0, None).unwrap();
    locator.add_paths(&fs, b"vv", b"/", vec![b"/root".to_vec()], false).unwrap();
    locator.add_aliases(b"tt", b"/a", &[b"vv:/b".to_vec()], false).unwrap();
    let disk = Disk { fs: &fs, cache: &Cache::default() };
    let view = locator.view(Host { disk, classes: None, left_out: &|_| {}, package_settings: &Settings::default });
    let is_file_uri = input.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"file:"));
    let check = |found: &[u8]| {
        assert_eq!(path::tidy(&fs, found), found);
        assert!(is_file_uri || path::below(b"/root", found).is_some());
    };

    if let Ok(parsed) = view.parse(input) {
        for found in view.variants(parsed.clone()).unwrap().iter() {
            check(found);
        }
        if !parsed.is_elsewhere() && parsed.encoded().len() <= uri::LONGEST {
            assert_eq!(view.parse(parsed.encoded().as_bytes()).unwrap(), parsed);
        }
    }
    for found in view.glob(input).unwrap_or_default().values() {
        check(found);
    }
    if let Ok((Opened::Path(found), _)) = view.stat(&[b"vv://", input].concat()) {
        check(&found);
    }
    uri::prefix(input).ok();
});
