//! All communication. Every method but `new`, `check_thread` and `exchange` is collective over all ranks.

use std::any::Any;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpi::collective::SystemOperation;
use mpi::request::{self, WaitGuard};
use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};
use pvl_runtime::__private::remote::{decode, encode, encoded_size};
use pvl_runtime::Lanewise;

use crate::{Error, threads};

/// MPI counts in 32 bits, so longer buffers go in pieces.
const LONGEST_MESSAGE: usize = 1 << 30;

/// The numbers whose maxima a vote finds. All votes have one length, so that ranks in different calls
/// still meet, and notice.
pub type Ballot = [f64; 6];

pub struct Ranks {
    /// The error is that of a thread that was not allowed to duplicate the caller's.
    communicator: Result<SimpleCommunicator, Error>,
    pub own: usize,
    pub count: usize,
}

impl Ranks {
    /// Duplicates the communicator, so that no message can be taken for one of the caller's.
    pub fn new(communicator: &SimpleCommunicator) -> Self {
        if let Err(error) = threads::check_caller() {
            return Self { communicator: Err(error), own: 0, count: 1 };
        }
        let own = communicator.rank() as usize;
        let count = communicator.size() as usize;
        Self { communicator: Ok(communicator.duplicate()), own, count }
    }

    /// Refuses to communicate from a thread that may not, or if such a thread made this.
    pub fn check_thread(&self) -> Result<(), Error> {
        self.communicator.as_ref().map_err(Error::clone)?;
        threads::check_caller()
    }

    fn communicator(&self) -> &SimpleCommunicator {
        self.communicator.as_ref().expect("every call starts with a vote, which checks the thread")
    }

