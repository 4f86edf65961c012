//! Reading and parsing files through the cache.

use super::Cache;
use crate::support::error::{Error, Result};
use crate::support::fs::FileSystem;
use std::any::Any;
use std::rc::Rc;

/// The file system together with what this process remembers of it.
#[derive(Clone, Copy)]
pub struct Disk<'a> {
    pub fs: &'a dyn FileSystem,
    pub cache: &'a Cache,
}

impl Disk<'_> {
    /// What `parse` makes of `files`, computed once for as long as none of them changes.
    ///
    /// `parse` also says about how many bytes its result holds.
    pub fn parsed<T: Any>(&self, files: &[&[u8]], parse: impl FnOnce() -> Result<(T, usize)>) -> Result<Rc<T>> {
        let name = files.join(&0);
        let stats: Vec<_> = files.iter().map(|file| self.fs.stat(file).ok()).collect();
        let settled = stats.iter().any(Option::is_some) && stats.iter().flatten().all(|stat| stat.changed.is_some());
        if let Some(document) = self.cache.document(&name, &stats).filter(|_| settled) {
            return Ok(document);
        }
        let (document, size) = parse()?;
        let document = Rc::new(document);
        if settled {
            self.cache.store_document(name, stats, document.clone(), size);
        }
        Ok(document)
    }

    /// A configuration file's content, or an error if it is unreadable or over `limit_mib`.
    pub fn read_config(&self, file: &[u8], limit_mib: usize) -> Result<Vec<u8>> {
        let limit = limit_mib << 20;
        match self.fs.read(file, limit + 1) {
            Ok(content) if content.len() <= limit => Ok(content),
            Ok(_) => Err(Error::config(file, format!("the file is larger than {limit_mib} MiB"))),
            Err(error) => Err(Error::config(file, format!("the file cannot be read: {error}"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::support::fs::FakeFileSystem;

    #[test]
    fn a_file_is_parsed_once_while_unchanged() {
        let fs = FakeFileSystem::default();
        let read = || fs.disk().parsed(&[b"/f"], || Ok((fs.disk().read_config(b"/f", 1)?, 1))).unwrap();
        fs.write("/f", "a");
        assert_eq!((read().as_slice(), read().as_slice(), fs.reads.get()), (&b"a"[..], &b"a"[..], 1));
        fs.write("/f", "b");
        assert_eq!(*read(), b"b");
    }
}
