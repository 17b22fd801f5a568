//! The particles as they were when ghosts were chosen, and how much they have changed since.

use pvl_runtime::__private::CutoffRule;
use pvl_runtime::__private::remote::{self, Reach, greater};
use pvl_runtime::{Error, PairKernel, Particles, Vec3};

use crate::frame::Frame;
use crate::ranks::Ballot;

#[derive(Default)]
pub struct Anchors {
    /// `None` when the anchors are not those of the present particles.
    pub frame: Option<Frame>,
    pub positions: Vec<[f64; 3]>,
    /// Empty for a fixed cut-off.
    reaches: Vec<Reach>,
    fixed: Reach,
}

/// Maxima over particles, so those of the ranks combine by a vote.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// Whether the number of particles or the box has changed, so that drift means nothing.
    pub is_stale: bool,
    drift: f64,
    reach_change: f64,
    pub greatest: Reach,
    /// The last step of a rank that is about to rebuild its neighbour lists; zero if none is.
    pub expiring_step: f64,
}

impl Survey {
    /// If one rank rebuilds its lists, the others had better do so meanwhile.
    pub fn lists_expire(&self) -> bool {
        self.expiring_step > 0.0
    }

    /// The most by which any pair's distance and cut-off can have closed in on each other.
    pub fn approach(&self, rule: CutoffRule) -> f64 {
        let change = Reach { target: self.reach_change, source: self.reach_change };
        2.0 * self.drift + remote::cutoff(rule, change, change)
    }

    pub fn to_ballot(self) -> Ballot {
        let Self { is_stale, drift, reach_change, greatest, expiring_step } = self;
        [is_stale.into(), drift, reach_change, greatest.target, greatest.source, expiring_step]
    }

    pub fn from_ballot([stale, drift, reach_change, target, source, expiring_step]: Ballot) -> Self {
        Self { is_stale: stale > 0.0, drift, reach_change, greatest: Reach { target, source }, expiring_step }
    }
}

impl Anchors {
    #[inline(always)]
    pub fn reach(&self, index: usize) -> Reach {
        self.reaches.get(index).copied().unwrap_or(self.fixed)
    }

    /// Each particle's reach, or just one if they all have the same.
    pub fn reaches(&self) -> &[Reach] {
        if self.reaches.is_empty() { std::slice::from_ref(&self.fixed) } else { &self.reaches }
    }

    pub fn set<K, P>(&mut self, frame: &Frame, kernel: &K, particles: &P) -> Result<(), Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let count = particles.particle_count();
        self.positions.resize(count, [0.0; 3]);
        self.reaches.clear();
        for (index, anchor) in self.positions.iter_mut().enumerate() {
            *anchor = remote::position(particles, index)?;
            if remote::ghost_rule::<K>() != CutoffRule::Fixed {
                self.reaches.push(remote::reach(kernel, particles, index)?);
            }
        }
        (self.frame, self.fixed) = (Some(*frame), Reach { target: kernel.fixed_cutoff(), source: 0.0 });
        Ok(())
    }

    /// Also checks every position and cut-off, so that no rank starts a run that another must refuse.
    pub fn survey<K, P>(&self, frame: &Frame, kernel: &K, particles: &P) -> Result<Survey, Error>
    where
        K: PairKernel<Target = P::Particle, Source = P::Particle>,
        P: Particles + ?Sized,
    {
        let count = particles.particle_count();
        let is_stale = self.frame.as_ref() != Some(frame) || self.positions.len() != count;
        let anchors = if is_stale { &[][..] } else { &self.positions };
        let mut drift = 0.0;
        let mut reach_change = 0.0;
        let mut greatest = Reach { target: kernel.fixed_cutoff(), source: 0.0 };
        for index in 0..count {
            let position = Vec3::from(remote::position(particles, index)?);
            if let Some(&anchor) = anchors.get(index) {
                // Only a new record pays for the test of whether the caller wrapped it into the box.
                let displacement = position - Vec3::from(anchor);
                if displacement.norm_squared() > drift * drift {
                    drift = greater(drift, frame.wrapped_length(displacement));
                }
            }
            if remote::ghost_rule::<K>() != CutoffRule::Fixed {
                let now = remote::reach(kernel, particles, index)?;
                let then = self.reach(index);
                greatest.target = greater(greatest.target, now.target);
                greatest.source = greater(greatest.source, now.source);
                let change = greater((now.target - then.target).abs(), (now.source - then.source).abs());
                reach_change = greater(reach_change, change);
            }
        }
        Ok(Survey { is_stale, drift, reach_change, greatest, expiring_step: 0.0 })
    }
}
