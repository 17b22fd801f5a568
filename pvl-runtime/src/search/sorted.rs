//! One set of particles, copied into spatial order and wrapped into the box.

use super::schedule::join;
use super::tree::{Positions, Tree};
use crate::domain::Lattice;
use crate::extent::{greater, lesser};
use crate::lanes::{Mask, Varying, array_of};
use crate::memory::set_len;
use crate::simd::{Dispatch, FloatRegister, Job, MAX_LANES, NoKernel, Quad, Register, Simd};
use crate::{Isa, Vec3, Vector};

/// The particles that are copied at a time, few enough to stay in the first-level cache.
pub const CHUNK: usize = 512;

/// What is copied beside the positions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub target_reaches: bool,
    pub source_reaches: bool,
    pub target_flags: bool,
    pub row_quads: usize,
}

/// Consecutive sorted particles. A slice that the contents do not include is empty.
#[derive(Default)]
pub struct Chunk<'a> {
    pub order: &'a [u32],
    pub target_reaches: &'a mut [f64],
    pub source_reaches: &'a mut [f64],
    pub is_target: &'a mut [u8],
    pub rows: &'a mut [Quad],
    positions: [&'a mut [f64]; 3],
    anchors: [&'a [f64]; 3],
}

/// Positions as the caller gave them.
pub type RawPositions = [[f64; CHUNK]; 3];

/// Copies a chunk from the caller's particles, and says whether its values are all sound.
pub type Gather<'a> = dyn Fn(&mut Chunk<'_>, &mut RawPositions) -> bool + Sync + 'a;

impl Chunk<'_> {
    fn split(self, middle: usize) -> (Self, Self) {
        fn parts<T>(slice: &mut [T], middle: usize, len: usize) -> (&mut [T], &mut [T]) {
            slice.split_at_mut(middle * (slice.len() / len))
        }
        let (mut left, mut right, len) = (Self::default(), Self::default(), self.order.len());
        (left.order, right.order) = self.order.split_at(middle);
        (left.target_reaches, right.target_reaches) = parts(self.target_reaches, middle, len);
        (left.source_reaches, right.source_reaches) = parts(self.source_reaches, middle, len);
        (left.is_target, right.is_target) = parts(self.is_target, middle, len);
        (left.rows, right.rows) = parts(self.rows, middle, len);
        for (axis, (positions, anchors)) in self.positions.into_iter().zip(self.anchors).enumerate() {
            (left.positions[axis], right.positions[axis]) = positions.split_at_mut(middle);
            (left.anchors[axis], right.anchors[axis]) = anchors.split_at(middle.min(anchors.len()));
        }
        (left, right)
    }
}

/// What a copy found, as extremes over all particles.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub is_sound: bool,
    /// The squared displacement since the last copy, and since the anchors were set.
    pub step_squared: f64,
    pub drift_squared: f64,
    /// How many boxes from the origin a position lies along a periodic axis: a half, plus drift.
    pub fraction: f64,
    pub greatest_target_reach: f64,
    pub greatest_source_reach: f64,
    pub least_source_reach: f64,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            is_sound: true,
            step_squared: 0.0,
            drift_squared: 0.0,
            fraction: 0.0,
            greatest_target_reach: 0.0,
            greatest_source_reach: 0.0,
            least_source_reach: f64::INFINITY,
        }
    }
}

impl Survey {
    fn and(self, other: Self) -> Self {
        Self {
            is_sound: self.is_sound && other.is_sound,
            step_squared: self.step_squared.max(other.step_squared),
            drift_squared: self.drift_squared.max(other.drift_squared),
            fraction: self.fraction.max(other.fraction),
            greatest_target_reach: self.greatest_target_reach.max(other.greatest_target_reach),
            greatest_source_reach: self.greatest_source_reach.max(other.greatest_source_reach),
            least_source_reach: self.least_source_reach.min(other.least_source_reach),
        }
    }
}

/// How to bring a set up to date.
#[derive(Clone, Copy)]
pub struct Copier<'a> {
    pub gather: &'a Gather<'a>,
    pub count: usize,
    pub contents: Contents,
    pub lattice: &'a Lattice,
    pub isa: Isa,
    pub parallel: bool,
}

