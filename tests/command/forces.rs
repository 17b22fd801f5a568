//! `pvl forces` against the formula, NIST's sample configurations and LAMMPS.

use crate::common::isas;
use crate::folder::Folder;
use crate::table::numbers_in;
use crate::{assert_relative, assert_within, number};

#[test]
fn a_dimer_across_the_boundary_follows_the_formula() {
    let folder = Folder::with("dimer.csv", "id,type,x,y,z\n7,Ar,0.5,1,1\n3,Kr,9,1,1\n");
    let s6 = (1.2_f64 / 1.5).powi(6);
    let (energy, push) = (4.0 * 0.7 * (s6 * s6 - s6), 24.0 * 0.7 * (2.0 * s6 * s6 - s6) / 1.5);
    for options in ["--cutoff 2 --epsilon 0.7 --sigma 1.2", "--cutoff 1 --pair Kr,Ar,0.7,1.2,2"] {
        let (report, table) = folder.json_and_table(&format!("forces dimer.csv --box 10 {options}"));
        assert_eq!(table.header, "id,fx,fy,fz,energy");
        let expected = [7.0, push, 0.0, 0.0, energy / 2.0, 3.0, -push, 0.0, 0.0, energy / 2.0];
        let totals = [(number(&report["energy"]), energy), (number(&report["virial"]), 1.5 * push)];
        for (found, expected) in table.rows.concat().into_iter().zip(expected).chain(totals) {
            assert_within(found, expected, 1e-13, options);
        }
        assert!(report["pairs"] == 1 && table.rows.len() == 2, "{options}");
    }
    assert_eq!(folder.json("forces dimer.csv --box 10 --periodic yz --cutoff 2")["pairs"], 0);
}

#[test]
fn nist_configurations_give_their_pairs_energy_and_virial() {
    let Some(folder) = Folder::with_reference("nist") else { return };
    let triclinic = "lj_triclinic_sample_config_periodic3.xyz --cutoff 3 --box \
        10,0,0,1.7364817766693041,9.84807753012208,0,2.5881904510252074,0.42863479791864567,9.64974312607518";
    for (arguments, pairs, energy, virial) in [
        ("lj-1.xyz --box 10 --cutoff 3", 35677, -4351.540194544, -568.6654653182),
        ("lj-1.xyz --box 10 --cutoff 4", 85488, -4467.495724948, -1263.883371872),
        ("lj-2.xyz --box 8 --cutoff 3", 5038, -690.0040451729, -568.4573407379),
        ("lj-2.xyz --box 8 --cutoff 4", 11215, -704.603319727, -655.9875607066),
        ("lj-3.xyz --box 10 --cutoff 3", 9263, -1146.667420834, -1164.949650713),
        ("lj-3.xyz --box 10 --cutoff 4", 21683, -1175.380567225, -1337.102617301),
        ("lj-4.xyz --box 8 --cutoff 3", 129, -16.79032130463, -46.24919674631),
        ("lj-4.xyz --box 8,8,8 --cutoff 4", 249, -17.06045322027, -47.86882819107),
        (triclinic, 5297, -505.7856794527, 557.5300432359),
    ] {
        for isa in isas() {
            let line = format!("forces {arguments} --isa {isa}");
            let report = folder.json(&line);
            assert_eq!(report["pairs"], pairs, "{line}");
            assert_relative(number(&report["energy"]), energy, 1e-11, &line);
            assert_relative(number(&report["virial"]), virial, 1e-11, &line);
        }
        assert_eq!(folder.json(&format!("neighbours {arguments}"))["pairs"], pairs, "{arguments}");
    }
}

fn check_against_lammps(case: &str, potential: &str, pairs: u64) {
    let Some(folder) = Folder::with_reference("lammps") else { return };
    // By id: id, type, position, force, energy.
    let atoms: Vec<_> = folder.read(&format!("{case}.dump")).lines().skip(9).map(numbers_in).collect();
    let largest_force = atoms.iter().flat_map(|atom| &atom[5..8]).fold(0.0, |most, f| f.abs().max(most));
    let thermo = numbers_in(&folder.read(&format!("{case}.thermo")));
    let [energy, virial, xx, yy, zz, xy, xz, yz, _] = thermo[..] else { panic!("{thermo:?}") };

    let variants = isas().into_iter().flat_map(|isa| {
        ["f64", "f32"].map(|precision| format!("{case}.data --isa {isa} --precision {precision}"))
    });
    for arguments in variants.chain([format!("{case}.dump")]) {
        let line = format!("forces {arguments} {potential}");
        let (report, table) = folder.json_and_table(&line);
        let is_double = report["precision"] == "f64";
        let tolerance = if is_double { 1e-11 } else { 2e-4 };
        assert_eq!(table.rows.len(), atoms.len(), "{line}");
        for row in &table.rows {
            for (&found, &expected) in row[1..].iter().zip(&atoms[row[0] as usize - 1][5..]) {
                assert_within(found, expected, tolerance * largest_force, &line);
            }
        }
        assert_relative(number(&report["energy"]), energy, tolerance, &line);
        assert_relative(number(&report["virial"]), virial, tolerance, &line);
        for (index, expected) in [xx, xy, xz, xy, yy, yz, xz, yz, zz].into_iter().enumerate() {
            let found = number(&report["virial_tensor"][index / 3][index % 3]);
            assert_within(found, expected, tolerance * virial, &line);
        }
        // In f32, a pair within rounding of the cut-off may fall on either side.
        assert!(!is_double || report["pairs"] == pairs, "{line}: {report}");
    }
}

#[test]
fn a_melt_matches_lammps() {
    check_against_lammps("lj", "--cutoff 2.5", 109_602);
}

#[test]
fn a_triclinic_melt_matches_lammps() {
    check_against_lammps("tri", "--cutoff 2.5", 109_391);
}

#[test]
fn a_mixture_matches_lammps() {
    check_against_lammps("ka", "--cutoff 2.5 --pair 1,2,1.5,0.8,2.0 --pair 2,2,0.5,0.88,2.2", 128_206);
}
