//! Reads the caller's particles. Beyond this file, a search knows nothing of their types.

use std::borrow::Borrow;

use crate::error::Error;
use crate::kernel::cutoff::Criterion;
use crate::kernel::cutoff_table::CutoffTable;
use crate::kernel::description::DescribedKernel;
use crate::kernel::pair_kernel::PairKernel;
use crate::kernel::rows::RowCursor;
use crate::kernel::source::cache_payload;
use crate::lanes::words::Layout;
use crate::lists::choice::KernelCost;
use crate::memory::End;
use crate::particles::collection::{Particles, id_of};
use crate::particles::input::{Input, Roles};
use crate::particles::links::Links;
use crate::particles::particle::Particle;
use crate::simd::quads::Quad;
use crate::space::chunk::{CHUNK, Chunk, RawPositions};
use crate::traversal::bound::OutputTypes;

/// How far ahead a gather asks for each end of the particles, which are scattered through the caller's memory.
const PREFETCH_DISTANCES: [(usize, End); 2] = [(48, End::First), (16, End::Last)];

/// What a call reads from each particle, beside its position.
pub trait Fields<Target, Source>: Sync {
    const HAS_TYPES: bool = false;

    fn target_reach(&self, target: &Target, index: usize) -> f64;
    fn source_reach(&self, source: &Source, index: usize) -> f64;

    fn target_type(&self, _target: &Target) -> u64 {
        0
    }

    fn source_type(&self, _source: &Source) -> u64 {
        0
    }

    /// Writes the payload of the source at `index` to the row `at` of `payloads`.
    #[inline(always)]
    fn write_payload(&self, _source: &Source, _index: usize, _payloads: &mut [Quad], _at: usize) {}
}

impl<K: PairKernel> Fields<K::Target, K::Source> for DescribedKernel<'_, K> {
    const HAS_TYPES: bool = K::HAS_TYPES;

    #[inline(always)]
    fn target_type(&self, target: &K::Target) -> u64 {
        self.kernel.target_type(target)
    }

    #[inline(always)]
    fn source_type(&self, source: &K::Source) -> u64 {
        self.kernel.source_type(source)
    }

    #[inline(always)]
    fn target_reach(&self, target: &K::Target, _index: usize) -> f64 {
        self.kernel.target_reach(target)
    }

    #[inline(always)]
    fn source_reach(&self, source: &K::Source, _index: usize) -> f64 {
        self.kernel.source_reach(source)
    }

    #[inline(always)]
    fn write_payload(&self, source: &K::Source, index: usize, payloads: &mut [Quad], at: usize) {
        let layout = self.payload_layout();
        let row = &mut payloads[at * layout.quads()..][..layout.quads()];
        cache_payload(self.kernel, source, index, &mut RowCursor::new(row, layout));
    }
}

/// Reaches in input order. A slice that the rule does not read may be empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListedReaches<'a> {
    pub targets: &'a [f64],
    pub sources: &'a [f64],
}

impl<T, S> Fields<T, S> for ListedReaches<'_> {
    fn target_reach(&self, _target: &T, index: usize) -> f64 {
        self.targets[index]
    }

    fn source_reach(&self, _source: &S, index: usize) -> f64 {
        self.sources[index]
    }
}

/// One of the two sets of an input. They are the same unless it is `Input::between`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    Targets,
    Sources,
}

/// Copies the positions and contents of a chunk, whose `is_target` flags are already set.
pub trait ChunkReader: Sync {
    fn read(&self, set: Set, chunk: &mut Chunk<'_>, raw: &mut RawPositions);
}

/// Copies the labels of consecutive particles, from the one at the index `first` on.
pub trait LabelReader: Sync {
    fn read_ids(&self, set: Set, first: usize, ids: &mut [u64]);
    fn read_types(&self, set: Set, first: usize, types: &mut [u64]);
}

/// A call's particles and what it wants of them. The counts are read once.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub reader: &'a dyn ChunkReader,
    pub labels: &'a dyn LabelReader,
    pub roles: Roles<'a>,
    pub target_count: usize,
    pub source_count: usize,
    pub output_count: usize,
    pub dimensions: usize,
    pub criterion: Criterion,
    pub payload: Layout,
    /// Absent unless the call can run on clusters.
    pub cost: Option<KernelCost>,
    /// Absent unless the call is a kernel's, and its particles have some.
    pub links: Option<&'a Links>,
    pub cutoff_table: Option<&'a CutoffTable>,
    pub has_pair_memory: bool,
    /// Whether the kernel or its results name periodic images.
    pub counts_wraps: bool,
}

pub struct InputReader<'a, T: ?Sized, S: ?Sized, F> {
    input: Input<'a, T, S>,
    fields: F,
}

