//! The bounds, caches and loops of a cell pair and of a cell with itself.

use std::borrow::Borrow;

use super::cell::{Projection, SortedCell, nearest_axis, wrapped};
use crate::cache::{ColumnCache, ColumnView, Slot, Window};
use crate::extent::Extent;
use crate::kernel::{Collect, Histograms, Sums, Target, TermsOf, cache_source, source_layout};
use crate::lanes::Layout;
use crate::simd::{Job, Simd};
use crate::{PairKernel, Particle, Particles, Real, Reduce, Vec3};

/// A cached particle.
#[derive(Clone, Copy, Debug, Default)]
struct Member {
    /// Its place along the axis. In a pair this rises away from the other cell.
    depth: f64,
    index: u32,
}

/// One cell's particles that can interact, in sorted order.
#[derive(Debug, Default)]
pub struct CellCache {
    members: Vec<Member>,
    columns: ColumnCache,
    sums: ColumnCache,
}

/// A filled [`CellCache`].
#[derive(Clone, Copy)]
struct Cached<'a> {
    members: &'a [Member],
    columns: ColumnView<'a>,
    sums: ColumnView<'a>,
}

impl CellCache {
    /// Caches the `sorted` particles, moved by `offset` and narrowed, whose position is `wanted`.
    #[inline(always)]
    fn fill<'a, S: Simd, K, P, V: Reduce>(
        &'a mut self,
        simd: S,
        (kernel, cell): (&K, &SortedCell<'_, K, P>),
        sorted: impl ExactSizeIterator<Item = Member>,
        offset: Vec3<f64>,
        wanted: impl Fn(Vec3<f64>) -> bool,
    ) -> Cached<'a>
    where
        K: PairKernel,
        P: Particles<Particle = K::Source> + ?Sized,
    {
        let (layout, capacity) = (source_layout(kernel), sorted.len());
        let sums_layout = if K::SYMMETRIC { V::LAYOUT } else { Layout::EMPTY };
        if self.members.len() < capacity {
            self.members.resize(capacity, Member::default());
        }
        self.columns.prepare(layout, capacity);
        self.sums.prepare(sums_layout, capacity);
        let (columns, sums) = (self.columns.view(layout, capacity), self.sums.view(sums_layout, capacity));
        let mut len = 0;
        for member in sorted {
            let (index, particle) = (member.index as usize, cell.particles.particle(member.index as usize));
            let position = wrapped(particle.borrow().coordinates(), cell.wraps, index) + offset;
            // An unwanted particle is overwritten by the next, which avoids a branch that is hard to predict.
            cache_source(kernel, particle.borrow(), position.into(), index, &mut columns.slot(len));
            self.members[len] = member;
            len += usize::from(wanted(position));
        }
        columns.splat(simd, len, K::Real::INFINITY);
        if K::SYMMETRIC {
            for at in (0..=len).step_by(S::LANES) {
                sums.splat(simd, at, V::EMPTY);
            }
        }
        Cached { members: &self.members[..len], columns, sums }
    }
}

impl<'a> Cached<'a> {
    /// The cached member `at` as a target.
    #[inline(always)]
    fn target<K: PairKernel, S: Simd>(&self, simd: S, at: usize, reach: f64) -> Target<K::Real, S> {
        let position = match K::DIMENSIONS {
            2 => self.columns.read::<[K::Real; 2]>(at).coordinates(),
            _ => self.columns.read::<[K::Real; 3]>(at).coordinates(),
        };
        Target::new(simd, position, reach, self.members[at].index as usize)
    }

    #[inline(always)]
    fn window<S: Simd>(&self, simd: S, bounds: std::ops::Range<usize>) -> Window<'a, S> {
        Window { simd, bounds, sources: self.columns, sums: self.sums, all_in_range: false }
    }

    /// Moves `bound` to the first whole vector whose members are all at `depth` or beyond. From one
    /// target to the next it barely moves, and unlike a running maximum it is tight for any cut-offs.
    #[inline(always)]
    fn settle<S: Simd>(&self, bound: &mut usize, depth: f64) {
        while self.members.get(*bound).is_some_and(|member| member.depth < depth) {
            *bound += S::LANES;
        }
        while self.members.get(bound.wrapping_sub(S::LANES)).is_some_and(|member| member.depth >= depth) {
            *bound -= S::LANES;
        }
    }

    /// Adds what a symmetric kernel gave to the members as sources.
    ///
    /// # Safety
    /// As for [`Collect::write`].
    #[inline(always)]
    unsafe fn deliver<F: crate::kernel::Terms, C: Collect<F>>(&self, outputs: C) {
        for (at, member) in self.members.iter().enumerate() {
            // SAFETY: by this function's contract.
            unsafe { outputs.write::<true>(member.index as usize, self.sums.read(at)) };
        }
    }
}

/// What a call adds to, beside the per-particle outputs.
pub struct Accumulators<'a, V> {
    pub totals: &'a mut V,
    pub histograms: &'a mut Histograms,
}

/// Widens a cut-off by more than the rounding of cached positions, so that bounds never decide a pair.
fn padded<T: Real>(cutoff: f64, width: f64) -> f64 {
    cutoff + 8.0 * T::EPSILON.to_f64() * (cutoff + width)
}

/// A cell, what it is moved by, and its outputs. No other thread may use those outputs.
pub struct Side<'a, K, P: ?Sized, C> {
    pub cell: &'a SortedCell<'a, K, P>,
    pub shift: Vec3<f64>,
    pub outputs: C,
}

