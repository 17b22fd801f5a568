use std::fs;

use hdf5_pure::{AttrValue, FileBuilder, MaxExtent};

use super::*;
use crate::formats::{Cell, Smoothing, open};

/// A snapshot file in which particle `id` lies at (id, 2, 0).
#[derive(Clone)]
struct Sample {
    attributes: Vec<(&'static str, &'static str, AttrValue)>,
    kind: usize,
    ids: Vec<u64>,
    scalars: Vec<(&'static str, f32)>,
}

impl Sample {
    fn gadget(kind: usize, ids: &[u64], total: u64) -> Self {
        let counts =
            |count| AttrValue::U64Array((0..6).map(|index| if index == kind { count } else { 0 }).collect());
        Self { attributes: Vec::new(), kind, ids: ids.to_vec(), scalars: vec![("SmoothingLength", 0.5)] }
            .with("Header", "BoxSize", AttrValue::F64(8.0))
            .with("Header", "MassTable", AttrValue::F64Array(vec![2.5, 4.0, 0.0, 0.0, 0.0, 0.0]))
            .with("Header", "NumPart_ThisFile", counts(ids.len() as u64))
            .with("Header", "NumPart_Total", counts(total))
    }

    fn swift() -> Self {
        Self { scalars: vec![("SmoothingLengths", 0.5), ("Masses", 3.0)], ..Self::gadget(0, &[1, 2], 2) }
            .with("Header", "Code", AttrValue::String("SWIFT".into()))
            .with("Header", "BoxSize", AttrValue::F64Array(vec![8.0, 9.0, 10.0]))
    }

    fn with(mut self, group: &'static str, name: &'static str, value: AttrValue) -> Self {
        self.attributes.retain(|attribute| (attribute.0, attribute.1) != (group, name));
        self.attributes.push((group, name, value));
        self.attributes.sort_by_key(|attribute| attribute.0);
        self
    }

