//! Neighbour lists.

use pvl_runtime::{Cutoff, Listing, PairList, Search};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::search::{Caller, Outcome, domain_of};
use crate::sets::Sets;

/// Which pairs to list, and which columns. With radii, a pair's cut-off is the sum of its two.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    cutoff: f64,
    radii: Option<Sets<Column>>,
    full: bool,
    shifts: bool,
    distances: bool,
    vectors: bool,
}

impl Request {
    fn serve(&self, list: impl FnOnce(Listing<'_>) -> Outcome) -> Outcome {
        let radii = self.radii.as_ref().map(|radii| radii.as_ref().map(Column::to_vec));
        let cutoff = match &radii {
            Some(Sets(targets, sources)) => Cutoff::Sum(targets, sources.as_ref().unwrap_or(targets)),
            None => Cutoff::Fixed(self.cutoff),
        };
        let mut listing = if self.full { Listing::full(cutoff) } else { Listing::half(cutoff) };
        if self.shifts {
            listing = listing.with_shifts();
        }
        if self.distances {
            listing = listing.with_distances();
        }
        if self.vectors {
            listing = listing.with_vectors();
        }
        list(listing)
    }
}

/// In the order `ijSdD`.
fn columns_of(list: PairList) -> Vec<Numbers> {
    vec![
        Numbers::of_indices(list.i),
        Numbers::of_indices(list.j),
        list.shifts.into_flattened().into(),
        list.distances.into(),
        list.vectors.into_flattened().into(),
    ]
}

fn list(search: &mut Search, points: Sets<&Column>, listing: Listing<'_>) -> Outcome {
    let list = if points.0.width() == 2 {
        search.list(points.map(Column::points::<2>).input(), listing)
    } else {
        search.list(points.map(Column::points::<3>).input(), listing)
    };
    list.map(columns_of)
}

/// The pairs within a cut-off.
#[pyfunction]
pub fn neighbours(caller: Caller<'_>, points: Sets<Column>, request: Request) -> PyResult<Vec<Numbers>> {
    let points = points.as_ref();
    caller.call(points.particle_count(), &mut |search| request.serve(|listing| list(search, points, listing)))
}

/// The same in many systems, each with the edges of its box.
#[pyfunction]
pub fn neighbours_batch(
    caller: Caller<'_>,
    systems: Vec<Column>,
    boxes: Vec<Option<Column>>,
    request: Request,
) -> PyResult<Vec<Numbers>> {
    let domain = |(system, edges): (usize, &Option<Column>)| {
        domain_of(edges.as_ref())
            .map_err(|cause| PyValueError::new_err(format!("in system {system}, {cause}")))
    };
    let domains = boxes.iter().enumerate().map(domain).collect::<PyResult<Vec<_>>>()?;
    let points: Vec<_> = systems.iter().map(Column::points::<3>).collect();
    caller.call(systems.iter().map(Column::rows).sum(), &mut |search| {
        let batch = points.iter().zip(domains.iter().copied());
        request.serve(|listing| search.list_batch(batch, listing).map(columns_of))
    })
}

/// Each target's `count` nearest sources, with their distances.
#[pyfunction]
pub fn nearest(caller: Caller<'_>, points: Sets<Column>, count: usize) -> PyResult<Vec<Numbers>> {
    let points = points.as_ref();
    let listing = Listing::nearest(count).with_distances();
    caller.call(points.particle_count(), &mut |search| list(search, points, listing))
}
