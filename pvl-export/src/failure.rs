//! How a call fails: a status, and a message that the calling thread can ask for.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::floats::in_default_environment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    BadArgument = 1,
    BadInput = 2,
    OtherBuild = 3,
    InUse = 4,
    Panic = 5,
    /// Only a host gets it, so the header has no name for it.
    Interrupted = 6,
}

impl Status {
    /// Each with its name in the header, and its meaning.
    pub const ALL: [(Self, &str, &str); 6] = [
        (Self::Ok, "OK", "The call has succeeded."),
        (Self::BadArgument, "BAD_ARGUMENT", "A pointer, stride, count or constant is wrong."),
        (Self::BadInput, "BAD_INPUT", "A value is wrong, such as a position, a cut-off or the box."),
        (Self::OtherBuild, "OTHER_BUILD", "These declarations are from another build of the library."),
        (Self::InUse, "IN_USE", "Another thread is using the search."),
        (Self::Panic, "PANIC", "The kernel has panicked, as on an index out of bounds."),
    ];
}

/// Why a call was refused.
#[derive(Debug)]
pub struct Failure {
    pub(crate) status: Status,
    pub(crate) message: String,
    /// Whether the message has the index of a particle, which Rust counts from zero.
    pub(crate) names_a_particle: bool,
}

impl Failure {
    pub(crate) fn new(status: Status, cause: impl fmt::Display) -> Self {
        Self { status, message: cause.to_string(), names_a_particle: false }
    }

    pub(crate) fn bad_argument(cause: impl fmt::Display) -> Self {
        Self::new(Status::BadArgument, cause)
    }

    /// The error of a function that makes a kernel.
    pub fn bad_input(cause: impl fmt::Display) -> Self {
        Self::new(Status::BadInput, cause)
    }
}

impl From<pvl_runtime::Error> for Failure {
    fn from(error: pvl_runtime::Error) -> Self {
        Self { names_a_particle: error.particle().is_some(), ..Self::bad_input(error) }
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The message of this thread's last failure. It is valid until the next.
#[must_use]
pub fn last_message() -> *const c_char {
    // A thread that is ending may have dropped it.
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs `call`, and turns its failure or its panic into a status.
pub fn status_of(call: impl FnOnce() -> Result<(), Failure>) -> i32 {
    let outcome = in_default_environment(|| catch_unwind(AssertUnwindSafe(call))).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::new(Status::Panic, format_args!("the kernel panicked: {cause}")))
    });
    let Err(Failure { status, message, .. }) = outcome else { return Status::Ok as i32 };
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    let _ = MESSAGE.try_with(|last| last.replace(message));
    status as i32
}
