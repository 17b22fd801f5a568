//! A kernel with its parameters, in one precision.

use std::any::Any;

use numpy::Element;
use pvl_runtime::{Error, Mat3, Real, Search, Vec3};
use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::links::Links;
use crate::search::{Caller, Outcome, value_error};

pub trait Float: Real + Element {}

impl Float for f32 {}
impl Float for f64 {}

/// What changes from run to run.
pub struct Run<'a> {
    pub position: &'a Column,
    fields: &'a [Column],
    pub links: &'a pvl_runtime::Links,
    /// Such as the step, in the order that the kernel's function documents.
    pub numbers: &'a [f64],
    /// A `PairMemory` of the kernel's type.
    pub memory: Option<&'a mut (dyn Any + Send + Sync)>,
}

impl<'a> Run<'a> {
    /// The particles' other fields, in the order that the kernel's function documents.
    pub fn fields<const N: usize>(&self) -> &'a [Column; N] {
        self.fields.try_into().expect("the Python side passes each field")
    }
}

type Body = dyn Fn(&mut Search, Run<'_>) -> Outcome + Send + Sync;

/// A ready-made kernel.
#[pyclass(frozen)]
pub struct Kernel(Box<Body>);

impl Kernel {
    /// Runs `body` with the `parameters`, if those are sound.
    pub fn new<P: Send + Sync + 'static>(
        parameters: Result<P, Error>,
        body: impl Fn(&P, &mut Search, Run<'_>) -> Outcome + Send + Sync + 'static,
    ) -> PyResult<Self> {
        let parameters = parameters.map_err(value_error)?;
        Ok(Self(Box::new(move |search, run| body(&parameters, search, run))))
    }
}

#[pymethods]
impl Kernel {
    /// The first column has the positions.
    fn run(
        &self,
        caller: Caller<'_>,
        columns: Vec<Column>,
        links: Option<&Links>,
        numbers: Vec<f64>,
        mut memory: Option<PyRefMut<'_, Memory>>,
    ) -> PyResult<Vec<Numbers>> {
        let (position, fields) = columns.split_first().expect("the Python side passes the positions");
        let links = &links.map(|links| links.0.clone()).unwrap_or_default();
        let mut memory = memory.as_mut().map(|memory| &mut *memory.0);
        caller.call(position.rows(), &mut |search| {
            self.0(search, Run { position, fields, links, numbers: &numbers, memory: memory.take() })
        })
    }
}

/// What the pairs of a kernel remember.
#[pyclass]
pub struct Memory(pub Box<dyn Any + Send + Sync>);

/// The results of a kernel that returns [`pvl_kernels::Forces`].
pub type Forces<T> = (Vec<Vec3<T>>, Vec<T>, f64, Mat3<f64>);

pub fn columns_of<T: Float>((forces, energies, energy, virial): Forces<T>) -> Vec<Numbers> {
    let virial = virial.to_array().as_flattened().to_vec();
    vec![Numbers::of_vectors(forces), energies.into(), vec![energy].into(), virial.into()]
}
