//! The SPH loops and their splines.

use std::collections::HashMap;
use std::f64::consts::PI;

use fastrand::Rng;
use pvl_kernels::sph::{
    CubicSpline, Fluid, Gas, QuarticSpline, QuinticSpline, Spline, WendlandC2, WendlandC4, WendlandC6,
    density, force,
};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, isas, reference, search};
use crate::{assert_close, liquid};

/// Checks the norm, the slope and the support ratio, which is 1 / (2σ) for the kernel's deviation σ.
fn check_constants(spline: impl Spline) {
    const STEPS: i32 = 20_000;
    let places = || (0..STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(STEPS));
    let in_two = (2, 2.0 * PI, spline.normalisation::<2>(), spline.support_ratio::<2>());
    let in_three = (3, 4.0 * PI, spline.normalisation::<3>(), spline.support_ratio::<3>());
    for (dimensions, surface, normalisation, support_ratio) in [in_two, in_three] {
        let moment = |power: i32| {
            let sum: f64 =
                places().map(|q| spline.value_and_slope(q).0 * q.powi(dimensions - 1 + power)).sum();
            normalisation * surface * sum / f64::from(STEPS)
        };
        assert_close(moment(0), 1.0, 1e-7);
        // The published ratios have about the accuracy of `f32`.
        assert_close(0.5 / (moment(2) / f64::from(dimensions)).sqrt() / support_ratio, 1.0, 1e-6);
    }
    for q in places().step_by(997) {
        let rise = spline.value_and_slope(q + 1e-6).0 - spline.value_and_slope(q - 1e-6).0;
        assert_close(spline.value_and_slope(q).1, rise / 2e-6, 1e-8);
    }
}

/// Checks both loops on a gas whose smoothing lengths and masses vary.
fn check_loops<T: Real, W: Spline, const D: usize>(spline: W) {
    let ((domain, points), mut random) = (liquid::<D>(if D == 2 { 14 } else { 6 }), Rng::with_seed(6));
    let particle = |&position| Gas::<T, D> {
        position,
        velocity: [0; D].map(|_| T::of(random.f64())).into(),
        mass: T::of(0.5 + random.f64()),
        h: T::of(0.8 + 0.8 * random.f64()),
    };
    let gas: Vec<_> = points.iter().map(particle).collect();
    assert_verified(density::kernel(spline), domain, &gas);

    let sums = Search::new(domain).run(density::kernel(spline), &gas).unwrap();
    let densities: Vec<_> = sums.iter().zip(&gas).map(|(sums, gas)| sums.normalised(gas, spline)).collect();
    assert_close(densities.iter().map(|density| density.wcount).sum::<f64>() / gas.len() as f64, 1.0, 0.1);
    let fluid: Vec<_> =
        gas.iter().zip(&densities).map(|(gas, density)| Fluid::ideal_gas(gas, density, 1.0, 1.4)).collect();
    assert_verified(force::kernel(spline), domain, &fluid);
    for isa in isas() {
        let sums = search(domain, isa).run(force::kernel(spline), &fluid).unwrap();
        let forces = || {
            sums.iter()
                .zip(&fluid)
                .map(|(sums, fluid)| (sums.acceleration * fluid.mass).to_precision::<f64>())
        };
        let tolerance = 4.0 * T::EPSILON.to_f64() * forces().map(Vector::norm).sum::<f64>();
        assert_close(forces().sum::<Vector<f64, D>>().norm(), 0.0, tolerance);
    }
}

macro_rules! spline_tests {
    ($($name:ident: $spline:ident in $precision:ty, $dimensions:literal;)*) => {$(
        #[test]
        fn $name() {
            check_constants($spline);
            check_loops::<$precision, _, $dimensions>($spline);
        }
    )*};
}

spline_tests! {
    the_cubic_spline: CubicSpline in f32, 3;
    the_quartic_spline: QuarticSpline in f32, 3;
    the_quintic_spline: QuinticSpline in f64, 3;
    wendland_c2: WendlandC2 in f32, 2;
    wendland_c4: WendlandC4 in f64, 2;
    wendland_c6: WendlandC6 in f32, 3;
}

/// The rows of a reference table, each by column name.
fn rows(file: &str) -> Option<Vec<HashMap<String, f64>>> {
    let text = std::fs::read_to_string(reference(file)?).unwrap();
    let mut lines = text.lines().map(|line| line.split(','));
    let names = lines.next().unwrap().map(str::to_owned);
    Some(lines.map(|cells| names.clone().zip(cells.map(|cell| cell.parse().unwrap())).collect()).collect())
}

#[test]
fn the_force_matches_swift() {
    let Some((input, expected)) = rows("swift/force_input.csv").zip(rows("swift/force_expected.csv")) else {
        return;
    };
    let particle = |row: &HashMap<String, f64>| Fluid::<f32> {
        position: ["x", "y", "z"].map(|name| row[name]),
        velocity: ["vx", "vy", "vz"].map(|name| row[name] as f32).into(),
        mass: row["mass"] as f32,
        h: row["h"] as f32,
        rho: row["rho"] as f32,
        pressure_over_rho2: row["P_over_rho2"] as f32,
        sound_speed: row["soundspeed"] as f32,
        balsara: row["balsara"] as f32,
        grad_h: row["f"] as f32,
    };
    let fluid: Vec<_> = input.iter().map(particle).collect();
    let runs: Vec<_> = (isas().into_iter())
        .map(|isa| search(Domain::open(), isa).run(force::kernel(CubicSpline), &fluid).unwrap())
        .collect();
    assert_eq!(expected.len(), 216);
    for row in &expected {
        let at = input.iter().position(|particle| particle["id"] == row["id"]).unwrap();
        let (i, mut magnitudes) = (&fluid[at], [0.0; 5]);
        for j in fluid.iter().filter(|&j| j != i) {
            let pair = Pair::new((Vec3::from(i.position) - Vec3::from(j.position)).to_precision::<f32>());
            let term = force(pair, i, j, CubicSpline).i;
            let [x, y, z] = term.acceleration.to_array();
            for (sum, term) in magnitudes.iter_mut().zip([x, y, z, term.h_dt, term.entropy_dt]) {
                *sum += f64::from(term.abs());
            }
        }
        for sums in runs.iter().map(|run| run[at]) {
            let rates = sums.normalised(i, 5.0 / 3.0);
            let [x, y, z] = rates.acceleration.to_array();
            let [x_scale, y_scale, z_scale, h_scale, entropy_scale] = magnitudes;
            for (name, found, scale) in [
                ("a_x", x, x_scale),
                ("a_y", y, y_scale),
                ("a_z", z, z_scale),
                ("v_sig", rates.signal_speed, row["v_sig"]),
                ("raw_h_dt", sums.h_dt.into(), h_scale),
                ("raw_entropy_dt", sums.entropy_dt.into(), entropy_scale),
                ("h_dt", rates.h_dt, h_scale * row["h_dt"] / row["raw_h_dt"]),
                ("entropy_dt", rates.entropy_dt, entropy_scale * row["entropy_dt"] / row["raw_entropy_dt"]),
            ] {
                assert_close(found, row[name], 1e-5 * scale);
            }
        }
    }
}
