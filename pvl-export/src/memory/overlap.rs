//! Whether two columns share a byte.

use super::column::Column;

/// The same numbers, by rising address.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: usize,
    step: usize,
    count: usize,
    bytes: usize,
}

impl Run {
    fn of(column: &Column<'_>) -> Option<Self> {
        let last = column.address(column.count().checked_sub(1)?).addr();
        let start = column.address(0).addr().min(last);
        Some(Self {
            start,
            step: column.stride().unsigned_abs(),
            count: column.count(),
            bytes: column.bytes(),
        })
    }

    fn end(self) -> usize {
        self.start + self.step * (self.count - 1) + self.bytes
    }

    /// Whether one of its numbers has a byte from `start` on and before `end`.
    fn meets(self, start: usize, end: usize) -> bool {
        let first_to_end_later = (start + 1).saturating_sub(self.start + self.bytes).div_ceil(self.step);
        first_to_end_later < self.count && self.start + self.step * first_to_end_later < end
    }

    fn overlaps(self, other: Self) -> bool {
        if self.end() <= other.start || other.end() <= self.start {
            return false;
        }
        let (earlier, later) = if self.start <= other.start { (self, other) } else { (other, self) };
        // With equal steps, as in an array of structs, every later number lies as the first does.
        let tested = if earlier.step == later.step { 1 } else { later.count };
        (0..tested)
            .map(|at| later.start + at * later.step)
            .any(|start| earlier.meets(start, start + later.bytes))
    }
}

pub fn overlaps(a: &Column<'_>, b: &Column<'_>) -> bool {
    Run::of(a).zip(Run::of(b)).is_some_and(|(a, b)| a.overlaps(b))
}

#[cfg(test)]
mod tests {
    use super::Run;

    #[test]
    fn runs_overlap_exactly_if_they_share_a_byte() {
        let mut runs = Vec::new();
        for (step, bytes) in [(1, 1), (2, 2), (4, 2), (4, 4), (6, 2), (8, 1), (8, 4)] {
            runs.extend((0..12).flat_map(|start| (1..4).map(move |count| Run { start, step, count, bytes })));
        }
        let bits = |run: &Run| {
            (0..run.count)
                .fold(0_u64, |bits, at| bits | ((1 << run.bytes) - 1) << (run.start + at * run.step))
        };
        for (a, b) in runs.iter().flat_map(|a| runs.iter().map(move |b| (a, b))) {
            assert_eq!(a.overlaps(*b), bits(a) & bits(b) != 0, "{a:?} {b:?}");
        }
    }
}
