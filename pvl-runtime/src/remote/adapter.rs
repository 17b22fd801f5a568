//! Lets a kernel meet ghosts: sources that exist only as the words that it would cache of them.

use std::borrow::Borrow;
use std::marker::PhantomData;

use super::bytes::{WordBytes, byte_reader, byte_writer};
use crate::isa::Isa;
use crate::kernel::candidates::{Candidates, Slot};
use crate::kernel::collect::Collect;
use crate::kernel::cutoff::CutoffRule;
use crate::kernel::cutoff_table::CutoffTable;
use crate::kernel::pair::ExactPair;
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::sums::Sums;
use crate::kernel::target::Target;
use crate::lanes::words::{Layout, WordReader};
use crate::memory::{End, prefetch};
use crate::particles::collection::{Particles, position_of};
use crate::particles::links::Links;
use crate::particles::particle::Particle;
use crate::simd::dispatch::{Dispatch, Job};
use crate::simd::instruction_set::Simd;

/// The kernel's fields, after the index in the whole system if it reads that.
#[inline(always)]
fn fields_layout<K: PairKernel>(kernel: &K) -> Layout {
    Layout::NARROW.times(K::READS_SOURCE_INDEX.into()).and(kernel.cache_layout())
}

#[inline(always)]
fn write_fields<K: PairKernel>(kernel: &K, source: &K::Source, index: usize, slot: &mut impl Slot) {
    if K::READS_SOURCE_INDEX {
        slot.put(index as u32);
    }
    kernel.fill_cache(source, slot);
}

/// A ghost starts with its position, and its reach or its type if the cut-off depends on that.
#[inline(always)]
fn geometry_words<K: PairKernel>() -> usize {
    K::Source::DIMENSIONS + usize::from(K::RULE.reads_sources() || K::HAS_TYPES)
}

#[inline(always)]
fn ghost_layout<K: PairKernel>(kernel: &K) -> Layout {
    Layout::WIDE.times(geometry_words::<K>()).and(fields_layout(kernel))
}

/// The bytes of one ghost.
#[inline(always)]
pub fn ghost_size<K: PairKernel>(kernel: &K) -> usize {
    ghost_layout(kernel).bytes()
}

/// Writes all that `kernel` needs of the source that has `index` in the whole system.
#[inline(always)]
pub fn write_ghost<K: PairKernel>(kernel: &K, source: &K::Source, index: usize, ghost: &mut [u8]) {
    let mut slot = byte_writer(ghost, ghost_layout(kernel));
    source.coordinates().into_iter().take(K::Source::DIMENSIONS).for_each(|coordinate| slot.put(coordinate));
    if K::RULE.reads_sources() {
        slot.put(kernel.source_reach(source));
    } else if K::HAS_TYPES {
        slot.put(kernel.source_type(source));
    }
    write_fields(kernel, source, index, &mut slot);
}

/// One process's part of a system. As a collection, it is its own particles and then its ghosts.
pub struct Subdomain<'a, K, P: ?Sized> {
    pub kernel: K,
    pub own: &'a P,
    /// The index of the first of `own` in the whole system.
    pub first_index: usize,
    /// From [`write_ghost`], in the order of the whole system.
    pub ghosts: &'a [u8],
    /// How many of the ghosts come before `own` in that order.
    pub ghosts_before: usize,
    /// The id of each ghost, if there are links and other processes.
    pub ghost_ids: Option<&'a [u64]>,
}

impl<K: PairKernel, P: Particles + ?Sized> Subdomain<'_, K, P> {
    /// The words of a ghost from its wide word `first` on, or `None` for a particle of this process.
    #[inline(always)]
    fn ghost(&self, index: usize, first: usize) -> Option<WordBytes<&[u8]>> {
        let number = index.checked_sub(self.own.particle_count())?;
        let size = ghost_size(&self.kernel);
        let mut words = byte_reader(&self.ghosts[number * size..][..size], ghost_layout(&self.kernel));
        for _ in 0..first {
            words.wide();
        }
        Some(words)
    }
}

/// A particle or a ghost.
pub(super) struct OwnOrGhost<'a, K, P: ?Sized> {
    subdomain: &'a Subdomain<'a, K, P>,
    index: usize,
}

impl<K: PairKernel, P: Particles + ?Sized> Particle for OwnOrGhost<'_, K, P> {
    const DIMENSIONS: usize = K::Source::DIMENSIONS;

    #[inline(always)]
    fn coordinates(&self) -> [f64; 3] {
        match self.subdomain.ghost(self.index, 0) {
            Some(mut words) => {
                [words.get(), words.get(), if Self::DIMENSIONS == 3 { words.get() } else { 0.0 }]
            }
            None => position_of(self.subdomain.own, self.index),
        }
    }

    #[inline(always)]
    fn particle_id(&self) -> Option<u64> {
        let Subdomain { own, ghost_ids, .. } = self.subdomain;
        match self.index.checked_sub(own.particle_count()) {
            Some(ghost) => ghost_ids.map(|ids| ids[ghost]),
            None => own.particle(self.index).borrow().particle_id(),
        }
    }
}

pub(super) struct OwnAndGhosts<'a, K, P: ?Sized>(pub &'a Subdomain<'a, K, P>);

impl<'a, K: PairKernel, P: Particles + ?Sized> Particles for OwnAndGhosts<'a, K, P> {
    type Particle = OwnOrGhost<'a, K, P>;

    #[inline(always)]
    fn particle_count(&self) -> usize {
        self.0.own.particle_count() + self.0.ghosts.len() / ghost_size(&self.0.kernel)
    }

    #[inline(always)]
    fn particle(&self, index: usize) -> impl Borrow<Self::Particle> {
        OwnOrGhost { subdomain: self.0, index }
    }

