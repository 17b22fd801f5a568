//! LAMMPS data files and text dumps.

mod atom_style;
mod data;
mod dump;
mod header;
mod inference;
mod masses;
mod region;
mod section;
mod types;

pub(super) use atom_style::AtomStyle;
pub(super) use data::read as read_data;
pub(super) use dump::read_frame as read_dump_frame;
