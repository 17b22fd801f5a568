//! What the thread level that MPI was initialised with allows.

use mpi::Threading;
use mpi::environment::threading_support;
use pvl_runtime::__private::remote::FEWEST_PARTICLES_FOR_THREADS;

use crate::Error;

#[allow(unsafe_code, reason = "the `mpi` crate has no safe form of this call")]
fn is_main_thread() -> bool {
    let mut is_main = 0;
    // SAFETY: the pointer is to a live integer. MPI is initialised, since the caller has a communicator,
    // and it allows this call from any thread at any level.
    unsafe { mpi::ffi::MPI_Is_thread_main(&raw mut is_main) };
    is_main != 0
}

/// Refuses a thread that may not make MPI calls.
pub fn check_caller() -> Result<(), Error> {
    let level = threading_support();
    if level >= Threading::Serialized || is_main_thread() {
        return Ok(());
    }
    Err(Error::new(format!(
        "MPI's thread level is {level:?}, so only the thread that initialised MPI may make and call a \
         DistributedSearch; stay out of `pool.install`, or initialise MPI with `Threading::Serialized`. \
         This thread cannot tell the other ranks, which may be waiting: to stop them, call `abort` on the \
         communicator from the thread that initialised MPI"
    )))
}

/// Refuses a search of this many particles if it would use threads that MPI was not told of.
pub fn check_pool(particles: usize) -> Result<(), Error> {
    if particles < FEWEST_PARTICLES_FOR_THREADS || threading_support() >= Threading::Funneled {
        return Ok(());
    }
    match rayon::current_num_threads() {
        1 => Ok(()),
        threads => Err(Error::new(format!(
            "MPI's thread level is Single, but {particles} particles and ghosts would run on {threads} threads; \
             call `mpi::initialize_with_threading(Threading::Funneled)`, or set RAYON_NUM_THREADS=1"
        ))),
    }
}
