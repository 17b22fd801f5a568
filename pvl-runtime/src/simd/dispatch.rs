//! From plain code into code that is compiled for an instruction set.
//!
//! Vector code is written once, as a [`Job`] that is generic over the instruction set. A type that implements
//! [`Dispatch`] has one *entry point* for each, a function with its CPU features, into which the job is
//! inlined. Every kernel has its own, and so has each [`stage!`] of the runtime, so a profile names both.

use super::instruction_set::Simd;
use crate::isa::Isa;

/// Work that is compiled once per instruction set, for the entry points of `K`.
pub trait Job<K: ?Sized> {
    /// Must be `#[inline(always)]`, like all that it calls, to inherit the entry point's CPU features.
    fn run<S: Simd>(self, simd: S, kernel: &K);
}

/// Runs a job on the forced instruction set, which must be available, or else on the widest.
pub trait Dispatch {
    fn dispatch(&self, forced: Option<Isa>, job: impl Job<Self>);
}

/// The proof for an instruction set that the caller has already found available.
#[inline]
pub fn detected<S: Simd>() -> S {
    S::detect().expect("an instruction set is checked before it is dispatched to")
}

/// Defines an entry point per instruction set, and a function `dispatch` that chooses among them.
#[doc(hidden)]
#[macro_export]
macro_rules! __entry_points {
    ($(
        $(#[$doc:meta])*
        $simd:ident as $entry:ident on $arch:tt with $detect:ident [$($feature:tt)*] in $target:tt;
    )*) => {
        use $crate::Isa;
        use $crate::__private::{Job, Scalar, detected, multiversion, targets};

        #[inline(never)]
        fn scalar<K>(kernel: &K, job: impl Job<K>) {
            job.run(Scalar, kernel);
        }
        $(
            #[cfg(target_arch = $arch)]
            $(#[target_feature(enable = $feature)])*
            #[inline(never)]
            fn $entry<K>(simd: targets::$simd, kernel: &K, job: impl Job<K>) {
                job.run(simd, kernel);
            }
        )*

        fn enter<K>(isa: Isa, kernel: &K, job: impl Job<K>) {
            match isa {
                // SAFETY: `detected` returns only if the CPU has the entry point's features.
                $(#[cfg(target_arch = $arch)] Isa::$simd => unsafe { $entry(detected(), kernel, job) },)*
                _ => scalar(kernel, job),
            }
        }

        // `multiversion` raises its AVX-512 target to Ice Lake's features, so Skylake and Cascade Lake get
        // the AVX2 clone, and step up from it. A build with `-C target-cpu=native` may get the last arm.
        #[multiversion::multiversion(targets($($target),*), dispatcher = "direct")]
        #[allow(unused_braces, unused_unsafe, dead_code)]
        fn widest<K, J: Job<K>>(kernel: &K, job: J) {
            multiversion::target::match_target! {
                $($target => match Isa::$simd.step_up() {
                    // SAFETY: `detected` returns only if the CPU has the entry point's features.
                    Isa::$simd => unsafe { $entry(detected(), kernel, job) },
                    wider => enter(wider, kernel, job),
                },)*
                _ => enter(Isa::widest(), kernel, job),
            }
        }

        #[inline]
        pub fn dispatch<K>(kernel: &K, forced: ::core::option::Option<Isa>, job: impl Job<K>) {
            match forced {
                ::core::option::Option::Some(isa) => enter(isa, kernel, job),
                ::core::option::Option::None => widest(kernel, job),
            }
        }
    };
}

/// Defines a type that has entry points, for vector code that depends on no kernel.
macro_rules! stage {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        struct $name;

        impl $crate::simd::dispatch::Dispatch for $name {
            #[inline]
            fn dispatch(&self, forced: Option<$crate::isa::Isa>, job: impl $crate::simd::dispatch::Job<Self>) {
                $crate::__with_targets!($crate::__entry_points);
                dispatch(self, forced, job);
            }
        }
    };
}
pub(crate) use stage;
