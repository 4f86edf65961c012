//! What users keep on disk: recordings, and the format and index files of a mirror.
#![no_main]

mod one_file;

use locator::autoload::recording::Tally;
use locator::resource::mirror::Mirror;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // As it is, and as the body of a line with the right checksum, which chance would never find.
    let line = [format!("locator-recording 1\n{:08x} ", crc32fast::hash(input)).as_bytes(), input].concat();
    for content in [input, &line] {
        let mut tally = Tally::default();
        tally.add_file(b"/f", content).ok();
        tally.entries().count();
    }

    Mirror::open(&one_file::OneFile(input), b"/m").ok();
    let mirror = Mirror::open(&one_file::OneFile(b"locator-mirror 1\n"), b"/m").unwrap();
    let variants = mirror.variants(&one_file::OneFile(input), b"v:/a").unwrap();
    assert!(variants.iter().all(locator::support::path::is_local));
});
