//! A second file, whose particles share the box of the first.

use std::path::PathBuf;

use super::System;
use super::input::Reader;
use crate::failure::Failure;

pub struct Companion {
    reader: Reader,
    current: Option<System>,
}

impl Companion {
    pub(super) fn new(reader: Reader) -> Self {
        Self { reader, current: None }
    }

    pub(super) fn paths(&self) -> &[PathBuf] {
        self.reader.paths()
    }

    /// The frame with the same number as `first`. A file of one frame serves for all.
    pub fn frame_beside(&mut self, first: &System) -> Result<&System, Failure> {
        while self.reader.frames_read() <= first.frame {
            match self.reader.read()? {
                Some(snapshot) => {
                    self.current = Some(self.reader.system(snapshot, first.domain, first.frame > 0))
                }
                None if self.reader.frames_read() == 1 => break,
                None => return Err(self.reader.lacks(first.frame)),
            }
        }
        let other = self.current.as_ref().ok_or_else(|| self.reader.lacks(first.frame))?;
        let [own, wanted] = [other, first].map(|system| system.snapshot.dimensions);
        if own != wanted {
            return Err(
                other.failure(format!("it is {own}D, but the first file is {wanted}D; pass --dimensions"))
            );
        }
        Ok(other)
    }
}
