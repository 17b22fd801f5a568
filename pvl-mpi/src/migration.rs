//! Moves values to the ranks that are to own their particles.

use std::any::type_name;
use std::fmt;

use pvl_runtime::__private::remote::{decode, encode, encoded_size};
use pvl_runtime::Lanewise;

use crate::Error;
use crate::ranks::Ranks;

/// Where each particle is to go, from [`DistributedSearch::balance`](crate::DistributedSearch::balance).
///
/// Apply it to the particles, or to each of their columns. Those that stay keep their order, and the
/// newcomers follow, in the same order in every column. Both methods are collective.
#[must_use = "no particle moves until this is applied"]
pub struct Migration<'a> {
    pub(crate) ranks: &'a Ranks,
    pub(crate) owners: Vec<usize>,
}

impl Migration<'_> {
    /// Moves plain values: numbers, vectors, and structs of them with `#[derive(Lanewise)]`.
    ///
    /// # Errors
    /// Unless there is one value per particle on every rank. The values are then untouched.
    pub fn apply<V: Lanewise>(&self, values: &mut Vec<V>) -> Result<(), Error> {
        // A value with no fields still takes a byte, so that it can be counted.
        let size = encoded_size::<V>().max(1);
        let write = |&value: &V, parcel: &mut Vec<u8>| {
            let end = parcel.len() + size;
            encode(value, parcel);
            parcel.resize(end, 0);
            Ok(())
        };
        self.transfer("apply", values, write, |parcel| Ok((decode(parcel), size)))
    }

    /// Moves values of any type. `pack` and `unpack` convert one value to bytes and back, as the
    /// functions of a `serde` format do.
    ///
    /// # Errors
    /// As for [`apply`](Self::apply), and if `pack` or `unpack` fails on any rank.
    pub fn apply_with<V, PackError: fmt::Display, UnpackError: fmt::Display>(
        &self,
        values: &mut Vec<V>,
        mut pack: impl FnMut(&V) -> Result<Vec<u8>, PackError>,
        mut unpack: impl FnMut(&[u8]) -> Result<V, UnpackError>,
    ) -> Result<(), Error> {
        let write = |value: &V, parcel: &mut Vec<u8>| {
            let bytes =
                pack(value).map_err(|cause| Error::new(format!("packing a value failed: {cause}")))?;
            encode(bytes.len(), parcel);
            parcel.extend(bytes);
            Ok(())
        };
        self.transfer("apply_with", values, write, |parcel| {
            let start = encoded_size::<usize>();
            let end = start + decode::<usize>(parcel);
            let value = unpack(&parcel[start..end]);
            Ok((value.map_err(|cause| Error::new(format!("unpacking a value failed: {cause}")))?, end))
        })
    }

    /// `read` returns the first value of a parcel, and how many bytes it took.
    fn transfer<V>(
        &self,
        call: &str,
        values: &mut Vec<V>,
        mut write: impl FnMut(&V, &mut Vec<u8>) -> Result<(), Error>,
        mut read: impl FnMut(&[u8]) -> Result<(V, usize), Error>,
    ) -> Result<(), Error> {
        let Self { ranks, owners } = self;
        let parcels = ranks.attempt((call, type_name::<V>()), || {
            if values.len() != owners.len() {
                let found = values.len();
                let expected = owners.len();
                return Err(Error::new(format!("{found} values are to migrate with {expected} particles")));
            }
            let mut parcels = vec![Vec::new(); ranks.count];
            for (index, (value, &owner)) in values.iter().zip(owners).enumerate() {
                if owner != ranks.own {
                    write(value, &mut parcels[owner])
                        .map_err(|error| Error { particle: Some(index), ..error })?;
                }
            }
            Ok(parcels)
        })?;
        let received = ranks.deliver(&parcels);
        drop(parcels);
        let newcomers = ranks.attempt("unpack", || {
            let mut newcomers = Vec::new();
            for parcel in received {
                let mut rest = &parcel[..];
                while !rest.is_empty() {
                    let (value, length) = read(rest)?;
                    newcomers.push(value);
                    rest = &rest[length..];
                }
            }
            Ok(newcomers)
        })?;

        let mut owners = owners.iter();
        values.retain(|_| owners.next() == Some(&ranks.own));
        values.extend(newcomers);
        // A rank that began with far more than its share gives the memory back.
        values.shrink_to(2 * values.len());
        Ok(())
    }
}

impl fmt::Debug for Migration<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leaving = self.owners.iter().filter(|&&owner| owner != self.ranks.own).count();
        formatter.debug_struct("Migration").field("leaving", &leaving).finish_non_exhaustive()
    }
}
