//! Checks a kernel's variants against brute force with its scalar function.

mod interval;
mod oracle;
mod report;

pub use report::{Deviation, Report};

use crate::kernel::{Components, Terms, TermsOf};
use crate::{Domain, Error, Input, Isa, PairKernel, Particles, Search};

/// Runs `kernel` on every available instruction set, and compares each output with a brute-force sum of
/// the scalar function over distances formed in `f64`. It takes quadratic time, so give it a few thousand
/// particles.
///
/// A result may differ by 1e-5 of the sum of its terms' magnitudes (1e-12 in `f64`), and by what the
/// rounding of positions can change, which includes a pair on the cut-off. Counts must be exact otherwise.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 0.3)]
/// fn overlap(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> f32 {
///     (0.3 - pair.r).powi(2)
/// }
///
/// let points: Vec<_> = (0..300).map(|k| [0.618, 0.755, 0.819].map(|step| f64::from(k) * step % 1.0)).collect();
/// let report = pvl_runtime::verify(overlap::kernel(), Domain::periodic([1.0; 3])?, &points)?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
///
/// # Errors
/// Those of [`Search::run`]. A wrong result is no error, but a report that has not [passed](Report::passed).
pub fn verify<'a, K, T, S>(
    kernel: K,
    domain: Domain,
    input: impl Into<Input<'a, T, S>>,
) -> Result<Report, Error>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized + 'a,
    S: Particles<Particle = K::Source> + ?Sized + 'a,
{
    let input = input.into();
    let mut runs = Vec::new();
    for isa in Isa::available() {
        let results = Search::new(domain).with_isa(isa)?.run(kernel, input)?;
        let mut flat = oracle::Flat { particles: Components::default(), system: Components::labelled() };
        (0..input.output_count()?)
            .for_each(|index| TermsOf::<K>::list_particle(&results, index, &mut flat.particles));
        TermsOf::<K>::list_totals(&results, &mut flat.system);
        TermsOf::<K>::list_histograms(&results, &mut flat.system);
        let mut first = Components::labelled();
        if input.output_count()? > 0 {
            TermsOf::<K>::list_particle(&results, 0, &mut first);
        }
        flat.particles.labels = first.labels;
        runs.push((isa, flat));
    }
    let expected = oracle::brute_force(&kernel, &domain, input, &runs[0].1)?;
    Ok(Report::new(&expected, &runs))
}
