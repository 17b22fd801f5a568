//! Reads NumPy's arrays in place, and hands results over without a copy.

use std::borrow::Borrow;

use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::{Element, PyArray1, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods, dtype};
use pvl_runtime::__private::export::{End, prefetch};
use pvl_runtime::{Particle, Particles, Real, Vector};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

#[derive(Clone, Copy)]
enum Kind {
    Double,
    Single,
    Integer,
}

/// An array of one or two axes, with any strides and alignment. A row is a particle's.
pub struct Column {
    /// It keeps the memory alive, and NumPy from resizing it.
    _array: Py<PyUntypedArray>,
    start: *const u8,
    kind: Kind,
    rows: usize,
    width: usize,
    row_stride: isize,
    axis_stride: isize,
}

// SAFETY: the memory is only read, and lives as long as the column. As in NumPy's own loops, other threads must not
// write to it meanwhile; a search relies on no value that it has not checked.
unsafe impl Sync for Column {}

impl<'py> FromPyObject<'_, 'py> for Column {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let python = object.py();
        let array = object.cast::<PyUntypedArray>()?;
        let given = array.dtype();
        let kind = if given.is_equiv_to(&dtype::<f64>(python)) {
            Kind::Double
        } else if given.is_equiv_to(&dtype::<f32>(python)) {
            Kind::Single
        } else if given.is_equiv_to(&dtype::<i64>(python)) {
            Kind::Integer
        } else {
            return Err(PyTypeError::new_err(format!("a column cannot have the type {given}")));
        };
        let (rows, width, row_stride, axis_stride) = match (array.shape(), array.strides()) {
            (&[rows], &[stride]) => (rows, 1, stride, 0),
            (&[rows, width], &[row_stride, axis_stride]) => (rows, width, row_stride, axis_stride),
            _ => return Err(PyTypeError::new_err("a column must have one or two axes")),
        };
        // SAFETY: the object is an array.
        let start = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast_const().cast();
        Ok(Self { _array: array.to_owned().unbind(), start, kind, rows, width, row_stride, axis_stride })
    }
}

impl Column {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn address(&self, row: usize, axis: usize) -> *const u8 {
        self.start.wrapping_offset(row as isize * self.row_stride + axis as isize * self.axis_stride)
    }

    /// The first numbers of a row, and zeros beyond its end.
    #[inline(always)]
    pub fn row<const D: usize>(&self, row: usize) -> [f64; D] {
        assert!(row < self.rows);
        let mut numbers = [0.0; D];
        for (axis, number) in numbers.iter_mut().enumerate() {
            if axis < self.width {
                let address = self.address(row, axis);
                // SAFETY: the entry is within the array, whose numbers are of this kind.
                *number = unsafe {
                    match self.kind {
                        Kind::Double => address.cast::<f64>().read_unaligned(),
                        Kind::Single => address.cast::<f32>().read_unaligned().into(),
                        Kind::Integer => address.cast::<i64>().read_unaligned() as f64,
                    }
                };
            }
        }
        numbers
    }

    #[inline(always)]
    pub fn real<T: Real>(&self, row: usize) -> T {
        T::of(self.row::<1>(row)[0])
    }

    #[inline(always)]
    pub fn vector<T: Real, const D: usize>(&self, row: usize) -> Vector<T, D> {
        self.row(row).map(T::of).into()
    }

    /// An entry of an array of integers.
    #[inline(always)]
    pub fn integer(&self, row: usize, axis: usize) -> i64 {
        assert!(row < self.rows && axis < self.width && matches!(self.kind, Kind::Integer));
        // SAFETY: the entry is within the array, whose numbers are of this type.
        unsafe { self.address(row, axis).cast::<i64>().read_unaligned() }
    }

    pub fn to_vec(&self) -> Vec<f64> {
        (0..self.rows).map(|row| self.real(row)).collect()
    }

    /// The particles that are at these positions, as `particle` makes them from an index and a position.
    pub fn particles<P: Particle, const D: usize>(
        &self,
        particle: impl Fn(usize, [f64; D]) -> P + Sync,
    ) -> impl Particles<Particle = P> {
        Placed { positions: self, particle }
    }

    pub fn points<const D: usize>(&self) -> impl Particles<Particle = [f64; D]> {
        self.particles(|_, position| position)
    }
}

struct Placed<'a, F, const D: usize> {
    positions: &'a Column,
    particle: F,
}

impl<P: Particle, F: Fn(usize, [f64; D]) -> P + Sync, const D: usize> Particles for Placed<'_, F, D> {
    type Particle = P;

    #[inline(always)]
    fn particle_count(&self) -> usize {
        self.positions.rows
    }

    #[inline(always)]
    fn particle(&self, index: usize) -> impl Borrow<P> {
        (self.particle)(index, self.positions.row(index))
    }

    #[inline(always)]
    fn prefetch_particle(&self, index: usize, end: End) {
        prefetch(self.positions.address(index, if end == End::First { 0 } else { D - 1 }));
    }
}

type MakeArray = dyn for<'py> FnOnce(Python<'py>) -> Bound<'py, PyAny> + Send;

/// Numbers that become a flat array once the call has Python's lock again.
pub struct Numbers(Box<MakeArray>);

impl<T: Element + 'static> From<Vec<T>> for Numbers {
    fn from(numbers: Vec<T>) -> Self {
        Self(Box::new(|python| PyArray1::from_vec(python, numbers).into_any()))
    }
}

impl Numbers {
    pub fn of_vectors<T: Real + Element, const D: usize>(vectors: Vec<Vector<T, D>>) -> Self {
        vectors.into_iter().map(Vector::to_array).collect::<Vec<_>>().into_flattened().into()
    }

    /// NumPy's indices are signed.
    pub fn of_indices(indices: Vec<usize>) -> Self {
        indices.into_iter().map(|index| index as i64).collect::<Vec<_>>().into()
    }
}

impl<'py> IntoPyObject<'py> for Numbers {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, python: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(self.0(python))
    }
}
