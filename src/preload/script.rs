//! The PHP text of a preload script.

use super::Plan;

const HEAD: &str = "<?php

// Written by `locator preload`, for opcache.preload. Write it again for each release.
// It only compiles: none of the project's code runs, Composer's `files` included.

declare(strict_types=1);

(static function (string $project, array $classes): void {
    if (!function_exists('opcache_compile_file') || ini_get('opcache.preload') === '') {
        return;
    }
    // OPcache warns of each class that it cannot link, and leaves it to the autoloader. That is no fault here.
    error_reporting(error_reporting() & ~(E_WARNING | E_COMPILE_WARNING | E_DEPRECATED));
    foreach (array_unique($classes) as $file) {
        $path = preg_match('~^(/|phar://)~', $file) === 1 ? $file : $project . '/' . $file;
        try {
            if (is_file($path)) {
                opcache_compile_file($path);
            }
        } catch (CompileError) {
            // A request that needs this class will report it.
        }
    }
})(";

/// A single-quoted PHP string, in which nothing but these two bytes has a meaning.
fn literal(text: &[u8]) -> Vec<u8> {
    let mut out = vec![b'\''];
    for &byte in text {
        out.extend(matches!(byte, b'\\' | b'\'').then_some(b'\\').into_iter().chain([byte]));
    }
    out.push(b'\'');
    out
}

impl Plan {
    pub fn script(&self) -> Vec<u8> {
        let mut script = [HEAD.as_bytes(), &literal(&self.project), b", [\n"].concat();
        for (class, file) in &self.classes {
            script.extend([&b"    "[..], &literal(class), b" => ", &literal(file), b",\n"].concat());
        }
        script.extend(b"]);\n");
        script
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::{Data, evaluate};

    #[test]
    fn names_stay_text() {
        let text = b"a\\'.exit().'$x?>\n\xFF\\";
        let code = [&b"<?php return "[..], &literal(text), b";"].concat();
        assert_eq!(evaluate(&code, b"/f").unwrap(), Data::Text(text.into()));
    }
}
