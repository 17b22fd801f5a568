//! An embedded-atom model of an alloy, on `glam` vectors, in the form of Finnis and Sinclair:
//!
//! E = Σ_pairs φ(r) − Σ_i √ρ_i, where ρ_i = Σ_j f_j(r).
//!
//! One pass sums ρ, and a second the forces, which need the slope of −√ρ at both atoms.

use glam::DVec3;
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

#[derive(Particle)]
pub struct Atom {
    #[pvl(position)]
    pub position: DVec3,
    element: usize,
    embedding_slope: f64,
}

#[derive(Clone, Copy, Lanewise)]
pub struct Element {
    strength: f64,
    decay: f64,
}

pub struct Alloy {
    elements: [Element; 2],
    repulsion: [[f64; 2]; 2],
    cutoff: f64,
}

pub const ALLOY: Alloy = Alloy {
    elements: [Element { strength: 1.5, decay: 0.8 }, Element { strength: 2.1, decay: 1.1 }],
    repulsion: [[0.10, 0.14], [0.14, 0.21]],
    cutoff: 2.4,
};

/// f(r) and f′(r).
#[lanewise]
fn electron_density(element: Element, r: f64, cutoff: f64) -> (f64, f64) {
    let (tail, gap) = (element.strength * f64::exp(-element.decay * r), cutoff - r);
    (tail * gap * gap, -tail * gap * (2.0 + element.decay * gap))
}

#[pair_kernel(cutoff = alloy.cutoff, symmetric)]
pub fn host_density(pair: Pair<f64>, i: &Atom, j: &Atom, alloy: &Alloy) -> Each<f64> {
    Each {
        i: electron_density(alloy.elements[j.element], pair.r, alloy.cutoff).0,
        j: electron_density(alloy.elements[i.element], pair.r, alloy.cutoff).0,
    }
}

#[pair_kernel(cutoff = alloy.cutoff, symmetric)]
pub fn force(pair: Pair<f64>, i: &Atom, j: &Atom, alloy: &Alloy) -> (Opposite<Vec3<f64>>, Total<f64>) {
    let (_, slope_from_i) = electron_density(alloy.elements[i.element], pair.r, alloy.cutoff);
    let (_, slope_from_j) = electron_density(alloy.elements[j.element], pair.r, alloy.cutoff);
    let (repulsion, gap) = (alloy.repulsion[i.element][j.element], alloy.cutoff - pair.r);
    let mut slope = -4.0 * repulsion * gap.powi(3);
    slope += i.embedding_slope * slope_from_j + j.embedding_slope * slope_from_i;
    (Opposite(-slope * pair.d.normalize()), Total(repulsion * gap.powi(4)))
}

pub fn forces_and_energy(search: &mut Search, atoms: &mut Vec<Atom>) -> Result<(Vec<Vec3<f64>>, f64), Error> {
    let densities = search.run(host_density::kernel(&ALLOY), &*atoms)?;
    for (atom, density) in atoms.iter_mut().zip(&densities) {
        atom.embedding_slope = -0.5 / density.sqrt();
    }
    let (forces, repulsion) = search.run(force::kernel(&ALLOY), &*atoms)?;
    Ok((forces, repulsion - densities.iter().map(|density| density.sqrt()).sum::<f64>()))
}

pub fn atoms(positions: &[[f64; 3]]) -> Vec<Atom> {
    let mut random = fastrand::Rng::with_seed(1);
    let atom = |&position| Atom {
        position: DVec3::from_array(position),
        element: random.usize(..2),
        embedding_slope: 0.0,
    };
    positions.iter().map(atom).collect()
}
