use pvl_runtime::prelude::*;

#[pair_kernel(cutoff = 1.0)]
fn assigns(pair: Pair, _: &Vec3, _: &Vec3) -> f32 {
    let mut sum = pair.r;
    macro_rules! double {
        () => {
            sum = sum + sum
        };
    }
    if pair.r < 0.5 {
        double!();
    }
    sum
}

macro_rules! stop {
    () => {
        break
    };
}

#[pair_kernel(cutoff = 1.0)]
fn breaks(pair: Pair, _: &Vec3, _: &Vec3) -> f32 {
    let mut sum = 0.0;
    for _ in 0..3 {
        if pair.r < 0.5 {
            stop!();
        }
        sum += pair.r;
    }
    sum
}

#[lanewise]
fn returns(x: f32) -> f32 {
    macro_rules! give_up {
        () => {
            return x
        };
    }
    if x < 0.5 {
        give_up!();
    }
    2.0 * x
}

fn scaled(j: &Vec3, factor: f32) -> f32 {
    j.x * factor
}

macro_rules! halve {
    ($name:ident) => {
        let $name = 0.5 * $name;
    };
}

#[pair_kernel(cutoff = 1.0)]
fn rebinds(_: Pair, _: &Vec3, j: &Vec3, factor: f32) -> f32 {
    halve!(factor);
    scaled(j, factor)
}

macro_rules! declare {
    ($value:expr) => {
        let _ = $value;
        fn scaled(j: &Vec3, factor: f32) -> f32 {
            j.y * factor
        }
    };
}

#[pair_kernel(cutoff = 1.0)]
fn declares(_: Pair, i: &Vec3, j: &Vec3) -> f32 {
    declare!(i.x);
    scaled(j, 2.0)
}

fn main() {}