    fn bytes(&self) -> Vec<u8> {
        let mut file = FileBuilder::new();
        for attributes in self.attributes.chunk_by(|left, right| left.0 == right.0) {
            let mut group = file.create_group(attributes[0].0);
            for (_, name, value) in attributes {
                group.set_attr(name, value.clone());
            }
            file.add_group(group.finish());
        }
        if !self.ids.is_empty() {
            let mut group = file.create_group(&format!("PartType{}", self.kind));
            let coordinates: Vec<f64> = self.ids.iter().flat_map(|&id| [id as f64, 2.0, 0.0]).collect();
            let shape = [self.ids.len() as u64, 3];
            group
                .create_dataset("Coordinates")
                .with_f64_data(&coordinates)
                .with_shape(&shape)
                .with_chunks(&[1, 3])
                .with_deflate(4);
            group.create_dataset("ParticleIDs").with_u64_data(&self.ids);
            for (name, value) in &self.scalars {
                group.create_dataset(name).with_f32_data(&vec![*value; self.ids.len()]);
            }
            file.add_group(group.finish());
        }
        file.finish().unwrap()
    }
}

pub fn sample() -> Vec<u8> {
    Sample::swift().bytes()
}

#[test]
fn gadget_stores_the_support_and_a_mass_table() {
    let snapshot = first("-", Sample::gadget(0, &[1, u64::MAX], 2).bytes());
    assert_eq!((snapshot.format, snapshot.positions[0]), ("Gadget HDF5", [1.0, 2.0, 0.0]));
    assert_eq!(texts(&snapshot.ids), ["1", "18446744073709551615"]);
    assert_eq!(snapshot.smoothing, Some(Smoothing::Support(vec![0.5; 2])));
    assert_eq!(snapshot.masses, Some(vec![2.5; 2]));
    assert_eq!(snapshot.cell, Cell::rectangular([8.0; 3], [true; 3]).ok());
}

#[test]
fn gadget4_options_give_the_kernel_and_the_box() {
    let set = || AttrValue::String(String::new());
    let isolated = Sample::gadget(0, &[1], 1).with("Config", "WENDLAND_C4_KERNEL", set());
    let snapshot = first("a.hdf5", isolated.bytes());
    assert_eq!((snapshot.kernel.as_deref(), snapshot.cell), (Some("Wendland C4"), None));
    let slab = isolated.with("Config", "PERIODIC", set()).with("Config", "LONG_Z_BITS", AttrValue::F64(2.0));
    assert_eq!(first("a.hdf5", slab.bytes()).cell, Cell::rectangular([8.0, 8.0, 2.0], [true; 3]).ok());
}

#[test]
fn swift_stores_h_and_its_own_gamma() {
    let snapshot = first("a.hdf5", sample());
    assert_eq!(snapshot.smoothing, Some(Smoothing::Length(vec![0.5; 2])));
    assert_eq!(snapshot.masses, Some(vec![3.0; 2]));
    let described = Sample::swift()
        .with("HydroScheme", "Kernel gamma", AttrValue::F32Array(vec![2.25]))
        .with("HydroScheme", "Kernel function", AttrValue::String("Wendland C4".into()));
    let snapshot = first("a.hdf5", described.bytes());
    assert_eq!(snapshot.smoothing, Some(Smoothing::Support(vec![1.125; 2])));
    assert_eq!(snapshot.kernel.as_deref(), Some("Wendland C4"));
}

#[test]
fn swift_runs_may_be_flat_or_open() {
    let flat = first("a.hdf5", Sample::swift().with("Header", "Dimension", AttrValue::I32(2)).bytes());
    assert_eq!(
        (flat.dimensions, flat.cell),
        (2, Cell::rectangular([8.0, 9.0, 1.0], [true, true, false]).ok())
    );
    let open =
        Sample::swift().with("Parameters", "InitialConditions:periodic", AttrValue::String("0".into()));
    assert_eq!(first("a.hdf5", open.bytes()).cell, None);
}

#[test]
fn floats_shortened_by_lossy_compression_keep_their_values() {
    // Nine mantissa bits and eight exponent bits at the low end, with the sign in its usual place.
    let fields = hdf5_pure::Datatype::FloatingPoint {
        size: 4,
        byte_order: hdf5_pure::DatatypeByteOrder::LittleEndian,
        layout: hdf5_pure::FloatingPointLayout {
            bit_offset: 0,
            bit_precision: 32,
            exponent_location: 9,
            exponent_size: 8,
            mantissa_location: 0,
            mantissa_size: 9,
            exponent_bias: 127,
        },
    };
    let values = [1.5_f32, -0.09375, 0.0];
    let stored = values
        .iter()
        .flat_map(|value| (value.abs().to_bits() >> 14 | value.to_bits() & 1 << 31).to_le_bytes())
        .collect();
    let mut file = FileBuilder::new();
    let mut header = file.create_group("Header");
    header.set_attr("NumPart_Total", AttrValue::U64(1));
    file.add_group(header.finish());
    let mut gas = file.create_group("PartType0");
    gas.create_dataset("Coordinates").with_raw_data(fields, stored, 3).with_shape(&[1, 3]);
    file.add_group(gas.finish());
    assert_eq!(first("a.hdf5", file.finish().unwrap()).positions, [values.map(f64::from)]);
}

#[test]
fn the_only_type_is_read_when_there_is_no_gas() {
    let dark_matter = Sample::gadget(1, &[1], 1).bytes();
    assert_eq!(first("a.hdf5", &dark_matter).masses, Some(vec![4.0]));
    assert_refused(
        "a.hdf5 --particle-type 4",
        &dark_matter,
        "PartType4 is empty; pass --particle-type with one of [1]",
    );
}

#[test]
fn any_file_of_a_split_snapshot_gives_all_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(format!("snap_007{name}.hdf5"));
    let part =
        |ids: &[u64]| Sample::gadget(0, ids, 3).with("Header", "NumFilesPerSnapshot", AttrValue::I32(3));
    for (name, ids) in [(".0", &[1, 2][..]), (".1", &[]), (".2", &[3])] {
        fs::write(path(name), part(ids).bytes()).unwrap();
    }
    fs::write(path(""), Sample::gadget(0, &[], 3).with("Header", "Virtual", AttrValue::I32(1)).bytes())
        .unwrap();
    for (name, files) in [(".0", 3), (".1", 3), ("", 4)] {
        let mut frames = open(&path(name), &ReadOptions::default(), |_, _| ()).unwrap();
        assert_eq!(frames.paths().len(), files);
        assert_eq!(texts(&frames.next().unwrap().unwrap().ids), ["1", "2", "3"]);
    }

