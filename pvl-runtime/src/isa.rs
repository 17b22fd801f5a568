//! The list of instruction sets. [`Isa`], and every entry point and dispatcher, follow from it.

use std::fmt;

/// Calls the macro `$apply` with the vector instruction sets, widest first. An entry gives the type, the name
/// of its entry points, its architecture and CPU features, and its `multiversion` target.
#[doc(hidden)]
#[macro_export]
macro_rules! __list_targets {
    ($avx512_features:tt $($apply:tt)*) => {
        $($apply)*! {
            /// 64-bit ARM: 4 lanes.
            Neon as neon on "aarch64" with is_aarch64_feature_detected ["neon"] in "aarch64+neon";
            /// x86-64 with AVX-512 F, VL, DQ and BW: 16 lanes.
            Avx512 as avx512 on "x86_64" with is_x86_feature_detected $avx512_features
                in "x86_64+avx512f+avx512vl+avx512dq+avx512bw+popcnt";
            /// x86-64 with AVX2 and FMA: 8 lanes.
            Avx2 as avx2 on "x86_64" with is_x86_feature_detected ["avx2" "fma" "popcnt"]
                in "x86_64+avx2+fma+popcnt";
            /// x86-64 with AVX: 8 lanes.
            Avx as avx on "x86_64" with is_x86_feature_detected ["avx" "popcnt"] in "x86_64+avx+popcnt";
        }
    };
}

#[cfg(not(pvl_avx512_models))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_targets {
    ($($apply:tt)*) => {
        $crate::__list_targets! { ["avx512f" "avx512vl" "avx512dq" "avx512bw" "popcnt"] $($apply)* }
    };
}

/// The models that stand in for AVX-512's intrinsics in the project's tests run on AVX2.
#[cfg(pvl_avx512_models)]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_targets {
    ($($apply:tt)*) => {
        $crate::__list_targets! { ["avx2" "fma" "popcnt"] $($apply)* }
    };
}

macro_rules! declare {
    ($(
        $(#[$doc:meta])*
        $simd:ident as $entry:ident on $arch:tt with $detect:ident [$($feature:tt)*] in $target:tt;
    )*) => {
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

        impl Isa {
            const WIDEST_FIRST: &[Self] = &[$(Self::$simd,)* Self::Scalar];

            /// The lower-case name, which [`FromStr`](std::str::FromStr) reads back.
            #[must_use]
            pub fn name(self) -> &'static str {
                match self {
                    Self::Scalar => "scalar",
                    $(Self::$simd => stringify!($entry),)*
                }
            }

            /// Whether this CPU can run it.
            #[inline]
            #[must_use]
            pub fn is_available(self) -> bool {
                match self {
                    $(#[cfg(target_arch = $arch)] Self::$simd => $(std::arch::$detect!($feature))&&*,)*
                    other => other == Self::Scalar,
                }
            }
        }
    };
}

__with_targets!(declare);

impl Isa {
    /// The instruction set that kernels run on unless another is forced.
    #[must_use]
    pub fn widest() -> Self {
        Self::Scalar.step_up()
    }

    /// Every instruction set, available or not. Each architecture's are listed narrowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::WIDEST_FIRST.iter().rev().copied()
    }

    /// Those that this CPU can run, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::all().filter(|isa| isa.is_available())
    }

    /// How many pairs it works on at once.
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Neon => 4,
            Self::Avx | Self::Avx2 => 8,
            Self::Avx512 => 16,
        }
    }

    /// The widest available instruction set above this one, else this one.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn step_up(self) -> Self {
        let mut wider = Self::WIDEST_FIRST.iter().copied().take_while(|&isa| isa != self);
        wider.find(|isa| isa.is_available()).unwrap_or(self)
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
