//! The options of every command that reads a file.

use std::fmt;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use pvl_runtime::Isa;

use super::boundary::Boundary;
use super::input::FrameChoice;
use crate::formats::ReadOptions;

/// More than any machine has cores, and few enough that starting them is quick.
const MOST_THREADS: i64 = 1024;

// The struct has no doc comment because clap would show it as the description of the command.
#[derive(Args)]
pub struct Options {
    /// A table, .npy, XYZ, GRO, PDB, LAMMPS or HDF5 file, perhaps gzipped; - reads standard input
    pub(super) file: PathBuf,

    /// Write a table to OUT.csv or OUT.npy; - writes CSV to standard output
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,

    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub(super) json: bool,

    /// Which frame of a trajectory: a number from 0, or last; pairs also takes all, or FIRST:END
    /// without END itself [default: 0]
    #[arg(long, value_name = "FRAME", allow_negative_numbers = true)]
    pub(super) frame: Option<FrameChoice>,

    /// Only the particles of these types, by number, label or element; rows keep their numbers in the file
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = type_name)]
    pub select: Vec<String>,

    #[command(flatten)]
    pub(super) boundary: Boundary,

    /// The instruction set: scalar, avx, avx2, avx512 or neon [default: the widest that the CPU has]
    #[arg(long, help_heading = HEADING)]
    pub(super) isa: Option<Isa>,

    /// The precision of the arithmetic on each pair
    #[arg(long, value_enum, default_value_t = Precision::F64, ignore_case = true, help_heading = HEADING)]
    pub(super) precision: Precision,

    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = HEADING)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    pub(super) threads: Option<u16>,

    #[command(flatten)]
    pub(super) reading: ReadOptions,
}

const HEADING: &str = "Computing";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Precision {
    F32,
    F64,
}

impl fmt::Display for Precision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::F32 { "f32" } else { "f64" })
    }
}

pub fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a finite number"))
}

pub fn type_name(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|name| !name.is_empty()).ok_or("the name of a type cannot be empty")
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|number| *number > 0.0).ok_or_else(|| format!("{text} is not positive"))
}

pub fn zero_or_more(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|number| *number >= 0.0).ok_or_else(|| format!("{text} is negative"))
}