    let error = || {
        open(&path(".0"), &ReadOptions::default(), |_, _| ())
            .and_then(|mut frames| frames.next().unwrap())
            .unwrap_err()
            .to_string()
    };
    fs::write(path(".2"), Sample { scalars: Vec::new(), ..part(&[3]) }.bytes()).unwrap();
    assert!(error().contains("do not all have the same datasets"));
    fs::write(path(".2"), "damaged").unwrap();
    assert!(error().contains("snap_007.2.hdf5: cannot read"));
    fs::remove_file(path(".2")).unwrap();
    assert!(error().contains("snap_007.2.hdf5 is missing"));
    assert_refused("-", part(&[1]).bytes(), "one of the 3 files");
}

#[test]
fn bad_snapshots_are_refused() {
    assert_refused("a.hdf5", &sample()[..600], "cut short");
    assert_refused("a.hdf5", FileBuilder::new().finish().unwrap(), "no Header group");
    assert_refused(
        "a.hdf5",
        Sample::gadget(0, &[1], 5).bytes(),
        "counts 5 particles in PartType0, but there are 1",
    );
    let negative = Sample { scalars: vec![("SmoothingLengths", -1.0)], ..Sample::swift() };
    assert_refused("a.hdf5", negative.bytes(), "PartType0/SmoothingLengths, row 0: h is -1.0");
}

fn flag() -> AttrValue {
    AttrValue::String(String::new())
}

#[test]
fn gizmo_gives_its_kernel_and_leaves_z_at_zero_in_two_dimensions() {
    let gizmo =
        |id| Sample::gadget(0, &[1, 2], 2).with("Header", "Kernel_Function_ID", AttrValue::I32(id)).bytes();
    for (id, name) in
        [(3, "Cubic"), (4, "Quartic"), (5, "Quintic"), (6, "C2"), (7, "C4"), (8, "quadratic"), (9, "C6")]
    {
        assert!(first("a.hdf5", gizmo(id)).kernel.unwrap().contains(name), "{id}");
    }
    assert_eq!(first("a.hdf5", gizmo(3)).dimensions, 2);
    assert_noted(&first("a.hdf5", gizmo(3)), "--dimensions 3");
    assert_eq!(first("a.hdf5 --dimensions 3", gizmo(3)).dimensions, 3);
    assert_noted(&first("a.hdf5", Sample::gadget(0, &[1, 2], 2).bytes()), "every z is equal");
}

#[test]
fn build_options_open_an_axis_or_rule_out_the_run() {
    let periodic = |sample: Sample| first("a.hdf5", sample.bytes()).cell.unwrap().periodic;
    let gadget4 = Sample::gadget(0, &[1], 1).with("Config", "PERIODIC", flag());
    assert_eq!(
        periodic(gadget4.clone().with("Config", "GRAVITY_TALLBOX", AttrValue::F64(0.0))),
        [false, true, true]
    );
    let arepo =
        Sample::gadget(0, &[1], 1).with("Header", "NumPart_Total_HighWord", AttrValue::U64Array(vec![0; 6]));
    assert_eq!(periodic(arepo.with("Config", "REFLECTIVE_Y", AttrValue::F64(1.0))), [true, false, true]);
    let line = gadget4.with("Config", "ONEDIMS", flag()).bytes();
    assert_refused("a.hdf5", &line, "the run is one-dimensional");
    assert_eq!(first("a.hdf5 --dimensions 3", &line).dimensions, 3);
}

