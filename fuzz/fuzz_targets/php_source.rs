//! The readers of PHP source: the outline of a class file, and Composer's generated data.
#![no_main]

use locator::composer::StaticMap;
use locator::syntax::{Effects, Outline, class_name, evaluate, outline_with_fingerprint};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for class in Outline::of(input).classes {
        assert!((1..=input.len()).contains(&class.line));
        assert!(class_name::is_valid(class_name::short_name(&class.name)));
    }
    outline_with_fingerprint(input);
    Effects::of(input, b"/p/src/A.php");
    locator::autoload::recognition::check_source(input).ok();
    evaluate(input, b"/p/vendor/composer/file.php").ok();
    let head = b"<?php\nclass A\n{\n\n    public static $classMap = array (\n";
    for source in [input, &[head, input, b"    );\n}"].concat()] {
        if let Some(map) = StaticMap::find(source, b"/p/autoload_static.php") {
            let mut count = 0;
            if map.each(&mut Default::default(), |_, _| count += 1).is_some() {
                assert_eq!(count, map.lines);
            }
        }
    }
});
