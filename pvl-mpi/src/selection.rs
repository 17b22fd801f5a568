//! Chooses which of a rank's particles the other ranks need as ghosts.
//!
//! The particle with the longer reach finds a pair. A source goes to every rank whose region it reaches.
//! A target sends a *probe*, its position and reach, and that rank picks the sources within it. Widening
//! regions by their longest reach would be simpler, but one outlier would then draw in the whole system.

use pvl_runtime::__private::CutoffRule;
use pvl_runtime::__private::remote::{self, Reach, decode, encode, encoded_size};
use pvl_runtime::prelude::*;

use crate::anchors::Anchors;
use crate::frame::Frame;
use crate::ranks::Ranks;
use crate::region::Region;
use crate::threads;

/// Wider than the band in which an `f32` kernel may take a pair to be in range.
const MARGIN: f64 = 1.0 + 1e-5;

/// What every rank knows about every other.
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
pub struct Summary {
    pub count: usize,
    /// The least that is not zero, of a particle with its like; infinite if there is none.
    pub smallest_cutoff: f64,
    region: Region,
    greatest: Reach,
    least_source_reach: f64,
}

impl Summary {
    pub fn of(frame: &Frame, rule: CutoffRule, anchors: &Anchors) -> Self {
        let reaches = || anchors.reaches().iter().copied();
        let cutoffs = reaches().map(|reach| remote::cutoff(rule, reach, reach));
        Self {
            count: anchors.positions.len(),
            smallest_cutoff: cutoffs.filter(|&cutoff| cutoff > 0.0).fold(f64::INFINITY, f64::min),
            region: Region::around(frame, &anchors.positions),
            greatest: Reach {
                target: reaches().map(|reach| reach.target).fold(0.0, f64::max),
                source: reaches().map(|reach| reach.source).fold(0.0, f64::max),
            },
            least_source_reach: reaches().map(|reach| reach.source).fold(f64::INFINITY, f64::min),
        }
    }
}

#[derive(Clone, Copy, Lanewise, Particle)]
struct Ball {
    #[pvl(position)]
    centre: [f64; 3],
    radius: f64,
}

#[pair_kernel(cutoff = i.radius + j.radius)]
fn overlaps(_: Pair<f64>, i: &Ball, j: &Ball) -> u32 {
    1
}

pub struct Selection<'a> {
    pub frame: &'a Frame,
    pub rule: CutoffRule,
    pub skin: f64,
    pub anchors: &'a Anchors,
    pub summaries: &'a [Summary],
}

impl Selection<'_> {
    /// For each rank, the rising indices of the particles to send to it.
    pub fn choose(&self, ranks: &Ranks) -> Vec<Vec<u32>> {
        let own = &self.summaries[ranks.own];
        let peers: Vec<(usize, &Summary)> = (self.summaries.iter().enumerate())
            .filter(|&(rank, peer)| rank != ranks.own && self.may_pair(own, peer))
            .collect();
        let (mut chosen, mut probes) = (vec![Vec::new(); ranks.count], vec![Vec::new(); ranks.count]);
        for (index, &centre) in self.anchors.positions.iter().enumerate() {
            let coordinates = self.frame.coordinates(centre);
            let reach = self.anchors.reach(index);
            for &(rank, peer) in &peers {
                let reaches =
                    |radius: f64| peer.region.is_near_point(coordinates, &own.region, self.padded(radius));
                if self.range_as_source(reach, peer).is_some_and(reaches) {
                    chosen[rank].push(index as u32);
                }
                if self.range_as_target(reach, peer).is_some_and(reaches) {
                    encode(Ball { centre, radius: self.padded(reach.target) }, &mut probes[rank]);
                }
            }
        }
        if !matches!(self.rule, CutoffRule::Fixed | CutoffRule::Source) {
            for ((probes, peer), chosen) in ranks.deliver(&probes).iter().zip(self.summaries).zip(&mut chosen)
            {
                let probes: Vec<Ball> = probes.chunks_exact(encoded_size::<Ball>()).map(decode).collect();
                if !probes.is_empty() {
                    chosen.extend(self.probed(&probes, &own.region, &peer.region));
                    chosen.sort();
                    chosen.dedup();
                }
            }
        }
        chosen
    }

    #[inline(always)]
    fn padded(&self, cutoff: f64) -> f64 {
        (cutoff + self.skin) * MARGIN
    }

    fn may_pair(&self, a: &Summary, b: &Summary) -> bool {
        let cutoff =
            |target: &Summary, source: &Summary| remote::cutoff(self.rule, target.greatest, source.greatest);
        a.count > 0 && b.count > 0 && a.region.is_near(&b.region, self.padded(cutoff(a, b).max(cutoff(b, a))))
    }

    /// The longest cut-off of the pairs with `peer` that a source must find.
    #[inline(always)]
    fn range_as_source(&self, Reach { target, source }: Reach, peer: &Summary) -> Option<f64> {
        match self.rule {
            CutoffRule::Fixed => Some(target),
            CutoffRule::Target => None,
            CutoffRule::Source | CutoffRule::Larger => Some(source),
            CutoffRule::Sum => Some(source + source.min(peer.greatest.target)),
        }
    }

    /// The longest cut-off of the pairs with `peer` that a target must find.
    #[inline(always)]
    fn range_as_target(&self, Reach { target, .. }: Reach, peer: &Summary) -> Option<f64> {
        match self.rule {
            CutoffRule::Fixed | CutoffRule::Source => None,
            CutoffRule::Larger | CutoffRule::Sum if target <= peer.least_source_reach => None,
            CutoffRule::Target | CutoffRule::Larger => Some(target),
            CutoffRule::Sum => Some(target + target.min(peer.greatest.source)),
        }
    }

    /// The particles that are in range of a probe from the region `origin`.
    fn probed(&self, probes: &[Ball], home: &Region, origin: &Region) -> Vec<u32> {
        let ball = |index: u32| Ball {
            centre: self.anchors.positions[index as usize],
            radius: if self.rule == CutoffRule::Sum {
                self.anchors.reach(index as usize).source * MARGIN
            } else {
                0.0
            },
        };
        let longest = probes.iter().map(|probe| probe.radius).fold(0.0, f64::max);
        let is_candidate = |&index: &u32| {
            let Ball { centre, radius } = ball(index);
            origin.is_near_point(self.frame.coordinates(centre), home, longest + radius)
        };
        let candidates: Vec<u32> = (0..self.anchors.positions.len() as u32).filter(is_candidate).collect();
        if threads::check_pool(candidates.len().max(probes.len())).is_err() {
            // The search below would start threads that MPI does not allow.
            return candidates;
        }
        let balls: Vec<Ball> = candidates.iter().copied().map(ball).collect();
        match Search::new(self.frame.domain).run(overlaps::kernel(), Input::between(&balls[..], probes)) {
            Ok(hits) => candidates
                .into_iter()
                .zip(hits)
                .filter(|&(_, hits)| hits > 0)
                .map(|(index, _)| index)
                .collect(),
            // The padding can take a legal cut-off over a limit. Too many ghosts do no harm.
            Err(_) => candidates,
        }
    }
}
