//! The bounds of a cell pair and of a cell with itself: which particles are cached, and which of them
//! each target scans.

use super::cell::{Projection, SortedCell, nearest_axis};
use super::cell_cache::CellCache;
use super::sweep::{Accumulators, Side, Sweep};
use crate::extent::Extent;
use crate::kernel::{Collect, TermsOf};
use crate::simd::{Job, Simd};
use crate::{PairKernel, Particles, Real, Vec3};

/// Widens a cut-off by more than the rounding of cached positions, so that bounds never decide a pair.
fn padded<T: Real>(cutoff: f64, width: f64) -> f64 {
    cutoff + 8.0 * T::EPSILON.to_f64() * (cutoff + width)
}

pub struct PairJob<'a, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    pub sides: [Side<'a, K, P, C>; 2],
    pub cache: &'a mut CellCache,
    pub accumulators: Accumulators<'a, C::Totals>,
}

impl<K, P, C> Job<K> for PairJob<'_, K, P, C>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Self { sides: [a, b], cache, accumulators } = self;
        let (axis, direction, is_reversed) =
            nearest_axis((b.cell.cell.centre + b.shift) - (a.cell.cell.centre + a.shift));
        let (a, b) = if is_reversed { (&b, &a) } else { (&a, &b) };
        let (sorted_a, sorted_b) = (a.cell.cell.along(axis), b.cell.cell.along(axis));
        let (Some(front_a), Some(front_b)) = (sorted_a.last(), sorted_b.first()) else { return };

        let (state_a, state_b) = (&a.cell.state, &b.cell.state);
        let origin = state_a.extent.moved(a.shift).union(state_b.extent.moved(b.shift)).round_origin();
        let (offset_a, offset_b) = (a.shift - origin, b.shift - origin);
        let (extent_a, extent_b) = (state_a.extent.moved(offset_a), state_b.extent.moved(offset_b));
        let source_reach = state_a.greatest_source_reach.max(state_b.greatest_source_reach);
        let h_max =
            K::RULE.cutoff(state_a.greatest_target_reach.max(state_b.greatest_target_reach), source_reach);
        let reach = padded::<K::Real>(h_max, extent_a.union(extent_b).longest_side());
        // Two members are at least `depth_a + depth_b + gap` apart, allowing for the drift of both cells.
        let centre_gap = direction.dot((b.cell.cell.centre + offset_b) - (a.cell.cell.centre + offset_a));
        let gap = centre_gap + front_b.distance
            - front_a.distance
            - (state_a.max_dx + state_b.max_dx)
            - (reach - h_max);

        // The fills stop at the paper's `first_a` and `last_b`. At an edge or a corner, most particles
        // before those are still out of reach of the other cell's box.
        let is_near = |other: Extent| {
            move |position: Vec3<f64>| other.squared_gap(Extent::point(position.into())) < reach * reach
        };
        let depth =
            |front: f64| move |particle: &Projection| ((particle.distance - front).abs(), particle.index);
        let is_shallow = |(depth, _): &(f64, u32)| depth + gap < h_max;
        cache.begin(kernel, sorted_a.len() + sorted_b.len());
        let near_a = sorted_a.iter().rev().map(depth(front_a.distance)).take_while(is_shallow);
        let slots_a = cache.fill(kernel, a.cell, near_a, offset_a, is_near(extent_b));
        if slots_a.is_empty() {
            return;
        }
        let near_b = sorted_b.iter().map(depth(front_b.distance)).take_while(is_shallow);
        let slots_b = cache.fill(kernel, b.cell, near_b, offset_b, is_near(extent_a));
        if slots_b.is_empty() {
            return;
        }

        let (mut sweep, [cached_a, cached_b]) =
            Sweep::new(simd, kernel, cache, [(a, slots_a), (b, slots_b)], accumulators);
        for direction in 0..if K::SYMMETRIC { 1 } else { 2 } {
            let (targets, sources) = if direction == 0 { (cached_a, cached_b) } else { (cached_b, cached_a) };
            // The paper's `max_index_a`; and `min_index_b`, since `a` is cached in reverse.
            let mut max_index = 0;
            sweep.scan::<false>(
                targets,
                sources,
                #[inline(always)]
                |_, member| {
                    let cutoff = K::RULE.cutoff(member.reach, source_reach);
                    sources.settle::<S>(&mut max_index, cutoff - gap - member.depth);
                    0..max_index
                },
            );
        }
        sweep.finish();
    }
}

pub struct SelfJob<'a, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    pub side: Side<'a, K, P, C>,
    pub cache: &'a mut CellCache,
    pub accumulators: Accumulators<'a, C::Totals>,
}

impl<K, P, C> Job<K> for SelfJob<'_, K, P, C>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    /// Slides a window along the cell's longest side.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, kernel: &K) {
        let Self { side, cache, accumulators } = self;
        let SortedCell { cell, state, .. } = side.cell;
        let width = state.extent.longest_side();
        let (axis, ..) =
            nearest_axis(state.extent.sides().to_array().map(|side| f64::from(side == width)).into());
        let sorted = cell.along(axis).iter().map(|particle| (particle.distance, particle.index));
        cache.begin(kernel, cell.len());
        let slots = cache.fill(kernel, side.cell, sorted, -state.extent.round_origin(), |_| true);

        let none = slots.end..slots.end;
        let (mut sweep, [cached, _]) =
            Sweep::new(simd, kernel, cache, [(&side, slots), (&side, none)], accumulators);
        let (mut start, mut end) = (0, 0);
        sweep.scan::<true>(
            cached,
            cached,
            #[inline(always)]
            |at, member| {
                let cutoff = K::RULE.cutoff(member.reach, state.greatest_source_reach);
                let half_window = padded::<K::Real>(cutoff, width) + 2.0 * state.max_dx;
                cached.settle::<S>(&mut end, member.depth + half_window);
                cached.settle::<S>(&mut start, member.depth - half_window);
                let first = if K::SYMMETRIC { at - at % S::LANES } else { start.saturating_sub(S::LANES) };
                first..end
            },
        );
        sweep.finish();
    }
}
