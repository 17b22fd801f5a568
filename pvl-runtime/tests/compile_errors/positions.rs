//! A difference of positions gets a warning, which is denied here so that the test sees it.

#![allow(unused)]
#![deny(deprecated)]

use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    centre: Vec3,
    velocity: Vec3,
    position: f32,
}

#[derive(Particle)]
struct Probe {
    #[pvl(position)]
    x: f32,
    #[pvl(position)]
    y: f32,
    z: f32,
}

#[pair_kernel(cutoff = 1.0)]
fn spellings(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    let whole = i.centre - j.centre; // warns
    let component = j.centre[0] as f64 - i.centre.x as f64; // warns
    let converted = Vec3::of(i.centre) - Vec3::of(j.centre); // warns
    let by_trait = i.coordinates()[1] - j.coordinates()[1]; // warns
    let Atom { centre: own, .. } = *i;
    let [x, ..] = j.centre.to_array();
    let by_variables = own.x - x; // warns
    let mut assigned = i.centre;
    assigned -= j.centre; // warns
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn two_types(pair: Pair, i: &Probe, j: &Atom) -> f32 {
    let height = i.z - j.centre.z;
    i.y - j.centre.y // warns
}

#[pair_kernel(cutoff = 1.0)]
fn arrays<T: Real, const D: usize>(pair: Pair<T, D>, i: &[T; D], j: &[T; D]) -> T {
    i[0] - j[0] // warns
}

#[pair_kernel(cutoff = 1.0)]
fn vectors(pair: Pair, i: &Vec3, j: &Vec3) -> Vec3 {
    let along = i.x - j.x; // warns
    Vec3::of(*i) - Vec3::of(*j) // warns
}

#[pair_kernel(cutoff = 1.0)]
fn other_differences(pair: Pair, i: &Atom, j: &Atom, origin: Vec3) -> f32 {
    let approach = (i.velocity - j.velocity).dot(i.centre - origin);
    let image = i.centre - pair.d - j.centre;
    approach + (i.position - j.position) + (j.centre.x - j.centre.y) + (i.centre - j.velocity).x
}

#[pair_kernel(cutoff = 1.0)]
fn allowed_in_a_statement(pair: Pair, i: &Atom, j: &Atom) -> Vec3 {
    #[allow(deprecated)]
    let unwrapped = i.centre - j.centre;
    unwrapped
}

#[pair_kernel(cutoff = 1.0)]
#[allow(deprecated)]
fn allowed_in_a_kernel(pair: Pair, i: &Atom, j: &Atom) -> Vec3 {
    i.centre - j.centre
}

#[allow(deprecated)]
mod allowed_in_a_module {
    use super::*;

    #[pair_kernel(cutoff = 1.0)]
    fn unwrapped(pair: Pair, i: &Atom, j: &Atom) -> Vec3 {
        i.centre - j.centre
    }
}

#[warn(deprecated)]
#[deny(warnings)]
mod only_a_warning_where_warnings_are_denied {
    use super::*;

    #[pair_kernel(cutoff = 1.0)]
    fn unwrapped(pair: Pair, i: &Atom, j: &Atom) -> Vec3 {
        i.centre - j.centre // warns
    }
}

fn main() {}
