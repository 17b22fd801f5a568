//! `pvl density` against SWIFT's 27-cell test.

use std::f64::consts::PI;

use pvl_runtime::Vec3;

use crate::assert_within;
use crate::common::isas;
use crate::folder::Folder;
use crate::table::Table;

const GAMMA: f64 = 1.825_742;
const SUMS: [&str; 8] = ["rho", "rho_dh", "wcount", "wcount_dh", "div_v", "rot_x", "rot_y", "rot_z"];

/// Σ|terms| of each of a particle's sums, normalised as the sum is. Several sums cancel, so an error
/// relative to the sum itself would mean nothing.
fn scales(input: &Table, target: usize) -> [f64; 8] {
    assert_eq!(input.header, "id,x,y,z,vx,vy,vz,mass,h");
    let own = &input.rows[target];
    let (h, mut sums) = (own[8], [0.0; 8]);
    for other in &input.rows {
        let [d, v] = [1, 4].map(|x| Vec3::from([x, x + 1, x + 2].map(|column| own[column] - other[column])));
        let (r, mass) = (d.norm(), other[7]);
        let q = r / (GAMMA * h);
        let (f, slope) = match q {
            ..0.5 => (3.0 * q * q * (q - 1.0) + 0.5, q * (9.0 * q - 6.0)),
            ..1.0 => ((1.0 - q).powi(3), -3.0 * (1.0 - q).powi(2)),
            _ => continue,
        };
        let norm = 16.0 / PI / (GAMMA * h).powi(3);
        let (w, w_dh) = (norm * f, norm * (3.0 * f + q * slope) / h);
        let gradient = if r > 0.0 { mass * norm * slope / (GAMMA * h * r) } else { 0.0 };
        let (div, rot) = (v.dot(d) * gradient, v.cross(d) * gradient);
        for (sum, term) in sums.iter_mut().zip([mass * w, mass * w_dh, w, w_dh, div, rot.x, rot.y, rot.z]) {
            *sum += term.abs();
        }
    }
    std::array::from_fn(|index| if index < 4 { sums[index] } else { sums[index] / sums[0] })
}

fn check(case: &str) {
    let Some(folder) = Folder::with_reference("swift") else { return };
    let [input, expected] =
        ["input", "expected"].map(|kind| Table::parse(&folder.read(&format!("{case}_{kind}.csv"))));
    let mut moved = input.clone();
    moved.rows.iter_mut().flat_map(|row| &mut row[1..4]).for_each(|coordinate| *coordinate += 1e6);
    folder.write(&format!("{case}_moved.csv"), moved.to_csv());

    let ids = input.column("id");
    let row_of = |id: &f64| ids.iter().position(|other| other == id).unwrap();
    let rows: Vec<_> = expected.column("id").iter().map(row_of).collect();
    let scales: Vec<_> = rows.iter().map(|&row| scales(&input, row)).collect();
    assert_eq!(rows.len(), 216);

    for isa in isas() {
        for (file, precision) in [("input", "f32"), ("moved", "f32"), ("moved", "f64")] {
            let line = format!("density {case}_{file}.csv --isa {isa} --precision {precision}");
            let (report, found) = folder.json_and_table(&line);
            assert!(report["isa"] == isa.name() && report["precision"] == precision, "{line}: {report}");
            assert_eq!(found.column("id"), ids, "{line}");
            for (sum, name) in SUMS.into_iter().enumerate() {
                let (found, context) = (found.column(name), format!("{line}, {name}"));
                for ((&row, expected), scales) in rows.iter().zip(expected.column(name)).zip(&scales) {
                    assert_within(found[row], expected, 1e-5 * scales[sum], &context);
                }
            }
        }
    }
}

#[test]
fn a_lattice_matches() {
    check("lattice");
}

#[test]
fn a_perturbed_lattice_matches() {
    check("perturbed");
}

#[test]
fn smoothing_lengths_that_vary_fourfold_match() {
    check("varh");
}
