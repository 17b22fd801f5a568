//! An embedded-atom alloy, E = Σ_pairs φ(r) + Σ_i F(ρ_i) with ρ_i = Σ_j f_j(r), from one potential.
//!
//! With each atom's F′(ρ) as a field, the pair energy φ + F′_i f_j + F′_j f_i has the model's forces. Its derivative by
//! that field is ρ.

use pvl_runtime::prelude::*;

use crate::common::{isas, search};
use crate::{assert_close, assert_derived, liquid, slope};

#[derive(Clone, Copy, Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    element: usize,
    embedding_slope: f64,
}

const CUTOFF: f64 = 2.2;
const DECAYS: [f64; 2] = [0.8, 1.1];

#[lanewise]
fn repulsion(r: f64) -> f64 {
    0.1 * (CUTOFF - r).powi(4)
}

#[lanewise]
fn density(element: usize, r: f64) -> f64 {
    (-DECAYS[element] * r).exp() * (CUTOFF - r).powi(3)
}

#[pair_potential(cutoff = CUTOFF, derivative_by = i.embedding_slope)]
fn alloy(pair: Pair<f64>, i: &Atom, j: &Atom) -> f64 {
    repulsion(pair.r)
        + i.embedding_slope * density(j.element, pair.r)
        + j.embedding_slope * density(i.element, pair.r)
}

/// The model as it is defined, with F = −√ρ, in an open box.
fn total_energy(atoms: &[Atom]) -> f64 {
    let energy_of = |(k, i): (usize, &Atom)| {
        let others = atoms[..k].iter().chain(&atoms[k + 1..]);
        let distances = others.map(|j| (j.element, (Vec3::from(i.position) - Vec3::from(j.position)).norm()));
        let near = distances.filter(|&(_, r)| r < CUTOFF);
        let rho: f64 = near.clone().map(|(element, r)| density(element, r)).sum();
        near.map(|(_, r)| 0.5 * repulsion(r)).sum::<f64>() - rho.sqrt()
    };
    atoms.iter().enumerate().map(energy_of).sum()
}

#[test]
fn two_passes_give_the_gradient_of_the_many_body_energy() {
    let atom = |(k, position)| Atom { position, element: k % 2, embedding_slope: 0.0 };
    let mut atoms: Vec<_> = liquid(3).1.into_iter().enumerate().map(atom).collect();
    let gradient = |k: usize, axis: usize| {
        slope(|by| {
            let mut moved = atoms.clone();
            moved[k].position[axis] += by;
            total_energy(&moved)
        })
    };
    let gradients: Vec<_> =
        (0..atoms.len()).map(|k| Vec3::from([0, 1, 2].map(|axis| gradient(k, axis)))).collect();
    assert!(gradients[0].norm() > 0.1);

    for isa in isas() {
        let mut search = search(Domain::open(), isa);
        atoms.iter_mut().for_each(|atom| atom.embedding_slope = 0.0);
        let (_, _, pair_energy, _, densities) = search.run(alloy::kernel(), &atoms).unwrap();
        for (atom, rho) in atoms.iter_mut().zip(&densities) {
            atom.embedding_slope = -0.5 / rho.sqrt();
        }
        let (forces, ..) = search.run(alloy::kernel(), &atoms).unwrap();
        assert_close(
            pair_energy - densities.iter().map(|rho| rho.sqrt()).sum::<f64>(),
            total_energy(&atoms),
            1e-12,
        );
        for (&force, &gradient) in forces.iter().zip(&gradients) {
            assert_close((force + gradient).norm(), 0.0, 1e-8);
        }
    }
    assert_derived(alloy::kernel(), Domain::open(), &atoms);
}
