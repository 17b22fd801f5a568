//! The input of one call, and its pairs by brute force in `f64`.
//!
//! The hot loops use `while`, since in a test build each step of a range or a `zip` is a call.

use std::fmt;

use pvl_runtime::{Domain, Input};

use crate::common::pairs::{Point, Rule, duals};

#[derive(Clone)]
pub enum Roles {
    All,
    /// Rising indices.
    Active(Vec<usize>),
    Owned(usize),
    /// The targets.
    Between(Vec<Point>),
}

#[derive(Clone)]
pub struct Scene {
    pub domain: Domain,
    pub sources: Vec<Point>,
    pub roles: Roles,
}

/// An ordered pair that is in range, or within rounding of it.
#[derive(Clone, Copy, Debug)]
pub struct Near {
    pub i: usize,
    pub j: usize,
    pub shift: [i32; 3],
    pub d: [f64; 3],
    /// How far rounding may move it.
    pub blur: f64,
    /// Whether it is in range however it is rounded.
    pub is_sure: bool,
}

/// How far rounding may move a pair: a share of its cut-off, plus a length.
#[derive(Clone, Copy)]
pub struct Blur {
    pub band: f64,
    pub length: f64,
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The nearest whole number, without the library call that `round` can be.
#[inline(always)]
fn nearest(value: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    (value + ROUNDER) - ROUNDER
}

/// The distance to the nearest whole number.
#[inline(always)]
fn gap(boxes: f64) -> f64 {
    (boxes - nearest(boxes)).abs()
}

impl Scene {
    pub fn targets(&self) -> &[Point] {
        if let Roles::Between(targets) = &self.roles { targets } else { &self.sources }
    }

    pub fn targets_mut(&mut self) -> &mut [Point] {
        if let Roles::Between(targets) = &mut self.roles { targets } else { &mut self.sources }
    }

    pub fn has_two_sets(&self) -> bool {
        matches!(self.roles, Roles::Between(_))
    }

    pub fn output_count(&self) -> usize {
        if let Roles::Owned(owned) = self.roles { owned } else { self.targets().len() }
    }

    /// For each of [`Self::targets`], whether it gets a result.
    pub fn target_flags(&self) -> Vec<bool> {
        let is_target = |index: usize| match &self.roles {
            Roles::Active(indices) => indices.binary_search(&index).is_ok(),
            _ => index < self.output_count(),
        };
        (0..self.targets().len()).map(is_target).collect()
    }

    pub fn input(&self) -> Input<'_, [Point]> {
        match &self.roles {
            Roles::All => self.sources[..].into(),
            Roles::Active(indices) => Input::active(&self.sources, indices),
            Roles::Owned(owned) => Input::with_ghosts(&self.sources, *owned),
            Roles::Between(targets) => Input::between(targets, &self.sources),
        }
    }

    /// The documented `band`, and the rounding of the positions as given.
    pub fn blur(&self, band: f64) -> Blur {
        let coordinates = self.targets().iter().chain(&self.sources).flat_map(|point| point.position);
        Blur { band, length: 8.0 * f64::EPSILON * coordinates.map(f64::abs).fold(0.0, f64::max) }
    }

    /// Tries every target with every source, and visits the pairs by rising target, source and shift.
    pub fn for_each_pair(&self, rule: Rule, blur: Blur, mut visit: impl FnMut(Near)) {
        let images = Images::new(&self.domain);
        let mut sieve = Sieve::new(&images, &self.sources);
        let longest_source = self.sources.iter().max_by(|a, b| a.reach.total_cmp(&b.reach));
        let Some(longest_source) = longest_source else { return };
        let is_target = self.target_flags();
        for (i, target) in self.targets().iter().enumerate().filter(|(i, _)| is_target[*i]) {
            let longest = 1.001 * rule.cutoff(target, longest_source) + blur.length;
            for &j in sieve.sift(target, longest) {
                let source = &self.sources[j];
                let cutoff = rule.cutoff(target, source);
                let blur = blur.band * cutoff + blur.length;
                let is_same = i == j && !self.has_two_sets();
                images.for_each_within(target, source, cutoff + blur, |shift, d| {
                    if cutoff > 0.0 && !(is_same && shift == [0; 3]) {
                        let is_sure = cutoff > blur && dot(d, d) < (cutoff - blur) * (cutoff - blur);
                        visit(Near { i, j, shift, d, blur, is_sure });
                    }
                });
            }
        }
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let targets = self.target_flags().into_iter().filter(|&is_target| is_target).count();
        let sources = self.sources.len();
        write!(formatter, "{targets} targets and {sources} sources in {:?}", self.domain.vectors())
    }
}

