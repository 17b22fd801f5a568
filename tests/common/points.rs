//! Seeded point sets.

pub fn uniform<const D: usize>(random: &mut fastrand::Rng, count: usize, width: f64) -> Vec<[f64; D]> {
    (0..count).map(|_| std::array::from_fn(|_| width * random.f64())).collect()
}

/// A Plummer sphere of unit scale radius, with no outer limit.
pub fn plummer(random: &mut fastrand::Rng, count: usize) -> Vec<[f64; 3]> {
    let point = |_| {
        let radius = (random.f64().powf(-2.0 / 3.0) - 1.0).sqrt().recip();
        let (z, angle) = (2.0 * random.f64() - 1.0, std::f64::consts::TAU * random.f64());
        let ring = (1.0 - z * z).sqrt();
        [radius * ring * angle.cos(), radius * ring * angle.sin(), radius * z]
    };
    (0..count).map(point).collect()
}

/// Points on a grid of unit spacing, each moved by up to `jitter` along each axis.
pub fn jittered<const D: usize>(random: &mut fastrand::Rng, per_side: usize, jitter: f64) -> Vec<[f64; D]> {
    let coordinate = |k: usize, axis: usize| (k / per_side.pow(axis as u32) % per_side) as f64;
    (0..per_side.pow(D as u32))
        .map(|k| std::array::from_fn(|axis| coordinate(k, axis) + jitter * (2.0 * random.f64() - 1.0)))
        .collect()
}
