use super::*;
use crate::autoload::FakeRuntime;
use crate::composer::Package;
use crate::support::fs::FakeFileSystem;
use bstr::ByteSlice;

/// Findings as `file:line rule`, for files given as a path and the PHP code after the open tag.
fn findings(autoload: &str, files: &[(&str, &str)]) -> Vec<String> {
    let fs = FakeFileSystem::with(&["/p/src/", "/p/src/loop -> ."]);
    fs.write("/p/composer.json", format!("{{\"autoload\":\n{autoload}}}"));
    for (file, code) in files {
        fs.write(&format!("/p/{file}"), format!("<?php {code}"));
    }
    let project = Project {
        root: Package::root(fs.disk(), b"/p", b"/p/composer.json".into()).unwrap(),
        vendor_directory: b"/p/vendor".into(),
        has_manifest: true,
    };
    let describe =
        |found: &Finding| format!("{}:{} {}", found.file[3..].as_bstr(), found.line, found.rule.describe().0);
    check(fs.disk(), &FakeRuntime::default(), &project, false, &mut |_, _| {})
        .unwrap()
        .findings
        .iter()
        .map(describe)
        .collect()
}

const APP: &str = r#"{"psr-4": {"App\\": "src/"}}"#;

#[test]
fn each_misplacement_has_its_rule() {
    for (file, code, rule) in [
        ("src/A.php", "namespace App; class B {}", "wrong-file"),
        ("src/A.inc", "namespace App; class A {}", "wrong-file"),
        ("src/A.php", "namespace App\\Sub; class A {}", "wrong-namespace"),
        ("src/A.php", "namespace Other; class A {}", "outside-base-namespace"),
        ("src/JWT.php", "namespace App; class Jwt {}", "case-mismatch"),
        ("src/A.php", "namespace app; class A {}", "case-mismatch"),
        ("src/A.php", "namespace App; class A {", "broken-file"),
        ("src/helpers.php", "function f() {}", "no-class"),
    ] {
        assert_eq!(findings(APP, &[(file, code)]), [format!("{file}:1 {rule}")], "{code}");
    }
}

#[test]
fn private_classes_nested_bases_and_excluded_files_are_no_fault() {
    let autoload = r#"{"psr-4": {"App\\": "src", "App\\Tests\\": "src/t"}, "psr-0": {"Old_": "lib"},
        "classmap": ["src/m*"], "exclude-from-classmap": ["/src/**/Fixtures/"]}"#;
    let files = [
        ("src/A.php", "namespace App; class A {} class Helper {}"),
        ("src/t/T.php", "namespace App\\Tests; class T {}"),
        ("src/t/Fixtures/x.php", "class Anything {}"),
        ("src/mapped/x.php", "class Whatever {}"),
        ("lib/Old/Thing.php", "class Old_Thing {}"),
    ];
    assert_eq!(findings(autoload, &files), [""; 0]);
}

#[test]
fn clashes_are_found_across_files() {
    let files = [("src/Ab.php", "namespace App; class Ab {}"), ("src/AB.php", "namespace App; class AB {}")];
    assert_eq!(findings(APP, &files), ["src/Ab.php:1 case-clash"]);
    let files = [("src/A.php", "namespace App; class A {}"), ("src/B.php", "namespace App; class B {}\nclass A {}")];
    assert_eq!(findings(APP, &files), ["src/B.php:2 duplicate-class"]);
}

#[test]
fn a_bad_mapping_is_reported_at_its_line() {
    let autoload = "{\"psr-4\": {\n\"A\": \"src\",\n\"B\\\\\": [\"src\",\n\"gone\"]}}";
    assert_eq!(findings(autoload, &[]), ["composer.json:3 invalid-mapping", "composer.json:5 missing-directory"]);
    assert_eq!(findings("{}", &[]), ["composer.json:1 no-mapping"]);
}
