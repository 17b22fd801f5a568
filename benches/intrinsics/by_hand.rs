//! The density and Lennard-Jones loops in AVX-512 intrinsics, with every constant folded by hand.

use std::arch::x86_64::*;

use pvl_kernels::sph::{CubicSpline, DensitySums, Gas, Spline};
use pvl_runtime::Vec3;

/// Sixteen sources: x, y, z, the velocity and the mass.
pub type Sources = [__m512; 7];

pub fn transposed(gas: &[Gas<f32>]) -> Vec<Sources> {
    let field = |particle: &Gas<f32>, field: usize| match field {
        0..3 => particle.position[field] as f32,
        3..6 => particle.velocity[field - 3],
        _ => particle.mass,
    };
    let vector = |lanes: &[Gas<f32>; 16], number: usize| {
        // SAFETY: the register is sixteen floats.
        unsafe { std::mem::transmute::<[f32; 16], __m512>(lanes.each_ref().map(|lane| field(lane, number))) }
    };
    gas.as_chunks().0.iter().map(|lanes| std::array::from_fn(|number| vector(lanes, number))).collect()
}

/// The separations from a target, and their squared lengths.
#[target_feature(enable = "avx512f")]
fn separation(target: [f64; 3], sources: &Sources) -> ([__m512; 3], __m512) {
    let x = _mm512_sub_ps(_mm512_set1_ps(target[0] as f32), sources[0]);
    let y = _mm512_sub_ps(_mm512_set1_ps(target[1] as f32), sources[1]);
    let z = _mm512_sub_ps(_mm512_set1_ps(target[2] as f32), sources[2]);
    ([x, y, z], _mm512_fmadd_ps(z, z, _mm512_fmadd_ps(y, y, _mm512_mul_ps(x, x))))
}

/// With `NEWTON`, the inverse root is an estimate and one Newton step, as in SWIFT and GROMACS.
#[target_feature(enable = "avx512f")]
pub fn density<const NEWTON: bool>(i: &Gas<f32>, sources: &[Sources]) -> DensitySums<f32> {
    let (all, gamma) = (|value: f32| _mm512_set1_ps(value), CubicSpline.support_ratio::<3>() as f32);
    let support = gamma * i.h;
    let norm = CubicSpline.normalisation::<3>() as f32 / gamma.powi(3);
    let mut sums = [all(0.0); 8];
    for j in sources {
        let (d, r2) = separation(i.position, j);
        let in_range = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(r2, all(support * support));
        let is_apart = _mm512_cmp_ps_mask::<_CMP_GT_OQ>(r2, all(0.0));
        let (r, inv_r) = if NEWTON {
            let guess = _mm512_maskz_rsqrt14_ps(is_apart, r2);
            let error = _mm512_fnmadd_ps(_mm512_mul_ps(r2, guess), guess, all(3.0));
            let inv_r = _mm512_mul_ps(_mm512_mul_ps(guess, all(0.5)), error);
            (_mm512_mul_ps(r2, inv_r), inv_r)
        } else {
            let r = _mm512_sqrt_ps(r2);
            (r, _mm512_maskz_div_ps(is_apart, all(1.0), r))
        };
        let q = _mm512_mul_ps(r, all(support.recip()));
        let (s, is_inner) = (_mm512_sub_ps(all(1.0), q), _mm512_cmp_ps_mask::<_CMP_LT_OQ>(q, all(0.5)));
        let s2 = _mm512_mul_ps(s, s);
        let inner_w =
            _mm512_fmadd_ps(_mm512_mul_ps(q, all(-3.0 * norm)), _mm512_mul_ps(q, s), all(0.5 * norm));
        let w = _mm512_mask_blend_ps(is_inner, _mm512_mul_ps(s2, _mm512_mul_ps(s, all(norm))), inner_w);
        let inner_slope = _mm512_fmadd_ps(q, all(9.0 * norm / gamma), all(-6.0 * norm / gamma));
        let slope = _mm512_mask_mul_ps(_mm512_mul_ps(s2, all(-3.0 * norm / gamma)), is_inner, q, inner_slope);
        let w_dh = _mm512_fmadd_ps(_mm512_mul_ps(q, all(-gamma)), slope, _mm512_mul_ps(w, all(-3.0)));
        let gradient = _mm512_mul_ps(_mm512_mul_ps(j[6], inv_r), slope);
        let v = [0, 1, 2].map(|axis| _mm512_sub_ps(all(i.velocity[axis]), j[3 + axis]));
        let dot = _mm512_fmadd_ps(v[2], d[2], _mm512_fmadd_ps(v[1], d[1], _mm512_mul_ps(v[0], d[0])));

        sums[0] = _mm512_mask3_fmadd_ps(j[6], w, sums[0], in_range);
        sums[1] = _mm512_mask3_fmadd_ps(j[6], w_dh, sums[1], in_range);
        sums[2] = _mm512_mask_add_ps(sums[2], in_range, sums[2], w);
        sums[3] = _mm512_mask_add_ps(sums[3], in_range, sums[3], w_dh);
        sums[4] = _mm512_mask3_fnmadd_ps(gradient, dot, sums[4], in_range);
        for (axis, (a, b)) in [(1, 2), (2, 0), (0, 1)].into_iter().enumerate() {
            let cross = _mm512_fmsub_ps(v[a], d[b], _mm512_mul_ps(v[b], d[a]));
            sums[5 + axis] = _mm512_mask3_fmadd_ps(gradient, cross, sums[5 + axis], in_range);
        }
    }
    let [rho, rho_dh, wcount, wcount_dh, div_v, x, y, z] = sums.map(|sum| _mm512_reduce_add_ps(sum));
    DensitySums { rho, rho_dh, wcount, wcount_dh, div_v, rot_v: Vec3::new(x, y, z) }
}

/// Returns the force on the target, and stores those on the sources, in a ring of `shares`.
#[target_feature(enable = "avx512f")]
pub fn lennard_jones<const NEWTON: bool>(
    i: [f64; 3],
    sources: &[Sources],
    [epsilon, sigma, cutoff]: [f32; 3],
    shares: &mut [[__m512; 3]; 16],
) -> Vec3 {
    let all = |value: f32| _mm512_set1_ps(value);
    let (repulsion, attraction) = (48.0 * epsilon * sigma.powi(12), 24.0 * epsilon * sigma.powi(6));
    let mut force = [all(0.0); 3];
    for (number, j) in sources.iter().enumerate() {
        let (d, r2) = separation(i, j);
        let in_range = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(r2, all(cutoff * cutoff));
        let s2 = if NEWTON {
            let guess = _mm512_maskz_rcp14_ps(in_range, r2);
            _mm512_mul_ps(guess, _mm512_fnmadd_ps(r2, guess, all(2.0)))
        } else {
            _mm512_maskz_div_ps(in_range, all(1.0), r2)
        };
        let s4 = _mm512_mul_ps(s2, s2);
        let strength = _mm512_fnmadd_ps(_mm512_mul_ps(s4, s2), all(repulsion), all(attraction));
        let pull = _mm512_mul_ps(strength, _mm512_mul_ps(s4, s4));
        for axis in 0..3 {
            shares[number % 16][axis] = _mm512_mul_ps(d[axis], pull);
            force[axis] = _mm512_sub_ps(force[axis], shares[number % 16][axis]);
        }
    }
    force.map(|sum| _mm512_reduce_add_ps(sum)).into()
}
