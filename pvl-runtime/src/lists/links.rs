//! Finds the entries of a block's lists that are linked pairs, so that no loop has to search for them.

use super::block::{ENTRY_STEP, GAP_SHIFT, ImageRun, List, Mark};
use crate::error::Error;
use crate::particles::links::Links;
use crate::space::labels::Ids;
use crate::space::sorted::SortedSet;

const ABSENT: u32 = u32::MAX;

/// Links, with the ids that they were bound to. Lists have the right marks while this stays equal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinkStamp {
    links: Links,
    ids_version: u64,
}

/// Links between the particles of one set.
#[derive(Debug, Default)]
pub struct BoundLinks {
    pub stamp: LinkStamp,
    /// Of each particle, in input order.
    nodes: Vec<u32>,
    /// The sorted index of each node, and the sort that those are for.
    places: Vec<u32>,
    sort: Option<u64>,
    /// The first node that is no particle.
    missing: Option<usize>,
}

impl BoundLinks {
    /// Finds the particles that `links` name. All must be there, if the set is a whole system.
    pub fn bind(&mut self, links: &Links, ids: &Ids, is_whole: bool) -> Result<(), Error> {
        let stamp = LinkStamp { links: links.clone(), ids_version: ids.version() };
        if stamp != self.stamp {
            self.nodes.clear();
            self.nodes.extend(ids.all().iter().map(|&id| links.node(id).map_or(ABSENT, |node| node as u32)));
            self.place(links, 0..ids.all().len() as u32);
            self.missing = self.places.iter().position(|&place| place == ABSENT);
            self.sort = None;
        }
        self.stamp = stamp;
        self.missing.filter(|_| is_whole).map_or(Ok(()), |node| Err(links.missing(node)))
    }

    /// Takes the order of `set`, which has the particles that the links were bound to.
    pub fn follow(&mut self, set: &SortedSet) {
        if self.sort.replace(set.sorts()) != Some(set.sorts()) {
            self.place(&self.stamp.links.clone(), set.order.iter().copied());
        }
    }

    fn place(&mut self, links: &Links, order: impl Iterator<Item = u32>) {
        self.places.clear();
        self.places.resize(links.ids().len(), ABSENT);
        for (place, index) in order.enumerate() {
            if let Some(of_node) = self.places.get_mut(self.nodes[index as usize] as usize) {
                *of_node = place as u32;
            }
        }
    }

    /// The sorted index and the link of each partner of the particle at an input index.
    #[inline]
    fn partners(&self, index: u32) -> impl Iterator<Item = (u32, u32)> {
        let partners = match self.nodes[index as usize] {
            ABSENT => &[],
            node => self.stamp.links.partners(node as usize),
        };
        let placed = partners.iter().map(|partner| (self.places[partner.node as usize], partner.link));
        placed.filter(|&(place, _)| place != ABSENT)
    }
}

/// A block that has just been packed.
pub struct Marking<'a> {
    pub links: &'a BoundLinks,
    pub set: &'a SortedSet,
    /// The sources in each slot.
    pub width: u32,
    pub has_gaps: bool,
    pub slots: &'a [u32],
    pub runs: &'a [ImageRun],
}

impl Marking<'_> {
    /// Appends a mark for every listed image of a partner.
    pub fn mark(&self, lists: &[List], entries: &mut [u32], marks: &mut Vec<Mark>) {
        debug_assert!(self.links.sort == Some(self.set.sorts()));
        let shift = self.width.ilog2();
        let mut start = 0;
        for (number, list) in lists.iter().enumerate() {
            let entries = &mut entries[std::mem::replace(&mut start, list.end as usize)..list.end as usize];
            let first = marks.len();
            for (source, link) in self.links.partners(self.set.order[list.target as usize]) {
                for slot in self.slots_of(source >> shift) {
                    if let Some(offset) = self.offset_in(entries, slot) {
                        let lane = (offset as u32) << shift | source & (self.width - 1);
                        marks.push(Mark { list: number as u32, lane, link });
                    }
                }
            }
            let marks = &mut marks[first..];
            marks.sort_unstable_by_key(|mark| mark.lane);
            if self.has_gaps && !marks.is_empty() {
                pin(entries, marks, shift);
            }
        }
    }

    /// The slots of the images of a sorted source or cluster.
    #[inline]
    fn slots_of(&self, source: u32) -> impl Iterator<Item = usize> {
        let mut start = 1;
        self.runs.iter().filter_map(move |run| {
            let first = std::mem::replace(&mut start, run.end as usize);
            let sources = &self.slots[first..start];
            let lowest = *sources.first()?;
            // The block's own sources are consecutive.
            let guess = source.checked_sub(lowest)? as usize;
            if sources.get(guess) == Some(&source) {
                return Some(first + guess);
            }
            sources.last().filter(|&&highest| source <= highest)?;
            Some(first + sources.binary_search(&source).ok()?)
        })
    }

    /// Where a list has a slot. Its slots rise, but for a target's own cluster, which comes first.
    #[inline]
    fn offset_in(&self, entries: &[u32], slot: usize) -> Option<usize> {
        let slot_bits = if self.has_gaps { SLOT_BITS } else { u32::MAX };
        let wanted = slot as u32 * ENTRY_STEP;
        let (first, rest) = entries.split_first()?;
        if first & slot_bits == wanted {
            return Some(0);
        }
        rest.first().filter(|&&lowest| lowest & slot_bits <= wanted)?;
        Some(1 + rest.binary_search_by_key(&wanted, |entry| entry & slot_bits).ok()?)
    }
}

const SLOT_BITS: u32 = (1 << GAP_SHIFT) - 1;

/// Moves the marked clusters up behind the first, and takes away their gaps. Pruning then leaves them in place.
fn pin(entries: &mut [u32], marks: &mut [Mark], shift: u32) {
    entries[0] &= SLOT_BITS;
    let mut pinned = 0;
    for in_cluster in marks.chunk_by_mut(|a, b| a.lane >> shift == b.lane >> shift) {
        let offset = in_cluster[0].lane >> shift;
        if offset > 0 {
            pinned += 1;
            entries.swap(pinned as usize, offset as usize);
            entries[pinned as usize] &= SLOT_BITS;
            in_cluster.iter_mut().for_each(|mark| mark.lane -= (offset - pinned) << shift);
        }
    }
}
