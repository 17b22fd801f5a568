//! Deals a system out to the ranks. Unlike a user's, every rank here knows the whole, to check its part.

use std::ops::Range;

use pvl_mpi::DistributedSearch;
use pvl_mpi::mpi::collective::SystemOperation;
use pvl_mpi::mpi::topology::SimpleCommunicator;
use pvl_mpi::mpi::traits::{Communicator, CommunicatorCollectives};
use pvl_runtime::prelude::*;

pub struct World {
    pub communicator: SimpleCommunicator,
    pub rank: usize,
    pub ranks: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// In turn, so that every rank has particles everywhere.
    Scattered,
    /// The other ranks are empty.
    OnLastRank,
    Balanced,
}

pub const LAYOUTS: [Layout; 3] = [Layout::Scattered, Layout::OnLastRank, Layout::Balanced];

/// A whole system in rank order, and this rank's part of it.
pub struct Dealt<P> {
    pub all: Vec<P>,
    pub own: Range<usize>,
}

impl<P> Dealt<P> {
    /// This rank's part of a list with an entry per particle.
    pub fn part<'a, V>(&self, list: &'a [V]) -> &'a [V] {
        &list[self.own.clone()]
    }

    pub fn mine(&self) -> &[P] {
        self.part(&self.all)
    }
}

impl World {
    pub fn new(communicator: SimpleCommunicator) -> Self {
        Self { rank: communicator.rank() as usize, ranks: communicator.size() as usize, communicator }
    }

    pub fn search(&self, domain: Domain) -> DistributedSearch {
        DistributedSearch::new(&self.communicator, domain)
    }

    pub fn is_last(&self) -> bool {
        self.rank + 1 == self.ranks
    }

    pub fn sums(&self, own: &[usize]) -> Vec<usize> {
        let mut sums = own.to_vec();
        if !own.is_empty() {
            self.communicator.all_reduce_into(own, &mut sums[..], SystemOperation::sum());
        }
        sums
    }

    pub fn deal<P: Particle + Clone>(
        &self,
        search: &mut DistributedSearch,
        all: &[P],
        layout: Layout,
    ) -> Dealt<P> {
        let is_own = |id: &usize| {
            if layout == Layout::OnLastRank { self.is_last() } else { id % self.ranks == self.rank }
        };
        let mut ids: Vec<usize> = (0..all.len()).filter(is_own).collect();
        if layout == Layout::Balanced {
            let own = pvl_runtime::from_fn(ids.len(), |k| all[ids[k]].coordinates());
            let migration = search.balance(&own).unwrap();
            drop(own);
            migration.apply(&mut ids).unwrap();
        }
        let mut owners = vec![0; all.len()];
        ids.iter().for_each(|&id| owners[id] = self.rank);
        let owners = self.sums(&owners);
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|&id| owners[id]);
        let first = owners.iter().filter(|&&owner| owner < self.rank).count();
        Dealt { all: order.into_iter().map(|id| all[id].clone()).collect(), own: first..first + ids.len() }
    }
}