#[derive(Debug, Default)]
pub struct SortedSet {
    /// The input index of each particle.
    pub order: Vec<u32>,
    pub tree: Tree,
    /// Padded, so that a vector can start at any particle.
    pub positions: Positions,
    /// The positions that drift is measured from; empty unless lists are kept.
    anchors: Positions,
    pub target_reaches: Vec<f64>,
    pub source_reaches: Vec<f64>,
    pub is_target: Vec<u8>,
    /// Each source's cached words, apart from its position.
    pub rows: Vec<Quad>,
    pub survey: Survey,
    /// Cleared during a change, so that a panic in the caller's code leaves nothing half done in use.
    is_complete: bool,
}

impl SortedSet {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Copies the particles in their present order, each as the image nearest to where it was. Returns
    /// false if they must be sorted instead.
    pub fn follow(&mut self, copier: Copier<'_>) -> bool {
        if !self.is_complete || self.len() != copier.count {
            return false;
        }
        self.copy(copier, copier.contents, true);
        self.is_complete && self.survey.fraction < 0.75
    }

    /// Sorts the particles. The order depends only on their positions, not on earlier calls.
    pub fn sort(&mut self, copier: Copier<'_>) {
        self.is_complete = false;
        self.anchors.iter_mut().for_each(Vec::clear);
        set_len(&mut self.order, copier.count);
        self.order.iter_mut().zip(0..).for_each(|(index, own)| *index = own);
        self.copy(copier, Contents::default(), false);
        if std::mem::take(&mut self.is_complete) {
            // The rows are about to be written anew, so the sort borrows their memory.
            self.grow_rows(copier.count.div_ceil(2).max(copier.count * copier.contents.row_quads));
            // SAFETY: any quad is two valid words, and is aligned for them.
            let words =
                unsafe { std::slice::from_raw_parts_mut(self.rows.as_mut_ptr().cast(), 2 * self.rows.len()) };
            self.tree.build(&self.positions, &mut self.order, &mut words[..copier.count], copier.parallel);
            self.copy(copier, copier.contents, false);
        }
    }

    pub fn refit(&mut self, parallel: bool) -> bool {
        self.tree.refit(&self.positions, &self.source_reaches, &self.is_target, parallel)
    }

    pub fn set_anchors(&mut self) {
        self.anchors.clone_from(&self.positions);
        self.survey.drift_squared = 0.0;
    }

    fn grow_rows(&mut self, quads: usize) {
        if self.rows.len() < quads {
            set_len(&mut self.rows, quads);
        }
    }

    fn copy(&mut self, copier: Copier<'_>, contents: Contents, follows: bool) {
        self.is_complete = false;
        let count = copier.count;
        let padded = |included: bool| if included { count + MAX_LANES } else { 0 };
        self.positions.iter_mut().for_each(|axis| set_len(axis, padded(true)));
        set_len(&mut self.target_reaches, padded(contents.target_reaches));
        set_len(&mut self.source_reaches, padded(contents.source_reaches));
        set_len(&mut self.is_target, padded(contents.target_flags));
        self.grow_rows(count * contents.row_quads);
        fn unpadded<T>(buffer: &mut [T]) -> &mut [T] {
            let len = buffer.len().saturating_sub(MAX_LANES);
            &mut buffer[..len]
        }
        let all = Chunk {
            order: &self.order,
            target_reaches: unpadded(&mut self.target_reaches),
            source_reaches: unpadded(&mut self.source_reaches),
            is_target: unpadded(&mut self.is_target),
            rows: &mut self.rows[..count * contents.row_quads],
            positions: self.positions.each_mut().map(|axis| unpadded(axis)),
            anchors: self.anchors.each_ref().map(|axis| &axis[..axis.len().min(count)]),
        };
        self.survey = copy_shared(copier, follows, all);
        self.is_complete = self.survey.is_sound;
    }
}

fn copy_shared(copier: Copier<'_>, follows: bool, mut rest: Chunk<'_>) -> Survey {
    let len = rest.order.len();
    if copier.parallel && len > 8 * CHUNK {
        let (left, right) = rest.split(len / 2);
        let surveys =
            join(true, || copy_shared(copier, follows, left), || copy_shared(copier, follows, right));
        return surveys.0.and(surveys.1);
    }
    let (mut survey, mut raw) = (Survey::default(), [[0.0; CHUNK]; 3]);
    while !rest.order.is_empty() {
        let (mut chunk, len);
        len = rest.order.len().min(CHUNK);
        (chunk, rest) = rest.split(len);
        survey.is_sound &= (copier.gather)(&mut chunk, &mut raw);
        NoKernel.dispatch(
            Some(copier.isa),
            Place { raw: &raw, chunk, lattice: copier.lattice, follows, survey: &mut survey },
        );
    }
    survey
}

