//! How a command ends.

use crate::support::error::Error;

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Core(#[from] Error),
}

/// Whether all is well: false for a miss or findings.
pub type CommandResult = Result<bool, CommandError>;
