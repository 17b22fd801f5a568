//! The frames of the input file that `--frame` selects.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use pvl_runtime::Domain;

use super::types::Types;
use super::{Options, System};
use crate::failure::Failure;
use crate::formats::{self, Frames, ReadError, ReadOptions, Snapshot};
use crate::report::counted;

#[derive(Clone, Copy)]
pub enum FrameChoice {
    One(usize),
    Last,
    Range { first: usize, end: Option<usize> },
}

impl FromStr for FrameChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.parse().map_err(|_| "give a number from 0, last, all or FIRST:END");
        let bound = |text: &str| (!text.is_empty()).then(|| number(text)).transpose();
        match (text, text.split_once(':')) {
            ("last" | "-1", _) => Ok(Self::Last),
            ("all", _) => Ok(Self::Range { first: 0, end: None }),
            (_, None) => number(text).map(Self::One),
            (_, Some((first, end))) => match (bound(first)?.unwrap_or(0), bound(end)?) {
                (first, Some(end)) if end <= first => Err("the range holds no frame, since END is left out"),
                (first, end) => Ok(Self::Range { first, end }),
            },
        }
    }
}

/// Counts the frames of a file as it reads them.
pub(super) struct Reader {
    name: String,
    frames: Frames,
    frames_read: usize,
}

impl Reader {
    pub fn open(
        file: &Path,
        options: &ReadOptions,
        progress: impl Fn(usize, usize) + 'static,
    ) -> Result<Self, Failure> {
        let name = if file == Path::new("-") { "standard input".into() } else { file.display().to_string() };
        Ok(Self { name, frames: formats::open(file, options, progress)?, frames_read: 0 })
    }

    pub fn paths(&self) -> &[PathBuf] {
        self.frames.paths()
    }

    pub fn frames_read(&self) -> usize {
        self.frames_read
    }

    pub fn read(&mut self) -> Result<Option<Snapshot>, ReadError> {
        let snapshot = self.frames.next().transpose()?;
        self.frames_read += usize::from(snapshot.is_some());
        Ok(snapshot)
    }

    fn seek(&mut self, frame: usize) -> Result<Snapshot, Failure> {
        while let Some(snapshot) = self.read()? {
            if self.frames_read > frame {
                return Ok(snapshot);
            }
        }
        Err(self.lacks(frame))
    }

    pub fn lacks(&self, frame: usize) -> Failure {
        let frames = counted(self.frames_read, "frame");
        Failure::new(format!(
            "{}: there is no frame {frame}; the file has {frames}, numbered from 0",
            self.name
        ))
    }

    fn origin(&self, names_frame: bool) -> String {
        if names_frame { format!("{}, frame {}", self.name, self.frames_read - 1) } else { self.name.clone() }
    }

    /// Of the frame that was read last.
    pub fn system(&self, mut snapshot: Snapshot, domain: Domain, names_frame: bool) -> System {
        System {
            origin: self.origin(names_frame),
            format: self.frames.format_name(),
            frame: self.frames_read - 1,
            types: Types::new(std::mem::take(&mut snapshot.types), snapshot.positions.len()),
            file_rows: None,
            snapshot,
            domain,
        }
    }
}

pub struct Input<'a> {
    options: &'a Options,
    reader: Reader,
}

impl<'a> Input<'a> {
    pub(super) fn new(options: &'a Options, reader: Reader) -> Self {
        Self { options, reader }
    }

    /// The first of the chosen frames.
    pub fn first_frame(&mut self) -> Result<System, Failure> {
        let first = match self.options.frame {
            Some(FrameChoice::One(first) | FrameChoice::Range { first, .. }) => first,
            None | Some(FrameChoice::Last) => 0,
        };
        let mut snapshot = self.reader.seek(first)?;
        if let Some(FrameChoice::Last) = self.options.frame {
            while let Some(later) = self.reader.read()? {
                snapshot = later;
            }
        }
        let mut system = self.system(snapshot)?;
        if self.options.frame.is_none() {
            // Nobody should take a result for that of the whole trajectory.
            let note = match self.reader.read() {
                Ok(next) => next.map(|_| "this is the first of several frames; --frame picks others".into()),
                Err(error) if error.is_damage() => return Err(error.into()),
                Err(error) => Some(format!("warning: what follows the first frame cannot be read: {error}")),
            };
            system.snapshot.notes.extend(note);
        }
        Ok(system)
    }

    /// The next of the chosen frames, after [`first_frame`](Self::first_frame).
    pub fn next_frame(&mut self) -> Result<Option<System>, Failure> {
        let next = self.reader.frames_read;
        let snapshot = match self.options.frame {
            Some(FrameChoice::Range { end: None, .. }) => self.reader.read()?,
            Some(FrameChoice::Range { end: Some(end), .. }) if next < end => Some(self.reader.seek(next)?),
            _ => None,
        };
        snapshot.map(|snapshot| self.system(snapshot)).transpose()
    }

    pub(super) fn only_frame(&mut self) -> Result<System, Failure> {
        if let Some(FrameChoice::Range { .. }) = self.options.frame {
            return Err(Failure::usage("only pairs takes several frames; give --frame a number, or last"));
        }
        let system = self.first_frame()?;
        if system.particle_count() == 0 {
            return Err(system.failure("the frame holds no particles"));
        }
        Ok(system)
    }

    fn system(&self, snapshot: Snapshot) -> Result<System, Failure> {
        let names_frame = self.options.frame.is_some();
        match self.options.boundary.domain(&snapshot) {
            Ok(domain) => Ok(self.reader.system(snapshot, domain, names_frame)),
            Err(cause) => Err(Failure::new(format!("{}: {cause}", self.reader.origin(names_frame)))),
        }
    }
}
