//! Composer's settings, from its sources in its order: the environment, the project, the user's `config.json`.

use super::json;
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;
use bstr::ByteSlice;
use serde_json::Value;

/// How many `{$name}` may lead to one another.
const DEEPEST: usize = 16;

/// The name of a project's composer.json, which the `COMPOSER` variable can change.
pub(super) fn manifest_name(fs: &dyn FileSystem) -> Vec<u8> {
    let given = fs.variable(b"COMPOSER").map(|name| name.trim_ascii().to_vec());
    given.filter(|name| !name.is_empty()).unwrap_or_else(|| b"composer.json".into())
}

pub(super) struct Config<'a> {
    pub disk: Disk<'a>,
    pub project: &'a [u8],
    /// The `config` section of its composer.json.
    pub own: &'a Value,
}

impl Config<'_> {
    pub fn vendor_directory(&self) -> Result<Vec<u8>> {
        Ok(path::canonical(&path::absolute(self.disk.fs, "vendor directory", &self.get("vendor-dir", 0)?)?))
    }

    fn get(&self, key: &str, depth: usize) -> Result<Vec<u8>> {
        if depth == DEEPEST {
            return Err(Error::invalid("setting", key.as_bytes(), "it refers to itself"));
        }
        let is_directory = key.ends_with("-dir");
        let variable = format!("COMPOSER_{}", key.to_ascii_uppercase().replace('-', "_"));
        let from_environment = if is_directory { self.disk.fs.variable(variable.as_bytes()) } else { None };
        let mut value = match from_environment {
            Some(value) => value,
            None => self.configured(key)?.unwrap_or_else(|| self.default(key)),
        };
        if let Some(start) = value.find(b"{$")
            && let Some(end) = value.rfind_byte(b'}')
            && start + 2 < end
        {
            let inner = self.get(&value[start + 2..end].to_str_lossy(), depth + 1)?;
            value.splice(start..=end, inner);
        }
        let path = || self.expand(value.trim_end_with(|last| last == '/' || last == '\\'));
        Ok(if is_directory {
            path::against(self.project, &path())
        } else if key == "home" {
            path()
        } else {
            value
        })
    }

    fn configured(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let global = || {
            let file = path::against(self.project, &path::join(&self.home(), b"config.json"));
            if self.disk.fs.is(Kind::File, &file) { json::read(self.disk, &file) } else { Ok(Value::Null) }
        };
        Ok(match self.own[key].as_str() {
            Some(own) => Some(own.into()),
            None => global()?["config"][key].as_str().map(Vec::from),
        })
    }

    fn default(&self, key: &str) -> Vec<u8> {
        let follows_xdg = || self.variable("COMPOSER_HOME").is_none() && !self.home().ends_with(b"/.composer");
        match key {
            "vendor-dir" => b"vendor".into(),
            "bin-dir" => b"{$vendor-dir}/bin".into(),
            "cache-dir" if follows_xdg() => self.xdg("XDG_CACHE_HOME", b".cache"),
            "cache-dir" => path::join(&self.home(), b"cache"),
            "data-dir" if follows_xdg() => self.xdg("XDG_DATA_HOME", b".local/share"),
            "data-dir" | "home" => self.home(),
            _ => Vec::new(),
        }
    }

    /// A leading `~/`, `$NAME` or `%NAME%`.
    fn expand(&self, given: &[u8]) -> Vec<u8> {
        let word = |rest: &[u8]| rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        let (name, rest) = match given {
            [b'~', rest @ ..] if matches!(rest, [b'/' | b'\\', ..]) => (&b"HOME"[..], rest),
            [b'$', rest @ ..] if word(rest) > 0 => rest.split_at(word(rest)),
            [b'%', rest @ ..] if word(rest) > 0 && rest.get(word(rest)) == Some(&b'%') => {
                (&rest[..word(rest)], &rest[word(rest) + 1..])
            }
            _ => return given.to_vec(),
        };
        [&self.disk.fs.variable(name).unwrap_or_default(), rest].concat()
    }

    fn home(&self) -> Vec<u8> {
        self.variable("COMPOSER_HOME").unwrap_or_else(|| {
            let is_directory = |path: &[u8]| self.disk.fs.is(Kind::Directory, path);
            let names =
                ["CONFIG_HOME", "CACHE_HOME", "DATA_HOME", "RUNTIME_DIR", "CONFIG_DIRS", "DATA_DIRS", "SESSION_ID"];
            let uses_xdg = is_directory(b"/etc/xdg")
                || names.iter().any(|name| self.disk.fs.variable(format!("XDG_{name}").as_bytes()).is_some());
            let (new, old) = (self.xdg("XDG_CONFIG_HOME", b".config"), self.in_users_directory(b".composer"));
            if uses_xdg && (is_directory(&new) || !is_directory(&old)) { new } else { old }
        })
    }

    fn xdg(&self, variable: &str, default: &[u8]) -> Vec<u8> {
        path::join(&self.variable(variable).unwrap_or_else(|| self.in_users_directory(default)), b"composer")
    }

    fn in_users_directory(&self, name: &[u8]) -> Vec<u8> {
        path::join(&self.variable("HOME").unwrap_or_default(), name)
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.disk.fs.variable(name.as_bytes()).filter(|value| !value.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;
    use serde_json::json;

    fn vendor(own: Value, variables: &[(&'static str, &'static str)]) -> Result<String> {
        let mut fs = FakeFileSystem::default();
        fs.variables = [variables, &[("HOME", "/u"), ("X", "/x")]].concat();
        fs.write("/u/.composer/config.json", r#"{"config": {"vendor-dir": "old"}}"#);
        fs.write("/xdg/composer/config.json", r#"{"config": {"vendor-dir": "new"}}"#);
        Config { disk: fs.disk(), project: b"/p", own: &own }.vendor_directory().map(|path| path.as_bstr().to_string())
    }

    #[test]
    fn the_sources_rank_as_in_composer() {
        let own = json!({"vendor-dir": "own"});
        assert_eq!(vendor(own.clone(), &[("COMPOSER_VENDOR_DIR", "~/v/")]).unwrap(), "/u/v");
        assert_eq!(vendor(own, &[]).unwrap(), "/p/own");
        assert_eq!(vendor(Value::Null, &[]).unwrap(), "/p/old");
        assert_eq!(vendor(Value::Null, &[("XDG_CONFIG_HOME", "/xdg")]).unwrap(), "/p/new");
        assert_eq!(vendor(Value::Null, &[("COMPOSER_HOME", "/none")]).unwrap(), "/p/vendor");
    }

    #[test]
    fn references_are_followed_but_not_for_ever() {
        for (given, expected) in
            [("$X/v", "/x/v"), ("%X%v", "/xv"), ("{$home}/v", "/u/.composer/v"), ("a/$X", "/p/a/$X")]
        {
            assert_eq!(vendor(json!({"vendor-dir": given}), &[]).unwrap(), expected);
        }
        assert!(vendor(json!({"vendor-dir": "{$bin-dir}"}), &[]).is_err());
    }
}
