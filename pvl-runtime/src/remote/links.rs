//! What ranks need to check links together.

use std::borrow::Borrow;

use crate::error::Error;
use crate::particles::collection::Particles;
use crate::particles::links::Links;
use crate::particles::particle::Particle;

/// The id of a particle that links may name. An index will not do, since it changes as particles migrate.
#[inline]
pub fn required_id<P: Particles + ?Sized>(particles: &P, index: usize) -> Result<u64, Error> {
    let id = particles.particle(index).borrow().particle_id();
    id.ok_or(Error::Unsupported { what: "links across ranks need particles with a `#[pvl(id)]` field" })
}

/// Refuses links to a particle that `is_missing`.
pub fn check_linked_ids(links: &Links, is_missing: impl Fn(u64) -> bool) -> Result<(), Error> {
    links.ids().iter().position(|&id| is_missing(id)).map_or(Ok(()), |node| Err(links.missing(node)))
}
