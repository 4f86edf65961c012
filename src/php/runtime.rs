//! The running PHP as the command sees it.

use super::worker::Worker;
use super::{compiler, engine};
use crate::autoload::{NotBinding, OtherHook};
use crate::tool::runtime::{BuiltIn, CompileError, Runtime};
use std::ffi::CStr;
use std::io;

impl Runtime for Worker {
    fn version_id(&self) -> u32 {
        engine::VERSION_ID
    }

    fn setting(&self, name: &CStr) -> Option<Vec<u8>> {
        engine::ini(name)
    }

    fn has(&self, kind: BuiltIn, name: &[u8]) -> bool {
        engine::is_built_in(kind, name)
    }

    fn is_command_line(&self) -> bool {
        engine::is_command_line()
    }

    fn parse_error(&self, code: &[u8]) -> Option<CompileError> {
        engine::parse_error(code)
    }

    /// A server's program has no `-l`, so there the parser's verdict is the only one.
    fn compile_errors(&self, files: &[&[u8]]) -> Vec<io::Result<Option<CompileError>>> {
        match engine::is_command_line() {
            true => compiler::errors_in(files, self.is_on(c"short_open_tag")),
            false => files.iter().map(|_| Ok(None)).collect(),
        }
    }

    fn binding_objection(&self) -> Option<NotBinding> {
        Self::binding_objection(self)
    }

    fn blocker_if_opcache_ran(&self) -> Option<NotBinding> {
        self.standing_objection()
    }

    fn autoload_watcher(&self) -> Option<OtherHook> {
        engine::stack::autoload_watcher()
    }
}
