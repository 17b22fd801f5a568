//! Command-line options that settle what a file leaves open.

use clap::{Args, ValueEnum};

use super::Needs;
use super::error::Fault;
use super::lammps::AtomStyle;
use super::role::Role;

// The struct has no doc comment because clap would show it as the description of the command.
#[derive(Args, Clone, Debug, Default)]
pub struct ReadOptions {
    /// The file's format [default: from its content and name]
    #[arg(long, value_enum, ignore_case = true, help_heading = HEADING)]
    pub(super) format: Option<Format>,

    /// What the columns of a table, XYZ or .npy file hold, in order: id, type, x, y, z, vx, vy, vz,
    /// mass, h, support, weight, frame, or _ to skip one
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(value_parser = Role::from_option, help_heading = HEADING)]
    pub(super) columns: Vec<Role>,

    /// Whether a table's first row, if it is 0,1,2 as pandas writes, is a header [default: if no
    /// other row has a whole number for a coordinate]
    #[arg(long, value_enum, value_name = "yes|no", ignore_case = true, help_heading = HEADING)]
    #[arg(hide_possible_values = true)]
    pub(super) header: Option<Answer>,

    /// The decimal mark of a table, XYZ or LAMMPS file; the other mark may then group thousands
    #[arg(long, value_enum, value_name = "MARK", ignore_case = true, help_heading = HEADING)]
    pub(super) decimal: Option<DecimalMark>,

    /// The atom_style of a LAMMPS data file that does not name it, such as full or hybrid,sphere,charge
    #[arg(long, value_name = "STYLE", value_parser = AtomStyle::from_option, help_heading = HEADING)]
    pub(super) atom_style: Option<AtomStyle>,

    /// Which PartType of an HDF5 snapshot to read [default: 0, the gas]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    pub(super) particle_type: Option<u8>,

    /// What the file's smoothing lengths measure [default: the convention of its format]
    #[arg(long, value_enum, value_name = "MEANING", ignore_case = true, help_heading = HEADING)]
    pub(super) smoothing: Option<SmoothingMeaning>,

    /// Whether particles that lie in one xy plane form a 2D or a 3D system
    #[arg(long, value_name = "2|3")]
    #[arg(value_parser = clap::value_parser!(u8).range(2..=3), help_heading = HEADING)]
    pub(super) dimensions: Option<u8>,

    #[arg(skip)]
    pub(super) needs: Needs,

    /// The options were meant for another file, so those that do not apply are passed over.
    #[arg(skip)]
    is_borrowed: bool,
}

const HEADING: &str = "Reading the file";

impl ReadOptions {
    pub fn for_job(&self, needs: Needs) -> Self {
        Self { needs, ..self.clone() }
    }

    /// The same options for a second file, whose format may differ.
    pub fn for_other_file(&self, needs: Needs) -> Self {
        Self { format: None, is_borrowed: true, ..self.for_job(needs) }
    }

    /// Whether it is left to the reader to tell a two-dimensional system.
    pub(super) fn leaves_dimensions(&self) -> bool {
        self.dimensions.is_none() && !self.needs.cell.wraps_z
    }

    /// Refuses an option that the format would ignore, since the user expects it to change the result.
    pub(super) fn check_against(&self, format: Format) -> Result<(), Fault> {
        let misplaced = if self.is_borrowed {
            return Ok(());
        } else if self.header.is_some() && format != Format::Table {
            "--header applies only to tables"
        } else if !self.columns.is_empty() && !matches!(format, Format::Table | Format::Xyz | Format::Npy) {
            "--columns applies only to tables, XYZ and .npy files"
        } else if self.decimal.is_some()
            && matches!(format, Format::Npy | Format::Gro | Format::Pdb | Format::Hdf5)
        {
            "--decimal applies only to tables, XYZ and LAMMPS files"
        } else if self.atom_style.is_some() && format != Format::LammpsData {
            "--atom-style applies only to LAMMPS data files"
        } else if self.particle_type.is_some() && format != Format::Hdf5 {
            "--particle-type applies only to HDF5 snapshots"
        } else {
            return Ok(());
        };
        Err(Fault::new(misplaced))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[value(aliases = ["csv", "tsv"])]
    Table,
    Npy,
    #[value(alias = "extxyz")]
    Xyz,
    Gro,
    Pdb,
    LammpsData,
    LammpsDump,
    Hdf5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum SmoothingMeaning {
    H,
    Support,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Answer {
    Yes,
    No,
}
