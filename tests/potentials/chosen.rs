//! `derivative_by`: fields and parameters in every shape, against changing them for real.

use pvl_runtime::prelude::*;

use crate::common::{isas, search};
use crate::{assert_close, assert_derived, liquid, slope};

#[derive(Clone, Copy, Particle)]
struct Ion {
    #[pvl(position)]
    position: [f64; 3],
    charge: f64,
    kind: usize,
}

fn ions() -> (Domain, Vec<Ion>) {
    let (domain, points) = liquid(3);
    let ion = |(k, position)| Ion { position, charge: [1.0, -0.5, 0.0][k % 3], kind: k % 2 };
    (domain, points.into_iter().enumerate().map(ion).collect())
}

#[derive(Clone, Copy, Lanewise)]
struct Well {
    depth: f64,
    width: f64,
}

#[lanewise]
fn gaussian(r2: f64, well: Well) -> f64 {
    -well.depth * (-r2 / (well.width * well.width)).exp()
}

/// It is neither `Copy` nor `Lanewise`.
#[derive(Clone)]
struct Model {
    well: Well,
    range: f64,
    names: Vec<String>,
}

#[pair_potential(cutoff = model.range, derivative_by = (i.charge, (length, model.well.width), strengths))]
fn screened(pair: Pair<f64>, i: &Ion, j: &Ion, length: f64, model: &Model, strengths: &[[f64; 2]; 2]) -> f64 {
    assert!(i.charge.is_finite() && model.names.len() == 2);
    let inverse_length = 1.0 / length;
    let strength = strengths[i.kind][j.kind] + strengths[j.kind][i.kind];
    strength * i.charge * j.charge * (-pair.r * inverse_length).exp() / pair.r + gaussian(pair.r2, model.well)
}

#[derive(Clone)]
struct Setting {
    ions: Vec<Ion>,
    length: f64,
    model: Model,
    strengths: [[f64; 2]; 2],
}

impl Setting {
    fn kernel(&self) -> screened<'_> {
        screened::kernel(self.length, &self.model, &self.strengths)
    }
}

#[test]
fn fields_parameters_and_tables_match_finite_differences() {
    let (domain, ions) = ions();
    let model = Model { well: Well { depth: 0.7, width: 1.1 }, range: 1.4, names: vec![String::new(); 2] };
    let setting = Setting { ions, length: 0.9, model, strengths: [[1.0, 0.3], [0.6, 2.0]] };
    assert_derived(setting.kernel(), domain, &setting.ions);

    let slope_by = |number: &dyn Fn(&mut Setting) -> &mut f64| {
        slope(|by| {
            let mut changed = setting.clone();
            *number(&mut changed) += by;
            Search::new(domain).run(changed.kernel(), &changed.ions).unwrap().2
        })
    };
    for isa in isas() {
        let (.., (potentials, (by_length, by_width), by_strengths)) =
            search(domain, isa).run(setting.kernel(), &setting.ions).unwrap();
        for (found, expected) in [
            (potentials[0], slope_by(&|setting| &mut setting.ions[0].charge)),
            (potentials[2], slope_by(&|setting| &mut setting.ions[2].charge)),
            (by_length, slope_by(&|setting| &mut setting.length)),
            (by_width, slope_by(&|setting| &mut setting.model.well.width)),
            (by_strengths[0][1], slope_by(&|setting| &mut setting.strengths[0][1])),
            (by_strengths[1][1], slope_by(&|setting| &mut setting.strengths[1][1])),
        ] {
            assert!(expected.abs() > 1e-3);
            assert_close(found, expected, 1e-8);
        }
    }
}

#[derive(Particle)]
struct Dipole {
    #[pvl(position)]
    position: [f64; 3],
    moment: Vec3,
}

/// A probe of another type, in `f32`, that reads the charges of `f64` ions.
#[pair_potential(cutoff = 1.4, one_sided, derivative_by = i.moment: Vec3)]
fn probe(pair: Pair, i: &Dipole, j: &Ion) -> f32 {
    -(j.charge as f32) * i.moment.dot(pair.d) * pair.inv_r.powi(3)
}

#[test]
fn a_one_sided_potential_gives_the_field_at_each_probe() {
    let dipole = Dipole { position: [0.0, 0.0, 1.25], moment: Vec3::new(0.0, 2.0, 1.0) };
    let ion = Ion { position: [0.0; 3], charge: 3.125, kind: 0 };
    let (forces, energies, energy, _, by_moment) =
        Search::default().run(probe::kernel(), Input::between(&[dipole], &[ion])).unwrap();
    assert_close((by_moment[0] - Vec3::new(0.0, 0.0, -2.0)).norm().into(), 0.0, 1e-6);
    assert_close((forces[0] - Vec3::new(0.0, 3.2, -3.2)).norm().into(), 0.0, 1e-5);
    assert_close(energies[0].into(), -2.0, 1e-6);
    assert_close(energy, -2.0, 1e-6);

    let (domain, ions) = ions();
    let between =
        |ion: &Ion| Dipole { position: ion.position.map(|x| x + 0.5), moment: Vec3::new(0.3, -1.0, 0.5) };
    let probes: Vec<_> = ions.iter().map(between).collect();
    assert_derived(probe::kernel(), domain, Input::between(&probes, &ions));
}

/// Its directions are more than the 64 that a register tells apart.
#[pair_potential(cutoff = 1.5, derivative_by = weights)]
fn cosine_series(pair: Pair<f64, 2>, _: &[f64; 2], _: &[f64; 2], weights: [f64; 70]) -> f64 {
    let mut sum = 0.0;
    let mut angle = 0.0_f64;
    for weight in weights {
        sum += weight * angle.cos();
        angle += pair.r;
    }
    sum
}

#[test]
fn the_derivative_by_many_weights_is_their_basis() {
    let dimer = [[0.0, 0.0], [0.0, 0.75]];
    let (forces, .., basis) = Search::default().run(cosine_series::kernel([1.0; 70]), &dimer).unwrap();
    let wave_numbers = (0..70).map(f64::from);
    wave_numbers.clone().zip(basis).for_each(|(k, found)| assert_close(found, (0.75 * k).cos(), 1e-14));
    assert_close(forces[1].y, wave_numbers.map(|k| k * (0.75 * k).sin()).sum(), 1e-11);
}
