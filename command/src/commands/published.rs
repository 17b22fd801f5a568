//! The figures of Willis et al. (2017), which `pvl bench` prints beside its own.

use pvl_runtime::Isa;

/// A row of one of the paper's tables. Its speed-up is from times with more digits than it prints.
pub struct Published {
    pub isa: Isa,
    pub baseline_us: f64,
    pub time_us: f64,
    pub speed_up: f64,
}

const fn row(isa: Isa, baseline_us: f64, time_us: f64, speed_up: f64) -> Published {
    Published { isa, baseline_us, time_us, speed_up }
}

pub const MACHINES: &str =
    "The paper ran avx on Sandy Bridge, avx2 on Broadwell and avx512 on Knights Landing.";

pub const IDEAL: &[Published] =
    &[row(Isa::Avx, 48.0, 8.4, 5.66), row(Isa::Avx2, 38.0, 5.5, 6.77), row(Isa::Avx512, 170.0, 7.9, 21.30)];
pub const CORNER: &[Published] = &[row(Isa::Avx, 0.35, 0.70, 0.49)];
pub const EDGE: &[Published] = &[row(Isa::Avx, 5.2, 3.5, 1.48)];
pub const FACE: &[Published] = &[row(Isa::Avx, 82.0, 34.0, 2.41)];
pub const PAIRS: &[Published] = &[
    row(Isa::Avx, 560.0, 250.0, 2.24),
    row(Isa::Avx2, 490.0, 200.0, 2.43),
    row(Isa::Avx512, 1980.0, 490.0, 4.07),
];
