//! The running PHP as the command sees it.

use super::engine;
use super::worker::Worker;
use crate::load::NotBinding;
use crate::runtime::{BuiltIn, Runtime};
use std::ffi::CStr;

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

    fn parse_error(&self, code: &[u8]) -> Option<(usize, Vec<u8>)> {
        engine::parse_error(code)
    }

    fn binding_objection(&self) -> Option<NotBinding> {
        Self::binding_objection(self)
    }
}
