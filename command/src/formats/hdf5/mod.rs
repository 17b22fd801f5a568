//! Gadget, GIZMO and SWIFT snapshots in HDF5.

mod container;
mod links;
mod particles;
mod parts;
mod run;

pub(super) use parts::Parts;

use super::error::Fault;
use super::role::Role;
use super::{ReadOptions, Smoothing, Snapshot};
use container::Attributes;
use particles::Gathering;
use run::Run;

/// The signature may follow a user block of 512 bytes, or of twice that, and so on.
pub(super) fn has_signature(head: &[u8]) -> bool {
    let offsets = std::iter::once(0).chain((9..14).map(|power| 1 << power));
    offsets.filter_map(|offset| head.get(offset..)).any(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n"))
}

pub(super) fn read(parts: &Parts, options: &ReadOptions) -> Result<Snapshot, Fault> {
    let header = parts::header(&parts.lead)?;
    let Run { is_swift, is_gizmo, gamma, snapshot } = Run::read(&parts.lead, &header, options)?;
    let needs = &options.needs;
    let totals = totals(&header);
    let kind = choose_type(&totals, options.particle_type)?;
    let table_mass = header.numbers("MassTable").get(kind).copied().filter(|mass| *mass != 0.0);
    // Gadget and GIZMO ignore the dataset if the table has a mass, and SWIFT ignores the table.
    let reads_masses = needs.reads_masses() && (is_swift || table_mass.is_none());
    let mut gathering = Gathering { kind, needs, reads_masses, snapshot, sizes: None };
    parts.try_for_each(|part| gathering.append(part))?;
    let Gathering { mut snapshot, sizes, .. } = gathering;

    let count = snapshot.positions.len();
    if count as f64 != totals[kind] {
        return Err(Fault::new(format!(
            "the header counts {:.0} particles in PartType{kind}, but there are {count}",
            totals[kind]
        )));
    }
    snapshot.ids.take_if(|ids| !needs.ids && ids.iter().len() != count);
    let lengths = [
        snapshot.weights.as_ref().map(Vec::len),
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
    if is_gizmo && options.leaves_dimensions() {
        infer_dimensions(&mut snapshot)?;
    }
    if let Some(mass) = table_mass.filter(|_| needs.reads_masses() && snapshot.masses.is_none()) {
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
                (Smoothing::Length(sizes), Some("the stored smoothing length is h, as in SWIFT; --smoothing overrides this".into()))
            }
            None => (
                Smoothing::Support(sizes),
                Some("the stored smoothing length is the support radius, as in Gadget; --smoothing overrides this".into()),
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

/// GIZMO does not record its dimensions, but keeps the unused coordinates at zero.
fn infer_dimensions(snapshot: &mut Snapshot) -> Result<(), String> {
    let is_zero = |axis: usize| snapshot.positions.iter().all(|position| position[axis] == 0.0);
    if snapshot.positions.len() < 2 || !is_zero(2) {
        return Ok(());
    }
    if is_zero(1) {
        return Err(run::one_dimensional("every y and z is 0, as in a one-dimensional run"));
    }
    snapshot.dimensions = 2;
    snapshot.note("every z is 0, so the system is taken as 2D; --dimensions 3 overrides this");
    Ok(())
}
