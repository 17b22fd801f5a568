//! The force field with exclusions and 1-4 scaling.

use fastrand::Rng;
use pvl_kernels::biomolecular::{Atom, Scaling, biomolecular, biomolecular_ewald};
use pvl_kernels::coulomb::ReactionField;
use pvl_kernels::lennard_jones_ewald::{FittedEwald, Well};
use pvl_runtime::prelude::*;
use pvl_runtime::{Links, Traversal, linked};

use crate::common::chains::Chains;
use crate::common::{assert_verified, isas};
use crate::{assert_close, liquid};

#[test]
fn chains_match_lammps_in_any_order() {
    let Some(chains) = Chains::read() else { return };
    let mut atoms = chains.atoms.clone();
    for isa in isas() {
        for traversal in [Traversal::Rows, Traversal::Clusters] {
            let mut search = Search::new(chains.domain).with_isa(isa).unwrap().with_traversal(traversal);
            let (forces, _, energy, _) = search.run(chains.kernel, &linked(&atoms, &chains.links)).unwrap();
            chains.assert_match(&atoms, &forces, energy);
            Rng::with_seed(1).shuffle(&mut atoms);
        }
    }
}

#[test]
fn every_variant_of_the_ewald_kernel_agrees() {
    let (domain, positions) = liquid::<3>(5);
    let atom = |(&position, id): (&[f64; 3], u64)| {
        let well = Well::new((id % 3) as f64, 0.8).unwrap();
        Atom { position, charge: (id % 4) as f32 - 1.5, well, id }
    };
    let atoms: Vec<_> = positions.iter().zip(0..).map(atom).collect();
    let links = Links::from_bonds((1..125).map(|id| [id - 1, id]), 4).unwrap();
    let sum = FittedEwald::new(2.0, 0.9, 2.8).unwrap();
    let kernel = biomolecular_ewald::kernel(&sum, Scaling::new([0.0, 0.2, 0.5], [0.1, 0.0, 0.8]).unwrap());
    assert_verified(kernel, domain, &linked(&atoms, &links));
}

#[test]
fn a_link_scales_the_direct_terms_and_leaves_the_smooth_part() {
    let well = Well::new(0.5, 1.0).unwrap();
    let [i, j] = [(0, 2.0), (1, -1.0)].map(|(id, charge)| Atom { position: [0.0; 3], charge, well, id });
    let scaling = Scaling::new([0.0, 0.25, 0.5], [0.1, 0.0, 0.8]).unwrap();
    let field = ReactionField::new(3.0, f64::INFINITY, 2.0).unwrap();
    let sum = FittedEwald::new(3.0, 0.9, 2.0).unwrap();
    for (link, a, b) in [(0, 1.0, 1.0), (1, 0.0, 0.1), (2, 0.25, 0.0), (3, 0.5, 0.8), (4, 1.0, 1.0)] {
        let direct = |r: f64| a * 2.0 * (r.powi(-12) - r.powi(-6)) - 6.0 * b / r;
        let in_medium = |r: f64| direct(r) - 6.0 * (r * r / 16.0 - 0.75);
        let screened = |r: f64| direct(r) + 6.0 * (1.0 - erfc(0.9 * r)) / r;
        let pair = Pair::new([1.2, 0.0, 0.0]).with_link(link);
        let cases: [(_, &dyn Fn(f64) -> f64); 2] = [
            (biomolecular(pair, &i, &j, field, scaling), &in_medium),
            (biomolecular_ewald(pair, &i, &j, &sum, scaling), &screened),
        ];
        for ((force, _, energy, _), exact) in cases {
            assert_close(energy.0, exact(1.2), 1e-12);
            assert_close(force.0.x, (exact(1.2 - 1e-6) - exact(1.2 + 1e-6)) / 2e-6, 1e-7);
        }
    }
}

#[test]
fn excluded_sites_may_almost_coincide() {
    let site = Atom::<f32> { position: [0.0; 3], charge: 1.0, well: Well::new(1.0, 1.0).unwrap(), id: 0 };
    let field = ReactionField::truncated(1.0, 2.0).unwrap();
    let pair = Pair::new([1e-9, 0.0, 0.0]).with_link(1);
    let (force, _, energy, _) = biomolecular(pair, &site, &site, field, Scaling::one_four(0.5, 0.5).unwrap());
    assert_eq!((force.0, energy.0), (Vec3::ZERO, 0.0));
}
