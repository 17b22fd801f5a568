//! A value for each entry of a block's lists, stored word by word, so that a loop loads and stores whole vectors.

use crate::lanes::words::Layout;
use crate::simd::quads::Quad;
use crate::simd::register::MAX_LANES;

/// The columns of some entries: those of a value's wide words, those of its narrow ones, and one that is zero
/// where there is no value. A vector may start at any entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PairWords {
    /// That of the value.
    pub layout: Layout,
    pub entries: usize,
}

impl PairWords {
    /// The length of a column.
    #[inline(always)]
    pub fn stride(self) -> usize {
        self.entries + MAX_LANES
    }

    /// The layout of a value and its flag.
    #[inline(always)]
    pub fn flagged(self) -> Layout {
        self.layout.and(Layout::NARROW)
    }

    /// How many 32-bit words all columns take.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.stride() * (self.flagged().bytes() / 4)
    }

    #[inline(always)]
    fn flags_start(self) -> usize {
        self.len() - self.stride()
    }

    /// The entries that have a value.
    #[inline]
    pub fn present(self, words: &[u32]) -> impl Iterator<Item = usize> {
        let flags = words[self.flags_start()..][..self.entries].iter().enumerate();
        flags.filter_map(|(entry, &flag)| (flag != 0).then_some(entry))
    }

    /// Appends the value of an entry to `rows`, and returns its row.
    #[inline]
    pub fn append_row<'a>(self, words: &[u32], entry: usize, rows: &'a mut Vec<Quad>) -> &'a mut [Quad] {
        let first = rows.len();
        rows.resize(first + self.layout.quads(), 0);
        let row = &mut rows[first..];
        // SAFETY: any quad is four valid words, and the reverse.
        let in_row = unsafe { row.align_to_mut::<u32>().1 };
        self.for_each_word(entry, |of_row, of_columns| in_row[of_row] = words[of_columns]);
        row
    }

    /// Sets the value of an entry, and leaves its flag.
    #[inline]
    pub fn write(self, words: &mut [u32], entry: usize, row: &[Quad]) {
        // SAFETY: any quad is four valid words.
        let in_row = unsafe { row.align_to::<u32>().1 };
        self.for_each_word(entry, |of_row, of_columns| words[of_columns] = in_row[of_row]);
    }

    /// Gives every entry one value, and leaves the flags.
    pub fn fill(self, words: &mut [u32], row: &[Quad]) {
        self.write(words, 0, row);
        let (wide, narrow) = words[..self.flags_start()].split_at_mut(2 * self.layout.wide * self.stride());
        for column in wide.as_chunks_mut::<2>().0.chunks_exact_mut(self.stride()) {
            column.fill(column[0]);
        }
        for column in narrow.chunks_exact_mut(self.stride()) {
            column.fill(column[0]);
        }
    }

    /// Visits the place of each 32 bits of a value, in a row and in the columns.
    #[inline(always)]
    fn for_each_word(self, entry: usize, mut visit: impl FnMut(usize, usize)) {
        let Layout { narrow, wide } = self.layout;
        for word in 0..wide {
            let place = 2 * (word * self.stride() + entry);
            visit(2 * word, place);
            visit(2 * word + 1, place + 1);
        }
        for word in 0..narrow {
            visit(4 * self.layout.wide_quads() + word, (2 * wide + word) * self.stride() + entry);
        }
    }
}
