//! Readers for the files that simulators write. `docs/file-formats.md` lists the conventions.

mod binary;
mod cell;
mod columns;
mod detect;
mod error;
mod fields;
mod gro;
mod hdf5;
mod labels;
mod lammps;
mod lines;
mod needs;
mod npy;
mod number;
mod options;
mod pdb;
mod role;
mod snapshot;
mod source;
mod stacked;
mod table;
#[cfg(test)]
mod tests;
mod unread;
mod xyz;

use std::path::{Path, PathBuf};

use clap::ValueEnum;

pub use cell::Cell;
pub use error::{ReadError, excerpt, listed, printable};
pub use labels::{Label, Labels};
pub use needs::{CellNeeds, Needs};
pub use options::ReadOptions;
pub use snapshot::{Naming, Smoothing, Snapshot};

use error::Fault;
use lines::Lines;
use options::Format;
use source::Source;
use stacked::Stacked;

/// Molecules are often kept whole or unwrapped, so only a span of several boxes is worth a warning.
const MOST_BOXES_SPANNED: f64 = 4.0;
/// The codes that write HDF5 snapshots keep their particles in the box.
const MOST_BOXES_IN_A_SNAPSHOT: f64 = 1.1;

/// Opens a file, or standard input for `-`, and works out its format. `progress` is told the bytes read
/// so far and in all, where the size is known.
pub fn open(
    path: &Path,
    options: &ReadOptions,
    progress: impl Fn(usize, usize) + 'static,
) -> Result<Frames, ReadError> {
    Source::open(path, progress)
        .and_then(|source| Frames::new(path, source, options))
        .map_err(|fault| fault.in_file(path))
}

/// The frames of a file, read one at a time. There is at least one item, and none after an error.
pub struct Frames {
    path: PathBuf,
    paths: Vec<PathBuf>,
    options: ReadOptions,
    format: Format,
    reader: Option<Reader>,
    started: bool,
}

/// Reads the next frame of a text format, or `None` at the end of the file.
type ReadFrame = Box<dyn FnMut(&mut Lines, &ReadOptions) -> Result<Option<Snapshot>, Fault>>;

enum Reader {
    Text(Lines, ReadFrame),
    Npy(Source),
    Hdf5(hdf5::Parts),
    Stacked(Box<Stacked>),
}

impl Frames {
    fn new(path: &Path, source: Source, options: &ReadOptions) -> Result<Self, Fault> {
        let format = options.format.map_or_else(|| detect::format(path, source.head()), Ok)?;
        options.check_against(format)?;
        let mut paths = vec![path.to_owned()];
        let text = |source, read_frame: ReadFrame| Reader::Text(Lines::new(source), read_frame);
        let reader = match format {
            Format::Table => text(source, Box::new(table::read)),
            Format::Xyz => text(source, Box::new(xyz::read_frame)),
            Format::Gro => text(source, Box::new(gro::read_frame)),
            Format::Pdb => {
                let mut models = pdb::Models::default();
                text(source, Box::new(move |lines, options| models.read_frame(lines, &options.needs)))
            }
            Format::LammpsData => text(source, Box::new(lammps::read_data)),
            Format::LammpsDump => text(source, Box::new(lammps::read_dump_frame)),
            Format::Npy => Reader::Npy(source),
            Format::Hdf5 => {
                let parts = hdf5::Parts::find(path, source)?;
                paths.extend(parts.paths().iter().filter(|part| *part != path).cloned());
                Reader::Hdf5(parts)
            }
        };
        Ok(Self {
            path: path.to_owned(),
            paths,
            options: options.clone(),
            format,
            reader: Some(reader),
            started: false,
        })
    }

    /// Every file that the frames come from; `-` stands for standard input.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The format, as `--format` names it.
    pub fn format_name(&self) -> String {
        self.format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    fn read_frame(&mut self) -> Result<Option<Snapshot>, Fault> {
        let first = !std::mem::replace(&mut self.started, true);
        let snapshot = match &mut self.reader {
            Some(Reader::Text(lines, read_frame)) => match read_frame(lines, &self.options)? {
                Some(mut snapshot) => {
                    lines.add_notes(&mut snapshot.notes)?;
                    Some(snapshot)
                }
                None => None,
            },
            Some(Reader::Npy(source)) if first => Some(npy::read(source, &self.options)?),
            Some(Reader::Hdf5(parts)) if first => Some(hdf5::read(parts, &self.options)?),
            Some(Reader::Stacked(stacked)) => stacked.next(),
            _ => None,
        };
        match snapshot {
            None if first => Err(Fault::new("the file holds no particles")),
            None => Ok(None),
            Some(snapshot) if snapshot.frame_labels.is_some() => {
                self.reader = Some(Reader::Stacked(Box::new(Stacked::new(snapshot))));
                self.read_frame()
            }
            Some(snapshot) => {
                let mut snapshot = snapshot.settle(&self.options)?;
                let most =
                    if self.format == Format::Hdf5 { MOST_BOXES_IN_A_SNAPSHOT } else { MOST_BOXES_SPANNED };
                snapshot.note_strays(&self.options.needs, most);
                Ok(Some(snapshot))
            }
        }
    }
}

impl Iterator for Frames {
    type Item = Result<Snapshot, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.read_frame().map_err(|fault| fault.in_file(&self.path)).transpose();
        if !matches!(item, Some(Ok(_))) {
            self.reader = None;
        }
        item
    }
}
