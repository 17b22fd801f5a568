//! What a job takes from a file.

/// What a job does not need is not read, so it can neither fail the job nor appear in its notes.
#[derive(Clone, Debug)]
pub struct Needs {
    /// Ids that are not needed are still read if they can be, to name particles in messages.
    pub ids: bool,
    pub types: bool,
    pub masses: bool,
    pub velocities: bool,
    pub smoothing: bool,
    /// The name of a column.
    pub weights: Option<String>,
    pub cell: CellNeeds,
}

/// What the options leave to the file to say about the box.
#[derive(Clone, Copy, Debug)]
pub struct CellNeeds {
    pub vectors: bool,
    pub periodicity: bool,
    /// An option makes z periodic, which rules out a guess that the system is two-dimensional.
    pub wraps_z: bool,
}

impl Needs {
    pub const POSITIONS: Self = Self {
        ids: false,
        types: false,
        masses: false,
        velocities: false,
        smoothing: false,
        weights: None,
        cell: CellNeeds { vectors: true, periodicity: true, wraps_z: false },
    };

    /// Masses need not be a column: some formats give them by type.
    pub(super) fn weighs_by_mass(&self) -> bool {
        self.weights.as_deref() == Some("mass")
    }

    pub(super) fn reads_masses(&self) -> bool {
        self.masses || self.weighs_by_mass()
    }
}

impl Default for Needs {
    fn default() -> Self {
        Self { ids: true, types: true, masses: true, velocities: true, smoothing: true, ..Self::POSITIONS }
    }
}
