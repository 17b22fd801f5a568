//! The benchmark of Willis et al. (2017), set up as SWIFT's `test27cells` runs it.

mod baseline;
mod cells;

use std::time::{Duration, Instant};

use pvl_runtime::{Error, Isa};

pub use cells::{Benchmark, Contestant, Part};

/// Microseconds for one call of each part.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub ideal_us: f64,
    pub corner_us: f64,
    pub edge_us: f64,
    pub face_us: f64,
    pub self_us: f64,
}

impl Times {
    /// All 26 pairs of the centre cell.
    pub fn pairs_us(&self) -> f64 {
        8.0 * self.corner_us + 12.0 * self.edge_us + 6.0 * self.face_us
    }
}

#[derive(Clone, Debug)]
pub struct Tables {
    /// The scalar pseudo-Verlet loop without caches, which speed-ups are measured against.
    pub baseline: Times,
    pub variants: Vec<(Isa, Times)>,
    /// The 26 pairs as plain double loops.
    pub naive_us: f64,
}

/// Runs the contestants in turn until `budget` is spent, and keeps each part's best time.
pub fn measure(isas: &[Isa], budget: Duration) -> Result<Tables, Error> {
    let contestants: Vec<_> =
        [Contestant::Baseline].into_iter().chain(isas.iter().copied().map(Contestant::Generated)).collect();
    let parts = [Part::Ideal, Part::Corners, Part::Edges, Part::Faces, Part::Itself];
    let (mut best, mut naive_us) = (vec![[f64::INFINITY; 5]; contestants.len()], f64::INFINITY);
    Benchmark::with(|benchmark| {
        let mut time = |contestant: Contestant, part: Part| {
            let start = Instant::now();
            benchmark.run(contestant, part).map(|calls| start.elapsed().as_secs_f64() * 1e6 / calls as f64)
        };
        let start = Instant::now();
        while naive_us.is_infinite() || start.elapsed() < budget {
            for (&contestant, best) in contestants.iter().zip(&mut best) {
                // SWIFT repeats the whole set too, so caches are warm for both.
                for _ in 0..20 {
                    for (part, best) in parts.into_iter().zip(best.iter_mut()) {
                        *best = best.min(time(contestant, part)?);
                    }
                }
            }
            naive_us = naive_us.min(26.0 * time(Contestant::Naive, Part::AllPairs)?);
        }
        Ok(())
    })?;
    let times = |[ideal_us, corner_us, edge_us, face_us, self_us]: [f64; 5]| Times {
        ideal_us,
        corner_us,
        edge_us,
        face_us,
        self_us,
    };
    Ok(Tables {
        baseline: times(best[0]),
        variants: isas.iter().copied().zip(best[1..].iter().copied().map(times)).collect(),
        naive_us,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_of_all_pairs_weighs_each_part_by_its_cells() {
        // Powers of 100 keep each part's count in digits of its own.
        let times = Times { ideal_us: 1e8, corner_us: 1.0, edge_us: 1e2, face_us: 1e4, self_us: 1e6 };
        let expected = Benchmark::with(|benchmark| {
            let mut cells = |part| benchmark.run(Contestant::Baseline, part).map(|calls| calls as f64);
            Ok(cells(Part::Corners)? + 1e2 * cells(Part::Edges)? + 1e4 * cells(Part::Faces)?)
        });
        assert_eq!(Ok(times.pairs_us()), expected);
    }
}
