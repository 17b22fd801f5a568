//! The paper's two scalar listings, with the same density function as the vector variants.

use pvl_kernels::sph::{CubicSpline, DensitySums, Gas, Spline, density};
use pvl_runtime::{Pair, Vec3};

pub type Sums = DensitySums<f32>;

/// Particles' distances along an axis, and their indices, in rising order.
pub type Sort = Vec<(f32, u32)>;

pub fn sort(particles: &[Gas<f32>], axis: Vec3<f64>) -> Sort {
    let mut sort: Sort =
        particles.iter().map(|particle| axis.dot(particle.position.into()) as f32).zip(0..).collect();
    sort.sort_by(|a, b| a.0.total_cmp(&b.0));
    sort
}

fn support(particle: &Gas<f32>) -> f32 {
    CubicSpline.support_ratio::<3>() as f32 * particle.h
}

#[inline(always)]
fn separation(i: &Gas<f32>, j: &Gas<f32>) -> Vec3 {
    (Vec3::from(i.position) - Vec3::from(j.position)).to_precision()
}

#[inline(always)]
fn add(sums: &mut Sums, d: Vec3, i: &Gas<f32>, j: &Gas<f32>) {
    let term = density(Pair::new(d), i, j, CubicSpline);
    sums.rho += term.rho;
    sums.rho_dh += term.rho_dh;
    sums.wcount += term.wcount;
    sums.wcount_dh += term.wcount_dh;
    sums.div_v += term.div_v;
    sums.rot_v += term.rot_v;
}

#[inline(always)]
fn gather<'a>(stored: &mut Sums, i: &Gas<f32>, candidates: impl Iterator<Item = &'a Gas<f32>>) {
    let (mut sums, support_squared) = (*stored, support(i).powi(2));
    for j in candidates {
        let d = separation(i, j);
        if d.norm_squared() < support_squared {
            add(&mut sums, d, i, j);
        }
    }
    *stored = sums;
}

/// A cell, sorted along the axis of a pair.
pub struct Sorted<'a> {
    pub particles: &'a [Gas<f32>],
    pub sort: &'a Sort,
    pub greatest_support: f32,
    pub sums: &'a mut [Sums],
}

/// Both directions of a pair, with `a` before `b` on the axis.
#[inline(never)]
pub fn pseudo_verlet_pair(a: Sorted<'_>, b: Sorted<'_>) {
    let (Some(&(front_a, _)), Some(&(front_b, _))) = (a.sort.last(), b.sort.first()) else { return };
    for &(distance, index) in
        a.sort.iter().rev().take_while(|(distance, _)| distance + a.greatest_support > front_b)
    {
        let i = &a.particles[index as usize];
        let limit = distance + support(i);
        gather(
            &mut a.sums[index as usize],
            i,
            b.sort.iter().take_while(|j| j.0 < limit).map(|j| &b.particles[j.1 as usize]),
        );
    }
    for &(distance, index) in
        b.sort.iter().take_while(|(distance, _)| distance - b.greatest_support < front_a)
    {
        let i = &b.particles[index as usize];
        let limit = distance - support(i);
        gather(
            &mut b.sums[index as usize],
            i,
            a.sort.iter().rev().take_while(|j| j.0 > limit).map(|j| &a.particles[j.1 as usize]),
        );
    }
}

/// A cell with itself, in a window along the sorted axis.
#[inline(never)]
pub fn pseudo_verlet_self(cell: Sorted<'_>) {
    for (at, &(distance, index)) in cell.sort.iter().enumerate() {
        let (i, sums) = (&cell.particles[index as usize], &mut cell.sums[index as usize]);
        let (low, high) = (distance - support(i), distance + support(i));
        gather(
            sums,
            i,
            cell.sort[..at].iter().rev().take_while(|j| j.0 > low).map(|j| &cell.particles[j.1 as usize]),
        );
        gather(
            sums,
            i,
            cell.sort[at + 1..].iter().take_while(|j| j.0 < high).map(|j| &cell.particles[j.1 as usize]),
        );
    }
}

/// One direction of the naive double loop, which skips a particle's pair with itself.
#[inline(never)]
pub fn naive(targets: &[Gas<f32>], sources: &[Gas<f32>], sums: &mut [Sums]) {
    for (i, sums) in targets.iter().zip(sums) {
        gather(sums, i, sources.iter().filter(|&j| !std::ptr::eq(i, j)));
    }
}

/// One particle against many, with no distance test.
#[inline(never)]
pub fn ideal(i: &Gas<f32>, sources: &[Gas<f32>]) -> Sums {
    let mut sums = Sums::default();
    sources.iter().for_each(|j| add(&mut sums, separation(i, j), i, j));
    sums
}
