//! Gadget and SWIFT snapshots in HDF5.

mod container;
mod parts;
mod run;

pub(super) use parts::Parts;

use super::binary::Array;
use super::columns::{POSITION, Role, VELOCITY};
use super::error::Fault;
use super::{ReadOptions, Smoothing, Snapshot};
use container::{Attributes, Container};
use run::Run;

/// The signature may follow a user block of 512 bytes, or of twice that, and so on.
pub(super) fn has_signature(head: &[u8]) -> bool {
    let offsets = std::iter::once(0).chain((9..14).map(|power| 1 << power));
    offsets.filter_map(|offset| head.get(offset..)).any(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n"))
}

pub(super) fn read(parts: &Parts, options: &ReadOptions) -> Result<Snapshot, Fault> {
    let header = parts::header(&parts.lead)?;
    let Run { is_swift, gamma, mut snapshot } = Run::read(&parts.lead, &header)?;
    let totals = totals(&header);
    let kind = choose_type(&totals, options.particle_type)?;
    let mut sizes = None;
    parts.try_for_each(|part| append_part(part, kind, &mut snapshot, &mut sizes))?;

    let count = snapshot.positions.len();
    if count as f64 != totals[kind] {
        return Err(Fault::new(format!(
            "the header counts {:.0} particles in PartType{kind}, but there are {count}",
            totals[kind]
        )));
    }
    let lengths = [
        snapshot.ids.as_ref().map(|ids| ids.iter().len()),
        snapshot.velocities.as_ref().map(Vec::len),
        snapshot.masses.as_ref().map(Vec::len),
        sizes.as_ref().map(Vec::len),
    ];
    if lengths.into_iter().flatten().any(|length| length != count) {
        return Err(Fault::new(format!(
            "the files of the snapshot do not all have the same datasets in PartType{kind}"
        )));
    }

    let files =
        if parts.paths().len() > 1 { format!(" from {} files", parts.paths().len()) } else { String::new() };
    snapshot.note(format!(
        "PartType{kind}{files}, as stored: no factors of the scale factor or Hubble parameter are applied"
    ));
    if snapshot.masses.is_none()
        && let Some(&mass) = header.numbers("MassTable").get(kind).filter(|mass| **mass != 0.0)
    {
        snapshot.masses =
            Some(vec![Role::Mass.check(mass).map_err(|cause| format!("Header/MassTable: {cause}"))?; count]);
        snapshot.note("masses are from the header's MassTable");
    }
    if let Some(mut sizes) = sizes {
        let (smoothing, note) = match gamma {
            _ if options.smoothing.is_some() => (Smoothing::Length(sizes), None),
            Some(gamma) => {
                sizes.iter_mut().for_each(|size| *size *= gamma);
                if !sizes.iter().all(|size| size.is_finite()) {
                    return Err(Fault::new("a smoothing length is too large to represent"));
                }
                (
                    Smoothing::Support(sizes),
                    Some(format!("the support radius is the stored h times Kernel gamma, {gamma:.6}")),
                )
            }
            None if is_swift => {
                (Smoothing::Length(sizes), Some("the stored smoothing length is h, as in SWIFT".into()))
            }
            None => (
                Smoothing::Support(sizes),
                Some("the stored smoothing length is the support radius, as in Gadget".into()),
            ),
        };
        snapshot.smoothing = Some(smoothing);
        snapshot.notes.extend(note);
    }
    Ok(snapshot)
}

/// The number of particles of each type in the whole snapshot.
fn totals(header: &Attributes) -> Vec<f64> {
    const WORD: f64 = (1_u64 << 32) as f64;
    let mut totals =
        header.numbers(if header.has("NumPart_Total") { "NumPart_Total" } else { "NumPart_ThisFile" });
    for (total, high_word) in totals.iter_mut().zip(header.numbers("NumPart_Total_HighWord")) {
        if *total < WORD {
            *total += high_word * WORD;
        }
    }
    totals
}

/// The gas, or else the only type there is.
fn choose_type(totals: &[f64], chosen: Option<u8>) -> Result<usize, String> {
    let present: Vec<usize> = (0..totals.len()).filter(|&kind| totals[kind] > 0.0).collect();
    match (chosen.map(usize::from), &present[..]) {
        (_, []) => Err("Header/NumPart_Total counts no particles".into()),
        (None, &([kind @ 0, ..] | [kind])) => Ok(kind),
        (Some(kind), _) if present.contains(&kind) => Ok(kind),
        (chosen, _) => Err(format!(
            "PartType{} is empty; pass --particle-type with one of {present:?}",
            chosen.unwrap_or(0)
        )),
    }
}

fn append_part(
    file: &Container,
    kind: usize,
    snapshot: &mut Snapshot,
    sizes: &mut Option<Vec<f64>>,
) -> Result<(), String> {
    let stated = parts::header(file)?.numbers("NumPart_ThisFile").get(kind).copied();
    if stated == Some(0.0) {
        return Ok(());
    }
    let coordinates = format!("PartType{kind}/Coordinates");
    let shape = file.shape(&coordinates)?.ok_or_else(|| format!("there is no {coordinates}"))?;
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
    if let Some(dataset) = group.find(&["Coordinates"], width)? {
        dataset.append_vectors(POSITION, &mut snapshot.positions)?;
    }
    if let Some(dataset) = group.find(&["Velocities", "Velocity"], width)? {
        dataset.append_vectors(VELOCITY, snapshot.velocities.get_or_insert_default())?;
    }
    if let Some(dataset) = group.find(&["Masses", "Mass", "DynamicalMasses"], 1)? {
        dataset.append_scalars(Role::Mass, snapshot.masses.get_or_insert_default())?;
    }
    if let Some(dataset) = group.find(&["SmoothingLengths", "SmoothingLength"], 1)? {
        // Initial conditions often hold zeros, for the code to replace.
        if (0..dataset.array.len()).any(|row| dataset.array.number(row) != 0.0) {
            dataset.append_scalars(Role::SmoothingLength, sizes.get_or_insert_default())?;
        }
    }
    if let Some(dataset) = group.find(&["ParticleIDs"], 1)? {
        let ids = snapshot.ids.get_or_insert_default();
        for row in 0..dataset.array.len() {
            ids.push(dataset.array.label(row).map_err(|cause| dataset.locate(row, &cause))?);
        }
    }
    Ok(())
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
