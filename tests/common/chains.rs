//! LAMMPS's forces on branched chains and rings.

use pvl_kernels::biomolecular::{Atom, Scaling, biomolecular};
use pvl_kernels::coulomb::ReactionField;
use pvl_kernels::lennard_jones_ewald::Well;
use pvl_runtime::Links;
use pvl_runtime::prelude::*;

use super::reference_rows;

const ENERGY: f64 = -3_317.680_121_001_35;

pub struct Chains {
    pub domain: Domain,
    pub atoms: Vec<Atom<f64>>,
    pub links: Links,
    pub kernel: biomolecular<f64, 3>,
    forces: Vec<Vec3<f64>>,
}

impl Chains {
    pub fn read() -> Option<Self> {
        let rows = reference_rows::<7>("lammps/chains_atoms.csv")?;
        let bonds = reference_rows::<2>("lammps/chains_bonds.csv")?;
        let well = Well::new(1.0, 1.0).unwrap();
        let atom =
            |(&[x, y, z, charge, ..], id): (&[f64; 7], u64)| Atom { position: [x, y, z], charge, well, id };
        let field = ReactionField::truncated(1.0, 3.0).unwrap();
        Some(Self {
            domain: Domain::periodic([11.0; 3]).unwrap(),
            atoms: rows.iter().zip(0..).map(atom).collect(),
            links: Links::from_bonds(bonds.iter().map(|bond| bond.map(|row| row as u64)), 3).unwrap(),
            kernel: biomolecular::kernel(field, Scaling::one_four(0.5, 0.8).unwrap()),
            forces: rows.iter().map(|&[.., x, y, z]| Vec3::new(x, y, z)).collect(),
        })
    }

    /// Checks the forces on some of the atoms, and the energy of all.
    #[track_caller]
    pub fn assert_match(&self, atoms: &[Atom<f64>], forces: &[Vec3<f64>], energy: f64) {
        assert_eq!(atoms.len(), forces.len());
        for (atom, &force) in atoms.iter().zip(forces) {
            let expected = self.forces[atom.id as usize];
            let error = (force - expected).norm();
            assert!(error <= 1e-11, "atom {} has {force:?}, not {expected:?}", atom.id);
        }
        assert!((energy / ENERGY - 1.0).abs() <= 1e-13, "the energy is {energy}");
    }
}
