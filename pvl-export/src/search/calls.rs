//! Serves the calls on a search.

use std::sync::Arc;

use pvl_kernels::sph::{CubicSpline, QuarticSpline, QuinticSpline, WendlandC2, WendlandC4, WendlandC6};
use pvl_runtime::{Cutoff, Domain, Input, Isa, Links, Listing, PairList, Search};
use rayon::ThreadPoolBuilder;

use super::description::{Operation, PAIRS, RULES, SEARCH, SPLINES};
use super::points::Points;
use crate::failure::Failure;
use crate::handle::{Arguments, RawCall, State, enter};
use crate::kernel::pair_parts::Pairs;
use crate::memory::cursor::Cursor;

/// More are a mistake, and would exhaust the machine before that was reported.
const MOST_THREADS: usize = 4096;

/// The entry of the search.
///
/// # Safety
/// The search must be null or live, and the arguments must be as the generated header asks for.
#[must_use]
pub unsafe fn enter_search(call: RawCall) -> i32 {
    // SAFETY: the caller keeps the same contract.
    unsafe { enter(|| &SEARCH.interface, call, &|state, arguments| serve(state, &arguments)) }
}

fn serve(state: &mut State, arguments: &Arguments<'_>) -> Result<(), Failure> {
    match SEARCH.operations[arguments.number] {
        Operation::SetBox => state.search.set_domain(domain(arguments, false)?),
        Operation::SetTriclinicBox => state.search.set_domain(domain(arguments, true)?),
        Operation::SetThreads => set_threads(state, arguments.number(0)?)?,
        Operation::SetIsa => {
            let isa = chosen("isa", arguments.number(0)?, Isa::all())?;
            // A search that refuses an instruction set is lost, so an empty one is asked first.
            Search::default().with_isa(isa)?;
            state.search = std::mem::take(&mut state.search).with_isa(isa)?;
        }
        Operation::SetLinks => {
            let pairs = id_pairs(arguments)?;
            let numbers = arguments.array::<u32>(2, pairs.len())?;
            set_links(state, Links::new(pairs.iter().copied().zip(numbers.iter().copied()))?);
        }
        Operation::SetBonds => {
            let most_bonds = not_negative("most_bonds", arguments.number(2)?)? as u32;
            set_links(state, Links::from_bonds(id_pairs(arguments)?.iter().copied(), most_bonds)?);
        }
        Operation::SolveSupports => solve_supports(state, arguments)?,
        Operation::List => list(state, arguments, 1)?,
        Operation::ListBetween => list(state, arguments, 2)?,
        Operation::GetList => get_list(&state.list, arguments.record(0)?, state.first_index)?,
    }
    Ok(())
}

fn not_negative(name: &str, value: i32) -> Result<usize, Failure> {
    usize::try_from(value)
        .map_err(|_| Failure::bad_argument(format!("`{name}` is {value}; it must not be negative")))
}

fn chosen<T>(name: &str, value: i32, choices: impl IntoIterator<Item = T>) -> Result<T, Failure> {
    let choice = usize::try_from(value).ok().and_then(|number| choices.into_iter().nth(number));
    choice
        .ok_or_else(|| Failure::bad_argument(format!("`{name}` is {value}, which is none of its constants")))
}

fn domain(arguments: &Arguments<'_>, is_triclinic: bool) -> Result<Domain, Failure> {
    fn in_dimensions<const D: usize>(
        arguments: &Arguments<'_>,
        is_triclinic: bool,
    ) -> Result<Domain, Failure> {
        let numbers = arguments.array::<f64>(1, if is_triclinic { D * D } else { D })?;
        let edge = |axis: usize| Some(numbers.as_chunks::<D>().0[axis]).filter(|&edge| edge != [0.0; D]);
        let length = |axis: usize| Some(numbers[axis]).filter(|&length| length != 0.0);
        Ok(if is_triclinic {
            Domain::triclinic_along::<D>(std::array::from_fn(edge))
        } else {
            Domain::periodic_along::<D>(std::array::from_fn(length))
        }?)
    }
    match arguments.number::<i32>(0)? {
        2 => in_dimensions::<2>(arguments, is_triclinic),
        3 => in_dimensions::<3>(arguments, is_triclinic),
        other => Err(Failure::bad_argument(format!("`dimensions` is {other}; it must be 2 or 3"))),
    }
}

fn set_threads(state: &mut State, threads: i32) -> Result<(), Failure> {
    state.pool = match not_negative("threads", threads)? {
        1 => None,
        many if many > MOST_THREADS => {
            return Err(Failure::bad_argument(format!("`threads` is {many}, above {MOST_THREADS}")));
        }
        threads => {
            Some(Arc::new(ThreadPoolBuilder::new().num_threads(threads).build().map_err(Failure::bad_input)?))
        }
    };
    Ok(())
}

fn id_pairs<'call>(arguments: &Arguments<'call>) -> Result<&'call [[i64; 2]], Failure> {
    Ok(arguments.array::<i64>(1, arguments.number::<usize>(0)?.saturating_mul(2))?.as_chunks().0)
}

fn set_links(state: &mut State, links: Links) {
    state.links = links;
    state.links_from_zero = None;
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
