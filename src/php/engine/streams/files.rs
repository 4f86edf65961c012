//! The file system as the running PHP code sees it.

use crate::php::engine::ffi::{self, Collected};
use crate::php::engine::values::value::Held;
use crate::support::cache::Key;
use crate::support::fs::{FileSystem, FsError, Kind, OsFileSystem, Stat};
use crate::support::http;
use crate::support::path;
use std::ffi::{CStr, CString};
use std::io;

/// Asks the operating system directly where PHP would, and PHP's streams for all else.
pub struct PhpFileSystem;

fn c_path(path: &[u8]) -> Option<CString> {
    CString::new(path).ok()
}

#[inline]
fn inject_fault(path: &[u8]) {
    assert!(!cfg!(feature = "fault-injection") || memchr::memmem::find(path, b"!panic!").is_none(), "injected fault");
}

#[cold]
fn key_of_basedir(basedir: &[u8]) -> Option<u64> {
    // A relative entry means something else after each chdir().
    basedir.split(|&byte| byte == b':').all(|entry| entry.starts_with(b"/")).then(|| Key::new(basedir).hash)
}

impl FileSystem for PhpFileSystem {
    #[inline]
    fn stat(&self, path: &[u8]) -> Result<Stat, FsError> {
        if self.is_native(path) {
            return self.unless_hidden(path, OsFileSystem.stat(path));
        }
        let (mut mode, mut size) = (0, 0);
        // SAFETY: the shim reads the path and writes the two numbers.
        let exists =
            unsafe { ffi::locator_stream_stat(c_path(path).ok_or(FsError::Absent)?.as_ptr(), &mut mode, &mut size) };
        exists
            .then(|| {
                let kind = match mode & 0o170_000 {
                    0o100_000 => Kind::File,
                    0o040_000 => Kind::Directory,
                    _ => Kind::Other,
                };
                Stat { kind, id: None, size, changed: None }
            })
            .ok_or(FsError::Absent)
    }

    fn exists(&self, path: &[u8]) -> bool {
        if self.is_native(path) { OsFileSystem.exists(path) && self.permits(path) } else { self.stat(path).is_ok() }
    }

    fn list(&self, directory: &[u8]) -> Result<Vec<Vec<u8>>, FsError> {
        if self.is_native(directory) {
            return if self.permits(directory) { OsFileSystem.list(directory) } else { Err(FsError::Absent) };
        }
        let mut names = Collected::default();
        // SAFETY: the shim reads the path, and the context outlives the call.
        let is_listed = unsafe {
            ffi::locator_stream_list(
                c_path(directory).ok_or(FsError::Absent)?.as_ptr(),
                Collected::SINK,
                names.context(),
            )
        };
        names.0.retain(|name| name != b"." && name != b"..");
        match is_listed {
            true => Ok(names.0),
            false if self.is(Kind::Directory, directory) => {
                Err(FsError::of(directory, io::Error::other("its stream wrapper cannot list it")))
            }
            false => Err(FsError::Absent),
        }
    }

    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>> {
        if self.is_native(path) {
            let outside = || io::Error::new(io::ErrorKind::PermissionDenied, "it is outside open_basedir");
            return if self.permits(path) { OsFileSystem.read(path, limit) } else { Err(outside()) };
        }
        let path = c_path(path).ok_or(io::ErrorKind::InvalidInput)?;
        let [mut content, mut headers, mut failure] = [(); 3].map(|()| Collected::default());
        let (into, with, or) = (content.context(), headers.context(), failure.context());
        // SAFETY: the shim reads the path, and the contexts outlive the call.
        unsafe { ffi::locator_stream_read(path.as_ptr(), limit, Collected::SINK, into, with, or) };
        match failure.0.first() {
            _ if crate::php::engine::unwinding::is_unwinding() => Err(io::ErrorKind::Interrupted.into()),
            Some(cause) => Err(io::Error::other(crate::support::error::shown(cause).to_string())),
            None => http::whole_body(&headers.0, content.0.concat(), limit),
        }
    }

    fn read_link(&self, path: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        OsFileSystem.read_link(path)
    }

