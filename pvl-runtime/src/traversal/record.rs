//! What a kernel's loop needs of a target, beside the caller's particle.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TargetRecord {
    /// Relative to the origin of the rows.
    pub position: [f64; 3],
    pub reach: f64,
    /// In the input.
    pub index: u32,
    /// Its slot, if it is among the sources. For clusters, that times their width, plus its lane.
    pub slot: u32,
}
