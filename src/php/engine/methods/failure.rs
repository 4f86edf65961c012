//! How a method ends badly, and which exception that is.

use super::exceptions::Exception;
use crate::php::engine::values::value::Held;
use crate::support::error::Error;
use std::borrow::Cow;

pub type Outcome = Result<Held, Failure>;

pub enum Failure {
    Core(Error),
    Thrown(Exception, Cow<'static, str>),
    /// PHP code that we called has thrown, or died.
    Pending,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl Failure {
    pub const UNCONSTRUCTED: Self = Self::Thrown(Exception::Error, Cow::Borrowed("The object is not constructed"));

    #[cold]
    pub(super) fn throw(self) {
        match self {
            Self::Core(error) => match error {
                Error::IllegalUri { .. } => Exception::IllegalUri,
                Error::NoSuchResource { .. } => Exception::NoSuchResource,
                Error::Invalid { .. } => Exception::InvalidArgument,
                Error::Config { .. } => Exception::PackageConfig,
                Error::Failed { .. } => Exception::Runtime,
            }
            .throw(&error.to_string()),
            Self::Thrown(exception, message) => exception.throw(&message),
            Self::Pending => {}
        }
    }
}
