use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Ion {
    #[pvl(position)]
    position: [f64; 3],
    charge: f32,
    axis: Vec3,
    kind: u32,
}

impl Ion {
    fn strength(&self) -> f32 {
        self.charge
    }
}

struct Model {
    depth: f32,
}

#[lanewise]
fn well(r: f32, model: &Model) -> f32 {
    model.depth * r
}

fn plain(r: f32) -> f32 {
    r
}

#[pair_potential]
fn no_cutoff(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    pair.r
}

#[pair_potential(cutoff = 1.0, bins = 3)]
fn unknown_argument(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    pair.r
}

#[pair_potential(cutoff = 1.0)]
fn two_types(pair: Pair, _: &Ion, _: &Vec3) -> f32 {
    pair.r
}

#[pair_potential(cutoff = 1.0)]
fn returns_a_force(pair: Pair, _: &Ion, _: &Ion) -> Vec3 {
    pair.d
}

#[pair_potential(cutoff = 1.0)]
fn ordinary_mistake(pair: Pair, _: &Ion, j: &Ion) -> f32 {
    pair.r * j.kind
}

#[pair_potential(cutoff = 1.0)]
fn unmarked_helper(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    plain(pair.r)
}

#[pair_potential(cutoff = 1.0)]
fn unmarked_function_in_the_body(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    fn erfc(x: f32) -> f32 {
        1.0 - x
    }
    erfc(pair.r)
}

#[pair_potential(cutoff = 1.0)]
fn through_bits(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    let bits = (2.0 * pair.r2).to_bits();
    f32::from_bits(0x5f37_59df - (bits >> 1))
}

#[pair_potential(cutoff = 1.0, derivative_by = (i.charge, model.depth))]
fn hidden_reads(pair: Pair, i: &Ion, j: &Ion, model: &Model) -> f32 {
    i.strength() * j.charge * well(pair.r, model)
}

#[pair_potential(cutoff = 1.0, derivative_by = i.charge)]
fn shadowed(pair: Pair, i: &Ion, j: &Ion) -> f32 {
    let mut sum = i.charge * j.charge;
    for i in 0..3 {
        sum += pair.d[i];
    }
    sum
}

#[pair_potential(cutoff = 1.0, derivative_by = i.charge)]
fn unread(pair: Pair, i: &Ion, _: &Ion) -> f32 {
    pair.r * i.axis.x
}

#[pair_potential(cutoff = 1.0, derivative_by = pair.r)]
fn by_the_pair(pair: Pair, _: &Ion, _: &Ion) -> f32 {
    pair.r
}

#[pair_potential(cutoff = 1.0, derivative_by = (i.charge, j.charge))]
fn twice(pair: Pair, i: &Ion, j: &Ion) -> f32 {
    i.charge * j.charge * pair.r
}

#[pair_potential(cutoff = 1.0, derivative_by = i.axis)]
fn without_its_type(pair: Pair, i: &Ion, j: &Ion) -> f32 {
    i.axis.dot(j.axis) * pair.r
}

#[pair_potential(cutoff = 1.0, derivative_by = power)]
fn by_an_integer(pair: Pair, _: &Ion, _: &Ion, power: i32) -> f32 {
    pair.r.powi(power)
}

#[derive(Clone, Copy, Particle, Lanewise)]
struct Bead {
    #[pvl(position)]
    position: [f64; 3],
    size: f32,
}

#[lanewise]
fn overlap(r: f32, i: &Bead, j: &Bead) -> f32 {
    i.size + j.size - r
}

#[pair_potential(cutoff = 1.0)]
fn borrows_the_source(pair: Pair, i: &Bead, j: &Bead) -> f32 {
    overlap(pair.r, i, j)
}

#[pair_potential(cutoff = 1.0, memory = age)]
fn remembers(pair: Pair, _: &Bead, _: &Bead, age: f32) -> f32 {
    age * pair.r
}

fn main() {}
