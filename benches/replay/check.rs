//! Checks that a replay did the peer's work.

use pvl_runtime::prelude::*;

use crate::trajectory::{Trajectory, parse_file};
use crate::work::{Failure, Reference, Work};

/// As shares of the root-mean-square force: the error allowed where `f32` has a part, and where it has none.
const NARROW_TOLERANCE: f64 = 1e-5;
const WIDE_TOLERANCE: f64 = 1e-10;
/// A pair this near the cut-off, relatively, may fall on either side in `f32`.
const CUTOFF_BAND: f64 = 2e-6;
/// Brute force takes one atom in so many. It is prime, so the sample has every site of a molecule or lattice.
const SAMPLE_STRIDE: usize = 31;

pub fn widened<T: Real>(forces: &[Vec3<T>]) -> Vec<Vec3<f64>> {
    forces.iter().map(|force| force.to_precision()).collect()
}

/// √(Σ|F|² / N)
pub fn root_mean_square(forces: &[Vec3<f64>]) -> f64 {
    (forces.iter().map(|force| force.norm_squared()).sum::<f64>() / forces.len() as f64).sqrt()
}

fn within(what: &str, error: f64, tolerance: f64) -> Result<f64, Failure> {
    if error <= tolerance {
        Ok(error)
    } else {
        Err(format!("{what} by {error:.1e} of the root-mean-square force; {tolerance:e} is allowed").into())
    }
}

/// The root-mean-square error of the last frame's `forces`, as a share of their own root mean square.
pub fn error<W: Work>(
    work: &mut W,
    search: &mut Search,
    trajectory: &Trajectory,
    forces: &[Vec3<f64>],
) -> Result<f64, Failure> {
    match W::REFERENCE {
        Reference::Lammps => against_lammps(work, search, trajectory, forces),
        Reference::NextStep => {
            let sample: Vec<usize> = (0..trajectory.atoms).step_by(SAMPLE_STRIDE).collect();
            let expected = work.next_forces(&sample);
            let mut next = Vec::new();
            work.forces(search, &mut next)?;
            let errors: Vec<_> =
                sample.iter().zip(expected).map(|(&i, exact)| next[i].to_precision() - exact).collect();
            within(
                "the forces differ from brute force",
                root_mean_square(&errors) / root_mean_square(forces),
                WIDE_TOLERANCE,
            )
        }
        Reference::BruteForce { cutoff, repulsion } => {
            against_brute_force(trajectory, cutoff, repulsion, forces)
        }
    }
}

fn against_brute_force(
    trajectory: &Trajectory,
    cutoff: f64,
    repulsion: fn(usize, usize, f64) -> f64,
    forces: &[Vec3<f64>],
) -> Result<f64, Failure> {
    let positions = trajectory.frame(trajectory.frames - 1);
    // There is none if a pair is too near the cut-off to call.
    let exact_force = |i: usize| {
        let mut force = Vec3::ZERO;
        for j in (0..positions.len()).filter(|&j| j != i) {
            let d = Vec3::from([0, 1, 2].map(|axis| {
                let gap = positions[i][axis] - positions[j][axis];
                gap - trajectory.sides[axis] * (gap / trajectory.sides[axis]).round()
            }));
            let r = d.norm();
            if (r / cutoff - 1.0).abs() < CUTOFF_BAND {
                return None;
            } else if r < cutoff {
                force += d * (repulsion(i, j, r) / r);
            }
        }
        Some(force)
    };
    let sample = (0..positions.len()).step_by(SAMPLE_STRIDE);
    let errors: Vec<_> = sample.filter_map(|i| Some(forces[i] - exact_force(i)?)).collect();
    let error = root_mean_square(&errors) / root_mean_square(forces);
    within("the forces differ from brute force", error, NARROW_TOLERANCE)
}

/// The frames are rounded to `f32`, so they can match only as a whole. The dump's own positions are not, so
/// one more step on them must match atom by atom.
fn against_lammps<W: Work>(
    work: &mut W,
    search: &mut Search,
    trajectory: &Trajectory,
    replayed: &[Vec3<f64>],
) -> Result<f64, Failure> {
    let dump = parse_file(&trajectory.folder.join("last.dump"), |text| Dump::parse(text, trajectory.atoms))?;
    let scale = root_mean_square(&dump.forces);
    let difference = (root_mean_square(replayed) / scale - 1.0).abs();
    within("the replay differs from LAMMPS", difference, NARROW_TOLERANCE)?;

    let mut forces = Vec::new();
    work.place(&dump.positions);
    work.forces(search, &mut forces)?;
    let errors: Vec<_> =
        widened(&forces).iter().zip(dump.forces).map(|(&ours, theirs)| ours - theirs).collect();
    within("the forces differ from LAMMPS's", root_mean_square(&errors) / scale, WIDE_TOLERANCE)
}

struct Dump {
    positions: Vec<[f64; 3]>,
    forces: Vec<Vec3<f64>>,
}

impl Dump {
    fn parse(text: Vec<u8>, atoms: usize) -> Result<Self, Failure> {
        const HEADING: &str = "ITEM: ATOMS id x y z fx fy fz";
        let text = String::from_utf8(text)?;
        let (_, table) = text.split_once(HEADING).ok_or(format!("there is no `{HEADING}`"))?;
        let numbers = table.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        match numbers.as_chunks::<7>() {
            (rows, []) if rows.len() == atoms => Ok(Self {
                positions: rows.iter().map(|&[_, x, y, z, ..]| [x, y, z]).collect(),
                forces: rows.iter().map(|&[.., x, y, z]| Vec3::new(x, y, z)).collect(),
            }),
            _ => Err(format!("it does not have a row for each of {atoms} atoms").into()),
        }
    }
}
