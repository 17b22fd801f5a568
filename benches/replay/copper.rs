//! Copper in `f64`, in Å and eV, with a tabulated embedded-atom potential:
//!
//! E = Σ_pairs φ(r) + Σ_i F(ρ_i), where ρ_i = Σ_j f(r).
//!
//! One pass sums ρ, and a second the forces, which need F′(ρ) at both atoms.

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::setfl::Setfl;
use crate::work::{Reference, Work};

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    embedding_slope: f64,
}

/// Polynomials in t, which runs from 0 to 1 across a piece. They fill one cache line.
#[derive(Clone, Copy, Lanewise)]
#[repr(C, align(64))]
struct Slopes {
    /// f′(r)
    density: [f64; 3],
    /// r² φ′(r)
    pair: [f64; 4],
}

#[pair_kernel(cutoff = potential.cutoff, symmetric)]
fn host_density(pair: Pair<f64>, _: &Atom, _: &Atom, potential: &Setfl) -> Equal<f64> {
    let place = pair.r * potential.density.pieces_per_unit;
    let t = place - place.floor();
    let [a, b, c, d] = potential.density.pieces[place as u32 as usize];
    Equal(a + t * (b + t * (c + t * d)))
}

#[pair_kernel(cutoff = potential.cutoff, symmetric)]
fn force(pair: Pair<f64>, i: &Atom, j: &Atom, potential: &Setfl, slopes: &[Slopes]) -> Opposite<Vec3<f64>> {
    let place = pair.r * potential.density.pieces_per_unit;
    let t = place - place.floor();
    let piece = slopes[place as u32 as usize];
    let inv_r = pair.r.recip();
    let [a, b, c] = piece.density;
    let embedding = (i.embedding_slope + j.embedding_slope) * (a + t * (b + t * c));
    let [a, b, c, d] = piece.pair;
    let slope = (a + t * (b + t * (c + t * d))) * (inv_r * inv_r) + embedding;
    Opposite(pair.d * (-slope * inv_r))
}

pub struct Copper {
    potential: Setfl,
    slopes: Vec<Slopes>,
    atoms: Vec<Atom>,
    densities: Vec<f64>,
}

impl Copper {
    pub fn new(potential: Setfl) -> Self {
        let slopes_of = |piece: usize| {
            let [_, b, c, d] = potential.density.pieces[piece];
            let density = [b, 2.0 * c, 3.0 * d].map(|term| term * potential.density.pieces_per_unit);
            // With z = rφ, r²φ′ = r z′ − z, and r z′ is (k + t) dz/dt in piece k.
            let [a, b, c, d] = potential.scaled_pair_energy.pieces[piece];
            let k = piece as f64;
            Slopes { density, pair: [k * b - a, 2.0 * k * c, 3.0 * k * d + c, 2.0 * d] }
        };
        let slopes = (0..potential.density.pieces.len()).map(slopes_of).collect();
        Self { potential, slopes, atoms: Vec::new(), densities: Vec::new() }
    }
}

impl Work for Copper {
    type Real = f64;
    const REFERENCE: Reference = Reference::Lammps;

    fn place(&mut self, positions: &[[f64; 3]]) {
        self.atoms.clear();
        self.atoms.extend(positions.iter().map(|&position| Atom { position, embedding_slope: 0.0 }));
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3<f64>>) -> Result<(), Error> {
        search.run_into(host_density::kernel(&self.potential), &self.atoms, &mut self.densities)?;
        for (atom, &density) in self.atoms.iter_mut().zip(&self.densities) {
            atom.embedding_slope = self.potential.embedding.slope(density);
        }
        search.run_into(force::kernel(&self.potential, &self.slopes), &self.atoms, forces)
    }
}
