//! The datasets of one particle type, gathered from each file of a snapshot.

use super::container::Container;
use super::parts;
use crate::formats::binary::Array;
use crate::formats::role::{POSITION, Role, VELOCITY};
use crate::formats::unread::through_python;
use crate::formats::{Needs, Snapshot};

pub(super) struct Gathering<'a> {
    pub kind: usize,
    pub needs: &'a Needs,
    pub reads_masses: bool,
    pub snapshot: Snapshot,
    /// The stored smoothing lengths, whatever they measure.
    pub sizes: Option<Vec<f64>>,
}

impl Gathering<'_> {
    pub fn append(&mut self, file: &Container) -> Result<(), String> {
        let Self { kind, needs, ref mut snapshot, .. } = *self;
        let stated = parts::header(file)?.numbers("NumPart_ThisFile").get(kind).copied();
        if stated == Some(0.0) {
            return Ok(());
        }
        let coordinates = format!("PartType{kind}/Coordinates");
        let Some(shape) = file.shape(&coordinates)? else {
            return Err(match file.shape(&format!("PartType{kind}/IntCoordinates"))? {
                Some(_) => format!(
                    "positions are stored as IntCoordinates (OUTPUT_COORDINATES_AS_INTEGERS), which pvl does not \
                     read; they are in steps of BoxSize / 2^bits: {}",
                    through_python("h5py")
                ),
                None => format!("there is no {coordinates}"),
            });
        };
        let (rows, width) = match shape[..] {
            [rows, width @ (2 | 3)] if stated.is_none_or(|stated| stated == rows as f64) => {
                (rows, width as usize)
            }
            _ => return Err(format!("{coordinates} has shape {shape:?}, not NumPart_ThisFile rows of 3")),
        };
        if width == 2 {
            snapshot.dimensions = 2;
        }
        let group = Particles { file, kind, rows };
        let find = |is_needed: bool, names: &[&str], width| {
            if is_needed { group.find(names, width) } else { Ok(None) }
        };
        if let Some(dataset) = group.find(&["Coordinates"], width)? {
            dataset.append_vectors(POSITION, &mut snapshot.positions)?;
        }
        if let Some(dataset) = find(needs.velocities, &["Velocities", "Velocity"], width)? {
            dataset.append_vectors(VELOCITY, snapshot.velocities.get_or_insert_default())?;
        }
        if let Some(dataset) = find(self.reads_masses, &["Masses", "Mass", "DynamicalMasses"], 1)? {
            dataset.append_scalars(Role::Mass, snapshot.masses.get_or_insert_default())?;
        }
        if let Some(dataset) = find(needs.smoothing, &["SmoothingLengths", "SmoothingLength"], 1)? {
            // Initial conditions often hold zeros, for the code to replace.
            if (0..dataset.array.len()).any(|row| dataset.array.number(row) != 0.0) {
                dataset.append_scalars(Role::SmoothingLength, self.sizes.get_or_insert_default())?;
            }
        }
        if let Some(dataset) = group.find(needs.weights.as_deref().as_slice(), 1)? {
            dataset.append_scalars(Role::Weight, snapshot.weights.get_or_insert_default())?;
        }
        match group.find(&["ParticleIDs"], 1) {
            Ok(Some(Dataset { array, .. })) => {
                let ids = snapshot.ids.get_or_insert_default();
                (0..array.len()).for_each(|row| array.push_label(row, ids));
            }
            Err(cause) if needs.ids => return Err(cause),
            _ => {}
        }
        Ok(())
    }
}

/// The group of one particle type in one file.
struct Particles<'a> {
    file: &'a Container,
    kind: usize,
    rows: u64,
}

impl Particles<'_> {
    /// Reads the first of `names` that exists, once its shape is known to be right.
    fn find(&self, names: &[&str], width: usize) -> Result<Option<Dataset>, String> {
        for name in names {
            let path = format!("PartType{}/{name}", self.kind);
            let Some(shape) = self.file.shape(&path)? else { continue };
            if shape != [self.rows, width as u64] && (width > 1 || shape != [self.rows]) {
                return Err(format!("{path} has shape {shape:?}, not {} rows of {width}", self.rows));
            }
            return Ok(Some(Dataset { array: self.file.read(&path)?, path, width }));
        }
        Ok(None)
    }
}

struct Dataset {
    path: String,
    array: Array,
    width: usize,
}

impl Dataset {
    fn append_vectors(&self, roles: [Role; 3], vectors: &mut Vec<[f64; 3]>) -> Result<(), String> {
        for row in 0..self.array.len() / self.width {
            let component =
                |axis: usize| if axis < self.width { self.value(row, axis, roles[axis]) } else { Ok(0.0) };
            vectors.push([component(0)?, component(1)?, component(2)?]);
        }
        Ok(())
    }

    fn append_scalars(&self, role: Role, scalars: &mut Vec<f64>) -> Result<(), String> {
        (0..self.array.len()).try_for_each(|row| self.value(row, 0, role).map(|value| scalars.push(value)))
    }

    fn value(&self, row: usize, column: usize, role: Role) -> Result<f64, String> {
        role.check(self.array.number(row * self.width + column)).map_err(|cause| self.locate(row, &cause))
    }

    fn locate(&self, row: usize, cause: &str) -> String {
        format!("{}, row {row}: {cause}", self.path)
    }
}
