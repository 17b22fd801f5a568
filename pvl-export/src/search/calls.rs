//! Serves the calls on a search.

use std::sync::{Arc, Mutex};

use pvl_runtime::__private::export::Pool;
use pvl_runtime::{Domain, Isa, Links, Search};

use super::description::{Operation, SEARCH, chosen};
#[cfg(feature = "queries")]
use super::queries;
use crate::failure::Failure;
use crate::handle::{Arguments, RawCall, State, enter};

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
            set_links(state, Links::from_bonds(id_pairs(arguments)?.iter(), most_bonds)?);
        }
        #[cfg(feature = "queries")]
        Operation::Query(query) => queries::serve(query, state, arguments)?,
    }
    Ok(())
}

fn not_negative(name: &str, value: i32) -> Result<usize, Failure> {
    usize::try_from(value)
        .map_err(|_| Failure::bad_argument(format!("`{name}` is {value}; it must not be negative")))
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
        threads => Some(Arc::new(Mutex::new(Pool::new(threads).map_err(Failure::bad_input)?))),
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
