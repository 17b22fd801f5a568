//! One set of particles, copied into spatial order and wrapped into the box.

use super::chunk::{CHUNK, Chunk, Contents, Gather};
use super::lattice::Lattice;
use super::place::{Extremes, Placement, Wrapping};
use super::positions::Positions;
use super::tree::{Sorting, Tree};
use crate::isa::Isa;
use crate::kernel::cutoff::CutoffRange;
use crate::memory::set_len;
use crate::simd::quads::Quad;
use crate::simd::register::MAX_LANES;
use crate::threads::{join, write_in_parts};

/// The most particles in one set.
pub const MAX_PARTICLES: f64 = 5e8;
/// How many boxes from the origin a followed particle may stray before the set is sorted again.
const FARTHEST_FRACTION: f64 = 0.75;

/// How to bring a set up to date.
#[derive(Clone, Copy)]
pub struct Copier<'a> {
    pub gather: &'a Gather<'a>,
    pub count: usize,
    pub contents: Contents,
    pub range: CutoffRange,
    pub lattice: &'a Lattice,
    pub isa: Isa,
    pub parallel: bool,
}

#[derive(Debug, Default)]
pub struct SortedSet {
    /// The input index of each particle: a permutation.
    pub order: Vec<u32>,
    pub tree: Tree,
    /// These five are padded, so that a vector can start at any particle, or are empty.
    pub positions: Positions,
    pub target_reaches: Vec<f64>,
    pub source_reaches: Vec<f64>,
    pub is_target: Vec<u8>,
    /// How many of each of the domain's vectors have been taken from each position.
    pub wraps: Vec<[i32; 3]>,
    /// Each source's cached words, apart from its position. A vector's worth of unspecified rows follows.
    pub payloads: Vec<Quad>,
    pub extremes: Extremes,
    /// How often it has been sorted. Whatever refers to its order holds only while this stays the same.
    sorts: u64,
    /// Cleared during a change, so that a panic in the caller's code leaves nothing half done in use.
    is_complete: bool,
}

impl SortedSet {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn sorts(&self) -> u64 {
        self.sorts
    }

    /// Keeps the next particles from being taken for these.
    pub fn forget(&mut self) {
        self.is_complete = false;
    }

    /// Copies the particles in their present order, each as the image nearest to where it was. Returns
    /// false if they must be sorted instead.
    pub fn follow(&mut self, copier: Copier<'_>) -> bool {
        if !self.is_complete || self.len() != copier.count {
            return false;
        }
        self.copy(copier, Wrapping::NearestToLastCopy);
        self.is_complete && self.extremes.fraction < FARTHEST_FRACTION
    }

    /// Sorts the particles and fits the tree, unless one is unsound. The order depends only on their
    /// positions, not on earlier calls.
    pub fn sort(&mut self, copier: Copier<'_>, cluster_width: Option<usize>) {
        self.is_complete = false;
        self.sorts += 1;
        set_len(&mut self.order, copier.count);
        write_in_parts(&mut self.order, 0, copier.parallel, &|order, first| {
            order.iter_mut().zip(first as u32..).for_each(|(index, own)| *index = own);
        });
        self.copy(Copier { contents: Contents::default(), ..copier }, Wrapping::NearestToOrigin);
        if !std::mem::take(&mut self.is_complete) {
            return;
        }
        // The payloads are about to be written anew, so the sort borrows their memory.
        self.grow_payloads(copier.count.div_ceil(2).max(padded_payload_quads(copier)));
        // SAFETY: any quad is two valid words, and is aligned for them.
        let words = unsafe { self.payloads.align_to_mut::<u64>().1 };
        let sorting = Sorting { cluster_width, parallel: copier.parallel };
        self.tree.build(&self.positions, &mut self.order, &mut words[..copier.count], sorting);
        self.copy(copier, Wrapping::NearestToOrigin);
        if self.is_complete {
            self.refit(copier.parallel);
        }
    }

    /// Fits the tree to the last copy, and returns whether it is still tight enough to be fast.
    pub fn refit(&mut self, parallel: bool) -> bool {
        self.tree.refit(&self.positions, &self.source_reaches, &self.is_target, parallel)
    }

    fn grow_payloads(&mut self, quads: usize) {
        if self.payloads.len() < quads {
            set_len(&mut self.payloads, quads);
        }
    }

    fn copy(&mut self, copier: Copier<'_>, wrapping: Wrapping) {
        fn unpadded<T: Clone + Default>(buffer: &mut Vec<T>, is_included: bool, count: usize) -> &mut [T] {
            set_len(buffer, if is_included { count + MAX_LANES } else { 0 });
            buffer.get_mut(..count).unwrap_or_default()
        }
        let Copier { count, contents, .. } = copier;
        self.is_complete = false;
        self.grow_payloads(padded_payload_quads(copier));
        let all = Chunk {
            order: &self.order,
            target_reaches: unpadded(&mut self.target_reaches, contents.target_reaches, count),
            source_reaches: unpadded(&mut self.source_reaches, contents.source_reaches, count),
            is_target: unpadded(&mut self.is_target, contents.target_flags, count),
            wraps: unpadded(&mut self.wraps, contents.wraps, count),
            payloads: &mut self.payloads[..count * contents.payload_quads],
            positions: self.positions.each_mut().map(|axis| unpadded(axis, true, count)),
        };
        self.extremes = copy_chunks(copier, wrapping, all);
        self.is_complete = self.extremes.is_sound;
    }
}

fn padded_payload_quads(copier: Copier<'_>) -> usize {
    (copier.count + MAX_LANES) * copier.contents.payload_quads
}

fn copy_chunks(copier: Copier<'_>, wrapping: Wrapping, mut rest: Chunk<'_>) -> Extremes {
    if copier.parallel && rest.order.len() > CHUNK {
        // How a particle is wrapped depends on the others in its vector, so threads must get whole chunks.
        let front = rest.split_off_front((rest.order.len() / 2).next_multiple_of(CHUNK));
        let (of_front, of_rest) =
            join(true, || copy_chunks(copier, wrapping, front), || copy_chunks(copier, wrapping, rest));
        return of_front.and(of_rest);
    }
    let Copier { gather, lattice, range, isa, .. } = copier;
    let mut extremes = Extremes::default();
    let mut raw = [[0.0; CHUNK]; 3];
    while !rest.order.is_empty() {
        let mut chunk = rest.split_off_front(rest.order.len().min(CHUNK));
        gather(&mut chunk, &mut raw);
        Placement { raw: &raw, chunk, lattice, wrapping, range, extremes: &mut extremes }.place(isa);
    }
    extremes
}
