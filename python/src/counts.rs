//! Histograms of distances.

use pvl_kernels::statistics::{self, Bins, Weighted};
use pvl_runtime::{Real, Search};
use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::search::{Caller, Outcome, in_precision};
use crate::sets::Sets;

/// The number of pairs in each bin, or the sum of the products of their weights.
#[pyfunction]
pub fn pair_counts(
    caller: Caller<'_>,
    points: Sets<Column>,
    weights: Option<Sets<Column>>,
    edges: Column,
    is_single: bool,
) -> PyResult<Vec<Numbers>> {
    let (points, edges) = (points.as_ref(), edges.to_vec());
    let weights = weights.as_ref().map(Sets::as_ref);
    caller.call(points.particle_count(), &mut |search| match weights {
        None => in_precision!(is_single, count(search, points, &edges)),
        Some(weights) => in_precision!(is_single, weigh(search, points.zip(weights), &edges)),
    })
}

fn count<T: Real>(search: &mut Search, points: Sets<&Column>, edges: &[f64]) -> Outcome {
    let points = points.map(Column::points::<3>);
    let counts = search.run(statistics::pair_counts::kernel(&Bins::<T>::new(edges)?), points.input())?;
    Ok(vec![counts.into_iter().map(u64::cast_signed).collect::<Vec<_>>().into()])
}

fn weigh<T: Real>(search: &mut Search, columns: Sets<(&Column, &Column)>, edges: &[f64]) -> Outcome {
    let points = columns.map(|(points, weights)| {
        points.particles(move |row, position| Weighted::<T> { position, weight: weights.real(row) })
    });
    let sums = search.run(statistics::weighted_pair_counts::kernel(&Bins::new(edges)?), points.input())?;
    Ok(vec![sums.into()])
}
