//! Registering our stream wrapper, and the entry point by which it asks.

use crate::php::engine::ffi::{self, locator_answer, locator_question, locator_reply};
use crate::php::engine::methods::hook::Hook;
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::value::Held;
use crate::resource::locator::{Intent, Opened, View, WriteError};
use crate::support::error::Result;
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

/// Lends `ask` the locator that serves the URL's scheme.
pub type WithView = fn(url: &[u8], ask: &mut dyn FnMut(&View)) -> Result<()>;

static WITH_VIEW: OnceLock<WithView> = OnceLock::new();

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
pub(in crate::php::engine) unsafe fn start(with_view: WithView, is_late: bool) {
    WITH_VIEW.get_or_init(|| with_view);
    // SAFETY: the shim only keeps the function; and the caller's promise.
    unsafe {
        ffi::locator_streams_startup(Some(answer));
        ffi::locator_access_startup(is_late);
        PUT.install(on_put);
    }
}

/// # Safety
/// Only while the module stops.
pub(in crate::php::engine) unsafe fn stop() {
    // SAFETY: the caller's promise.
    unsafe {
        PUT.uninstall();
        ffi::locator_access_shutdown();
    }
}

extern "C" fn on_put(frame: &mut ExecuteData, result: &mut Zval) {
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe { ffi::locator_put_contents(PUT.original(), frame, result) }
}

fn intent(question: locator_question) -> Option<Intent> {
    use locator_question::*;
    Some(match question {
        LOCATOR_OPEN | LOCATOR_STAT | LOCATOR_LINK | LOCATOR_LIST | LOCATOR_TARGET | LOCATOR_WRITABLE => return None,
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

fn reply(view: &View, question: locator_question, url: &[u8]) -> Result<(locator_reply, Held), WriteError> {
    use {locator_answer::*, locator_question::*};
    let with = |answer, value| (locator_reply { answer, takes_writes: false }, value);
    let opened = |opened| match opened {
        Opened::Path(path) => with(LOCATOR_PATH, Held::from(path)),
        Opened::VirtualDirectory => with(LOCATOR_VIRTUAL_DIRECTORY, Held::null()),
    };
    Ok(match (intent(question), question) {
        (Some(intent), _) => with(LOCATOR_PATH, view.prepare(url, intent)?.into()),
        (_, LOCATOR_STAT) => {
            let (found, takes_writes) = view.stat(url)?;
            let (reply, value) = opened(found);
            (locator_reply { takes_writes, ..reply }, value)
        }
        (_, LOCATOR_LINK) => {
            view.link(url)?.map_or(with(LOCATOR_NO, Held::null()), |link| with(LOCATOR_PATH, link.into()))
        }
        (_, LOCATOR_LIST) => with(LOCATOR_NAMES, Held::list(view.read_directory(url)?)),
        (_, LOCATOR_TARGET) => with(LOCATOR_PATH, view.target_of(url)?.into()),
        (_, LOCATOR_WRITABLE) => {
            with(if view.check_writable(url).is_ok() { LOCATOR_YES } else { LOCATOR_NO }, Held::null())
        }
        _ => opened(view.open(url)?),
    })
}

extern "C" fn answer(question: locator_question, url: *const c_char, out: *mut Zval) -> locator_reply {
    // SAFETY: the shim passes a C string and a zval to write to, which last for the call.
    let (url, out) = unsafe { (CStr::from_ptr(url).to_bytes(), &mut *out) };
    let failed = locator_reply { answer: locator_answer::LOCATOR_FAILED, takes_writes: false };
    let ask = || {
        let mut result = None;
        let asked = WITH_VIEW.get()?(url, &mut |view| result = Some(reply(view, question, url)));
        let result = match asked {
            Ok(()) => result?,
            Err(error) => Err(error.into()),
        };
        let (reply, value) = result.unwrap_or_else(|refusal| (failed, refusal.to_string().into()));
        value.store(out);
        Some(reply)
    };
    contain(ask).flatten().unwrap_or(failed)
}
