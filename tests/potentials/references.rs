//! NIST's sample configurations and LAMMPS's forces, from energies alone.

use pvl_kernels::biomolecular;
use pvl_runtime::linked;
use pvl_runtime::prelude::*;

use crate::assert_close;
use crate::common::chains::Chains;
use crate::common::{isas, reference, search};
use crate::ready_made::derived_lennard_jones;

/// The numbers on each line of a reference file.
fn lines_of(file: &str) -> Option<Vec<Vec<f64>>> {
    let text = std::fs::read_to_string(reference(file)?).unwrap();
    let numbers = |line: &str| line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    Some(text.lines().map(numbers).collect())
}

#[test]
fn nist_configurations_give_their_energy_and_virial() {
    let cube = |side| Domain::periodic([side; 3]).unwrap();
    let edges = [
        [10.0, 0.0, 0.0],
        [1.7364817766693041, 9.84807753012208, 0.0],
        [2.5881904510252074, 0.42863479791864567, 9.64974312607518],
    ];
    let triclinic = Domain::triclinic(edges).unwrap();
    for (name, domain, cutoff, energy, virial) in [
        ("lj-1", cube(10.0), 3.0_f64, -4351.540194544, -568.6654653182),
        ("lj-1", cube(10.0), 4.0, -4467.495724948, -1263.883371872),
        ("lj-2", cube(8.0), 3.0, -690.0040451729, -568.4573407379),
        ("lj-2", cube(8.0), 4.0, -704.603319727, -655.9875607066),
        ("lj-3", cube(10.0), 3.0, -1146.667420834, -1164.949650713),
        ("lj-3", cube(10.0), 4.0, -1175.380567225, -1337.102617301),
        ("lj-4", cube(8.0), 3.0, -16.79032130463, -46.24919674631),
        ("lj-4", cube(8.0), 4.0, -17.06045322027, -47.86882819107),
        ("lj_triclinic_sample_config_periodic3", triclinic, 3.0, -505.7856794527, 557.5300432359),
    ] {
        let Some(lines) = lines_of(&format!("nist/{name}.xyz")) else { return };
        let atoms: Vec<[f64; 3]> = lines[2..].iter().filter_map(|line| line.last_chunk().copied()).collect();
        for isa in isas() {
            let found =
                search(domain, isa).run(derived_lennard_jones::kernel(1.0, 1.0, cutoff), &atoms).unwrap();
            assert_close(found.2 / energy, 1.0, 1e-11);
            assert_close(found.3.trace() / virial, 1.0, 1e-11);
        }
    }
}

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    kind: usize,
}

/// ε, σ and the cut-off of each pair of kinds.
type Mixture<T> = [[[T; 3]; 2]; 2];

#[pair_potential(cutoff = 2.5)]
fn mixed<T: Real>(pair: Pair<T>, i: &Atom, j: &Atom, mixture: &Mixture<T>) -> T {
    let [epsilon, sigma, cutoff] = mixture[i.kind][j.kind];
    let s6 = (sigma / pair.r).powi(6);
    if pair.r < cutoff { 4.0 * epsilon * (s6 * s6 - s6) } else { 0.0 }
}

/// The box of a dump, whose heading has the bounding box and the tilts.
fn domain_of(bounds: &[Vec<f64>]) -> Domain {
    let [xy, xz, yz] = [0, 1, 2].map(|axis| bounds[axis].get(2).copied().unwrap_or(0.0));
    let [x, y, z] = [0, 1, 2].map(|axis| bounds[axis][1] - bounds[axis][0]);
    Domain::triclinic([[x - xy.abs() - xz.abs(), 0.0, 0.0], [xy, y - yz.abs(), 0.0], [xz, yz, z]]).unwrap()
}

fn check_against_lammps<T: Real>(case: &str, tolerance: f64) {
    let Some(dump) = lines_of(&format!("lammps/{case}.dump")) else { return };
    let thermo = lines_of(&format!("lammps/{case}.thermo")).unwrap();
    let [energy, virial, xx, yy, zz, xy, xz, yz, _] = thermo[0][..] else { panic!("{thermo:?}") };
    // Id, type, position, force, energy.
    let rows = &dump[9..];
    let atom = |row: &Vec<f64>| Atom { position: [row[2], row[3], row[4]], kind: row[1] as usize - 1 };
    let atoms: Vec<_> = rows.iter().map(atom).collect();
    let largest_force = rows.iter().flat_map(|row| &row[5..8]).fold(0.0, |most, f| f.abs().max(most));
    let mixture = [[[1.0, 1.0, 2.5], [1.5, 0.8, 2.0]], [[1.5, 0.8, 2.0], [0.5, 0.88, 2.2]]];
    let mixture = mixture.map(|row| row.map(|entry| entry.map(T::of)));
    for isa in isas() {
        let found = search(domain_of(&dump[5..8]), isa).run(mixed::kernel(&mixture), &atoms).unwrap();
        for ((force, energy), row) in found.0.iter().zip(found.1).zip(rows) {
            for (found, &expected) in [force.x, force.y, force.z, energy].into_iter().zip(&row[5..]) {
                assert_close(found.to_f64(), expected, tolerance * largest_force);
            }
        }
        assert_close(found.2 / energy, 1.0, tolerance);
        for (&found, expected) in
            found.3.to_array().as_flattened().iter().zip([xx, xy, xz, xy, yy, yz, xz, yz, zz])
        {
            assert_close(found, expected, tolerance * virial);
        }
    }
}

#[test]
fn melts_and_a_mixture_match_lammps_in_f64() {
    ["lj", "tri", "ka"].into_iter().for_each(|case| check_against_lammps::<f64>(case, 1e-11));
}

#[test]
fn melts_and_a_mixture_match_lammps_in_f32() {
    ["lj", "tri", "ka"].into_iter().for_each(|case| check_against_lammps::<f32>(case, 2e-4));
}

#[pair_potential(cutoff = 3.0)]
fn chain(pair: Pair<f64>, i: &biomolecular::Atom<f64>, j: &biomolecular::Atom<f64>) -> f64 {
    let (dispersion, coulomb) = match pair.link {
        1 | 2 => return 0.0,
        3 => (0.5, 0.8),
        _ => (1.0, 1.0),
    };
    dispersion * 4.0 * (pair.r2.powi(-6) - pair.r2.powi(-3)) + coulomb * i.charge * j.charge / pair.r
}

#[test]
fn chains_with_exclusions_match_lammps() {
    let Some(chains) = Chains::read() else { return };
    let atoms = linked(&chains.atoms, &chains.links);
    for isa in isas() {
        let (forces, _, energy, _) = search(chains.domain, isa).run(chain::kernel(), &atoms).unwrap();
        chains.assert_match(&chains.atoms, &forces, energy);
    }
}
