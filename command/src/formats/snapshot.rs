//! One frame of particles, whatever format it came from.

use super::error::{Fault, printable};
use super::options::{ReadOptions, SmoothingMeaning};
use super::{Cell, Labels};

/// Rows are in file order and lengths in the file's units. Every number is finite, and every column
/// has a value for each position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub format: &'static str,
    /// z is 0 in two dimensions.
    pub positions: Vec<[f64; 3]>,
    pub dimensions: usize,
    pub ids: Option<Labels>,
    pub types: Option<Labels>,
    /// Never negative.
    pub masses: Option<Vec<f64>>,
    pub velocities: Option<Vec<[f64; 3]>>,
    pub smoothing: Option<Smoothing>,
    /// The SPH kernel that the file names, such as `Cubic spline (M4)` or `Wendland C2`.
    pub kernel: Option<String>,
    pub cell: Option<Cell>,
    /// The conventions that were assumed, safe to print.
    pub notes: Vec<String>,
}

/// A positive size for each particle.
#[derive(Clone, Debug, PartialEq)]
pub enum Smoothing {
    /// The smoothing length h; the kernel reaches γh.
    Length(Vec<f64>),
    /// The radius at which the kernel falls to zero.
    Support(Vec<f64>),
}

impl Snapshot {
    pub(super) fn new(format: &'static str) -> Self {
        Self { format, dimensions: 3, ..Self::default() }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Applies the options and checks that are the same for every format.
    pub(super) fn settle(mut self, options: &ReadOptions) -> Result<Self, Fault> {
        if !self.positions.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(Fault::new("a position is too large to represent"));
        }
        self.dimensions = options.dimensions.map_or(self.dimensions, usize::from);
        if self.dimensions == 2 {
            self.flatten()?;
        }
        if let Some(meaning) = options.smoothing
            && let Some(Smoothing::Length(sizes) | Smoothing::Support(sizes)) = self.smoothing.take()
        {
            self.smoothing = Some(match meaning {
                SmoothingMeaning::H => Smoothing::Length(sizes),
                SmoothingMeaning::Support => Smoothing::Support(sizes),
            });
        }
        for text in self.notes.iter_mut().chain(&mut self.kernel) {
            *text = printable(text);
        }
        Ok(self)
    }

    fn flatten(&mut self) -> Result<(), Fault> {
        if let Some(row) = self.positions.iter().position(|position| position[2] != self.positions[0][2]) {
            return Err(Fault::new(format!(
                "particles 0 and {row} differ in z, so the system is not two-dimensional; pass --dimensions 3"
            )));
        }
        for vector in self.positions.iter_mut().chain(self.velocities.iter_mut().flatten()) {
            vector[2] = 0.0;
        }
        if let Some(cell) = self.cell {
            self.cell = Some(cell.flattened()?);
        }
        Ok(())
    }
}
