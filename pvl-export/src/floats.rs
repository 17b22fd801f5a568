//! The floating-point environment, which a caller may have changed and Rust code takes to be the default.
//!
//! Simulations often trap invalid operations, and a masked lane makes those harmlessly.

/// Runs `work` with no traps and with rounding to nearest, and then restores the caller's settings and flags.
#[cfg(unix)]
pub fn in_default_environment<R>(work: impl FnOnce() -> R) -> R {
    use std::ffi::c_int;

    /// Larger than any system's `fenv_t`.
    #[repr(C, align(16))]
    struct Environment([u8; 128]);

    unsafe extern "C" {
        fn feholdexcept(saved: *mut Environment) -> c_int;
        fn fesetenv(saved: *const Environment) -> c_int;
        fn fesetround(mode: c_int) -> c_int;
    }
    const TO_NEAREST: c_int = 0;

    /// Keeps the compiler from moving the work's arithmetic outside the calls around it.
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    let mut saved = Environment([0; 128]);
    // SAFETY: the buffer has room for an environment.
    let is_saved = unsafe { feholdexcept(&raw mut saved) } == 0;
    // SAFETY: this is the rounding that Rust assumes.
    unsafe { fesetround(TO_NEAREST) };
    let result = apart(work);
    if is_saved {
        // SAFETY: this is the environment that the caller had, and only its own code runs next.
        unsafe { fesetenv(&raw const saved) };
    }
    result
}

#[cfg(not(unix))]
pub fn in_default_environment<R>(work: impl FnOnce() -> R) -> R {
    work()
}
