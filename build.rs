//! Compiles the C shim against the PHP that `PHP_CONFIG` names, as ext-php-rs does for its own.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    #[cfg(feature = "php")]
    shim::compile();
}

#[cfg(feature = "php")]
mod shim {
    use std::{env, process::Command};

    const DIRECTORY: &str = "src/php/engine/shim";

    pub fn compile() {
        println!("cargo:rerun-if-changed={DIRECTORY}");
        println!("cargo:rerun-if-env-changed=PHP_CONFIG");
        let php_config = env::var("PHP_CONFIG").unwrap_or_else(|_| "php-config".into());
        let output = Command::new(&php_config).arg("--includes").output().ok().filter(|output| output.status.success());
        let output = output.unwrap_or_else(|| panic!("cannot run {php_config}: install php-dev, or set PHP_CONFIG"));

        let mut build = cc::Build::new();
        for flag in String::from_utf8_lossy(&output.stdout).split_whitespace() {
            // As system headers, so that the compiler's warnings are about our code alone.
            build.flag("-isystem").flag(flag.trim_start_matches("-I"));
        }
        let files = ["classes", "files", "include", "stack", "streams", "values"];
        build.files(files.map(|name| format!("{DIRECTORY}/{name}.c")));
        build.define("_GNU_SOURCE", None).flag("-fvisibility=hidden").flag("-Wno-unused-parameter").compile("shim");

        // PHP's symbols are resolved when PHP loads the library.
        if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
            println!("cargo:rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup");
        }
    }
}
