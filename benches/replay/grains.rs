//! Frictional spheres in `f64`, with the ready-made kernel.
//!
//! The frames have only positions. Velocities come from their differences, and spins from the last torques.

use std::f64::consts::PI;

use pvl_kernels::granular::{Contact, Grain, frictional_hertz};
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, PairMemory};

use crate::trajectory::{Trajectory, parse_file};
use crate::work::{Failure, Reference, Work};

const TIME_STEP: f64 = 1e-4;

pub struct Grains {
    contact: Contact<f64>,
    sides: [f64; 3],
    grains: Vec<Grain<f64>>,
    torques: Vec<Vec3<f64>>,
    springs: PairMemory<Vec3<f64>>,
}

/// The first seven numbers of each row of a section of a LAMMPS data file, by rising id.
fn section(text: &str, name: &str, atoms: usize) -> Result<Vec<[f64; 7]>, Failure> {
    let lines = text.lines().skip_while(|line| !line.starts_with(name)).skip(2).take(atoms);
    let row = |line: &str| {
        line.split_whitespace()
            .take(7)
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<f64>>>()?
            .try_into()
            .ok()
    };
    let rows: Option<Vec<[f64; 7]>> = lines.map(row).collect();
    let mut rows =
        rows.filter(|rows| rows.len() == atoms).ok_or(format!("`{name}` lacks a row for each atom"))?;
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(rows)
}

impl Grains {
    pub fn read(trajectory: &Trajectory) -> Result<Self, Failure> {
        let grains = parse_file(&trajectory.folder.join("first.data"), |text| {
            let text = String::from_utf8(text)?;
            let atoms = section(&text, "Atoms", trajectory.atoms)?;
            let motions = section(&text, "Velocities", trajectory.atoms)?;
            let grain = |(&[id, _, diameter, density, ..], motion): (&[f64; 7], &[f64; 7])| Grain {
                position: [0.0; 3],
                velocity: Vec3::new(motion[1], motion[2], motion[3]),
                spin: Vec3::new(motion[4], motion[5], motion[6]),
                radius: 0.5 * diameter,
                mass: density * PI / 6.0 * diameter.powi(3),
                id: id as u64,
            };
            Ok(atoms.iter().zip(&motions).map(grain).collect())
        })?;
        let contact = Contact::new([2e5, 2e5 * 2.0 / 7.0], [50.0, 25.0], 0.5)?;
        Ok(Self { contact, sides: trajectory.sides, grains, torques: Vec::new(), springs: PairMemory::new() })
    }
}

impl Work for Grains {
    type Real = f64;
    const REFERENCE: Reference = Reference::NextStep;

    fn place(&mut self, positions: &[[f64; 3]]) {
        for (index, (grain, &position)) in self.grains.iter_mut().zip(positions).enumerate() {
            if let Some(&torque) = self.torques.get(index) {
                grain.velocity = (Vec3::from(position) - Vec3::from(grain.position)) / TIME_STEP;
                grain.spin += torque * (TIME_STEP / (0.4 * grain.mass * grain.radius * grain.radius));
            }
            grain.position = position;
        }
    }

    fn forces(&mut self, search: &mut Search, forces: &mut Vec<Vec3<f64>>) -> Result<(), Error> {
        let outputs = (forces, &mut self.torques, &mut self.springs);
        search.run_into(frictional_hertz::kernel(self.contact, TIME_STEP), &self.grains, outputs)
    }

    fn next_forces(&self, sample: &[usize]) -> Vec<Vec3<f64>> {
        let springs = self.springs.rows();
        let spring = |ids: [u64; 2]| {
            springs.binary_search_by_key(&ids, |row| row.0).map_or(Vec3::ZERO, |at| springs[at].1)
        };
        let force = |i: &Grain<f64>, j: &Grain<f64>| {
            let gaps = [0, 1, 2].map(|axis| i.position[axis] - j.position[axis]);
            let pair = Pair::new(
                [0, 1, 2].map(|axis| gaps[axis] - self.sides[axis] * (gaps[axis] / self.sides[axis]).round()),
            );
            (i.id != j.id && pair.r < i.radius + j.radius).then(|| {
                let spring = spring([i.id, j.id]) - spring([j.id, i.id]);
                frictional_hertz(pair, i, j, spring, self.contact, TIME_STEP).0.0
            })
        };
        sample.iter().map(|&i| self.grains.iter().filter_map(|j| force(&self.grains[i], j)).sum()).collect()
    }
}
