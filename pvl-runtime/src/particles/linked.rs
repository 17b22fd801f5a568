//! Particles together with their links.

use std::borrow::Borrow;

use super::collection::Particles;
use super::links::Links;
use crate::memory::End;

struct Linked<'a, P: ?Sized> {
    particles: &'a P,
    links: &'a Links,
}

impl<P: Particles + ?Sized> Particles for Linked<'_, P> {
    type Particle = P::Particle;

    #[inline(always)]
    fn particle_count(&self) -> usize {
        self.particles.particle_count()
    }

    #[inline(always)]
    fn particle(&self, index: usize) -> impl Borrow<P::Particle> {
        self.particles.particle(index)
    }

    #[inline(always)]
    fn prefetch_particle(&self, index: usize, end: End) {
        self.particles.prefetch_particle(index, end);
    }

    fn particle_links(&self) -> Option<&Links> {
        Some(self.links).filter(|links| !links.is_empty())
    }
}

/// A view of `particles` with their [`Links`], in place of any that they had. Nothing is copied.
pub fn linked<'a, P: Particles + ?Sized>(
    particles: &'a P,
    links: &'a Links,
) -> impl Particles<Particle = P::Particle> {
    Linked { particles, links }
}
