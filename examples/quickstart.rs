//! One scalar function becomes a SIMD neighbour loop: defines a density kernel, checks every variant
//! against brute force, and times them.

use std::f32::consts::PI;
use std::time::Instant;

use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Gas {
    #[pvl(position)]
    position: [f64; 3],
    mass: f32,
    radius: f32,
}

#[lanewise]
fn spline(q: f32) -> f32 {
    if q < 0.5 { 1.0 - 6.0 * q * q * (1.0 - q) } else { 2.0 * (1.0 - q).powi(3) }
}

#[pair_kernel(cutoff = i.radius)]
fn density(pair: Pair, i: &Gas, j: &Gas) -> f32 {
    j.mass * spline(pair.r / i.radius) * 8.0 / (PI * i.radius.powi(3))
}

/// Random particles in a periodic cube, at one per unit volume, with about 50 neighbours each.
fn random_gas(count: usize) -> Result<(Domain, Vec<Gas>), pvl_runtime::Error> {
    let (side, mut state) = ((count as f64).cbrt(), 1_u64);
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let gas = (0..count).map(|_| Gas {
        position: [0; 3].map(|_| side * random()),
        mass: 1.0,
        radius: 2.0 + 0.5 * random() as f32,
    });
    Ok((Domain::periodic([side; 3])?, gas.collect()))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (domain, gas) = random_gas(2000)?;
    let report = pvl_runtime::verify(density::kernel(), domain, &gas)?;
    println!("Each variant against brute force, on {} particles:\n{report}", gas.len());
    if !report.passed() {
        return Err("a variant disagrees with the scalar function".into());
    }

    let (domain, gas) = random_gas(200_000)?;
    let mut best: Vec<(Isa, f64)> = Isa::available().map(|isa| (isa, f64::INFINITY)).collect();
    for _ in 0..5 {
        for (isa, best) in &mut best {
            let start = Instant::now();
            let rho: Vec<f32> = Search::new(domain).with_isa(*isa)?.run(density::kernel(), &gas)?;
            *best = best.min(start.elapsed().as_secs_f64() / rho.len() as f64);
        }
    }
    println!("{} particles, from positions to densities (the default here is {}):", gas.len(), Isa::widest());
    for (isa, seconds) in &best {
        println!("{isa:<7} {:6.0} ns per particle {:5.1}x", 1e9 * seconds, best[0].1 / seconds);
    }
    Ok(())
}
