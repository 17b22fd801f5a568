//! Spheres that touch.

use pvl_kernels::granular::{self, Contact, Grain};
use pvl_kernels::hertz::{Hertz, Sphere};
use pvl_runtime::{PairMemory, Vec3};
use pyo3::prelude::*;

use super::kernel::{Float, Kernel, Memory, columns_of};
use crate::arrays::{Column, Numbers};
use crate::search::{in_precision, value_error};

/// It reads the field `radius`.
#[pyfunction]
pub fn hertz(is_single: bool, modulus: f64) -> PyResult<Kernel> {
    fn make<T: Float>(modulus: f64) -> PyResult<Kernel> {
        Kernel::new(Hertz::<T>::new(modulus), |&material, search, run| {
            let [radius] = run.fields();
            let spheres =
                run.position.particles(|row, position| Sphere::<T> { position, radius: radius.real(row) });
            search.run(pvl_kernels::hertz::hertz::kernel(material), &spheres).map(columns_of)
        })
    }
    in_precision!(is_single, make(modulus))
}

type Springs<T> = PairMemory<Vec3<T>>;

/// It reads the fields `velocity`, `spin`, `radius`, `mass` and `id`, the time step, and a memory from [`springs()`].
#[pyfunction]
pub fn frictional_hertz(
    is_single: bool,
    stiffness: [f64; 2],
    damping: [f64; 2],
    friction: f64,
) -> PyResult<Kernel> {
    fn make<T: Float>(stiffness: [f64; 2], damping: [f64; 2], friction: f64) -> PyResult<Kernel> {
        Kernel::new(Contact::<T>::new(stiffness, damping, friction), |&contact, search, run| {
            let [velocity, spin, radius, mass, id] = run.fields();
            let grains = run.position.particles(|row, position| Grain {
                position,
                velocity: velocity.vector(row),
                spin: spin.vector(row),
                radius: radius.real(row),
                mass: mass.real(row),
                id: id.integer(row, 0).cast_unsigned(),
            });
            let springs = run.memory.and_then(|memory| memory.downcast_mut::<Springs<T>>());
            let springs = springs.expect("the Python side passes a memory of this precision");
            let kernel = granular::frictional_hertz::kernel(contact, T::of(run.numbers[0]));
            let (mut forces, mut torques) = (Vec::new(), Vec::new());
            search.run_into(kernel, &grains, (&mut forces, &mut torques, springs))?;
            Ok(vec![Numbers::of_vectors(forces), Numbers::of_vectors(torques)])
        })
    }
    in_precision!(is_single, make(stiffness, damping, friction))
}

/// The memory in which the `pairs` of ids have these `values`.
#[pyfunction]
pub fn springs(is_single: bool, pairs: Column, values: Column) -> PyResult<Memory> {
    fn make<T: Float>(pairs: &Column, values: &Column) -> PyResult<Memory> {
        let spring = |row| ([0, 1].map(|side| pairs.integer(row, side)), values.vector(row));
        let springs = Springs::<T>::from_rows((0..pairs.rows()).map(spring)).map_err(value_error)?;
        Ok(Memory(Box::new(springs)))
    }
    in_precision!(is_single, make(&pairs, &values))
}

/// The pairs and the values of a memory from [`springs()`].
#[pyfunction]
pub fn spring_rows(memory: &Memory) -> Option<(Numbers, Numbers)> {
    fn rows<T: Float>(memory: &Memory) -> Option<(Numbers, Numbers)> {
        let rows = memory.0.downcast_ref::<Springs<T>>()?.rows().into_iter();
        let (pairs, values): (Vec<_>, Vec<_>) =
            rows.map(|(ids, value)| (ids.map(u64::cast_signed), value)).unzip();
        Some((pairs.into_flattened().into(), Numbers::of_vectors(values)))
    }
    rows::<f64>(memory).or_else(|| rows::<f32>(memory))
}
