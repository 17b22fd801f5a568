//! The checks and the geometry that ranks need before a run.

use std::borrow::Borrow;

use pvl_macros::Lanewise;

use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::kernel::collect::Delivery;
use crate::kernel::cutoff::{CutoffRule, Precision};
use crate::kernel::description::Description;
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::sink::{Shape, Sink};
use crate::particles::collection::Particles;
use crate::space::domain::Domain;
use crate::space::sorted::MAX_PARTICLES;

/// A particle's parts of the cut-off, as a target and as a source. A fixed cut-off is the target's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Reach {
    pub target: f64,
    pub source: f64,
}

/// The cut-off of a target and a source.
#[inline]
pub fn pair_cutoff(rule: CutoffRule, target: Reach, source: Reach) -> f64 {
    rule.cutoff(target.target, source.source)
}

/// The rule that ghosts are chosen by. Each type stands for a reach.
pub const fn ghost_rule<K: PairKernel>() -> CutoffRule {
    if K::HAS_TYPES { CutoffRule::Larger } else { K::RULE }
}

/// A particle's reaches under that rule.
#[inline(always)]
pub fn checked_reach<K, P>(kernel: &K, particles: &P, index: usize) -> Result<Reach, Error>
where
    K: PairKernel<Target = P::Particle, Source = P::Particle>,
    P: Particles + ?Sized,
{
    let particle = particles.particle(index);
    if let Some(table) = kernel.cutoff_table() {
        let target = table.check(index, kernel.target_type(particle.borrow()))?;
        let source = table.check(index, kernel.source_type(particle.borrow()))?;
        return Ok(Reach { target: table.reach(target), source: table.reach(source) });
    }
    let range = Precision::of::<K::Real>().cutoff_range();
    let target = kernel.target_reach(particle.borrow());
    let source = kernel.source_reach(particle.borrow());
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
    let description = Description::of(kernel)?;
    domain.check_kernel(&description)?;
    domain.check_particles(description.particle_dimensions)?;
    outputs.check(Shape { particles, bins: description.bins, delivery: Delivery::Replace })
}

/// Refuses a cut-off that reaches too many periodic images.
pub fn check_images(domain: &Domain, cutoff: f64, particles: usize) -> Result<(), Error> {
    domain.lattice.check_reach(cutoff, particles)
}

/// Refuses more particles than one search, or `pair.j` if the kernel reads it, can count.
pub fn check_counts<K: PairKernel>(on_one_process: usize, on_all: usize) -> Result<(), Error> {
    let what = "the number of particles and ghosts on one rank";
    Error::check_limit(what, on_one_process as f64, MAX_PARTICLES)?;
    let limit = if K::READS_SOURCE_INDEX { u32::MAX.into() } else { f64::INFINITY };
    Error::check_limit("the number of particles of a kernel that reads `pair.j`", on_all as f64, limit)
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
