//! Turns a block's marks into a column of links for each batch, which the kernel's loop loads like any other.

use std::ops::Range;

use crate::algebra::types::Vec3;
use crate::lanes::varying::Varying;
use crate::lists::block::{Block, Mark, slot_of};
use crate::lists::query::Query;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::space::positions::point_at;

/// The most clusters that a batch lists.
const CLUSTERS: usize = 1 << u8::BITS;
/// A vector of zeros, and one for each of those clusters. A batch of rows has fewer lanes.
const LANES: usize = (1 + CLUSTERS) * MAX_LANES;

#[derive(Debug)]
#[repr(C, align(64))]
struct Words {
    links: [u32; LANES],
    /// Where the vector of each listed cluster starts. Those with no link share the first, which spares the cache.
    starts: [u16; CLUSTERS],
}

impl Words {
    const ZEROS: Self = Self { links: [0; LANES], starts: [0; CLUSTERS] };
}

/// The link of each listed lane of a batch. No load can panic, so the compiler drops those that a kernel does not read.
#[derive(Clone, Copy)]
pub(crate) struct LinkColumn<'a>(&'a Words);

impl LinkColumn<'_> {
    pub const NONE: LinkColumn<'static> = {
        static ZEROS: Words = Words::ZEROS;
        LinkColumn(&ZEROS)
    };

    /// The links of the rows from `at` on.
    #[inline(always)]
    pub fn of_rows<S: Simd>(self, simd: S, at: usize) -> Varying<u32, S> {
        // SAFETY: a whole vector follows this position.
        Varying::new(simd, unsafe {
            Register::load(simd, self.0.links.as_ptr().add(at.min(LANES - S::LANES)))
        })
    }

    #[inline(always)]
    pub fn of_cluster<S: Simd>(self, simd: S, place: u8) -> Varying<u32, S> {
        let start = usize::from(self.0.starts[usize::from(place)]);
        // SAFETY: each cluster takes at most one vector after the first, so a whole vector follows any start.
        Varying::new(simd, unsafe { Register::load(simd, self.0.links.as_ptr().add(start)) })
    }
}

/// A linked pair, by its place among all listed lanes of a block.
#[derive(Clone, Copy, Debug)]
struct LinkedLane {
    place: usize,
    link: u32,
}

/// The links of one block.
#[derive(Debug, Default)]
pub(crate) struct BlockLinks {
    /// By rising place.
    lanes: Vec<LinkedLane>,
    /// The lanes of an entry.
    width: usize,
    /// How many of them earlier batches had.
    done: usize,
    /// Made when it is first needed. It is zero but at the `written` places.
    column: Option<Box<Words>>,
    written: Vec<usize>,
}

impl BlockLinks {
    pub fn begin(&mut self, query: &Query<'_>, block: &Block<'_>) {
        self.lanes.clear();
        self.done = 0;
        if block.marks.is_empty() {
            return;
        }
        self.width = query.width();
        let reaches_one_image = query.lattice.reaches_one_image(query.greatest_cutoff());
        for &Mark { list, lane, link } in block.marks {
            let list = list as usize;
            let start = list.checked_sub(1).map_or(0, |before| block.targets[before].end as usize);
            let place = start * self.width + lane as usize;
            if reaches_one_image || is_nearest_image(query, block, list, place) {
                self.lanes.push(LinkedLane { place, link });
            }
        }
    }

    /// The column of the next batch, which has these `entries` of the block's lists.
    pub fn column(&mut self, entries: Range<usize>) -> LinkColumn<'_> {
        if self.done == self.lanes.len() {
            return LinkColumn::NONE;
        }
        let words = self.column.get_or_insert_with(|| Box::new(Words::ZEROS));
        self.written.drain(..).for_each(|at| words.links[at] = 0);
        self.written.reserve(LANES);
        words.starts.fill(0);
        let shift = self.width.ilog2();
        let mut used = 0;
        let in_batch = self.lanes[self.done..].iter().take_while(|lane| lane.place >> shift < entries.end);
        for &LinkedLane { place, link } in in_batch {
            let mut at = (place >> shift) - entries.start;
            if self.width > 1 {
                let is_new = words.starts[at] == 0;
                used += usize::from(is_new) * self.width;
                debug_assert!(used + MAX_LANES <= LANES);
                words.starts[at] = used as u16;
                at = used + (place & (self.width - 1));
            }
            words.links[at] = link;
            self.written.push(at);
        }
        self.done += self.written.len();
        LinkColumn(words)
    }
}

/// Whether the source at a place of a list is the image that is now nearest to the list's target.
fn is_nearest_image(query: &Query<'_>, block: &Block<'_>, list: usize, place: usize) -> bool {
    let width = query.width();
    let slot = slot_of(block.entries[place / width]);
    let source = block.slots[slot] as usize * width + place % width;
    let target = Vec3::from(point_at(&query.targets.positions, block.targets[list].target as usize));
    let image =
        Vec3::from(point_at(&query.sources.positions, source)) + query.offset(block.image_of(slot), target);
    query.lattice.is_shortest(image)
}
