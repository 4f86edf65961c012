//! Compiles the C shim against the PHP that `PHP_CONFIG` names, as ext-php-rs does for its own, and reads its header.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    #[cfg(feature = "php")]
    shim::compile();
}

#[cfg(feature = "php")]
mod shim {
    use std::path::{Path, PathBuf};
    use std::{env, fs, process::Command};

    const DIRECTORY: &str = "src/php/engine";

    /// What we use of PHP's own headers, and ext-php-rs does not declare.
    const FROM_PHP: &str = "MAY_BE_(NULL|FALSE|BOOL|LONG|STRING|ARRAY|OBJECT|VOID|STATIC)|_ZEND_TYPE_MAY_BE_MASK|\
        ZEND_ACC_(TOP_LEVEL|PRELOADED|IMMUTABLE|STATIC|ANON_CLASS)|HASH_FLAG_PACKED|PHP_VERSION_ID|IS_CV|IS_STR_PERMANENT|\
        ZEND_(DO_U?FCALL|DO_UCALL|DO_FCALL_BY_NAME|FETCH_(STATIC_PROP|OBJ)_R|INCLUDE_OR_EVAL|INCLUDE|RECV|RETURN|NOP|EXT_.*)|\
        spl_ce_(InvalidArgument|Runtime|UnexpectedValue)Exception|zend_ce_closure|zend_empty_string|zend_autoload|zend_post_startup_cb|\
        zend_get_closure_method_def|zend_read_static_property|zend_register_class_alias_ex|display_ini_entries|\
        zend_unregister_ini_entries|module_registry";

    /// The files with this ending, at any depth and in a fixed order.
    fn sources(directory: &Path, ending: &str) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for path in fs::read_dir(directory).expect("the shim is missing").flatten().map(|entry| entry.path()) {
            if path.is_dir() {
                found.extend(sources(&path, ending));
            } else if path.extension().is_some_and(|its| its == ending) {
                found.push(path);
            }
        }
        found.sort();
        found
    }

    pub fn compile() {
        for file in ["c", "h"].into_iter().flat_map(|ending| sources(Path::new(DIRECTORY), ending)) {
            println!("cargo:rerun-if-changed={}", file.display());
        }
        println!("cargo:rerun-if-env-changed=PHP_CONFIG");
        let word_size = env::var("CARGO_CFG_TARGET_POINTER_WIDTH").unwrap_or_default();
        assert!(word_size == "64", "the locator extension needs a 64-bit PHP, and this target has {word_size} bits");
        let php_config = env::var("PHP_CONFIG").unwrap_or_else(|_| "php-config".into());
        let output = Command::new(&php_config).arg("--includes").output().ok().filter(|output| output.status.success());
        let output = output.unwrap_or_else(|| panic!("cannot run {php_config}: install php-dev, or set PHP_CONFIG"));

        // As system headers, so that the compiler's warnings are about our code alone.
        let includes = String::from_utf8_lossy(&output.stdout).replace("-I/", "-isystem/");
        let flags = || includes.split_whitespace().chain(["-D_GNU_SOURCE"]);
        let files = sources(Path::new(DIRECTORY), "c");
        let mut build = cc::Build::new();
        build
            .files(files)
            .include(DIRECTORY)
            .flags(flags())
            .flags(["-fvisibility=hidden", "-Wno-unused-parameter"])
            .compile("shim");

        // PHP's types are ext-php-rs's, so nothing is generated recursively.
        let bindings = bindgen::builder()
            .header(format!("{DIRECTORY}/shim.h"))
            .clang_args(flags().chain(["-I", DIRECTORY]))
            .allowlist_recursively(false)
            .allowlist_function("locator_.*")
            .allowlist_type("locator_.*")
            .opaque_type("locator_(muting|script|callers|opcache_settings)")
            .blocklist_function("locator_timestamps_due_before")
            .allowlist_item(FROM_PHP)
            .allowlist_var("LOCATOR_(BUCKETS_OFFSET|LISTS_HAVE_BUCKETS|USER_CLASS|MOST_VENDORS)")
            .rustified_enum("locator_(question|answer|objection|bound|step_kind|event)")
            .derive_default(false)
            .layout_tests(false)
            .generate_comments(false)
            .generate()
            .unwrap_or_else(|error| panic!("cannot read the shim's header: {error}"));
        let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
        bindings.write_to_file(Path::new(&out).join("shim.rs")).expect("cannot write the bindings");

        // PHP's symbols are resolved when PHP loads the library.
        if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
            println!("cargo:rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup");
        }
    }
}
