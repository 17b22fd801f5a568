//! Turns a block's marks into a column of links for each batch, which the kernel's loop loads like any other.

use std::ops::Range;

use crate::algebra::types::Vec3;
use crate::lanes::varying::Varying;
use crate::lists::block::{Block, Mark, slot_of};
use crate::lists::query::Query;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{MAX_LANES, Register};
use crate::space::positions::point_at;

/// The most lanes that a batch of either traversal has.
const LANES: usize = 256 * MAX_LANES;

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Words([u32; LANES]);

/// The link of each listed lane of a batch.
#[derive(Clone, Copy)]
pub(crate) struct LinkColumn<'a>(&'a Words);

impl LinkColumn<'_> {
    pub const NONE: LinkColumn<'static> = {
        static ZEROS: Words = Words([0; LANES]);
        LinkColumn(&ZEROS)
    };

    /// It cannot panic, so the compiler drops it from a kernel that reads no link.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, at: usize) -> Varying<u32, S> {
        debug_assert!(at + S::LANES <= LANES);
        // SAFETY: a whole vector follows this position.
        Varying::new(simd, unsafe { Register::load(simd, self.0.0.as_ptr().add(at.min(LANES - S::LANES))) })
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
    lanes: Vec<LinkedLane>,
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
        let width = query.width();
        let reaches_one_image = query.lattice.reaches_one_image(query.greatest_cutoff());
        for &Mark { list, lane, link } in block.marks {
            let list = list as usize;
            let start = list.checked_sub(1).map_or(0, |before| block.targets[before].end as usize);
            let place = start * width + lane as usize;
            if reaches_one_image || is_nearest_image(query, block, list, place) {
                self.lanes.push(LinkedLane { place, link });
            }
        }
    }

    /// The column of the next batch, which has these `places`.
    pub fn column(&mut self, places: Range<usize>) -> LinkColumn<'_> {
        if self.done == self.lanes.len() {
            return LinkColumn::NONE;
        }
        let words = self.column.get_or_insert_with(|| Box::new(Words([0; LANES])));
        self.written.drain(..).for_each(|at| words.0[at] = 0);
        self.written.reserve(LANES);
        for &LinkedLane { place, link } in
            self.lanes[self.done..].iter().take_while(|lane| lane.place < places.end)
        {
            words.0[place - places.start] = link;
            self.written.push(place - places.start);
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