impl<'a, T: Particles + ?Sized, S: Particles + ?Sized, F: Fields<T::Particle, S::Particle>>
    InputReader<'a, T, S, F>
{
    pub fn new(input: Input<'a, T, S>, fields: F) -> Self {
        Self { input, fields }
    }

    pub fn reading(&self, criterion: Criterion, payload: Layout) -> Result<Reading<'_>, Error> {
        let Input { targets, sources, roles } = self.input;
        let target_count = targets.particle_count();
        Ok(Reading {
            reader: self,
            labels: self,
            roles,
            target_count,
            source_count: if roles == Roles::TwoSets { sources.particle_count() } else { target_count },
            output_count: roles.output_count(target_count)?,
            dimensions: T::Particle::DIMENSIONS.max(S::Particle::DIMENSIONS),
            criterion,
            payload,
            cost: None,
            links: None,
            cutoff_table: None,
            has_pair_memory: false,
            counts_wraps: false,
        })
    }

    #[inline(always)]
    fn read_target_reach(&self, chunk: &mut Chunk<'_>, at: usize, index: usize) {
        if let Some(reach) = chunk.target_reaches.get_mut(at) {
            *reach = match chunk.is_target.get(at) {
                Some(0) => 0.0,
                _ => self.fields.target_reach(self.input.targets.particle(index).borrow(), index),
            };
        }
    }
}

impl<K, T, S> InputReader<'_, T, S, DescribedKernel<'_, K>>
where
    K: PairKernel,
    T: Particles<Particle = K::Target> + ?Sized,
    S: Particles<Particle = K::Source> + ?Sized,
{
    /// The reading for a run of the kernel that has these `outputs`.
    pub(crate) fn for_run(&self, outputs: &OutputTypes) -> Result<Reading<'_>, Error> {
        let description = &self.fields.description;
        let links = self.input.sources.particle_links().or(self.input.targets.particle_links());
        if links.is_some() && self.input.roles == Roles::TwoSets {
            let what = "links join particles of one set; put both sets in one, and use `Input::with_ghosts`";
            return Err(Error::Unsupported { what });
        }
        let reading = self.reading(description.criterion, description.payload)?;
        Ok(Reading {
            cost: outputs.cost_with(description),
            links,
            cutoff_table: self.fields.kernel.cutoff_table(),
            has_pair_memory: outputs.pairs.memory.is_some(),
            counts_wraps: description.reads_image || outputs.pairs.results.is_some(),
            ..reading
        })
    }
}

impl<T: Particles + ?Sized, S: Particles + ?Sized, F: Fields<T::Particle, S::Particle>> LabelReader
    for InputReader<'_, T, S, F>
{
    fn read_ids(&self, set: Set, first: usize, ids: &mut [u64]) {
        match set {
            Set::Targets => read_ids(self.input.targets, first, ids),
            Set::Sources => read_ids(self.input.sources, first, ids),
        }
    }

    fn read_types(&self, set: Set, first: usize, types: &mut [u64]) {
        if const { F::HAS_TYPES } {
            let Input { targets, sources, .. } = self.input;
            for (kind, index) in types.iter_mut().zip(first..) {
                *kind = match set {
                    Set::Targets => self.fields.target_type(targets.particle(index).borrow()),
                    Set::Sources => self.fields.source_type(sources.particle(index).borrow()),
                };
            }
        }
    }
}

/// All kernels on one type of collection share this.
#[inline(never)]
fn read_ids<P: Particles + ?Sized>(particles: &P, first: usize, ids: &mut [u64]) {
    ids.iter_mut().zip(first..).for_each(|(id, index)| *id = id_of(particles, index));
}

impl<T: Particles + ?Sized, S: Particles + ?Sized, F: Fields<T::Particle, S::Particle>> ChunkReader
    for InputReader<'_, T, S, F>
{
    fn read(&self, set: Set, chunk: &mut Chunk<'_>, raw: &mut RawPositions) {
        let Input { targets, sources, .. } = self.input;
        let has_contents = !(chunk.target_reaches.is_empty()
            && chunk.source_reaches.is_empty()
            && chunk.payloads.is_empty());
        match set {
            Set::Targets => {
                read_positions(targets, chunk.order, raw);
                for (at, &index) in chunk.order.iter().enumerate() {
                    self.read_target_reach(chunk, at, index as usize);
                }
            }
            Set::Sources if !has_contents => read_positions(sources, chunk.order, raw),
            Set::Sources => read_each(sources, chunk.order, raw, |at, source, index| {
                if !chunk.payloads.is_empty() {
                    self.fields.write_payload(source, index, chunk.payloads, at);
                }
                if let Some(reach) = chunk.source_reaches.get_mut(at) {
                    *reach = self.fields.source_reach(source, index);
                }
                self.read_target_reach(chunk, at, index);
            }),
        }
    }
}

/// All kernels on one type of collection share this.
#[inline(never)]
fn read_positions<P: Particles + ?Sized>(particles: &P, order: &[u32], raw: &mut RawPositions) {
    read_each(particles, order, raw, |_, _, _| ());
}

/// Copies the positions, and calls `read` with each particle's place in the chunk, itself and its index.
#[inline(always)]
fn read_each<P: Particles + ?Sized>(
    particles: &P,
    order: &[u32],
    raw: &mut RawPositions,
    mut read: impl FnMut(usize, &P::Particle, usize),
) {
    for (distance, end) in PREFETCH_DISTANCES {
        order.iter().take(distance).for_each(|&index| particles.prefetch_particle(index as usize, end));
    }
    for (at, &index) in order.iter().enumerate().take(CHUNK) {
        for (distance, end) in PREFETCH_DISTANCES {
            if let Some(&ahead) = order.get(at + distance) {
                particles.prefetch_particle(ahead as usize, end);
            }
        }
        let particle = particles.particle(index as usize);
        [raw[0][at], raw[1][at], raw[2][at]] = particle.borrow().coordinates();
        read(at, particle.borrow(), index as usize);
    }
}
