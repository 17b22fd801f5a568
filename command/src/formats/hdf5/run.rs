//! What a snapshot says about its run: the code, the box and the kernel.

use super::container::{Attributes, Container};
use crate::formats::{Cell, ReadOptions, Snapshot};

/// Gadget-4 records its compile-time options as attributes of `Config`.
const GADGET_KERNELS: [(&str, &str); 4] = [
    ("CUBIC_SPLINE_KERNEL", "Cubic spline (M4)"),
    ("WENDLAND_C2_KERNEL", "Wendland C2"),
    ("WENDLAND_C4_KERNEL", "Wendland C4"),
    ("WENDLAND_C6_KERNEL", "Wendland C6"),
];

/// The kernels that GIZMO's `Kernel_Function_ID` counts from 1.
const GIZMO_KERNELS: [&str; 9] = [
    "Linear ramp",
    "Quadratic",
    "Cubic spline (M4)",
    "Quartic spline (M5)",
    "Quintic spline (M6)",
    "Wendland C2",
    "Wendland C4",
    "Two-part quadratic",
    "Wendland C6",
];

/// In centimetres.
const LENGTH_UNITS: [(&str, f64); 8] = [
    ("Gpc", 3.085_678e27),
    ("Mpc", 3.085_678e24),
    ("kpc", 3.085_678e21),
    ("pc", 3.085_678e18),
    ("au", 1.495_979e13),
    ("km", 1e5),
    ("m", 1e2),
    ("cm", 1.0),
];
const AXES: [&str; 3] = ["X", "Y", "Z"];
const SWIFT_LENGTH_UNIT: &str = "Unit length in cgs (U_L)";

pub(super) struct Run {
    pub is_swift: bool,
    pub is_gizmo: bool,
    /// SWIFT's ratio of support radius to smoothing length.
    pub gamma: Option<f64>,
    /// With no particles yet.
    pub snapshot: Snapshot,
}

impl Run {
    pub fn read(file: &Container, header: &Attributes, options: &ReadOptions) -> Result<Self, String> {
        let group = |name| file.attributes(name).map(Option::unwrap_or_default);
        let hydro = group("HydroScheme")?;
        let units = group("Units")?;
        let parameters = group("Parameters")?;
        let config = file.attributes("Config")?;
        // SWIFT's initial conditions name no code and use Gadget's dataset names, but have these units.
        let is_swift = header.text("Code").is_some_and(|code| code.eq_ignore_ascii_case("swift"))
            || hydro.has("Kernel function")
            || units.has(SWIFT_LENGTH_UNIT);
        let is_gizmo = header.has("GIZMO_version") || header.has("Kernel_Function_ID");
        // Gadget-4 dropped the high words that its relatives, whose options differ, still write.
        let is_gadget4 = config.is_some() && !header.has("NumPart_Total_HighWord");
        let config = config.unwrap_or_default();

        let mut snapshot = Snapshot::new(if is_swift { "SWIFT HDF5" } else { "Gadget HDF5" });
        snapshot.dimensions = match options.dimensions {
            Some(dimensions) => dimensions.into(),
            None => dimensions(header, &config)?,
        };
        snapshot.kernel = hydro.text("Kernel function").or_else(|| kernel(header, &config));
        snapshot.unit = length_unit(header, &units, &parameters);

        let needs = &options.needs;
        let stated = parameters
            .number("InitialConditions:periodic")
            .or(group("RuntimePars")?.number("PeriodicBoundariesOn"));
        let periodic = stated.map(|flag| flag != 0.0).or(is_gadget4.then(|| config.has("PERIODIC")));
        let wraps = [0, 1, 2].map(|axis| periodic != Some(false) && !is_walled(&config, axis));
        let cell = cell(header, &config, snapshot.dimensions, wraps);
        if periodic == Some(false) {
            // The lengths serve only if --periodic asks for them.
            snapshot.cell = cell.ok().flatten().filter(|_| !needs.cell.periodicity);
            snapshot.note_on_periodicity(needs, "the run is not periodic");
        } else {
            snapshot.set_cell(needs, cell)?;
            if periodic.is_none() && snapshot.cell.is_some() {
                snapshot.note_on_periodicity(needs, "BoxSize is taken as a periodic box");
            }
        }

        match hydro.number("Kernel gamma").filter(|_| needs.smoothing && options.smoothing.is_none()) {
            Some(gamma) if !(1.0..=10.0).contains(&gamma) => {
                Err(format!("no kernel has a gamma of {gamma:?}"))
            }
            gamma => Ok(Self { is_swift, is_gizmo, gamma, snapshot }),
        }
    }
}

