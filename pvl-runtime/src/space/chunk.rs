//! The piece of a sorted set that is copied at a time.

use crate::simd::quads::Quad;

/// The particles that are copied at a time, few enough to stay in the first-level cache.
pub const CHUNK: usize = 512;

/// What is copied beside the positions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub target_reaches: bool,
    pub source_reaches: bool,
    pub target_flags: bool,
    pub wraps: bool,
    pub payload_quads: usize,
}

/// Consecutive sorted particles. A slice that the contents do not include is empty.
#[derive(Default)]
pub struct Chunk<'a> {
    /// The input index of each.
    pub order: &'a [u32],
    pub target_reaches: &'a mut [f64],
    pub source_reaches: &'a mut [f64],
    pub is_target: &'a mut [u8],
    pub wraps: &'a mut [[i32; 3]],
    pub payloads: &'a mut [Quad],
    pub positions: [&'a mut [f64]; 3],
}

/// Positions as the caller gave them.
pub type RawPositions = [[f64; CHUNK]; 3];

/// Copies at most [`CHUNK`] of the caller's particles: their positions as they are, and the chunk's contents.
pub type Gather<'a> = dyn Fn(&mut Chunk<'_>, &mut RawPositions) + Sync + 'a;

impl Chunk<'_> {
    /// Removes the first `count` particles, and returns them.
    pub fn split_off_front(&mut self, count: usize) -> Self {
        fn front<'a, T>(slice: &mut &'a mut [T], count: usize, len: usize) -> &'a mut [T] {
            let per_particle = slice.len() / len;
            slice.split_off_mut(..count * per_particle).unwrap_or_default()
        }
        let len = self.order.len();
        Self {
            order: self.order.split_off(..count).unwrap_or_default(),
            target_reaches: front(&mut self.target_reaches, count, len),
            source_reaches: front(&mut self.source_reaches, count, len),
            is_target: front(&mut self.is_target, count, len),
            wraps: front(&mut self.wraps, count, len),
            payloads: front(&mut self.payloads, count, len),
            positions: self.positions.each_mut().map(|axis| front(axis, count, len)),
        }
    }
}
