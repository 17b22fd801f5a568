//! The opaque search, and what every call on it goes through.

use std::any::Any;
use std::ffi::{c_char, c_void};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};

use pvl_runtime::__private::Numeric;
use pvl_runtime::__private::export::{Interrupted, Pool, ShouldStop, alone, interruptible};
use pvl_runtime::{Links, Search};

use crate::failure::{Failure, Status, status_of};
use crate::floats::in_default_environment;
use crate::interface::function::{DESCRIBE, Function, Interface, Passing};
use crate::memory::cursor::Cursor;

/// Only a host sets it, and then every call can be interrupted.
pub static SHOULD_STOP: OnceLock<ShouldStop> = OnceLock::new();

/// A pointer to each argument.
pub type RawArguments = *const *const c_void;

/// The arguments of an entry.
pub struct RawCall {
    pub search: *const Handle,
    pub signature: u64,
    pub operation: i32,
    pub arguments: RawArguments,
}

/// The lock only detects a second thread, and is never waited for.
pub struct Handle(Mutex<State>);

#[derive(Default)]
pub struct State {
    pub search: Search,
    /// Absent while calls stay on the caller's thread. The call that replaces a pool still runs on it.
    pub pool: Option<Arc<Mutex<Pool>>>,
    /// What the caller's language counts from.
    pub first_index: i32,
    /// As they were given, and with indices that count from zero, if those differ.
    pub links: Links,
    pub links_from_zero: Option<Links>,
    #[cfg(feature = "queries")]
    pub list: pvl_runtime::PairList,
    /// The buffers and the pair memory of each kernel that has run, by its symbol.
    pub kernels: Vec<(&'static str, Box<dyn Any + Send>)>,
}

impl Handle {
    #[must_use]
    pub fn new_raw(first_index: i32) -> *mut Self {
        let state = in_default_environment(|| State { first_index, ..State::default() });
        Box::into_raw(Box::new(Self(Mutex::new(state))))
    }

    /// # Safety
    /// `handle` must be null or from [`new_raw`](Self::new_raw), and must not be used again.
    pub unsafe fn free_raw(handle: *mut Self) {
        if !handle.is_null() {
            // SAFETY: the caller gives back the box.
            drop(unsafe { Box::from_raw(handle) });
        }
    }
}

/// The arguments of one operation. Each method panics if the description has another kind of argument there.
pub struct Arguments<'call> {
    /// Its place among the entry's functions.
    pub number: usize,
    function: &'call Function,
    pointers: &'call [*const c_void],
}

// SAFETY: the calling thread waits while another reads its arguments.
unsafe impl Send for Arguments<'_> {}

impl<'call> Arguments<'call> {
    fn pointer<N>(&self, at: usize) -> Result<*const N, Failure> {
        let pointer = self.pointers[at].cast::<N>();
        let fault = if pointer.is_null() { "is null" } else { "is not aligned" };
        let is_sound = !pointer.is_null() && pointer.is_aligned();
        is_sound
            .then_some(pointer)
            .ok_or_else(|| Failure::bad_argument(format!("`{}` {fault}", self.function.arguments[at].name)))
    }

    pub fn number<N: Numeric>(&self, at: usize) -> Result<N, Failure> {
        assert!(
            matches!(self.function.arguments[at].passing, Passing::Number(kind) if kind.bytes() == size_of::<N>())
        );
        // SAFETY: the caller of `enter` vouches for a number of this size, and any bits are valid.
        Ok(unsafe { self.pointer::<N>(at)?.read() })
    }

    /// `len` is the number that the function's documentation asks for.
    pub fn array<N: Numeric>(&self, at: usize, len: usize) -> Result<&'call [N], Failure> {
        assert!(
            matches!(self.function.arguments[at].passing, Passing::Array(kind) if kind.bytes() == size_of::<N>())
        );
        if len > isize::MAX as usize / size_of::<N>() {
            return Err(Failure::bad_argument(format!(
                "the length of `{}` is negative or too large",
                self.function.arguments[at].name
            )));
        }
        // SAFETY: the caller of `enter` vouches for that many numbers of this size, and any bits are valid.
        Ok(if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.pointer(at)?, len) } })
    }

    /// Checks the place of a count now, and returns what writes it later.
    pub fn answer(&self, at: usize) -> Result<impl FnOnce(usize) + use<'call>, Failure> {
        assert!(matches!(self.function.arguments[at].passing, Passing::Answer(_)));
        let place = self.pointer::<usize>(at)?.cast_mut();
        // SAFETY: the caller of `enter` vouches that it is writable during the call.
        Ok(move |count| unsafe { place.write(count) })
    }

    pub fn record(&self, at: usize) -> Result<Cursor<'call>, Failure> {
        let argument = &self.function.arguments[at];
        let Passing::Record(record) = &argument.passing else {
            unreachable!("an argument is read as it is described")
        };
        // SAFETY: the caller of `enter` vouches for a struct of this description.
        unsafe { Cursor::new(argument.name, record, self.pointers[at]) }
    }
}