/// The periodic images of a box. All is zero along an open axis.
struct Images {
    edges: [[f64; 3]; 3],
    duals: [[f64; 3]; 3],
    /// How many boxes a unit of length can cross.
    frequencies: [f64; 3],
}

impl Images {
    fn new(domain: &Domain) -> Self {
        let edges = domain.vectors().map(Option::unwrap_or_default);
        let duals = duals(domain.vectors());
        Self { edges, duals, frequencies: duals.map(|dual| dot(dual, dual).sqrt()) }
    }

    /// Visits the shift and displacement of each image of `source` that is within `distance`.
    fn for_each_within(
        &self,
        target: &Point,
        source: &Point,
        distance: f64,
        mut visit: impl FnMut([i32; 3], [f64; 3]),
    ) {
        let less = |d: [f64; 3], v: [f64; 3], times: i32| {
            let times = f64::from(times);
            [d[0] - v[0] * times, d[1] - v[1] * times, d[2] - v[2] * times]
        };
        let direct = less(target.position, source.position, 1);
        let shifts = |axis: usize| {
            let centre = dot(self.duals[axis], direct);
            // Rounding half a box inwards finds the whole numbers within the width.
            let width = 1.001 * distance * self.frequencies[axis] - 0.499;
            nearest(centre - width) as i32..nearest(centre + width) as i32 + 1
        };
        let ranges = [shifts(0), shifts(1), shifts(2)];
        let mut a = ranges[0].start;
        while a < ranges[0].end {
            let mut b = ranges[1].start;
            while b < ranges[1].end {
                let in_plane = less(less(direct, self.edges[0], a), self.edges[1], b);
                let mut c = ranges[2].start;
                while c < ranges[2].end {
                    let d = less(in_plane, self.edges[2], c);
                    if dot(d, d) < distance * distance {
                        visit([a, b, c], d);
                    }
                    c += 1;
                }
                b += 1;
            }
            a += 1;
        }
    }
}

/// A quick first test of every source: whether one axis alone keeps all its images out of range.
struct Sieve {
    /// They measure positions in boxes. An open axis is taken for a very long box, which hides no pair.
    rulers: [[f64; 3]; 3],
    places: [Vec<f64>; 3],
    is_near: Vec<bool>,
    near: Vec<usize>,
}

impl Sieve {
    fn new(images: &Images, sources: &[Point]) -> Self {
        let mut rulers = images.duals;
        for (axis, ruler) in rulers.iter_mut().enumerate() {
            if images.edges.iter().all(|edge| edge[axis] == 0.0) && images.frequencies[axis] == 0.0 {
                ruler[axis] = 1e-6;
            }
        }
        let places = rulers.map(|ruler| sources.iter().map(|source| dot(ruler, source.position)).collect());
        Self { rulers, places, is_near: vec![false; sources.len()], near: vec![0; sources.len()] }
    }

    /// The rising indices of the sources that may be within `distance`.
    fn sift(&mut self, target: &Point, distance: f64) -> &[usize] {
        let place = self.rulers.map(|ruler| dot(ruler, target.position));
        let width = self.rulers.map(|ruler| distance * dot(ruler, ruler).sqrt());
        let len = self.near.len();
        let [xs, ys, zs] = [&self.places[0][..len], &self.places[1][..len], &self.places[2][..len]];
        let is_near = &mut self.is_near[..len];
        let mut j = 0;
        while j < len {
            is_near[j] = (gap(place[0] - xs[j]) <= width[0])
                & (gap(place[1] - ys[j]) <= width[1])
                & (gap(place[2] - zs[j]) <= width[2]);
            j += 1;
        }
        let near = &mut self.near[..len];
        let mut count = 0;
        let mut j = 0;
        while j < len {
            near[count] = j;
            count += is_near[j] as usize;
            j += 1;
        }
        &near[..count]
    }
}