/// Wraps a chunk's positions, and measures how they moved.
struct Place<'a, 'b> {
    raw: &'a RawPositions,
    chunk: Chunk<'b>,
    lattice: &'a Lattice,
    follows: bool,
    survey: &'a mut Survey,
}

type Points<S> = Varying<Vec3<f64>, S>;

/// Reads a vector from `at` on, with zeros beyond the end.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64], at: usize) -> Varying<f64, S> {
    let values = &values[at..];
    if values.len() >= S::LANES {
        // SAFETY: the length was just checked.
        return Varying::new(simd, unsafe { Register::load(simd, values.as_ptr()) });
    }
    let mut padded = [0.0; MAX_LANES];
    padded[..values.len()].copy_from_slice(values);
    Varying::new(simd, Register::from_array(simd, &padded))
}

#[inline(always)]
fn store<S: Simd>(vector: Varying<f64, S>, values: &mut [f64], at: usize) {
    let values = &mut values[at..];
    if values.len() >= S::LANES {
        // SAFETY: the length was just checked.
        return unsafe { vector.lanes.store(values.as_mut_ptr()) };
    }
    for (lane, value) in values.iter_mut().enumerate() {
        *value = vector.lane(lane);
    }
}

#[inline(always)]
fn load_points<S: Simd>(simd: S, axes: &[impl AsRef<[f64]>; 3], at: usize) -> Points<S> {
    Varying::new(simd, Vector(array_of!(Varying::blank(simd), 3, |axis| load(simd, axes[axis].as_ref(), at))))
}

#[inline(always)]
fn raise<S: Simd>(greatest: &mut Varying<f64, S>, value: Varying<f64, S>) {
    greatest.lanes = S::F64::greater(value.lanes, greatest.lanes);
}

#[inline(always)]
fn highest<S: Simd>(lanes: Varying<f64, S>) -> f64 {
    lanes.fold(
        #[inline(always)]
        |a, b| a.gt(b).select(a, b),
    )
}

impl Job<NoKernel> for Place<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &NoKernel) {
        let Self { raw, chunk, lattice, follows, survey } = self;
        let len = chunk.order.len();
        let raw = [&raw[0][..len], &raw[1][..len], &raw[2][..len]];
        let normals = [0, 1, 2].map(|axis| lattice.periodic_normal(axis));
        let [mut step, mut drift, mut fraction] = [Varying::<f64, S>::blank(simd); 3];
        for at in (0..len).step_by(S::LANES) {
            let previous =
                if follows { load_points(simd, &chunk.positions, at) } else { Points::blank(simd) };
            let mut points = load_points(simd, &raw, at);
            // Wrapping to the box around the origin is exact for rectangular boxes. A position very many
            // boxes away is left a rounding error outside it, so it takes another pass.
            while !lattice.is_open() {
                let (offset, mut farthest) = (points - previous, Varying::blank(simd));
                for axis in 0..3 {
                    let boxes = offset.dot(Varying::splat(simd, normals[axis])).round_ties_even();
                    points = points - Varying::splat(simd, lattice.edges[axis]) * boxes;
                    raise(&mut farthest, boxes.abs());
                }
                let again: Mask<S> = farthest.gt(farthest.constant(1e6)) & farthest.is_finite();
                if !again.any() {
                    for normal in normals {
                        raise(&mut fraction, points.dot(Varying::splat(simd, normal)).abs());
                    }
                    break;
                }
            }
            if follows {
                raise(&mut step, (points - previous).norm_squared());
            }
            if !chunk.anchors[0].is_empty() {
                raise(&mut drift, (points - load_points(simd, &chunk.anchors, at)).norm_squared());
            }
            for axis in 0..3 {
                store(points[axis], chunk.positions[axis], at);
            }
        }
        let mut found = Survey {
            step_squared: highest(step),
            // With no anchors, nothing bounds the drift.
            drift_squared: if chunk.anchors[0].is_empty() { f64::INFINITY } else { highest(drift) },
            fraction: highest(fraction),
            ..Survey::default()
        };
        for &reach in &*chunk.target_reaches {
            found.greatest_target_reach = greater(found.greatest_target_reach, reach);
        }
        for &reach in &*chunk.source_reaches {
            found.greatest_source_reach = greater(found.greatest_source_reach, reach);
            found.least_source_reach = lesser(found.least_source_reach, reach);
        }
        *survey = survey.and(found);
    }
}
