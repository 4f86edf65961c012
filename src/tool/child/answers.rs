//! What a child PHP has said of each autoloader and class, and what it has declared.

use crate::support::error::shown;
use std::time::Duration;

/// For the bootstrap, for each autoloader, and for each class.
pub const TIME_LIMIT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Loaded,
    /// It has loaded, too.
    Printed,
    Absent,
    Error {
        file: Vec<u8>,
        line: usize,
        message: Vec<u8>,
    },
    /// With the status 0, as a file does whose host is absent.
    Exited,
    /// With another status, or by a signal.
    Died(String),
    Hung,
    /// An earlier class of a survey has hung, and others of its project might too.
    NotAsked,
}

impl Answer {
    pub fn has_loaded(&self) -> bool {
        matches!(self, Self::Loaded | Self::Printed)
    }

    /// What has gone wrong, as the end of a sentence about what was being loaded.
    pub fn complaint(&self) -> String {
        match self {
            Self::Error { message, .. } => format!("does not load: {}", shown(message)),
            Self::Died(status) => format!("ends PHP as it loads, with {status}"),
            Self::Hung => format!("takes more than {TIME_LIMIT:?} to load"),
            Self::Exited => "exits as it loads".into(),
            _ => "is not found by the autoloader".into(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SymbolKind {
    Class,
    Function,
}

/// A class or a function that the child had declared.
#[derive(Debug, Clone)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub name: Vec<u8>,
    /// As its declaration has it. Only for an alias is that another name.
    pub declared_name: Vec<u8>,
    pub file: Vec<u8>,
    pub line: usize,
    /// Whether it was there before any class was asked for.
    pub is_from_start: bool,
}

#[derive(Debug, Default)]
pub struct Transcript {
    /// Up to the first that has not started.
    pub autoloaders: Vec<Answer>,
    /// One for each class, if all autoloaders have started.
    pub classes: Vec<Answer>,
    pub symbols: Vec<Symbol>,
}

impl Transcript {
    pub fn has_started(&self) -> bool {
        self.autoloaders.iter().all(Answer::has_loaded)
    }
}
