//! Brings a search into the state that a simulation would leave it in.

use crate::lists::policy::{ListPolicy, NARROWEST_SKIN_IN_STEPS};
use crate::lists::query::Traversal;
use crate::search::api::Search;
use crate::search::reading::{ChunkReader, Reading, Set};
use crate::space::chunk::{Chunk, RawPositions};

/// The skin of the rehearsed lists, in cut-offs, and how much of it each particle's drift takes at most.
const SKIN: f64 = 0.3;
const DRIFT: f64 = 0.49;

/// What a search has done before the run that is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SearchState {
    pub traversal: Traversal,
    pub has_kept_lists: bool,
}

impl SearchState {
    pub const ALL: [Self; 4] = [
        Self { traversal: Traversal::Rows, has_kept_lists: false },
        Self { traversal: Traversal::Rows, has_kept_lists: true },
        Self { traversal: Traversal::Clusters, has_kept_lists: false },
        Self { traversal: Traversal::Clusters, has_kept_lists: true },
    ];

    /// Puts a new search into this state. Returns false if no run of this kind ever meets it.
    pub fn rehearse(self, search: &mut Search, reading: &Reading<'_>) -> bool {
        if !self.has_kept_lists {
            return true;
        }
        let Ok(streaming) = search.engine.streaming(reading) else { return false };
        let skin = SKIN * streaming.query.smallest_cutoff();
        let earlier = Displaced { reading, distance: DRIFT * skin };
        let step = 0.5 * skin / NARROWEST_SKIN_IN_STEPS;
        let policy = ListPolicy { skin: Some(skin), renew_at_step: Some(step), is_renumbered: true };
        // The kernel does not run here, since it need not be defined where the particles never were.
        let built = search.engine.with_lists(&Reading { reader: &earlier, ..*reading }, policy, &mut |_| ());
        built.is_ok() && search.engine.wear.is_some()
    }
}

/// The caller's particles, each up to `distance` from where it is.
struct Displaced<'a> {
    reading: &'a Reading<'a>,
    distance: f64,
}

impl ChunkReader for Displaced<'_> {
    fn read(&self, set: Set, chunk: &mut Chunk<'_>, raw: &mut RawPositions) {
        /// Multiples of these fill the unit cube evenly.
        const STRIDES: [f64; 3] = [0.819_172_513, 0.671_043_607, 0.549_700_478];
        self.reading.reader.read(set, chunk, raw);
        let dimensions = self.reading.dimensions;
        let per_axis = self.distance / (dimensions as f64).sqrt();
        for (coordinates, stride) in raw.iter_mut().zip(STRIDES).take(dimensions) {
            for (coordinate, &index) in coordinates.iter_mut().zip(chunk.order) {
                *coordinate += per_axis * (2.0 * (f64::from(index) * stride).fract() - 1.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::cutoff::{Criterion, CutoffRule, Precision};
    use crate::lanes::words::Layout;
    use crate::lists::proof::Wear;
    use crate::particles::input::Input;
    use crate::search::reading::{InputReader, ListedReaches};

    #[test]
    fn the_run_after_a_rehearsal_uses_lists_that_have_worn() {
        let points: Vec<_> = (0..100).map(|k| [f64::from(k % 10), f64::from(k / 10)]).collect();
        let criterion = Criterion {
            rule: CutoffRule::Fixed,
            fixed_cutoff: 1.5,
            is_symmetric: true,
            precision: Precision::Single,
        };
        let reader = InputReader::new(Input::from(&points), ListedReaches::default());
        let reading = reader.reading(criterion, Layout::EMPTY).unwrap();
        let mut search = Search::default();
        assert!(SearchState::ALL[1].rehearse(&mut search, &reading));
        search.engine.with_lists(&reading, ListPolicy::default(), &mut |_| ()).unwrap();
        let Wear { used, skin, .. } = search.engine.wear.unwrap();
        assert!(used > 0.8 * skin && search.statistics().list_builds == 1);
    }
}
