//! Why an output cannot be written.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::formats::printable;

#[derive(Debug)]
pub struct WriteError {
    path: PathBuf,
    cause: String,
}

impl WriteError {
    pub(super) fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&printable(&format!("cannot write {}: {}", self.path.display(), self.cause)))
    }
}

impl std::error::Error for WriteError {}
