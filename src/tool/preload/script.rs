//! The PHP text of a preload script.

use super::PreloadPlan;
use crate::support::{escape, path};

const HEAD: &str = "<?php

// Written by `locator preload`, for opcache.preload. Write it again for each release.
// It only compiles: none of the project's code runs, Composer's `files` included.

declare(strict_types=1);

(static function (string $project, string $autoloader, array $classes): void {
    if (!function_exists('opcache_compile_file') || ini_get('opcache.preload') === '') {
        return;
    }
    $locate = static fn (string $file): string => preg_match('~^(/|phar://)~', $file) === 1 ? $file : $project . '/' . $file;
    if (!is_file($locate($autoloader))) {
        error_log('locator: ' . __FILE__ . ' preloads nothing, as its project is gone: ' . $locate($autoloader) . ' is missing');
        return;
    }
    // OPcache warns of each class that it cannot link, and leaves it to the autoloader. That is no fault here.
    error_reporting(error_reporting() & ~(E_WARNING | E_COMPILE_WARNING | E_DEPRECATED));
    foreach (array_map($locate, array_unique($classes)) as $path) {
        try {
            if (is_file($path)) {
                opcache_compile_file($path);
            }
        } catch (CompileError) {
            // A request that needs this class will report it.
        }
    }
})(";

/// A PHP string. It is single-quoted, where only two bytes have a meaning, if the name can stand as text.
fn literal(name: &[u8]) -> String {
    match str::from_utf8(name) {
        Ok(text) if !text.contains(escape::is_invisible) && !text.contains("##[") => {
            format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
        }
        _ => {
            let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._- ".contains(&byte);
            let spell = |&byte: &u8| if is_plain(byte) { char::from(byte).into() } else { format!("\\x{byte:02X}") };
            format!("\"{}\"", name.iter().map(spell).collect::<String>())
        }
    }
}

impl PreloadPlan {
    /// With the real directory that it is written to, the script finds its project from there.
    pub fn script(&self, directory: Option<&[u8]>) -> String {
        let project = match directory {
            Some(directory) => {
                format!("__DIR__ . {}", literal(&path::join(b"/", &path::between(directory, &self.project))))
            }
            None => literal(&self.project),
        };
        let entries =
            self.classes.iter().map(|(class, file)| format!("    {} => {},\n", literal(class), literal(file)));
        format!("{HEAD}{project}, {}, [\n{}]);\n", literal(&self.autoloader), entries.collect::<String>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(literal(br"a\'.exit().'$x?>\"), r"'a\\\'.exit().\'$x?>\\'");
        assert_eq!(literal(b"a\"$x\n\xFF\\"), r#""a\x22\x24x\x0A\xFF\x5C""#);
    }
}