    fn slow_mount(&self, path: &[u8]) -> Option<&'static str> {
        OsFileSystem.slow_mount(path)
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        let mut buffer = std::mem::MaybeUninit::<[u8; path::LONGEST + 1]>::uninit();
        let start = buffer.as_mut_ptr().cast();
        // SAFETY: the shim writes a C string of at most the given size, if it says so.
        unsafe { ffi::locator_working_directory(start, path::LONGEST).then(|| ffi::copy_of(start))? }
    }

    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        let mut value = Collected::default();
        // SAFETY: the shim reads the name, and the context outlives the call.
        unsafe { ffi::locator_variable(c_path(name)?.as_ptr(), Collected::SINK, value.context()) };
        value.0.pop()
    }

    #[inline(always)]
    fn now(&self) -> u64 {
        OsFileSystem.now()
    }

    #[inline]
    fn is_native(&self, path: &[u8]) -> bool {
        inject_fault(path);
        // SAFETY: this only reads the table of wrappers.
        path.starts_with(b"/") && unsafe { ffi::locator_has_plain_files() }
    }

    #[inline]
    fn permits(&self, path: &[u8]) -> bool {
        // SAFETY: the shim only reads the path.
        unsafe {
            ffi::locator_restriction().is_null()
                || c_path(path).is_some_and(|path| ffi::locator_within_basedir(path.as_ptr()))
        }
    }

    #[inline(always)]
    fn open_basedir_key(&self) -> Option<u64> {
        // SAFETY: this only reads the state of the request.
        let restriction = unsafe { ffi::locator_restriction() };
        // SAFETY: it is a C string that stays until PHP code runs again.
        if restriction.is_null() { Some(0) } else { key_of_basedir(unsafe { CStr::from_ptr(restriction) }.to_bytes()) }
    }

    fn search_include_path(&self, relative: &[u8]) -> Option<Vec<u8>> {
        let text = c_path(relative)?;
        // SAFETY: the shim reads the path, and `out` is a zval to write to.
        let found = Held::filled(|out| unsafe { ffi::locator_search_include_path(text.as_ptr(), relative.len(), out) });
        found.bytes().map(<[u8]>::to_vec)
    }
}

impl PhpFileSystem {
    pub fn has_basedir(&self) -> bool {
        // SAFETY: this only reads a setting.
        !unsafe { ffi::locator_open_basedir() }.is_null()
    }

    /// As `permits`, for a path that has no links. `php_check_open_basedir()` would resolve it all over again.
    pub fn permits_real(&self, real: &[u8]) -> bool {
        // SAFETY: it is null, or a C string that stays until PHP code runs again.
        let Some(basedir) = (unsafe { ffi::copy_of(ffi::locator_open_basedir()) }) else { return true };
        let holds = |entry: &[u8]| entry.starts_with(b"/") && path::below(entry, real).is_some();
        basedir.split(|&byte| byte == b':').any(holds) || self.permits(real)
    }

    /// Runs `work`, which runs no PHP code, in another working directory if that can be entered and left again.
    pub fn in_directory(&self, directory: &[u8], work: impl FnOnce()) {
        // SAFETY: the shim only reads the path.
        let enter =
            |path: &[u8]| c_path(path).is_some_and(|path| unsafe { ffi::locator_change_directory(path.as_ptr()) });
        let left = self.working_directory().filter(|own| own != directory && enter(own) && enter(directory));
        work();
        left.inspect(|own| _ = enter(own));
    }

    pub fn is_user_wrapped(&self, path: &[u8]) -> bool {
        // SAFETY: the shim only reads the path, if there are any wrappers of users to look for.
        unsafe {
            ffi::locator_has_own_wrappers()
                && c_path(path).is_some_and(|path| ffi::locator_is_user_wrapped(path.as_ptr()))
        }
    }

    fn unless_hidden<T>(&self, path: &[u8], seen: Result<T, FsError>) -> Result<T, FsError> {
        if matches!(seen, Err(FsError::Absent)) || self.permits(path) { seen } else { Err(FsError::Absent) }
    }
}
