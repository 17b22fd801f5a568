//! Any pair potential, as a table of cubic Hermite pieces in r:
//!
//! U(r) = a + bt + ct² + dt³, where t runs from 0 to 1 across a piece.
//!
//! The force is the exact derivative of that curve, so it conserves energy. The error of the energy falls
//! as the fourth power of the spacing, and that of the force as the third.
//!
//! ```
//! use pvl_kernels::tabulated::{Table, tabulated};
//!
//! let spring = Table::<f64>::new(0.0, 2.0, &[(4.0, 4.0), (1.0, 2.0), (0.0, 0.0)])?;
//! let dimer = [[0.0, 0.0], [0.5, 0.0]];
//! let (forces, _, energy, _) = pvl_runtime::Search::default().run(tabulated::kernel(&spring), &dimer)?;
//! assert_eq!((forces[1].x, energy), (3.0, 2.25));
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

use pvl_runtime::Error;
use pvl_runtime::prelude::*;

use crate::{Forces, central_force, finite, not_negative, positive};

/// A tabulated potential.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<T> {
    pieces: Vec<[T; 4]>,
    shortest: T,
    cutoff: T,
    pieces_per_length: T,
    last_piece: T,
}

impl<T: Real> Table<T> {
    /// A table from `(energy, force)` at evenly spaced distances from `shortest` to `cutoff`, inclusive.
    /// The force is `-U′(r)`. Below `shortest`, the first piece is continued.
    ///
    /// # Errors
    /// If there are fewer than two samples or more than a million, a value is not finite, or the
    /// distances do not rise from zero or more.
    #[allow(clippy::cast_precision_loss, reason = "the count is at most a million")]
    pub fn new(shortest: f64, cutoff: f64, samples: &[(f64, f64)]) -> Result<Self, Error> {
        if !(2..=1_000_000).contains(&samples.len()) {
            return Err(Error::bad_parameter(
                "the number of samples",
                samples.len() as f64,
                "from 2 to a million",
            ));
        }
        let count = (samples.len() - 1) as f64;
        let spacing: f64 = positive("the spacing of the table", (cutoff - shortest) / count)?;
        let piece = |ends: &[(f64, f64)]| {
            let (rise, first_slope, last_slope) =
                (ends[1].0 - ends[0].0, -ends[0].1 * spacing, -ends[1].1 * spacing);
            let [a, b, c, d] = [
                ends[0].0,
                first_slope,
                3.0 * rise - 2.0 * first_slope - last_slope,
                first_slope + last_slope - 2.0 * rise,
            ]
            .map(|coefficient| finite("a sample of the table", coefficient));
            Ok([a?, b?, c?, d?])
        };
        Ok(Self {
            pieces: samples.windows(2).map(piece).collect::<Result<_, Error>>()?,
            shortest: not_negative("the shortest distance", shortest)?,
            cutoff: finite("the cut-off", cutoff)?,
            pieces_per_length: finite("the inverse spacing of the table", spacing.recip())?,
            last_piece: T::of(count - 1.0),
        })
    }
}

/// One kind of particle, given as plain positions.
#[pair_kernel(cutoff = table.cutoff, symmetric)]
#[allow(clippy::many_single_char_names)]
pub fn tabulated<T: Real, const D: usize>(
    pair: Pair<T, D>,
    _: &[f64; D],
    _: &[f64; D],
    table: &Table<T>,
) -> Forces<T, D> {
    let place = (pair.r - table.shortest) * table.pieces_per_length;
    let piece = place.floor().clamp(0.0, table.last_piece);
    let [a, b, c, d] = table.pieces[piece as usize];
    let t = place - piece;
    let slope = (b + t * (2.0 * c + t * 3.0 * d)) * table.pieces_per_length;
    central_force(pair.d, -slope * pair.inv_r, a + t * (b + t * (c + t * d)))
}
