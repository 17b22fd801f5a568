//! The ids of linked particles: checked across all ranks, and sent with the ghosts.

use pvl_runtime::__private::remote::{self, decode, encode, encoded_size};
use pvl_runtime::{Links, Particles};

use crate::Error;
use crate::ranks::Ranks;

/// The ids of a halo's particles. They are read only while the particles have links.
#[derive(Default)]
pub struct HaloIds {
    links: Option<Links>,
    own: Vec<u64>,
    /// Whether the links or the own ids have changed since all ranks checked them.
    is_unchecked: bool,
    ghosts: Vec<u64>,
}

impl HaloIds {
    /// Reads this rank's ids, and returns whether they or the links have changed.
    pub fn read<P: Particles + ?Sized>(&mut self, particles: &P) -> Result<bool, Error> {
        let links = particles.particle_links();
        let count = if links.is_some() { particles.particle_count() } else { 0 };
        self.is_unchecked |= links != self.links.as_ref() || count != self.own.len();
        self.links = links.cloned();
        self.own.resize(count, 0);
        for (index, known) in self.own.iter_mut().enumerate() {
            let id = remote::required_id(particles, index)?;
            self.is_unchecked |= std::mem::replace(known, id) != id;
        }
        Ok(self.is_unchecked)
    }

    /// Refuses an id that two particles have, and a link to one that none has. Each rank checks a share of the ids.
    pub fn check(&mut self, ranks: &Ranks) -> Result<(), Error> {
        let is_unchecked = std::mem::take(&mut self.is_unchecked);
        let Some(links) = &self.links else { return Ok(()) };
        if !ranks.gather(is_unchecked).contains(&true) {
            return Ok(());
        }
        // The product spreads ids that rise in steps of the number of ranks.
        let checker = |id: u64| (id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % ranks.count;
        let mut parcels = vec![Vec::new(); ranks.count];
        self.own.iter().for_each(|&id| encode(id, &mut parcels[checker(id)]));
        let parcels = ranks.deliver(&parcels);
        let owned = parcels.iter().enumerate().flat_map(|(rank, ids)| ids_in(ids).map(move |id| (id, rank)));
        let mut owned: Vec<(u64, usize)> = owned.collect();
        owned.sort_unstable();
        let duplicate = owned.windows(2).find(|two| two[0].0 == two[1].0).map(|two| {
            let [(id, first), (_, second)] = [two[0], two[1]];
            Error::new(format!("a particle of rank {first} and one of rank {second} both have the id {id}"))
        });
        let is_missing =
            |id| checker(id) == ranks.own && owned.binary_search_by_key(&id, |found| found.0).is_err();
        // The rank that finds a fault is not the one that has it.
        let agree = |verdict| ranks.attempt("ids", || verdict).map_err(|error| Error { rank: None, ..error });
        agree(duplicate.map_or(Ok(()), Err))?;
        agree(remote::check_linked_ids(links, is_missing).map_err(Error::from))
    }

    /// Sends each rank the ids of the particles that are `chosen` as its ghosts.
    pub fn send(&mut self, ranks: &Ranks, chosen: &[Vec<u32>]) {
        if self.links.is_some() {
            let parcel = |indices: &Vec<u32>| {
                let mut parcel = Vec::new();
                indices.iter().for_each(|&index| encode(self.own[index as usize], &mut parcel));
                parcel
            };
            let received = ranks.deliver(&chosen.iter().map(parcel).collect::<Vec<_>>());
            self.ghosts = received.iter().flat_map(|parcel| ids_in(parcel)).collect();
        }
    }

    pub fn of_ghosts(&self) -> Option<&[u64]> {
        self.links.as_ref().map(|_| &self.ghosts[..])
    }
}

fn ids_in(parcel: &[u8]) -> impl Iterator<Item = u64> {
    parcel.chunks_exact(encoded_size::<u64>()).map(decode)
}
