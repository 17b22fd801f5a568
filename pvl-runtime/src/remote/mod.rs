//! What a search across processes needs of the runtime. It sends nothing itself.

mod adapter;
mod bytes;
mod subtotals;

use std::borrow::Borrow;

pub use adapter::{Share, ghost_size, write_ghost};
pub use bytes::{decode, encode, encoded_size};
pub use subtotals::{Subtotals, run};

pub use crate::extent::{greater, lesser};
use crate::kernel::{self, CutoffRange, CutoffRule, Delivery, Shape, TermsOf};
use crate::particles::checked_position;
use crate::{Domain, Error, Lanewise, PairKernel, Particles, Search, Sink, Vec3};

/// A particle's parts of the cut-off, as a target and as a source. A fixed cut-off is the target's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Reach {
    pub target: f64,
    pub source: f64,
}

/// The cut-off of a target and a source.
#[inline]
pub fn cutoff(rule: CutoffRule, target: Reach, source: Reach) -> f64 {
    rule.cutoff(target.target, source.source)
}

#[inline(always)]
pub fn position<P: Particles + ?Sized>(particles: &P, index: usize) -> Result<[f64; 3], Error> {
    checked_position(particles, index)
}

#[inline(always)]
pub fn reach<K, P>(kernel: &K, particles: &P, index: usize) -> Result<Reach, Error>
where
    K: PairKernel<Target = P::Particle, Source = P::Particle>,
    P: Particles + ?Sized,
{
    let (particle, range) = (particles.particle(index), CutoffRange::of::<K::Real>());
    let (target, source) = (kernel.target_reach(particle.borrow()), kernel.source_reach(particle.borrow()));
    Ok(Reach {
        target: if K::RULE.reads_targets() { range.check(Some(index), target)? } else { target },
        source: if K::RULE.reads_sources() { range.check(Some(index), source)? } else { source },
    })
}

/// Makes the checks of a run that do not depend on the particles' values.
pub fn check_call<K: PairKernel>(
    kernel: &K,
    domain: &Domain,
    outputs: &impl Sink<TermsOf<K>>,
    particles: usize,
) -> Result<(), Error> {
    kernel::check_kernel(kernel, domain)?;
    outputs.check(Shape { particles, bins: kernel.bins(), delivery: Delivery::Replace })
}

/// Refuses a cut-off that reaches too many periodic images.
pub fn check_images(domain: &Domain, cutoff: f64, particles: usize) -> Result<(), Error> {
    domain.lattice.check_reach(cutoff, particles)
}

/// Refuses more particles than one search, or `pair.j` if the kernel reads it, can count.
pub fn check_counts<K: PairKernel>(on_one_process: usize, on_all: usize) -> Result<(), Error> {
    let what = "the number of particles and ghosts on one rank";
    Error::check_limit(what, on_one_process as f64, crate::search::MAX_PARTICLES)?;
    let limit = if K::READS_SOURCE_INDEX { u32::MAX.into() } else { f64::INFINITY };
    Error::check_limit("the number of particles of a kernel that reads `pair.j`", on_all as f64, limit)
}

/// Makes `search` rebuild its lists in its next run, for particles that move by up to `step` between runs.
/// Returns their skin, which is the same on all processes that give the same numbers.
pub fn renew_lists(search: &mut Search, step: f64, smallest_cutoff: f64) -> f64 {
    let skin = crate::search::skin_for(step, smallest_cutoff);
    search.renew_lists(step, skin);
    skin
}

/// Tells `search` that its ghosts were chosen anew.
pub fn renumber(search: &mut Search) {
    search.renumber();
}

/// The largest displacement in the last step if another such step would outrun the lists, and otherwise zero.
pub fn expiring_step(search: &Search) -> f64 {
    search.expiring_step()
}

/// One of the three directions of a domain's least tilted box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// `None` where space is open.
    pub edge: Option<Vec3<f64>>,
    /// A unit vector, perpendicular to the other axes' edges.
    pub normal: Vec3<f64>,
}

pub fn axes(Domain { lattice, .. }: &Domain) -> [Axis; 3] {
    [0, 1, 2].map(|axis| Axis {
        edge: lattice.periodic[axis].then_some(lattice.edges[axis]),
        normal: lattice.normals[axis].normalize(),
    })
}
