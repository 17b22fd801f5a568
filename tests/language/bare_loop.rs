//! An exact check for kernels with integer results, which builds far faster than a whole search.

use std::fmt::Debug;

use pvl_runtime::__private::{ExactPair, FilledCache};
use pvl_runtime::Reduce;
use pvl_runtime::prelude::*;

/// Runs every variant over all pairs, each particle with itself too, against the scalar function.
pub fn compare<P: Particle, V: Reduce + PartialEq + Debug>(
    kernel: impl PairKernel<Target = P, Source = P, Output = V>,
    particles: &[P],
    cutoff: fn(&P, &P) -> f32,
) -> Result<(), String> {
    let mut expected = vec![V::EMPTY; particles.len()];
    for (i, target) in particles.iter().enumerate() {
        for (j, source) in particles.iter().enumerate() {
            let d = Vec3::from(target.coordinates()) - Vec3::from(source.coordinates());
            if d.norm() < f64::from(cutoff(target, source)) {
                expected[i] = V::combine_values(
                    expected[i],
                    kernel.call_scalar(
                        ExactPair { d: d.into(), i, j, ..ExactPair::default() },
                        target,
                        source,
                    ),
                );
            }
        }
    }
    let mut cache = FilledCache::new(kernel, particles);
    for isa in Isa::available() {
        let mut found = Vec::new();
        cache.run::<false>(isa, particles, &mut found).map_err(|error| error.to_string())?;
        if let Some(i) = (0..particles.len()).find(|&i| found[i] != expected[i]) {
            return Err(format!("{isa} gives target {i} {:?} for {:?}", found[i], expected[i]));
        }
    }
    Ok(())
}
