//! An embedded-atom potential of one element, from a file in the `setfl` format of LAMMPS's `eam/alloy`.

use std::path::Path;

use crate::trajectory::parse_file;
use crate::work::Failure;

/// A function from zero upwards, in cubic pieces of one width.
pub struct Curve {
    /// `[a, b, c, d]` is a + bt + ct² + dt³, where t runs from 0 to 1 across the piece.
    pub pieces: Vec<[f64; 4]>,
    pub pieces_per_unit: f64,
}

impl Curve {
    /// The curve that LAMMPS draws through five or more samples: Hermite pieces, whose slopes are differences
    /// over five samples, or over fewer near the ends.
    fn through(samples: &[f64], spacing: f64) -> Self {
        let last = samples.len() - 1;
        let across = |k: usize, reach: usize| samples[k + reach] - samples[k - reach];
        let slope = |k: usize| match k.min(last - k) {
            0 if k == 0 => samples[1] - samples[0],
            0 => samples[last] - samples[last - 1],
            1 => across(k, 1) / 2.0,
            _ => (8.0 * across(k, 1) - across(k, 2)) / 12.0,
        };
        let piece = |k: usize| {
            let rise = samples[k + 1] - samples[k];
            let [start, end] = [k, k + 1].map(slope);
            [samples[k], start, 3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise]
        };
        Self { pieces: (0..last).map(piece).collect(), pieces_per_unit: spacing.recip() }
    }

    /// Beyond the table, the slope stays at its last value.
    pub fn slope(&self, x: f64) -> f64 {
        let place = x * self.pieces_per_unit;
        let piece = (place as usize).min(self.pieces.len() - 1);
        let t = (place - piece as f64).min(1.0);
        let [_, b, c, d] = self.pieces[piece];
        (b + t * (2.0 * c + t * 3.0 * d)) * self.pieces_per_unit
    }
}

pub struct Setfl {
    pub cutoff: f64,
    /// F(ρ)
    pub embedding: Curve,
    /// f(r). It reaches the cut-off.
    pub density: Curve,
    /// r φ(r), with the same pieces as `density`.
    pub scaled_pair_energy: Curve,
}

fn numbers<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<f64>, Failure> {
    words.map(|word| word.parse().map_err(|_| format!("`{word}` is not a number").into())).collect()
}

impl Setfl {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        parse_file(path, |text| Self::parse(&String::from_utf8_lossy(&text)))
    }

    fn parse(text: &str) -> Result<Self, Failure> {
        let lines: Vec<_> = text.lines().collect();
        let [_, _, _, elements, grids, _element, ref tables @ ..] = lines[..] else {
            return Err("the heading is cut short".into());
        };
        if elements.split_whitespace().next() != Some("1") {
            return Err("line 4 must name one element".into());
        }
        let [densities, density_step, radii, radius_step, cutoff] = numbers(grids.split_whitespace())?[..]
        else {
            return Err("line 5 must have five numbers".into());
        };
        let samples = numbers(tables.iter().flat_map(|line| line.split_whitespace()))?;
        if !(densities >= 5.0 && radii >= 5.0 && samples.len() as f64 == densities + 2.0 * radii) {
            return Err("the tables must have the lengths that line 5 gives, of five or more".into());
        }
        if !(density_step > 0.0 && 0.0 < cutoff && cutoff < (radii - 1.0) * radius_step) {
            return Err("the tables must rise from zero to beyond the cut-off".into());
        }
        let (embedding, radial) = samples.split_at(densities as usize);
        let (density, scaled_pair_energy) = radial.split_at(radii as usize);
        Ok(Self {
            cutoff,
            embedding: Curve::through(embedding, density_step),
            density: Curve::through(density, radius_step),
            scaled_pair_energy: Curve::through(scaled_pair_energy, radius_step),
        })
    }
}
