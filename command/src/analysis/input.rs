//! The frames of the input file that `--frame` selects.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::{Options, System};
use crate::failure::Failure;
use crate::formats::{self, Frames, Snapshot};
use crate::report::counted;

#[derive(Clone, Copy)]
pub enum Selection {
    One(usize),
    Last,
    Range { first: usize, end: Option<usize> },
}

impl FromStr for Selection {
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

pub struct Input<'a> {
    options: &'a Options,
    frames: Frames,
    frames_read: usize,
}

impl<'a> Input<'a> {
    pub(super) fn open(
        options: &'a Options,
        progress: impl Fn(usize, usize) + 'static,
    ) -> Result<Self, Failure> {
        Ok(Self {
            options,
            frames: formats::open(&options.file, &options.reading, progress)?,
            frames_read: 0,
        })
    }

    pub(super) fn paths(&self) -> &[PathBuf] {
        self.frames.paths()
    }

    /// The first frame of the selection.
    pub fn first_frame(&mut self) -> Result<System, Failure> {
        match self.options.frame {
            None => {
                let mut snapshot = self.seek(0)?;
                // Nobody should take a result for that of the whole trajectory.
                if self.read()?.is_some() {
                    snapshot.notes.push("this is the first of several frames; --frame picks others".into());
                }
                self.system(snapshot)
            }
            Some(Selection::One(first) | Selection::Range { first, .. }) => {
                let snapshot = self.seek(first)?;
                self.system(snapshot)
            }
            Some(Selection::Last) => {
                let mut snapshot = self.seek(0)?;
                while let Some(later) = self.read()? {
                    snapshot = later;
                }
                self.system(snapshot)
            }
        }
    }

    /// The next frame of the selection, after [`first_frame`](Self::first_frame).
    pub fn next_frame(&mut self) -> Result<Option<System>, Failure> {
        let snapshot = match self.options.frame {
            Some(Selection::Range { end: None, .. }) => self.read()?,
            Some(Selection::Range { end: Some(end), .. }) if self.frames_read < end => {
                Some(self.seek(self.frames_read)?)
            }
            _ => None,
        };
        snapshot.map(|snapshot| self.system(snapshot)).transpose()
    }

    pub(super) fn only_frame(&mut self) -> Result<System, Failure> {
        if let Some(Selection::Range { .. }) = self.options.frame {
            return Err(Failure::usage("only pairs takes several frames; give --frame a number, or last"));
        }
        let system = self.first_frame()?;
        if system.particle_count() == 0 {
            return Err(system.failure("the frame holds no particles"));
        }
        Ok(system)
    }

    fn read(&mut self) -> Result<Option<Snapshot>, Failure> {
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
        Err(Failure::new(format!(
            "{}: there is no frame {frame}; the file has {}, numbered from 0",
            self.name(),
            counted(self.frames_read, "frame")
        )))
    }

    fn name(&self) -> String {
        let file = &self.options.file;
        if file == Path::new("-") { "standard input".into() } else { file.display().to_string() }
    }

    fn system(&self, snapshot: Snapshot) -> Result<System, Failure> {
        let origin = match self.options.frame {
            Some(_) => format!("{}, frame {}", self.name(), self.frames_read - 1),
            None => self.name(),
        };
        match self.options.boundary.domain(&snapshot) {
            Ok(domain) => Ok(System { origin, format: self.frames.format_name(), snapshot, domain }),
            Err(cause) => Err(Failure::new(format!("{origin}: {cause}"))),
        }
    }
}