    #[inline(always)]
    fn prefetch_particle(&self, index: usize, end: End) {
        match index.checked_sub(self.0.own.particle_count()) {
            Some(ghost) => {
                let size = ghost_size(&self.0.kernel);
                let is_last = usize::from(end == End::Last);
                prefetch(self.0.ghosts.as_ptr().wrapping_add(ghost * size + is_last * (size - 1)));
            }
            None => self.0.own.prefetch_particle(index, end),
        }
    }

    #[inline(always)]
    fn precedence(&self, index: usize) -> usize {
        match index.checked_sub(self.0.own.particle_count()) {
            Some(ghost) if ghost < self.0.ghosts_before => ghost,
            Some(_) => index,
            None => self.0.ghosts_before + index,
        }
    }

    fn particle_links(&self) -> Option<&Links> {
        self.0.own.particle_links()
    }
}

/// The kernel `K`, over [`OwnOrGhost`]s.
pub(super) struct Adapter<'a, K, P: ?Sized>(pub K, pub PhantomData<&'a P>);

impl<K: Copy, P: ?Sized> Clone for Adapter<'_, K, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: Copy, P: ?Sized> Copy for Adapter<'_, K, P> {}

/// An adapter's job, for the entry points of the kernel inside.
struct Forward<'a, A, J>(&'a A, J);

impl<K, A, J: Job<A>> Job<K> for Forward<'_, A, J> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &K) {
        self.1.run(simd, self.0);
    }
}

impl<K: PairKernel, P: ?Sized> Dispatch for Adapter<'_, K, P> {
    fn dispatch(&self, forced: Option<Isa>, job: impl Job<Self>) {
        self.0.dispatch(forced, Forward(self, job));
    }
}

impl<'a, K, P> PairKernel for Adapter<'a, K, P>
where
    K: PairKernel<Target = P::Particle, Source = P::Particle> + 'a,
    P: Particles + ?Sized,
{
    type Real = K::Real;
    type Target = OwnOrGhost<'a, K, P>;
    type Source = OwnOrGhost<'a, K, P>;
    type Output = K::Output;
    const DIMENSIONS: usize = K::DIMENSIONS;
    const RULE: CutoffRule = K::RULE;
    const SYMMETRIC: bool = K::SYMMETRIC;
    const READS_TARGET: bool = K::READS_TARGET;
    const READS_IMAGE: bool = K::READS_IMAGE;
    const HAS_TYPES: bool = K::HAS_TYPES;
    const COST: usize = K::COST;
    /// The search would cache a local index. `fill_cache` puts the global one in its place.
    const READS_SOURCE_INDEX: bool = false;

    #[inline(always)]
    fn fixed_cutoff(&self) -> f64 {
        self.0.fixed_cutoff()
    }

    #[inline(always)]
    fn target_reach(&self, &OwnOrGhost { subdomain, index }: &Self::Target) -> f64 {
        self.0.target_reach(subdomain.own.particle(index).borrow())
    }

    #[inline(always)]
    fn source_reach(&self, &OwnOrGhost { subdomain, index }: &Self::Source) -> f64 {
        match subdomain.ghost(index, K::Source::DIMENSIONS) {
            Some(mut words) if K::RULE.reads_sources() => words.get(),
            Some(_) => 0.0,
            None => self.0.source_reach(subdomain.own.particle(index).borrow()),
        }
    }

    #[inline(always)]
    fn cutoff_table(&self) -> Option<&CutoffTable> {
        self.0.cutoff_table()
    }

    /// A ghost is no target, so any type of the table will do for it.
    #[inline(always)]
    fn target_type(&self, particle @ &OwnOrGhost { subdomain, index }: &Self::Target) -> u64 {
        if index < subdomain.own.particle_count() {
            self.0.target_type(subdomain.own.particle(index).borrow())
        } else {
            self.source_type(particle)
        }
    }

    #[inline(always)]
    fn source_type(&self, &OwnOrGhost { subdomain, index }: &Self::Source) -> u64 {
        match subdomain.ghost(index, K::Source::DIMENSIONS) {
            Some(mut words) => words.get(),
            None => self.0.source_type(subdomain.own.particle(index).borrow()),
        }
    }

    fn bins(&self) -> usize {
        self.0.bins()
    }

    #[inline(always)]
    fn cache_layout(&self) -> Layout {
        fields_layout(&self.0)
    }

    #[inline(always)]
    fn fill_cache(&self, &OwnOrGhost { subdomain, index }: &Self::Source, slot: &mut impl Slot) {
        if let Some(mut words) = subdomain.ghost(index, geometry_words::<K>()) {
            let Layout { narrow, wide } = self.cache_layout();
            (0..wide).for_each(|_| slot.wide(words.wide()));
            (0..narrow).for_each(|_| slot.narrow(words.narrow()));
        } else {
            write_fields(
                &self.0,
                subdomain.own.particle(index).borrow(),
                subdomain.first_index + index,
                slot,
            );
        }
    }

    #[inline(always)]
    fn interact<S: Simd>(
        &self,
        &OwnOrGhost { subdomain, index }: &Self::Target,
        target: Target<Self::Real, S>,
        candidates: impl Candidates<S>,
        sums: &mut Sums<'_, S, TermsOf<Self>, impl Collect<TermsOf<Self>>>,
    ) {
        let target = target.with_index(subdomain.first_index + index);
        self.0.interact(subdomain.own.particle(index).borrow(), target, candidates, sums);
    }

    fn call_scalar(&self, _: ExactPair, _: &Self::Target, _: &Self::Source) -> K::Output {
        unreachable!("only `verify` calls the scalar function, and it never gets an adapter")
    }
}
