//! Registering our stream wrapper, and the entry point by which it asks.

use super::ffi::{self, locator_answer, locator_question, locator_reply};
use super::hook::Hook;
use super::unwinding::contain;
use super::value::Held;
use crate::error::Result;
use crate::locator::{Intent, Opened, Shown, View};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::ffi::{CStr, c_char};
use std::fmt::Display;

pub trait StreamListener {
    /// Asks the locator that serves the URL's scheme.
    fn with_view<R>(url: &[u8], ask: impl FnOnce(&View) -> Result<R>) -> Result<R>;
}

pub fn is_taken(scheme: &[u8]) -> bool {
    // SAFETY: the shim only reads the name.
    unsafe { ffi::locator_scheme_is_taken(scheme.as_ptr().cast(), scheme.len()) }
}

/// PHP forgets the scheme at the end of the request.
pub fn register(scheme: &[u8]) {
    // SAFETY: the shim copies the name.
    unsafe { ffi::locator_register_scheme(scheme.as_ptr().cast(), scheme.len()) }
}

static PUT: Hook = Hook::new("file_put_contents");

/// # Safety
/// Only while the module starts.
pub(super) unsafe fn start<L: StreamListener>() {
    // SAFETY: the shim only keeps the function; and the caller's promise.
    unsafe {
        ffi::locator_streams_startup(Some(answer::<L>));
        PUT.install(Some(on_put));
    }
}

/// # Safety
/// Only while the module stops.
pub(super) unsafe fn stop() {
    // SAFETY: the caller's promise.
    unsafe { PUT.uninstall() }
}

extern "C" fn on_put(frame: &mut ExecuteData, result: &mut Zval) {
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        if ffi::locator_redirect_locked_write(frame, result) {
            PUT.pass_on(frame, result);
        }
    }
}

fn intent(question: locator_question) -> Option<Intent> {
    use locator_question::*;
    Some(match question {
        LOCATOR_OPEN | LOCATOR_STAT | LOCATOR_LIST => return None,
        LOCATOR_REPLACE => Intent::Replace,
        LOCATOR_UPDATE => Intent::Update,
        LOCATOR_UPDATE_EXISTING => Intent::UpdateExisting,
        LOCATOR_CREATE => Intent::Create,
        LOCATOR_TOUCH => Intent::Touch,
        LOCATOR_CHANGE => Intent::Change,
        LOCATOR_MAKE_DIRECTORY => Intent::MakeDirectory,
        LOCATOR_MAKE_DIRECTORIES => Intent::MakeDirectories,
        LOCATOR_REMOVE => Intent::Remove,
        LOCATOR_REMOVE_DIRECTORY => Intent::RemoveDirectory,
        LOCATOR_MOVE_AWAY => Intent::MoveAway,
        LOCATOR_MOVE_FILE_HERE => Intent::MoveFileHere,
        LOCATOR_MOVE_DIRECTORY_HERE => Intent::MoveDirectoryHere,
    })
}

extern "C" fn answer<L: StreamListener>(
    question: locator_question,
    url: *const c_char,
    out: *mut Zval,
) -> locator_reply {
    use locator_answer::*;
    // SAFETY: the shim passes a C string and a zval to write to, which last for the call.
    let (url, out) = unsafe { (CStr::from_ptr(url).to_bytes(), &mut *out) };
    let reply = |answer, Shown { is_link, is_own, is_writable }| locator_reply { answer, is_link, is_own, is_writable };
    let plain = |answer| reply(answer, Shown::default());
    let opened = |(opened, shown)| match opened {
        Opened::Path(path) => (reply(LOCATOR_PATH, shown), path.into()),
        Opened::VirtualDirectory => (reply(LOCATOR_VIRTUAL_DIRECTORY, shown), Held::null()),
    };
    let failed = |cause: &dyn Display| (plain(LOCATOR_FAILED), cause.to_string().into());
    let ask = || {
        let result = L::with_view(url, |view| match (intent(question), question) {
            (Some(intent), _) => Ok(view
                .prepare(url, intent)
                .map_or_else(|refusal| failed(&refusal), |path| (plain(LOCATOR_PATH), path.into()))),
            (_, locator_question::LOCATOR_STAT) => view.stat(url).map(opened),
            (_, locator_question::LOCATOR_LIST) => {
                view.read_directory(url).map(|names| (plain(LOCATOR_NAMES), Held::list(names)))
            }
            _ => view.open(url).map(|found| opened((found, Shown::default()))),
        });
        let (reply, value) = result.unwrap_or_else(|error| failed(&error));
        value.store(out);
        reply
    };
    contain(ask).unwrap_or(plain(LOCATOR_FAILED))
}