pub(super) fn one_dimensional(evidence: &str) -> String {
    format!("{evidence}, but only 2 and 3 dimensions are supported; --dimensions takes it as one of those")
}

fn dimensions(header: &Attributes, config: &Attributes) -> Result<usize, String> {
    match header.number("Dimension") {
        None if config.has("ONEDIMS") => Err(one_dimensional("the run is one-dimensional (ONEDIMS)")),
        None if config.has("TWODIMS") => Ok(2),
        None | Some(3.0) => Ok(3),
        Some(2.0) => Ok(2),
        Some(other) => Err(one_dimensional(&format!("Header/Dimension is {other:?}"))),
    }
}

fn kernel(header: &Attributes, config: &Attributes) -> Option<String> {
    if let Some(id) = header.number("Kernel_Function_ID") {
        let known = (1..).zip(GIZMO_KERNELS).find(|(other, _)| f64::from(*other) == id);
        return Some(known.map_or_else(|| format!("Kernel_Function_ID {id:?}"), |(_, name)| name.to_owned()));
    }
    GADGET_KERNELS.iter().find(|(option, _)| config.has(option)).map(|(_, name)| (*name).to_owned())
}

/// Gadget's relatives give their unit over the Hubble parameter h, but GIZMO writes it with h applied.
fn length_unit(header: &Attributes, units: &Attributes, parameters: &Attributes) -> Option<String> {
    let either = |name| header.number(name).or(parameters.number(name)).or(units.number(name));
    let absolute = units.number(SWIFT_LENGTH_UNIT).or(header.number("UnitLength_In_CGS"));
    let length =
        absolute.or(either("UnitLength_in_cm")).filter(|length| length.is_normal() && *length > 0.0)?;
    let is_over_h = absolute.is_none() && either("HubbleParam").is_some_and(|h| h > 0.0 && h != 1.0);
    let (name, size) = LENGTH_UNITS.into_iter().find(|(_, size)| length > 0.999 * size)?;
    let factor = if length < 1.001 * size { String::new() } else { format!("{:.3} ", length / size) };
    Some(format!("{factor}{name}{}", if is_over_h { "/h" } else { "" }))
}

/// Gadget-4's tall box is open along one axis, and Arepo's `REFLECTIVE` axes have walls or outflow.
fn is_walled(config: &Attributes, axis: usize) -> bool {
    let open_axis = config.has("GRAVITY_TALLBOX").then(|| config.number("GRAVITY_TALLBOX").unwrap_or(2.0));
    open_axis == Some(axis as f64) || config.has(&format!("REFLECTIVE_{}", AXES[axis]))
}

/// Runs without a box write a `BoxSize` of zero.
fn cell(
    header: &Attributes,
    config: &Attributes,
    dimensions: usize,
    wraps: [bool; 3],
) -> Result<Option<Cell>, String> {
    let stretch = |axis: &str| {
        let halvings = config.number(&format!("LONG_{axis}_BITS")).unwrap_or(0.0);
        let name = format!("LONG_{axis}");
        // An option whose value is not a plain number must not pass for an absent one.
        let factor = if config.has(&name) { config.number(&name).unwrap_or(f64::NAN) } else { 1.0 };
        factor / halvings.exp2()
    };
    let lengths = match header.numbers("BoxSize")[..] {
        [] | [0.0] | [0.0, 0.0, 0.0] => return Ok(None),
        [side] => AXES.map(|axis| side * stretch(axis)),
        [x, y] | [x, y, _] if dimensions == 2 => [x, y, 1.0],
        [x, y, z] => [x, y, z],
        _ => return Err("Header/BoxSize should have one or three numbers".into()),
    };
    if !lengths.iter().all(|length| *length > 0.0) {
        return Err(format!("Header/BoxSize gives the lengths {lengths:?}, which must be positive"));
    }
    Cell::rectangular(lengths, wraps).map(Some)
}
