//! Serves the calls that answer a question about bare points: their support radii, or their neighbours.

use pvl_kernels::sph::{CubicSpline, QuarticSpline, QuinticSpline, WendlandC2, WendlandC4, WendlandC6};
use pvl_runtime::{Cutoff, Input, Listing, PairList, Search};

use super::description::{PAIRS, Query, RULES, SPLINES, chosen};
use super::points::Points;
use crate::failure::Failure;
use crate::handle::{Arguments, State};
use crate::kernel::pair_parts::Pairs;
use crate::memory::cursor::Cursor;

pub fn serve(query: Query, state: &mut State, arguments: &Arguments<'_>) -> Result<(), Failure> {
    match query {
        Query::SolveSupports => solve_supports(state, arguments),
        Query::List => list(state, arguments, 1),
        Query::ListBetween => list(state, arguments, 2),
        Query::GetList => get_list(&state.list, arguments.record(0)?, state.first_index),
    }
}

fn solve_supports(state: &mut State, arguments: &Arguments<'_>) -> Result<(), Failure> {
    let points = Points::read(arguments.record(0)?, state.first_index)?;
    let mut cursor = arguments.record(1)?;
    let spline = chosen("spline", cursor.value(), SPLINES)?;
    let neighbours = cursor.value();
    let mut outputs = cursor.outputs::<f64>(points.roles.owned)?;
    if outputs.columns().are_all_null() && points.roles.owned > 0 {
        return Err(Failure::bad_argument("`supports.support` is null"));
    }
    let mut supports = outputs.columns().to_vec();
    supports.resize(points.roles.output_count(), 0.0);
    let solve = if points.dimensions == 2 { solve_in::<2> } else { solve_in::<3> };
    solve(&mut state.search, &points, spline, neighbours, &mut supports)?;
    outputs.fill(supports);
    Ok(())
}

fn solve_in<const D: usize>(
    search: &mut Search,
    points: &Points<'_>,
    spline: &str,
    neighbours: f64,
    supports: &mut [f64],
) -> Result<(), pvl_runtime::Error> {
    let view = points.view::<D>();
    let input = points.roles.input(&view);
    match spline {
        "CUBIC_SPLINE" => search.solve_supports(CubicSpline, input, neighbours, supports),
        "QUARTIC_SPLINE" => search.solve_supports(QuarticSpline, input, neighbours, supports),
        "QUINTIC_SPLINE" => search.solve_supports(QuinticSpline, input, neighbours, supports),
        "WENDLAND_C2" => search.solve_supports(WendlandC2, input, neighbours, supports),
        "WENDLAND_C4" => search.solve_supports(WendlandC4, input, neighbours, supports),
        _ => search.solve_supports(WendlandC6, input, neighbours, supports),
    }
}

/// The first arguments are this many `sets`.
fn list(state: &mut State, arguments: &Arguments<'_>, sets: usize) -> Result<(), Failure> {
    let points = |at: usize| Points::read(arguments.record(at)?, state.first_index);
    let targets = points(0)?;
    let separate_sources = (sets == 2).then(|| points(1)).transpose()?;
    let sources = separate_sources.as_ref().unwrap_or(&targets);
    let answer = arguments.answer(sets + 1)?;

    let mut cursor = arguments.record(sets)?;
    let pairs = chosen("pairs", cursor.value(), PAIRS)?;
    let rule = chosen("rule", cursor.value(), RULES)?;
    let of_targets = targets.radii(!matches!(rule, "FIXED_CUTOFF" | "SOURCE_RADIUS"))?;
    let of_sources = sources.radii(!matches!(rule, "FIXED_CUTOFF" | "TARGET_RADIUS"))?;
    let cutoff = match (rule, cursor.value()) {
        ("FIXED_CUTOFF", cutoff) => Cutoff::Fixed(cutoff),
        ("TARGET_RADIUS", _) => Cutoff::Target(&of_targets),
        ("SOURCE_RADIUS", _) => Cutoff::Source(&of_sources),
        ("LARGER_RADIUS", _) => Cutoff::Larger(&of_targets, &of_sources),
        _ => Cutoff::Sum(&of_targets, &of_sources),
    };
    let mut listing = match (pairs, cursor.value()) {
        ("FULL", _) => Listing::full(cutoff),
        ("HALF", _) => Listing::half(cutoff),
        (_, nearest) => Listing::nearest(nearest),
    };
    for add_column in [Listing::with_shifts, Listing::with_distances, Listing::with_vectors] {
        if cursor.value() {
            listing = add_column(listing);
        }
    }
    let list = if targets.dimensions.max(sources.dimensions) == 2 { list_in::<2> } else { list_in::<3> };
    state.list = list(&mut state.search, &targets, separate_sources.as_ref(), listing)?;
    answer(state.list.len());
    Ok(())
}

fn list_in<const D: usize>(
    search: &mut Search,
    targets: &Points<'_>,
    separate_sources: Option<&Points<'_>>,
    listing: Listing<'_>,
) -> Result<PairList, Failure> {
    let view = targets.view::<D>();
    let Some(sources) = separate_sources else {
        return Ok(search.list(targets.roles.input(&view), listing)?);
    };
    targets.roles.check_plain().and(sources.roles.check_plain())?;
    Ok(search.list(Input::between(&view, &sources.view::<D>()), listing)?)
}

fn get_list(list: &PairList, mut cursor: Cursor<'_>, first_index: i32) -> Result<(), Failure> {
    let pairs = Pairs { i: &list.i, j: &list.j, shifts: &list.shifts };
    let write_pairs = pairs.open(&mut cursor, first_index)?;
    let mut distances = cursor.outputs::<f64>(list.len())?;
    let mut vectors = cursor.outputs::<[f64; 3]>(list.len())?;
    if !distances.columns().are_all_null() && list.distances.len() != list.len() {
        return Err(Failure::bad_argument("the list was made without distances"));
    }
    if !vectors.columns().are_all_null() && list.vectors.len() != list.len() {
        return Err(Failure::bad_argument("the list was made without vectors"));
    }
    write_pairs();
    distances.fill(list.distances.iter().copied());
    vectors.fill(list.vectors.iter().copied());
    Ok(())
}