pub struct PairJob<'a, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    pub sides: [Side<'a, K, P, C>; 2],
    pub caches: &'a mut [CellCache; 2],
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
        let Self { mut sides, caches: [cache_a, cache_b], accumulators } = self;
        let centres = sides.each_ref().map(|side| side.cell.cell.centre + side.shift);
        let (axis, direction, is_reversed) = nearest_axis(centres[1] - centres[0]);
        if is_reversed {
            sides.swap(0, 1);
        }
        let [a, b] = &sides;
        let (sorted_a, sorted_b) = (a.cell.cell.along(axis), b.cell.cell.along(axis));
        let (Some(front_a), Some(front_b)) = (sorted_a.last(), sorted_b.first()) else { return };

        let (state_a, state_b) = (a.cell.state, b.cell.state);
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

        let first_a =
            sorted_a.partition_point(|particle| front_a.distance - particle.distance + gap >= h_max);
        let last_b = sorted_b.partition_point(|particle| particle.distance - front_b.distance + gap < h_max);
        // At an edge or a corner, most of those are still out of reach of the other cell's box.
        let is_near = |other: Extent| {
            move |position: Vec3<f64>| other.squared_gap(Extent::point(position.into())) < reach * reach
        };
        let member = |front: f64| {
            move |particle: &Projection| Member {
                depth: (particle.distance - front).abs(),
                index: particle.index,
            }
        };
        let near_a = sorted_a[first_a..].iter().rev().map(member(front_a.distance));
        let cached_a =
            cache_a.fill::<S, K, P, C::Particle>(simd, (kernel, a.cell), near_a, offset_a, is_near(extent_b));
        if cached_a.members.is_empty() {
            return;
        }
        let near_b = sorted_b[..last_b].iter().map(member(front_b.distance));
        let cached_b =
            cache_b.fill::<S, K, P, C::Particle>(simd, (kernel, b.cell), near_b, offset_b, is_near(extent_a));

        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, accumulators.histograms);
        let directions = [(a, cached_a, cached_b), (b, cached_b, cached_a)];
        for (side, targets, sources) in &directions[..if K::SYMMETRIC { 1 } else { 2 }] {
            // The paper's `max_index_a`; and `min_index_b`, since `a` is cached in reverse.
            let mut max_index = 0;
            for (at, member) in targets.members.iter().enumerate() {
                let particle = side.cell.particles.particle(member.index as usize);
                let reach = kernel.target_reach(particle.borrow());
                sources.settle::<S>(&mut max_index, K::RULE.cutoff(reach, source_reach) - gap - member.depth);
                if max_index > 0 {
                    kernel.interact(
                        particle.borrow(),
                        targets.target::<K, S>(simd, at, reach),
                        sources.window(simd, 0..max_index),
                        &mut sums,
                    );
                    // SAFETY: by the contract of `Side`.
                    unsafe { side.outputs.write::<true>(member.index as usize, sums.finish_target()) };
                }
            }
        }
        if K::SYMMETRIC {
            // SAFETY: by the contract of `Side`.
            unsafe { cached_b.deliver(b.outputs) };
        }
        *accumulators.totals = Reduce::combine_values(*accumulators.totals, sums.totals());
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
        let Self { side: Side { cell, outputs, .. }, cache, accumulators } = self;
        let (state, width) = (cell.state, cell.state.extent.longest_side());
        let (axis, ..) =
            nearest_axis(state.extent.sides().to_array().map(|side| f64::from(side == width)).into());
        let sorted = cell
            .cell
            .along(axis)
            .iter()
            .map(|particle| Member { depth: particle.distance, index: particle.index });
        let cached = cache.fill::<S, K, P, C::Particle>(
            simd,
            (kernel, cell),
            sorted,
            -state.extent.round_origin(),
            |_| true,
        );

        let mut sums = Sums::<S, TermsOf<K>, C>::new(simd, accumulators.histograms);
        let (mut start, mut end) = (0, 0);
        for (at, member) in cached.members.iter().enumerate() {
            let particle = cell.particles.particle(member.index as usize);
            let reach = kernel.target_reach(particle.borrow());
            let half_window = padded::<K::Real>(K::RULE.cutoff(reach, state.greatest_source_reach), width)
                + 2.0 * state.max_dx;
            cached.settle::<S>(&mut end, member.depth + half_window);
            cached.settle::<S>(&mut start, member.depth - half_window);
            let first = if K::SYMMETRIC { at - at % S::LANES } else { start.saturating_sub(S::LANES) };
            // A target at infinity is out of its own range. In a symmetric kernel it stays there, so that
            // later targets do not meet it again.
            let (target, x) = (cached.target::<K, S>(simd, at, reach), cached.columns.read::<K::Real>(at));
            cached.columns.slot(at).put(K::Real::INFINITY);
            kernel.interact(particle.borrow(), target, cached.window(simd, first..end), &mut sums);
            if !K::SYMMETRIC {
                cached.columns.slot(at).put(x);
            }
            // SAFETY: by the contract of `Side`.
            unsafe { outputs.write::<true>(member.index as usize, sums.finish_target()) };
        }
        if K::SYMMETRIC {
            // SAFETY: by the contract of `Side`.
            unsafe { cached.deliver(outputs) };
        }
        *accumulators.totals = Reduce::combine_values(*accumulators.totals, sums.totals());
    }
}
