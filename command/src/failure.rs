//! Why a command stopped, in one line that is safe to print.

use std::fmt;
use std::process::ExitCode;

use crate::formats::{ReadError, printable};
use crate::output::WriteError;

#[derive(Debug)]
pub struct Failure {
    cause: String,
    status: u8,
}

impl Failure {
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { cause: printable(&cause.to_string()), status: 1 }
    }

    /// A command line that is wrong for any file. It ends with the status of clap's own errors.
    pub fn usage(cause: impl fmt::Display) -> Self {
        Self { status: 2, ..Self::new(cause) }
    }

    pub fn exit_code(&self) -> ExitCode {
        self.status.into()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.cause)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::new(error)
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        Self::new(error)
    }
}
