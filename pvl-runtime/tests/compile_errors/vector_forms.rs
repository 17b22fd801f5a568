//! Functions and types that have no vector form.

#![allow(unused)]

use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    mass: f32,
    kind: usize,
    charge: Option<f32>,
}

fn plain(x: f32) -> f32 {
    x
}

#[pair_kernel(cutoff = 1.0)]
fn unmarked_function(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    plain(pair.r)
}

struct Spring;

impl Spring {
    fn force(&self, x: f32) -> f32 {
        x
    }
}

#[pair_kernel(cutoff = 1.0)]
fn unmarked_method(pair: Pair, i: &Atom, j: &Atom, spring: &Spring) -> f32 {
    spring.force(pair.r)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Fluid,
    Wall,
}

#[derive(Particle)]
struct Parcel {
    #[pvl(position)]
    position: [f64; 3],
    kind: Kind,
}

#[pair_kernel(cutoff = 1.0)]
fn field_without_lanes(pair: Pair, i: &Parcel, j: &Parcel) -> f32 {
    if j.kind == Kind::Wall { 1.0 } else { 0.0 }
}

#[derive(Clone, Copy, Lanewise)]
enum Isotope {
    Light,
    Heavy,
}

impl From<Isotope> for f32 {
    fn from(isotope: Isotope) -> f32 {
        if let Isotope::Light = isotope { 1.008 } else { 2.014 }
    }
}

#[lanewise]
fn own_conversion(isotope: Isotope) -> f32 {
    f32::from(isotope)
}

#[lanewise]
fn compared_vectors(a: Vec3, b: Vec3) -> bool {
    a == b
}

#[lanewise]
fn signed_difference(a: i32, b: i32) -> i32 {
    a.saturating_sub(b)
}

#[derive(Clone, Copy)]
struct Foreign {
    x: f32,
}

impl std::ops::Index<usize> for Foreign {
    type Output = f32;

    fn index(&self, _: usize) -> &f32 {
        &self.x
    }
}

#[derive(Particle)]
struct Mover {
    #[pvl(position)]
    position: [f64; 3],
    velocity: Foreign,
}

#[pair_kernel(cutoff = 1.0)]
fn whole_field_after_a_part(pair: Pair, i: &Mover, j: &Mover) -> f32 {
    let part = j.velocity.x;
    part + j.velocity[0]
}

#[lanewise]
trait Potential {
    fn energy(&self, r: f32) -> f32;
}

fn plot(potential: &dyn Potential) {}

fn main() {}
