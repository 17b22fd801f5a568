//! A plain method that hides one with a vector form, where the lanes cannot tell.

use pvl_runtime::prelude::*;

#[lanewise]
trait Potential {
    fn energy(&self, r: f32) -> f32;

    fn force(&self, r: f32) -> f32 {
        -r
    }

    fn midpoint(&self, r: f32) -> f32 {
        0.5 * r
    }
}

struct Spring;

#[lanewise]
impl Potential for Spring {
    fn energy(&self, r: f32) -> f32 {
        r * r
    }
}

impl Spring {
    fn midpoint(&self, r: f32) -> f32 {
        r
    }

    fn energy(&self, r: f32) -> f32 {
        r
    }

    fn force(&self, r: f32) -> f32 {
        r
    }
}

#[pair_kernel(cutoff = 1.0)]
fn hides_a_required_method(pair: Pair, _: &Vec3, _: &Vec3) -> f32 {
    Spring.energy(pair.r)
}

#[lanewise]
fn hides_a_default(r: f32) -> f32 {
    let spring = Spring;
    spring.force(r)
}

#[lanewise]
fn has_the_name_of_a_floats_method(r: f32) -> f32 {
    Spring.midpoint(r)
}

struct Doubled(pvl_runtime::Fitted);

impl std::ops::Deref for Doubled {
    type Target = pvl_runtime::Fitted;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

trait Plain {
    fn value(&self, r: f32) -> f32;
}

impl Plain for Doubled {
    fn value(&self, r: f32) -> f32 {
        2.0 * self.0.value(r)
    }
}

#[lanewise]
fn hides_what_it_wraps(r: f32, doubled: &Doubled) -> f32 {
    doubled.value(r)
}

fn main() {}
