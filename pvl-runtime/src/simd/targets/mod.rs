//! The list of vector instruction sets, and all that follows from it: [`Isa`], and each kernel's entry
//! points and dispatcher.

use std::fmt;
use std::str::FromStr;

use super::{Job, Simd};
use crate::Error;

/// Calls the macro `$apply` with the vector instruction sets, widest first. An entry gives the type,
/// the file that defines it, the entry point's name, the architecture and the `multiversion` target.
///
/// AVX-512 has no target of its own, because `multiversion` would raise it to Ice Lake's features and
/// leave Skylake and Cascade Lake with AVX2. [`Isa::step_up`] reaches it from the AVX2 clone.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_targets {
    ($($apply:tt)*) => {
        $($apply)*! {
            /// 64-bit ARM: 4 lanes.
            Neon in neon as neon on "aarch64" ["aarch64+neon"];
            /// x86-64 with AVX-512 F, VL, DQ and BW: 16 lanes.
            Avx512 in avx512 as avx512 on "x86_64" [];
            /// x86-64 with AVX2 and FMA: 8 lanes.
            Avx2 in avx as avx2 on "x86_64" ["x86_64+avx2+fma+popcnt"];
            /// x86-64 with AVX: 8 lanes.
            Avx in avx as avx on "x86_64" ["x86_64+avx+popcnt"];
        }
    };
}

/// Defines the method of [`Dispatch`]: an entry point per instruction set, and the choice among them.
#[doc(hidden)]
#[macro_export]
macro_rules! __entry_points {
    ($($(#[$doc:meta])* $simd:ident in $file:ident as $entry:ident on $arch:tt [$($target:tt)?];)*) => {
        fn dispatch(&self, forced: ::core::option::Option<$crate::Isa>, job: impl $crate::__private::Job<Self>) {
            use $crate::Isa;
            use $crate::__private::{Job, Simd, multiversion, targets};

            fn scalar<K: ?::core::marker::Sized>(kernel: &K, job: impl Job<K>) {
                $crate::__private::Scalar.enter(kernel, job);
            }
            $(
                #[cfg(target_arch = $arch)]
                fn $entry<K: ?::core::marker::Sized>(kernel: &K, job: impl Job<K>) {
                    targets::detected::<targets::$simd>().enter(kernel, job);
                }
            )*
            $crate::__widest! { $($simd [$($target)?])* }

            match forced.unwrap_or_else(widest) {
                $(#[cfg(target_arch = $arch)] Isa::$simd => $entry(self, job),)*
                _ => scalar(self, job),
            }
        }
    };
}

/// Defines `widest`, the `multiversion` function whose clones name the instruction set to run.
#[doc(hidden)]
#[macro_export]
macro_rules! __widest {
    ($($simd:ident [$($target:tt)?])*) => {
        #[multiversion::multiversion(targets($($($target,)?)*), dispatcher = "direct")]
        #[allow(unused_braces, dead_code)]
        fn widest() -> Isa {
            multiversion::target::match_target! {
                $($($target => Isa::$simd.step_up(),)?)*
                // A build with `-C target-cpu=native` gets this clone too, whatever the CPU has.
                _ => Isa::Scalar.step_up(),
            }
        }
    };
}

macro_rules! declare {
    ($($(#[$doc:meta])* $simd:ident in $file:ident as $entry:ident on $arch:tt [$($target:tt)?];)*) => {
        /// An instruction set that kernels are compiled for.
        ///
        /// ```
        /// use pvl_runtime::Isa;
        ///
        /// assert!(Isa::widest().is_available());
        /// assert_eq!("avx2".parse(), Ok(Isa::Avx2));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Isa {
            /// Portable code, one pair at a time.
            Scalar,
            $($(#[$doc])* $simd,)*
        }

        $(#[cfg(target_arch = $arch)] pub use $file::$simd;)*

        impl Isa {
            const WIDEST_FIRST: &[Self] = &[$(Self::$simd,)* Self::Scalar];

            /// The lower-case name, which [`FromStr`] reads back.
            #[must_use]
            pub fn name(self) -> &'static str {
                match self {
                    Self::Scalar => "scalar",
                    $(Self::$simd => stringify!($entry),)*
                }
            }

            /// Whether this CPU can run it.
            #[must_use]
            pub fn is_available(self) -> bool {
                match self {
                    $(#[cfg(target_arch = $arch)] Self::$simd => $simd::detect().is_some(),)*
                    other => other == Self::Scalar,
                }
            }

            /// The instruction set that kernels run on unless another is forced.
            #[must_use]
            pub fn widest() -> Self {
                crate::__widest! { $($simd [$($target)?])* }
                widest()
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;

__with_targets!(declare);

impl Isa {
    /// Every instruction set, available or not. Each architecture's are listed narrowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::WIDEST_FIRST.iter().rev().copied()
    }

    /// Those that this CPU can run, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::all().filter(|isa| isa.is_available())
    }

    /// The widest available instruction set above this one, else this one.
    #[doc(hidden)]
    #[must_use]
    pub fn step_up(self) -> Self {
        let mut wider = Self::WIDEST_FIRST.iter().copied().take_while(|&isa| isa != self);
        wider.find(|isa| isa.is_available()).unwrap_or(self)
    }

    pub(crate) fn require(self) -> Result<Self, Error> {
        if self.is_available() { Ok(self) } else { Err(Error::IsaUnavailable { isa: self }) }
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Isa {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all()
            .find(|isa| isa.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownIsa { name: name.to_owned() })
    }
}

/// The proof for an instruction set that the caller has already found available.
#[inline]
pub fn detected<S: Simd>() -> S {
    S::detect().expect("an instruction set is checked before it is dispatched to")
}

/// Runs a job on the forced instruction set, which must be available, or else on the widest.
pub trait Dispatch {
    fn dispatch(&self, forced: Option<Isa>, job: impl Job<Self>);
}

/// Stands where a kernel would, for the runtime's own vector code.
pub struct NoKernel;

impl Dispatch for NoKernel {
    __with_targets!(__entry_points);
}
