//! Solves support radii across ranks.
//!
//! A radius that is solved with the ghosts within some *reach* is right if it lies within that reach. If not, it is
//! an upper bound, since more ghosts can only shrink it. So a second round, which reaches that far, is the last.

use pvl_runtime::__private::CutoffRule;
use pvl_runtime::__private::remote::{self, decode, encode, encoded_size};
use pvl_runtime::prelude::*;
use pvl_runtime::{Particles, Profile, from_fn};

use crate::anchors::Anchors;
use crate::frame::Frame;
use crate::ranks::{Ballot, Ranks};
use crate::selection::{Selection, Summary};
use crate::{Error, threads};

/// How far beyond a first guess ghosts are fetched, and beyond an upper bound.
const BEYOND_A_GUESS: f64 = 1.15;
const BEYOND_A_BOUND: f64 = 1.001;
/// The longest valid cut-off.
const LONGEST_REACH: f64 = 1e150;

#[derive(Clone, Copy, Particle)]
struct Seeker {
    #[pvl(position)]
    position: [f64; 3],
    /// Zero once its radius is known.
    reach: f64,
}

/// It is never run. Ghosts are chosen by its cut-off.
#[pair_kernel(cutoff = i.reach)]
fn seeking(_: Pair<f64>, i: &Seeker, _: &Seeker) -> u32 {
    1
}

/// One call's equation, and what it is solved with.
pub struct Solver<'a, Shape> {
    pub ranks: &'a Ranks,
    pub frame: &'a Frame,
    pub search: &'a mut Search,
    pub profile: Shape,
    pub neighbours: f64,
}

impl<Shape: Profile + Copy> Solver<'_, Shape> {
    pub fn solve<P: Particles + ?Sized>(mut self, particles: &P, supports: &mut [f64]) -> Result<(), Error> {
        let call = ("solve_supports", std::any::type_name::<Shape>(), self.neighbours.to_bits(), self.frame);
        let mut seekers: Vec<Seeker> = self.ranks.attempt(call, || {
            remote::check_guesses(supports, particles.particle_count())?;
            let seeker = |(index, guess): (usize, &f64)| {
                let reach = (guess * BEYOND_A_GUESS).min(LONGEST_REACH);
                Ok(Seeker { position: remote::position(particles, index)?, reach })
            };
            supports.iter().enumerate().map(seeker).collect()
        })?;
        let mut solved = supports.to_vec();
        let mut unsolved: Vec<usize> = (0..seekers.len()).collect();
        loop {
            let ghosts = self.fetch_ghosts(&seekers)?;
            let ranks = self.ranks;
            let ((), [most_unsolved, ..]) = ranks.vote("solve", || {
                threads::check_pool(seekers.len() + ghosts.len())?;
                let positions: Vec<_> = seekers.iter().map(|seeker| seeker.position).chain(ghosts).collect();
                self.solve_among(&positions, P::Particle::DIMENSIONS, &unsolved, &mut solved)?;
                unsolved.retain(|&index| ranks.count > 1 && solved[index] > seekers[index].reach);
                let mut ballot = Ballot::default();
                ballot[0] = unsolved.len() as f64;
                Ok(((), ballot))
            })?;
            if most_unsolved == 0.0 {
                supports.copy_from_slice(&solved[..supports.len()]);
                return Ok(());
            }
            seekers.iter_mut().for_each(|seeker| seeker.reach = 0.0);
            for &index in &unsolved {
                seekers[index].reach = (solved[index] * BEYOND_A_BOUND).min(LONGEST_REACH);
            }
        }
    }

    /// The positions of the other ranks' particles that are within the seekers' reaches, and perhaps of more.
    fn fetch_ghosts(&self, seekers: &[Seeker]) -> Result<Vec<[f64; 3]>, Error> {
        let Self { ranks, frame, .. } = *self;
        let mut anchors = Anchors::default();
        ranks.attempt("anchor", || Ok(anchors.set(frame, &seeking::kernel(), seekers)?))?;
        let rule = CutoffRule::Target;
        let summaries = ranks.gather(Summary::of(frame, rule, &anchors));
        let mut chosen =
            Selection { frame, rule, skin: 0.0, anchors: &anchors, summaries: &summaries }.choose(ranks);

        // A rank with too few particles for any solution gets enough of them for an upper bound.
        let enough = (2.0 * self.neighbours) as usize;
        for (rank, (chosen, summary)) in chosen.iter_mut().zip(&summaries).enumerate() {
            if rank != ranks.own && (1..enough).contains(&summary.count) {
                chosen.extend(0..enough.min(seekers.len()) as u32);
                chosen.sort_unstable();
                chosen.dedup();
            }
        }
        let parcel = |chosen: &Vec<u32>| {
            let mut bytes = Vec::new();
            chosen.iter().for_each(|&index| encode(seekers[index as usize].position, &mut bytes));
            bytes
        };
        let received = ranks.deliver(&chosen.iter().map(parcel).collect::<Vec<_>>()).concat();
        Ok(received.chunks_exact(encoded_size::<[f64; 3]>()).map(decode).collect())
    }

    /// Solves for the `targets` among `positions`. The number of `dimensions` sets the volume within a radius.
    fn solve_among(
        &mut self,
        positions: &[[f64; 3]],
        dimensions: usize,
        targets: &[usize],
        supports: &mut Vec<f64>,
    ) -> Result<(), pvl_runtime::Error> {
        let Self { search, profile, neighbours, .. } = self;
        supports.resize(positions.len(), 0.0);
        if dimensions == 2 {
            let in_plane = from_fn(positions.len(), |index| [positions[index][0], positions[index][1]]);
            search.solve_supports(*profile, Input::active(&in_plane, targets), *neighbours, supports)
        } else {
            search.solve_supports(*profile, Input::active(positions, targets), *neighbours, supports)
        }
    }
}
