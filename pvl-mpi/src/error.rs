//! The error that all ranks return together.

use std::fmt;

/// Why a call was refused. It is equal on all ranks, and the call's outputs are untouched on all.
///
/// The exception is a call from a thread that may not make MPI calls, which cannot tell the other ranks. They
/// wait until the thread that initialised MPI calls [`abort`](mpi::traits::Communicator::abort).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) rank: Option<usize>,
    pub(crate) particle: Option<usize>,
    pub(crate) message: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { rank: None, particle: None, message: cause.to_string() }
    }

    /// The lowest rank whose input was bad, unless the fault lies with no single rank.
    #[must_use]
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// The index, on that rank, of the particle that the error is about, if it is about one.
    #[must_use]
    pub fn particle(&self) -> Option<usize> {
        self.particle
    }
}

impl From<pvl_runtime::Error> for Error {
    fn from(error: pvl_runtime::Error) -> Self {
        Self { particle: error.particle(), ..Self::new(error) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rank {
            Some(rank) => write!(formatter, "on rank {rank}, {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
