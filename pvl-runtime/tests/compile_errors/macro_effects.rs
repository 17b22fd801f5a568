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

macro_rules! or_nothing {
    ($test:expr, $value:expr) => {
        if $test { $value } else { return Default::default() }
    };
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_let(pair: Pair, i: &Vec3, _: &Vec3) -> f32 {
    let scale = or_nothing!(i.x > 0.0, 2.0);
    scale * pair.r
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_condition(pair: Pair, i: &Vec3, _: &Vec3) -> f32 {
    if or_nothing!(i.x > 0.0, i.y > 0.0) { pair.r } else { 1.0 }
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_guard(pair: Pair, i: &Vec3, _: &Vec3, mode: u32) -> f32 {
    match mode {
        0 if or_nothing!(i.x > 0.0, true) => pair.r,
        _ => 1.0,
    }
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_table(pair: Pair, i: &Vec3, _: &Vec3, table: &[[f32; 2]]) -> f32 {
    1.0 + table[pair.j][or_nothing!(i.x > 0.0, 1)]
}

#[pair_kernel(cutoff = 1.0)]
fn assigns_inside_and_outside(pair: Pair, _: &Vec3, _: &Vec3) -> f32 {
    let mut sum = pair.r;
    if pair.r < 0.5 {
        let mut part = pair.r2;
        macro_rules! both {
            () => {
                part = part + sum;
                sum = part;
            };
        }
        both!();
    }
    sum
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_standard_macro(pair: Pair, i: &Vec3, _: &Vec3) -> f32 {
    let scales = vec![or_nothing!(i.x > 0.0, 2.0); 2];
    scales[0] * pair.r
}

#[pair_kernel(cutoff = 1.0)]
fn returns_from_a_receiver(pair: Pair, i: &Vec3, _: &Vec3, fit: &pvl_runtime::Fitted) -> f32 {
    1.0 + or_nothing!(i.x > 0.0, fit).value(pair.r)
}

fn main() {}
