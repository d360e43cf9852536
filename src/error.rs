//! The library's one error type.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

/// Why a request could not be answered. A solve that stops early is not an error: its report says so.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, or does not hold what it should.
    #[error("{file}{}: {problem}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    File {
        /// The file as the user named it.
        file: String,
        /// The line at fault, from 1.
        line: Option<u64>,
        /// What was found, and what was expected.
        problem: String,
    },
    /// Sizes, options or arrays that make no sense.
    #[error("{0}")]
    Invalid(String),
    /// The method asked for needs more memory than there is.
    #[error("{0}")]
    TooLarge(String),
    /// The operating system refused something.
    #[error("{action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: String,
        /// The system's answer.
        source: io::Error,
    },
    /// The run was stopped before there was anything to report.
    #[error("stopped before there was a result")]
    Stopped,
    /// A job panicked, which is a bug in this library.
    #[error("internal error: {0}; please report it")]
    Internal(String),
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether the user's input is at fault, as opposed to the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::File { .. } | Self::Invalid(_) | Self::TooLarge(_))
    }

    pub(crate) fn file(file: impl Into<String>, line: Option<u64>, problem: impl Into<String>) -> Self {
        Self::File { file: file.into(), line, problem: problem.into() }
    }

    /// An operating-system failure, as in `Error::io("cannot write", path, source)`.
    pub fn io(action: &str, path: &Path, source: io::Error) -> Self {
        Self::Io { action: format!("{action} {}", path.display()), source }
    }
}

/// Runs `work`, and turns a panic into [`Error::Internal`].
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Error::Internal(text.unwrap_or("a panic").to_owned()))
    })
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;
