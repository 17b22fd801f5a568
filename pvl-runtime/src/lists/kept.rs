//! Lists that outlive a call.
//!
//! Their blocks can be reached only through [`CompleteLists`], and that is made in two ways: by building them
//! with their proof, and by checking that proof against the present particles.

use super::block::Block;
use super::gaps::{Aging, Pruner};
use super::pool::PlannerPool;
use super::proof::{Proof, Wear};
use super::query::{Query, Traversal};
use super::store::BlockStore;
use crate::space::labels::new_version;
use crate::space::positions::Positions;
use crate::threads::interrupt::checkpoint;

/// How many different lists are kept, for kernels that take turns on one search.
const MOST_LISTS: usize = 4;

#[derive(Debug, Default)]
struct KeptList {
    blocks: BlockStore,
    /// Absent while the blocks are being built.
    proof: Option<Proof>,
    /// Set when the list is only kept for its memory.
    is_retired: bool,
    version: u64,
}

/// The least recently used comes first.
#[derive(Debug, Default)]
pub struct KeptLists(Vec<KeptList>);

/// Lists that have every pair in range of the query that they borrow.
#[derive(Clone, Copy)]
pub struct CompleteLists<'a> {
    blocks: &'a BlockStore,
    target_anchors: &'a Positions,
    pub query: &'a Query<'a>,
    pub wear: Wear,
    /// No other build of any search has the same.
    pub version: u64,
}

impl<'a> CompleteLists<'a> {
    pub fn for_each_block(&self, tile: usize, pruner: &mut Pruner, visit: &mut dyn FnMut(Block<'_>)) {
        let aging = Aging { query: self.query, target_anchors: self.target_anchors, wear: self.wear };
        for block in self.blocks.of_tile(tile) {
            checkpoint();
            visit(if self.query.traversal == Traversal::Clusters {
                pruner.prune(block, &aging)
            } else {
                block
            });
        }
    }
}

impl KeptList {
    fn complete<'a>(&'a self, query: &'a Query<'a>, wear: Wear) -> CompleteLists<'a> {
        let proof = self.proof.as_ref().expect("only a list with a proof is found to be complete");
        CompleteLists {
            blocks: &self.blocks,
            target_anchors: proof.target_anchors(),
            query,
            wear,
            version: self.version,
        }
    }
}

impl KeptLists {
    pub fn retire_all(&mut self) {
        self.0.iter_mut().for_each(|list| list.is_retired = true);
    }

    /// The lists that are still complete for `query`, if there are any. Those that have expired are retired.
    pub fn find<'a>(&'a mut self, query: &'a Query<'a>) -> Option<CompleteLists<'a>> {
        for number in (0..self.0.len()).rev() {
            let list = &mut self.0[number];
            let proof = list.proof.as_ref().filter(|_| !list.is_retired);
            match proof.and_then(|proof| proof.wear(query)) {
                Some(wear) if wear.used <= wear.skin => {
                    return Some(self.promote(number).complete(query, wear));
                }
                Some(_) => list.is_retired = true,
                None => {}
            }
        }
        None
    }

    /// Builds and keeps the lists of `query`.
    pub fn build<'a>(&'a mut self, query: &'a Query<'a>, planners: &mut PlannerPool) -> CompleteLists<'a> {
        let is_free = |list: &KeptList| {
            list.is_retired || list.proof.as_ref().is_none_or(|proof| proof.is_obsolete(query.sources))
        };
        let number = match self.0.iter().position(is_free) {
            Some(free) => free,
            None if self.0.len() == MOST_LISTS => 0,
            None => {
                self.0.push(KeptList::default());
                self.0.len() - 1
            }
        };
        let list = self.promote(number);
        let earlier = list.proof.take();
        list.blocks.build(query, planners);
        list.proof = Some(Proof::new(query, earlier));
        list.is_retired = false;
        list.version = new_version();
        list.complete(query, Wear { skin: query.skin, ..Wear::default() })
    }

    /// Makes a list the most recently used.
    fn promote(&mut self, number: usize) -> &mut KeptList {
        self.0[number..].rotate_left(1);
        let last = self.0.len() - 1;
        &mut self.0[last]
    }
}
