//! What a snapshot says about its run: the code, the box and the kernel.

use super::container::{Attributes, Container};
use crate::formats::{Cell, Snapshot};

/// Gadget-4 records its compile-time options as attributes of `Config`.
const GADGET_KERNELS: [(&str, &str); 4] = [
    ("CUBIC_SPLINE_KERNEL", "Cubic spline (M4)"),
    ("WENDLAND_C2_KERNEL", "Wendland C2"),
    ("WENDLAND_C4_KERNEL", "Wendland C4"),
    ("WENDLAND_C6_KERNEL", "Wendland C6"),
];

pub(super) struct Run {
    pub is_swift: bool,
    /// SWIFT's ratio of support radius to smoothing length.
    pub gamma: Option<f64>,
    /// With no particles yet.
    pub snapshot: Snapshot,
}

impl Run {
    pub fn read(file: &Container, header: &Attributes) -> Result<Self, String> {
        let group = |name| file.attributes(name).map(Option::unwrap_or_default);
        let (hydro, config) = (group("HydroScheme")?, file.attributes("Config")?);
        // SWIFT's initial conditions name no code and use Gadget's dataset names, but have these units.
        let is_swift = header.text("Code").is_some_and(|code| code.eq_ignore_ascii_case("swift"))
            || hydro.has("Kernel function")
            || group("Units")?.has("Unit length in cgs (U_L)");
        // Gadget-4 dropped the high words that its relatives, whose options differ, still write.
        let is_gadget4 = config.is_some() && !header.has("NumPart_Total_HighWord");
        let config = config.unwrap_or_default();

        let mut snapshot = Snapshot::new(if is_swift { "SWIFT HDF5" } else { "Gadget HDF5" });
        snapshot.dimensions = match header.number("Dimension") {
            None if config.has("TWODIMS") => 2,
            None | Some(3.0) => 3,
            Some(2.0) => 2,
            Some(other) => return Err(format!("Header/Dimension is {other:?}; only 2 and 3 are supported")),
        };
        let configured_kernel = GADGET_KERNELS.iter().find(|(option, _)| config.has(option));
        snapshot.kernel =
            hydro.text("Kernel function").or(configured_kernel.map(|(_, name)| (*name).to_owned()));

        let stated = group("Parameters")?
            .number("InitialConditions:periodic")
            .or(group("RuntimePars")?.number("PeriodicBoundariesOn"));
        let periodic = stated.map(|flag| flag != 0.0).or(is_gadget4.then(|| config.has("PERIODIC")));
        if periodic == Some(false) {
            snapshot.note("the run is not periodic");
        } else {
            snapshot.cell = periodic_cell(header, &config, snapshot.dimensions)?;
            if periodic.is_none() && snapshot.cell.is_some() {
                snapshot.note("BoxSize is taken as a periodic box");
            }
        }

        let gamma = hydro.number("Kernel gamma");
        match gamma {
            Some(gamma) if !(1.0..=10.0).contains(&gamma) => {
                Err(format!("no kernel has a gamma of {gamma:?}"))
            }
            _ => Ok(Self { is_swift, gamma, snapshot }),
        }
    }
}

/// Runs without a box write a `BoxSize` of zero.
fn periodic_cell(
    header: &Attributes,
    config: &Attributes,
    dimensions: usize,
) -> Result<Option<Cell>, String> {
    let stretch = |axis: &str| {
        let halvings = config.number(&format!("LONG_{axis}_BITS")).unwrap_or(0.0);
        config.number(&format!("LONG_{axis}")).unwrap_or(1.0) / halvings.exp2()
    };
    let lengths = match header.numbers("BoxSize")[..] {
        [] | [0.0] | [0.0, 0.0, 0.0] => return Ok(None),
        [side] => ["X", "Y", "Z"].map(|axis| side * stretch(axis)),
        [x, y] | [x, y, _] if dimensions == 2 => [x, y, 1.0],
        [x, y, z] => [x, y, z],
        _ => return Err("Header/BoxSize should have one or three numbers".into()),
    };
    if !lengths.iter().all(|length| *length > 0.0) {
        return Err(format!("Header/BoxSize gives the lengths {lengths:?}, which must be positive"));
    }
    Cell::rectangular(lengths, [true; 3]).map(Some)
}