#[test]
fn particles_beyond_the_box_are_a_warning() {
    assert_noted(&first("a.hdf5", Sample::gadget(0, &[1, 25], 2).bytes()), "over 3.0 boxes along x");
    assert_not_noted(&first("a.hdf5", Sample::gadget(0, &[0, 8], 2).bytes()), "outside");
}

#[test]
fn a_mass_in_the_table_wins_in_gadget() {
    for stored in [0.0, 6.0, -1.0] {
        let sample = Sample { scalars: vec![("Masses", stored)], ..Sample::gadget(0, &[1], 1) };
        assert_eq!(first("a.hdf5", sample.bytes()).masses, Some(vec![2.5]));
    }
}

#[test]
fn the_unit_of_length_is_named() {
    let unit = |sample: Sample| first("a.hdf5", sample.bytes()).unit;
    let swift = Sample::swift().with("Units", "Unit length in cgs (U_L)", AttrValue::F64(3.085_677_58e24));
    assert_eq!(unit(swift).as_deref(), Some("Mpc"));
    let gadget =
        Sample::gadget(0, &[1], 1).with("Parameters", "UnitLength_in_cm", AttrValue::F64(3.085_678e21));
    assert_eq!(unit(gadget.with("Parameters", "HubbleParam", AttrValue::F64(0.7))).as_deref(), Some("kpc/h"));
}

/// Four particles, whose coordinates count from 0 to 11.
fn with_positions(name: &str, adjust: impl FnOnce(&mut hdf5_pure::DatasetBuilder)) -> Vec<u8> {
    let mut file = FileBuilder::new();
    let mut header = file.create_group("Header");
    header.set_attr("NumPart_Total", AttrValue::U64(4));
    file.add_group(header.finish());
    let mut gas = file.create_group("PartType0");
    let values: Vec<f64> = (0..12).map(f64::from).collect();
    adjust(gas.create_dataset(name).with_f64_data(&values).with_shape(&[4, 3]));
    file.add_group(gas.finish());
    file.finish().unwrap()
}

#[test]
fn what_would_be_misread_is_refused_by_name() {
    assert_refused("a.hdf5", with_positions("IntCoordinates", |_| ()), "stored as IntCoordinates");
    let resizable = |most: [u64; 2]| {
        with_positions("Coordinates", |dataset| {
            dataset.with_chunks(&[1, 3]).with_maxshape(&most.map(MaxExtent::Fixed));
        })
    };
    assert_refused("a.hdf5", resizable([4, 9]), "has a maxshape wider than its shape");
    assert_eq!(first("a.hdf5", resizable([50, 3])).positions[3], [9.0, 10.0, 11.0]);
}

/// h5py wrote these, since the writer above has no links. `PartType0/Masses` of the first is an external link
/// to the dataset `weights` of `store.h5`, which holds 4 and 6.
const LINKED: &[u8] = include_bytes!("samples/linked.hdf5");
const STORE: &[u8] = include_bytes!("samples/store.h5");

#[test]
fn an_external_link_is_followed_or_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let [snapshot, store] = ["linked.hdf5", "store.h5"].map(|name| folder.path().join(name));
    let read = || open(&snapshot, &ReadOptions::default(), |_, _| ()).unwrap().next().unwrap();
    fs::write(&snapshot, LINKED).unwrap();
    let is_refused = || read().unwrap_err().to_string().contains("Masses is a link into 'store.h5'");
    assert!(is_refused());
    fs::write(&store, sample()).unwrap();
    assert!(is_refused());
    fs::write(&store, STORE).unwrap();
    assert_eq!(read().unwrap().masses, Some(vec![4.0, 6.0]));
    assert_refused("-", LINKED, "is a link into");
    assert_eq!(first_for(Needs::POSITIONS, "-", LINKED).positions.len(), 2);
}