    fn process(&self, rank: usize) -> Process<'_> {
        self.communicator().process_at_rank(rank as mpi::Rank)
    }

    fn reduce<T: Equivalence + Clone>(&self, values: &mut [T], operation: SystemOperation) {
        for piece in values.chunks_mut(LONGEST_MESSAGE / size_of::<T>()) {
            let own = piece.to_vec();
            self.communicator().all_reduce_into(&own[..], piece, operation);
        }
    }

    pub fn sum<T: Equivalence + Clone>(&self, values: &mut [T]) {
        self.reduce(values, SystemOperation::sum());
    }

    pub fn maximise(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    /// Every rank's bytes, which are equally many, in rank order.
    pub fn gather_bytes(&self, own: &[u8]) -> Vec<u8> {
        let mut all = vec![0; own.len() * self.count];
        if !own.is_empty() {
            self.communicator().all_gather_into(own, &mut all[..]);
        }
        all
    }

    pub fn gather<V: Lanewise>(&self, own: V) -> Vec<V> {
        let mut bytes = Vec::new();
        encode(own, &mut bytes);
        self.gather_bytes(&bytes).chunks_exact(encoded_size::<V>()).map(decode).collect()
    }

    /// Gives each rank the length of its list, and returns the length that each gave to this one.
    pub fn announce<T>(&self, lists: &[Vec<T>]) -> Vec<usize> {
        let sent: Vec<u64> = lists.iter().map(|list| list.len() as u64).collect();
        let mut received = vec![0_u64; self.count];
        self.communicator().all_to_all_into(&sent[..], &mut received[..]);
        received.into_iter().map(|length| length as usize).collect()
    }

    /// Sends and receives buffers whose lengths both sides know. An empty one costs no message.
    pub fn exchange<'a>(
        &self,
        outgoing: impl Iterator<Item = (usize, &'a [u8])>,
        incoming: impl Iterator<Item = (usize, &'a mut [u8])>,
    ) {
        request::scope(|scope| {
            let mut pending = Vec::new();
            for (rank, bytes) in incoming {
                for piece in bytes.chunks_mut(LONGEST_MESSAGE) {
                    pending.push(WaitGuard::from(self.process(rank).immediate_receive_into(scope, piece)));
                }
            }
            for (rank, bytes) in outgoing {
                for piece in bytes.chunks(LONGEST_MESSAGE) {
                    pending.push(WaitGuard::from(self.process(rank).immediate_send(scope, piece)));
                }
            }
        });
    }

    /// Sends each rank its parcel, and returns the parcel from each.
    pub fn deliver(&self, parcels: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let mut received: Vec<Vec<u8>> =
            self.announce(parcels).into_iter().map(|length| vec![0; length]).collect();
        self.exchange(
            parcels.iter().map(Vec::as_slice).enumerate(),
            received.iter_mut().map(Vec::as_mut_slice).enumerate(),
        );
        received
    }

    /// Does `work`, which must not communicate. If it fails or panics on one rank, so does this on all.
    /// So it does if `call`, which stands for all that must be alike on the ranks, differs.
    pub fn attempt<T>(&self, call: impl Hash, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.vote(call, || Ok((work()?, Ballot::default()))).map(|(value, _)| value)
    }

    /// Like [`attempt`](Self::attempt), and finds the maxima of the ballots in the same reduction.
    pub fn vote<T>(
        &self,
        call: impl Hash,
        work: impl FnOnce() -> Result<(T, Ballot), Error>,
    ) -> Result<(T, Ballot), Error> {
        self.check_thread()?;
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // A panic outranks an error, and a lower rank a higher one.
        let (alarm, [a, b, c, d, e, f]) = match &outcome {
            Ok(Ok((_, ballot))) => (0, *ballot),
            Ok(Err(_)) => (self.count - self.own, Ballot::default()),
            Err(_) => (2 * self.count - self.own, Ballot::default()),
        };
        let call = fingerprint(call);
        let mut votes = [alarm as f64, call, -call, a, b, c, d, e, f];
        self.maximise(&mut votes);
        let [alarm, highest_call, lowest_call_negated, ballot @ ..] = votes;

        if alarm > 0.0 {
            let culprit = (2 * self.count - alarm as usize) % self.count;
            return Err(self.spread(culprit, alarm as usize > self.count, outcome.map(Result::err)));
        }
        if highest_call != -lowest_call_negated {
            return Err(Error::new(
                "the ranks differ; all must make the same call, with the same domain, kernel, fixed cut-off, \
                 links, number of bins and skipped outputs",
            ));
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map(|(value, _)| (value, ballot))
    }

    /// Returns the culprit's error, or repeats its panic.
    fn spread(
        &self,
        culprit: usize,
        is_panic: bool,
        own: Result<Option<Error>, Box<dyn Any + Send>>,
    ) -> Error {
        let (particle, message) = match &own {
            Ok(Some(error)) => (error.particle, error.message.as_str()),
            Ok(None) => (None, ""),
            Err(panic) => (None, panic_message(panic.as_ref())),
        };
        let (particle, length) = self.gather((particle, message.len()))[culprit];
        let mut message = message.as_bytes().to_vec();
        message.resize(length, 0);
        message.chunks_mut(LONGEST_MESSAGE).for_each(|piece| self.process(culprit).broadcast_into(piece));
        let message = String::from_utf8_lossy(&message).into_owned();
        match own {
            Err(panic) => resume_unwind(panic),
            Ok(_) if is_panic => panic!("rank {culprit} panicked: {message}"),
            Ok(_) => Error { rank: Some(culprit), particle, message },
        }
    }
}

impl Drop for Ranks {
    /// Freeing a communicator is an MPI call too, so the wrong thread leaves it to MPI's finalisation.
    fn drop(&mut self) {
        if let Err(error) = self.check_thread() {
            std::mem::forget(std::mem::replace(&mut self.communicator, Err(error)));
        }
    }
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// A hash that an `f64` holds exactly.
fn fingerprint(value: impl Hash) -> f64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    (hasher.finish() >> 11) as f64
}
