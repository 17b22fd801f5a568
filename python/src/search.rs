//! A search and its settings, and what every call goes through.

use std::cell::Cell;

use pvl_runtime::__private::export::{Interrupted, Pool, alone, interruptible};
use pvl_runtime::__private::remote::FEWEST_PARTICLES_FOR_THREADS;
use pvl_runtime::{Domain, Error, Isa};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::signals::{interruption, should_stop};

pub fn value_error(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The box whose edges are these rows. It does not repeat along one of zeros.
pub fn domain_of(edges: Option<&Column>) -> Result<Domain, Error> {
    let Some(edges) = edges else { return Ok(Domain::open()) };
    let edge = |axis: usize| (axis < edges.rows()).then(|| edges.row(axis)).filter(|&edge| edge != [0.0; 3]);
    Domain::triclinic_along([0, 1, 2].map(edge))
}

/// What the user has chosen, checked.
#[pyclass(frozen)]
pub struct Settings {
    domain: Box<Domain>,
    threads: usize,
    isa: Isa,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(edges: Option<Column>, threads: usize, isa: &str) -> PyResult<Self> {
        let domain = Box::new(domain_of(edges.as_ref()).map_err(value_error)?);
        let isa: Isa = isa.parse().map_err(value_error)?;
        if !isa.is_available() {
            pvl_runtime::Search::default().with_isa(isa).map_err(value_error)?;
        }
        Ok(Self { domain, threads, isa })
    }
}

/// What is kept from call to call. The Python side lends it to one call at a time.
#[pyclass]
#[derive(Default)]
pub struct Search(Box<pvl_runtime::Search>);

#[pymethods]
impl Search {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The numbers of sorts and of builds of kept lists.
    fn statistics(&self) -> (u64, u64) {
        let statistics = self.0.statistics();
        (statistics.sorts, statistics.list_builds)
    }
}

/// The first argument of every call.
#[derive(FromPyObject)]
pub struct Caller<'py>(Bound<'py, Search>, Bound<'py, Settings>);

/// The columns of a result.
pub type Outcome = Result<Vec<Numbers>, Error>;

type Work<'a> = dyn FnMut(&mut pvl_runtime::Search) -> Outcome + Send + 'a;

impl Caller<'_> {
    /// Runs `work` on this many `particles` without Python's lock, until it ends or a signal handler raises.
    pub fn call(&self, particles: usize, work: &mut Work<'_>) -> PyResult<Vec<Numbers>> {
        let Self(search, settings) = self;
        let python = search.py();
        let settings = settings.get();
        let search = &mut *search.try_borrow_mut()?.0;
        search.set_domain(*settings.domain);
        if search.isa() != settings.isa {
            *search = std::mem::take(search).with_isa(settings.isa).map_err(value_error)?;
        }
        let threads = if particles < FEWEST_PARTICLES_FOR_THREADS { 1 } else { settings.threads };
        match python.detach(|| interruptible(should_stop, || on_threads(threads, || work(search)))) {
            Ok(outcome) => outcome?.map_err(value_error),
            Err(Interrupted) => Err(interruption()),
        }
    }
}

thread_local! {
    /// The searches of one Python thread share their threads, so a new search starts none.
    static POOL: Cell<Option<Pool>> = const { Cell::new(None) };
}

fn on_threads(threads: usize, work: impl FnOnce() -> Outcome + Send) -> PyResult<Outcome> {
    if threads == 1 {
        return Ok(alone(work));
    }
    let cannot_start =
        |cause| PyRuntimeError::new_err(format!("{threads} threads cannot be started: {cause}"));
    let kept = POOL.take().filter(|pool| pool.thread_count() == threads);
    let mut pool = kept.map_or_else(|| Pool::new(threads), Ok).map_err(cannot_start)?;
    let outcome = pool.run(work).map_err(cannot_start);
    POOL.set(Some(pool));
    outcome
}

/// Calls a function that is generic over its precision, which comes before any other generic arguments.
macro_rules! in_precision {
    ($is_single:expr, $function:ident $(::<$($generic:tt),*>)? ($($argument:expr),* $(,)?)) => {
        if $is_single {
            $function::<f32 $($(, $generic)*)?>($($argument),*)
        } else {
            $function::<f64 $($(, $generic)*)?>($($argument),*)
        }
    };
}
pub(crate) use in_precision;
