//! Formats that people may well try, and what to do with each.

use super::number;

/// Containers that can be undone before reading.
const WRAPPED: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "a zip archive (.npz or .xlsx); save the positions as .npy or CSV"),
    (b"BZh", "compressed with bzip2; pipe it through bzcat and read -"),
    (b"\xfd7zXZ", "compressed with xz; pipe it through xzcat and read -"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat and read -"),
];

struct Unread {
    kind: &'static str,
    /// A Python library that reads it.
    reader: &'static str,
    signatures: &'static [&'static [u8]],
    extensions: &'static [&'static str],
}

const fn unread(
    kind: &'static str,
    reader: &'static str,
    signatures: &'static [&'static [u8]],
    extensions: &'static [&'static str],
) -> Unread {
    Unread { kind, reader, signatures, extensions }
}

const GADGET_STARTS: &[&[u8]] = &[b"\0\x01\0\0", b"\0\0\x01\0", b"\x08\0\0\0HEAD", b"\0\0\0\x08HEAD"];
const DCD_STARTS: &[&[u8]] = &[b"T\0\0\0CORD", b"\0\0\0TCORD", b"T\0\0\0\0\0\0\0CORD"];
const CIF: Unread = unread("a CIF file", "ASE or gemmi", &[], &["cif", "mmcif"]);
const VASP: Unread = unread("a VASP POSCAR or XDATCAR file", "ASE", &[], &["vasp", "poscar"]);
const MOL2: Unread = unread("a MOL2 file", "MDAnalysis", &[], &["mol2"]);
const MOLFILE: Unread = unread("a MOL or SDF file", "ASE or RDKit", &[], &["sdf"]);
const UNREAD: [Unread; 20] = [
    unread("a GROMACS XTC trajectory", "MDAnalysis", &[b"\0\0\x07\xcb", b"\0\0\x07\xe7"], &["xtc"]),
    unread("a GROMACS TRR trajectory", "MDAnalysis", &[b"\0\0\x07\xc9"], &["trr"]),
    unread("a GROMACS run input", "MDAnalysis", &[], &["tpr"]),
    unread("a DCD trajectory", "MDAnalysis", DCD_STARTS, &["dcd"]),
    unread("a GSD file of HOOMD-blue", "gsd", &[b"\xdf\x65\xdf\x65\xdf\x65\xdf\x65"], &["gsd"]),
    unread("a NetCDF file", "MDAnalysis", &[b"CDF\x01", b"CDF\x02", b"CDF\x05"], &["nc", "ncdf"]),
    unread("an AMBER coordinate file", "MDAnalysis", &[], &["inpcrd", "rst7", "mdcrd"]),
    unread("an ASE trajectory", "ASE", &[b"- of Ulm"], &[]),
    unread("a LAMMPS restart file", "the lammps module", &[b"LammpS RestartT"], &[]),
    unread("a binary Gadget snapshot", "pynbody", GADGET_STARTS, &[]),
    unread("a Tipsy snapshot", "pynbody", &[], &["tipsy"]),
    unread("a FITS file", "Astropy", &[b"SIMPLE  ="], &["fits"]),
    unread("a Parquet file", "pandas", &[], &["parquet"]),
    unread("a VTK file", "meshio", &[b"# vtk DataFile"], &["vtk", "vtu", "vtp"]),
    unread("a Gaussian cube file", "ASE", &[], &["cube"]),
    unread("an XSF file", "ASE", &[], &["xsf"]),
    CIF,
    VASP,
    MOL2,
    MOLFILE,
];

impl Unread {
    fn refusal(&self) -> String {
        format!("this is {}, which pvl does not read; {}", self.kind, through_python(self.reader))
    }
}

/// The way out for anything that is not read.
pub(super) fn through_python(reader: &str) -> String {
    format!("load it with {reader}, and pass the positions to the Python package pseudoverlet")
}

/// Why a file with these first bytes is refused, if it is.
pub(super) fn by_content(head: &[u8], lower_case_lines: &[&str]) -> Option<String> {
    if let Some((_, kind)) = WRAPPED.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Some(format!("this is {kind}"));
    }
    let is_signed = |format: &&Unread| format.signatures.iter().any(|signature| head.starts_with(signature));
    let has_line = |start: &str| lower_case_lines.iter().any(|line| line.trim_start().starts_with(start));
    let format = match UNREAD.iter().find(is_signed) {
        Some(format) => format,
        None if has_line("data_") && (has_line("_cell") || has_line("_atom_site") || has_line("loop_")) => {
            &CIF
        }
        None if has_line("@<tripos>") => &MOL2,
        None if lower_case_lines.get(3).is_some_and(|line| is_molfile_count(line)) => &MOLFILE,
        None if starts_as_poscar(lower_case_lines) => &VASP,
        None => return None,
    };
    Some(format.refusal())
}

pub(super) fn by_extension(extension: &str) -> Option<String> {
    UNREAD.iter().find(|format| format.extensions.contains(&extension)).map(Unread::refusal)
}

fn is_molfile_count(line: &str) -> bool {
    line.trim_end().ends_with(" v2000") || line.trim_end().ends_with(" v3000")
}

/// A title, a scale, three vectors, the species or their counts, and soon the kind of coordinates.
fn starts_as_poscar(lines: &[&str]) -> bool {
    let numbers = |line: &str| line.split_whitespace().map_while(number::parse).count();
    let [_, scale, a, b, c, _, rest @ ..] = lines else { return false };
    let is_mode = |line: &&str| line.trim_start().starts_with(['d', 'c', 'k', 's']) && !line.contains('.');
    matches!(numbers(scale), 1 | 3)
        && [a, b, c].iter().all(|vector| numbers(vector) == 3)
        && rest.iter().take(2).any(is_mode)
}
