//! A recorded simulation in a rectangular periodic box.
//!
//! `work.json` holds `atoms`, `frames` and the three sides of the `box`. `frames.f32` holds the unwrapped
//! positions of every step, little-endian.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::work::Failure;

const BYTES_PER_ATOM: usize = size_of::<[f32; 3]>();

pub struct Trajectory {
    pub folder: PathBuf,
    pub atoms: usize,
    pub frames: usize,
    pub sides: [f64; 3],
    bytes: Vec<u8>,
}

/// Parses a file, and names it in any failure.
pub fn parse_file<T>(path: &Path, parse: impl FnOnce(Vec<u8>) -> Result<T, Failure>) -> Result<T, Failure> {
    let parsed = fs::read(path).map_err(Failure::from).and_then(parse);
    parsed.map_err(|failure| format!("{}: {failure}", path.display()).into())
}

fn count(shape: &Value, key: &str) -> Result<usize, Failure> {
    let count = shape[key].as_u64().filter(|&count| count > 0);
    Ok(count.ok_or_else(|| format!("`{key}` must be a positive integer"))?.try_into()?)
}

impl Trajectory {
    pub fn read(folder: &Path) -> Result<Self, Failure> {
        let empty = parse_file(&folder.join("work.json"), |text| {
            let shape: Value = serde_json::from_slice(&text)?;
            Ok(Self {
                folder: folder.to_owned(),
                atoms: count(&shape, "atoms")?,
                frames: count(&shape, "frames")?,
                sides: serde_json::from_value(shape["box"].clone()).or(Err("`box` must be three numbers"))?,
                bytes: Vec::new(),
            })
        })?;
        parse_file(&folder.join("frames.f32"), |bytes| {
            let Self { atoms, frames, .. } = empty;
            if bytes.len() != atoms.saturating_mul(frames).saturating_mul(BYTES_PER_ATOM) {
                return Err(format!("{} bytes are not {frames} frames of {atoms} atoms", bytes.len()).into());
            }
            Ok(Self { bytes, ..empty })
        })
    }

    pub fn frame(&self, frame: usize) -> Vec<[f64; 3]> {
        let (coordinates, _) = self.bytes.as_chunks::<4>();
        let (positions, _) = coordinates.as_chunks::<3>();
        let positions = &positions[frame * self.atoms..][..self.atoms];
        positions.iter().map(|position| position.map(|bytes| f32::from_le_bytes(bytes).into())).collect()
    }
}
