//! One frame of particles, whatever format it came from.

use super::error::{Fault, excerpt, printable};
use super::options::{ReadOptions, SmoothingMeaning};
use super::{Cell, Labels, Needs};

/// Rows are in file order and lengths in the file's units. Every number is finite, and every column
/// has a value for each position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub format: &'static str,
    /// z is 0 in two dimensions.
    pub positions: Vec<[f64; 3]>,
    pub dimensions: usize,
    pub ids: Option<Labels>,
    /// The ways in which the file names the types, the usual one first.
    pub types: Vec<Naming>,
    /// Never negative.
    pub masses: Option<Vec<f64>>,
    pub velocities: Option<Vec<[f64; 3]>>,
    pub smoothing: Option<Smoothing>,
    pub weights: Option<Vec<f64>>,
    /// The SPH kernel that the file names, such as `Cubic spline (M4)` or `Wendland C2`.
    pub kernel: Option<String>,
    pub cell: Option<Cell>,
    /// The conventions that were assumed, safe to print.
    pub notes: Vec<String>,
    /// The unit of length, safe to print.
    pub unit: Option<String>,
    /// The frame of each row, while a table of several has not been split.
    pub(super) frame_labels: Option<Labels>,
}

/// One name for the type of each particle, such as its number or its element.
#[derive(Clone, Debug, PartialEq)]
pub struct Naming {
    pub title: String,
    pub labels: Labels,
}

impl Naming {
    pub(super) fn new(title: &str) -> Self {
        Self { title: title.to_owned(), labels: Labels::default() }
    }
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

    /// Tells of an assumption about the size of the box, unless an option replaces it.
    pub(super) fn note_on_box(&mut self, needs: &Needs, note: impl Into<String>) {
        self.notes.extend(needs.cell.vectors.then(|| note.into()));
    }

    /// Tells of an assumption about which axes wrap, unless an option says.
    pub(super) fn note_on_periodicity(&mut self, needs: &Needs, note: &str) {
        self.notes.extend(needs.cell.periodicity.then(|| format!("{note}; --periodic overrides this")));
    }

    /// Takes a box, which cannot fail a job that does not use it.
    pub(super) fn set_cell(
        &mut self,
        needs: &Needs,
        cell: Result<Option<Cell>, String>,
    ) -> Result<(), String> {
        if needs.cell.vectors {
            self.cell = cell.map_err(|cause| format!("{cause}; --box or --periodic none replaces it"))?;
        }
        Ok(())
    }

    /// Tells if the particles span more than `most` periodic boxes, which suggests a wrong box.
    pub(super) fn note_strays(&mut self, needs: &Needs, most: f64) {
        let Some(cell) = self.cell else { return };
        let spans = cell.spans(&self.positions);
        let is_overrun = |&axis: &usize| needs.cell.periodicity && cell.periodic[axis] && spans[axis] > most;
        if let Some(axis) = (0..3).find(is_overrun) {
            self.note(format!(
                "warning: particles lie outside the box, over {:.1} boxes along {}, and are folded into it; if \
                 the box is wrong, pass --box or --periodic",
                spans[axis],
                ['x', 'y', 'z'][axis]
            ));
        }
    }

    /// These rows alone.
    pub fn subset(&self, rows: &[usize]) -> Self {
        fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().map(|&row| values[row]).collect()
        }
        let naming =
            |naming: &Naming| Naming { title: naming.title.clone(), labels: naming.labels.subset(rows) };
        Self {
            positions: pick(&self.positions, rows),
            ids: self.ids.as_ref().map(|ids| ids.subset(rows)),
            types: self.types.iter().map(naming).collect(),
            masses: self.masses.as_ref().map(|masses| pick(masses, rows)),
            velocities: self.velocities.as_ref().map(|velocities| pick(velocities, rows)),
            smoothing: self.smoothing.as_ref().map(|smoothing| match smoothing {
                Smoothing::Length(sizes) => Smoothing::Length(pick(sizes, rows)),
                Smoothing::Support(sizes) => Smoothing::Support(pick(sizes, rows)),
            }),
            weights: self.weights.as_ref().map(|weights| pick(weights, rows)),
            frame_labels: self.frame_labels.as_ref().map(|labels| labels.subset(rows)),
            kernel: self.kernel.clone(),
            notes: self.notes.clone(),
            unit: self.unit.clone(),
            ..*self
        }
    }

    /// Applies the options and checks that are the same for every format.
    pub(super) fn settle(mut self, options: &ReadOptions) -> Result<Self, Fault> {
        if !self.positions.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(Fault::new("a position is too large to represent"));
        }
        if let (Some(name), None) = (&options.needs.weights, &self.weights) {
            let masses = self.masses.clone().filter(|_| options.needs.weighs_by_mass());
            self.weights = Some(masses.ok_or_else(|| format!("the file has no column {}", excerpt(name)))?);
        }
        if !options.needs.cell.vectors {
            self.cell = None;
        }
        let is_level = || self.positions.len() > 1 && self.first_off_level().is_none();
        if options.dimensions.is_none() && self.dimensions == 3 && is_level() {
            self.note("every z is equal, but the system is taken as 3D; --dimensions 2 overrides this");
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
        for text in self.notes.iter_mut().chain(&mut self.kernel).chain(&mut self.unit) {
            *text = printable(text);
        }
        Ok(self)
    }

    fn first_off_level(&self) -> Option<usize> {
        self.positions.iter().position(|position| position[2] != self.positions[0][2])
    }

    fn flatten(&mut self) -> Result<(), Fault> {
        if let Some(row) = self.first_off_level() {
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