/// What an entry does with a call that has passed the common checks.
pub type Serve<'a> = dyn Fn(&mut State, Arguments<'_>) -> Result<(), Failure> + Sync + 'a;

/// Serves a call on the state's threads, and returns its status.
///
/// # Safety
/// The search must be null or live. If the signature is that of `interface`, the arguments must be as it describes
/// and documents them, but for null pointers.
pub unsafe fn enter<'a>(interface: impl FnOnce() -> &'a Interface, call: RawCall, serve: &Serve<'_>) -> i32 {
    status_of(|| {
        let interface = interface();
        if call.arguments.is_null() {
            return Err(Failure::bad_argument("the array of arguments is null"));
        }
        if call.operation == DESCRIBE {
            // SAFETY: this operation has one argument, a place for a pointer.
            let place = unsafe { call.arguments.read().cast::<*const c_char>().cast_mut().as_mut() };
            *place.ok_or_else(|| Failure::bad_argument("the place for the description is null"))? =
                interface.description.as_ptr();
            return Ok(());
        }
        let number = interface.operations().position(|(operation, _)| operation == call.operation);
        let Some(number) = number.filter(|_| call.signature == interface.signature) else {
            let cause = "the header or module is from another build of the library; compile with the one that came with it";
            return Err(Failure::new(Status::OtherBuild, cause));
        };
        let function = &interface.functions[number];
        // SAFETY: the signatures agree, so there is a pointer for each argument.
        let pointers = unsafe { std::slice::from_raw_parts(call.arguments, function.arguments.len()) };
        // SAFETY: the caller vouches that a search that is not null is live.
        let handle =
            unsafe { call.search.as_ref() }.ok_or_else(|| Failure::bad_argument("`search` is null"))?;
        handle.serve(Arguments { number, function, pointers }, serve)
    })
}

impl Handle {
    pub(crate) fn state(&self) -> Result<MutexGuard<'_, State>, Failure> {
        match self.0.try_lock() {
            Ok(state) => Ok(state),
            // A search stays usable after a panic.
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(Failure::new(
                Status::InUse,
                "another thread is using this search; give each thread its own",
            )),
        }
    }

    fn serve(&self, arguments: Arguments<'_>, serve: &Serve<'_>) -> Result<(), Failure> {
        let mut state = self.state()?;
        let state = &mut *state;
        let counts_from_zero = state.first_index == 0;
        let outcome = match SHOULD_STOP.get() {
            Some(&should_stop) => interruptible(should_stop, || state.serve(arguments, serve))
                .unwrap_or_else(|Interrupted| {
                    Err(Failure::new(Status::Interrupted, "the call was interrupted"))
                }),
            None => state.serve(arguments, serve),
        };
        outcome.map_err(|mut failure| {
            if failure.names_a_particle && !counts_from_zero {
                failure.message.push_str(" (counting particles from 0)");
            }
            failure
        })
    }
}

impl State {
    fn serve(&mut self, arguments: Arguments<'_>, serve: &Serve<'_>) -> Result<(), Failure> {
        let Some(pool) = self.pool.clone() else { return alone(|| serve(self, arguments)) };
        let mut pool = pool.lock().unwrap_or_else(PoisonError::into_inner);
        pool.run(|| serve(self, arguments)).map_err(Failure::bad_input)?
    }

    /// The links for particles that are known by their ids, or else by their indices.
    pub fn links_by(&mut self, has_ids: bool) -> Result<Links, Failure> {
        if has_ids || self.first_index == 0 {
            return Ok(self.links.clone());
        }
        if self.links_from_zero.is_none() {
            let from_zero = |id: u64| id.wrapping_sub(self.first_index as u64);
            self.links_from_zero =
                Some(Links::new(self.links.iter().map(|(ids, link)| (ids.map(from_zero), link)))?);
        }
        Ok(self.links_from_zero.clone().unwrap_or_default())
    }
}
