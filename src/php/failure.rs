//! How a method ends badly, and which exception that is.

use super::engine::{Exception, Held, Throw};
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
}

impl Throw for Failure {
    #[cold]
    fn throw(self) {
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
