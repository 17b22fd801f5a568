//! Outputs so large that their lanes would overflow an ordinary stack.

use pvl_runtime::Error;
use pvl_runtime::cells::{Cell, CellRunner};
use pvl_runtime::prelude::*;

use crate::common::{isas, search};

#[pair_kernel(cutoff = 1.5, symmetric)]
fn ones<const N: usize>(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> Equal<[f32; N]> {
    Equal([pair.r2; N])
}

const DIMER: [[f64; 3]; 2] = [[0.0; 3], [1.0, 0.0, 0.0]];

fn check<const N: usize>() {
    for isa in isas() {
        assert!(search(Domain::open(), isa).run(ones::<N>::kernel(), &DIMER).unwrap() == [[1.0; N]; 2]);
    }
    let mut cell = Cell::new();
    let mut found = Vec::new();
    CellRunner::new().within(&cell.update(ones::<N>::kernel(), &DIMER).unwrap(), &mut found).unwrap();
    assert!(found == [[1.0; N]; 2]);
}

#[test]
fn the_largest_output_on_an_ordinary_stack_fits() {
    check::<128>();
}

#[test]
fn the_largest_output_of_all_fits() {
    check::<4096>();
}

#[test]
fn a_larger_one_is_refused() {
    let Err(error) = Search::default().run(ones::<16384>::kernel(), &DIMER) else { panic!("it ran") };
    assert!(
        matches!(error, Error::LimitExceeded { .. }) && error.to_string().contains("what a kernel returns")
    );
}
