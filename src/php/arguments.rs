//! Arguments as the core wants them. The engine has already held them against the signature.

use super::engine::{self, Call, Exception, Held, State, Value};
use super::engine::{Failure, Outcome};

impl Call<'_> {
    #[inline]
    pub fn state<T: State>(&self) -> Result<&T, Failure> {
        engine::state_of(&self.this).ok_or(Failure::UNCONSTRUCTED)
    }

    /// Ends a constructor.
    pub fn construct(&self, state: impl State) -> Outcome {
        match self.initialise(state) {
            true => Ok(Held::null()),
            false => Err(Failure::Thrown(Exception::Error, "The object is constructed already".into())),
        }
    }

    pub fn optional_bytes(&self, index: usize) -> Option<&[u8]> {
        self.arguments.get(index)?.bytes()
    }

    pub fn bytes(&self, index: usize) -> &[u8] {
        self.optional_bytes(index).unwrap_or_default()
    }

    pub fn flag(&self, index: usize) -> bool {
        self.arguments.get(index).is_some_and(Value::is_true)
    }

    pub fn integer(&self, index: usize) -> i64 {
        self.arguments.get(index).and_then(Value::integer).unwrap_or(0)
    }

    /// A `string|array` argument. `what` names it in an error.
    pub fn strings(&self, index: usize, what: &str) -> Result<Vec<Vec<u8>>, Failure> {
        match self.arguments[index].table() {
            Some(items) => items.iter().map(|(_, item)| text(item, what)).collect(),
            None => Ok(vec![self.bytes(index).to_vec()]),
        }
    }

    /// The strings in an array argument, without copying them.
    pub fn texts(&self, index: usize) -> Vec<&[u8]> {
        let items = self.arguments[index].table();
        items.map(|items| items.iter().filter_map(|(_, item)| item.bytes()).collect()).unwrap_or_default()
    }

    /// Runs `read` on the untyped `$uri` that comes first.
    #[inline]
    pub fn with_uri<R>(&self, read: impl FnOnce(&[u8]) -> Result<R, Failure>) -> Result<R, Failure> {
        match self.arguments[0].bytes() {
            Some(uri) => read(uri),
            None => read(self.uri()?.bytes().unwrap_or_default()),
        }
    }

    /// That `$uri` as a string.
    pub fn uri(&self) -> Result<Held, Failure> {
        let given = &self.arguments[0];
        let message = || format!("Illegal URI: it must be a string or Stringable, {} given", given.type_name());
        given.to_string().ok_or_else(|| Failure::Thrown(Exception::IllegalUri, message().into()))
    }
}

/// An item of an array argument that must be a string or `Stringable`.
pub fn text(item: &Value, what: &str) -> Result<Vec<u8>, Failure> {
    if let Some(bytes) = item.bytes() {
        return Ok(bytes.to_vec());
    }
    let item = item.hold();
    match item.to_string() {
        Some(text) => Ok(text.bytes().unwrap_or_default().to_vec()),
        None if engine::is_unwinding() => Err(Failure::Pending),
        None => {
            let message = format!("Each {what} must be a string, {} given", item.type_name());
            Err(Failure::Thrown(Exception::TypeError, message.into()))
        }
    }
}
