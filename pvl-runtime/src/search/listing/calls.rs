//! The calls that list pairs.

use super::columns::{GivenPositions, ListedSystem, PairList};
use super::nearest::list_nearest;
use super::neighbour_list::NeighbourList;
use super::request::{Choice, Counts, Cutoff, Listing};
use super::within::list_within;
use crate::error::Error;
use crate::lanes::words::Layout;
use crate::particles::collection::Particles;
use crate::particles::input::{Input, Roles};
use crate::search::api::Search;
use crate::search::reading::{InputReader, Reading};
use crate::space::domain::Domain;

impl Search {
    /// Lists each pair once, under either of its particles. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if the cut-off differs between the two directions of a pair.
    pub fn half_list<'c, P: Particles + ?Sized>(
        &mut self,
        particles: &P,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error> {
        Ok(self.list_input(particles.into(), Listing::half(cutoff))?.neighbours)
    }

    /// Lists every source in range of every target. Distances are tested in `f64`.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn full_list<'a, 'c, T, S>(
        &mut self,
        input: impl Into<Input<'a, T, S>>,
        cutoff: impl Into<Cutoff<'c>>,
    ) -> Result<NeighbourList, Error>
    where
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        Ok(self.list_input(input.into(), Listing::full(cutoff))?.neighbours)
    }

    /// Lists the pairs within a cut-off, or each target's nearest sources, as flat columns.
    ///
    /// ```
    /// use pvl_runtime::{Domain, Listing, Search};
    ///
    /// let points = [[0.5, 0.0], [9.5, 0.0], [4.0, 0.0]];
    /// let mut search = Search::new(Domain::periodic([10.0; 2])?);
    ///
    /// let edges = search.list(&points, Listing::full(2.0).with_vectors())?;
    /// assert_eq!((edges.i, edges.j, edges.vectors[0]), (vec![0, 1], vec![1, 0], [-1.0, 0.0, 0.0]));
    ///
    /// let nearest = search.list(&points, Listing::nearest(1).with_distances())?;
    /// assert_eq!((nearest.j, nearest.distances), (vec![1, 0, 0], vec![1.0, 1.0, 3.5]));
    /// # Ok::<(), pvl_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run); for a half list whose cut-off differs between the two directions of a pair, or
    /// whose input has roles; and if there are fewer sources than the nearest that are asked for.
    pub fn list<'a, T, S>(
        &mut self,
        input: impl Into<Input<'a, T, S>>,
        listing: Listing<'_>,
    ) -> Result<PairList, Error>
    where
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        Ok(PairList::of(&[self.list_input(input.into(), listing)?], listing.columns))
    }

    /// Like [`list`](Self::list), for many systems that each have their own box. Indices count through all
    /// systems, and so do slices of cut-offs.
    ///
    /// ```
    /// use pvl_runtime::{Domain, Listing, Search};
    ///
    /// let molecule = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    /// let chain = [[0.0, 0.0, 0.0]];
    /// let systems = [(&molecule[..], Domain::open()), (&chain[..], Domain::periodic([1.2, 9.0, 9.0])?)];
    /// let edges = Search::default().list_batch(systems, Listing::full(1.5))?;
    /// assert_eq!((edges.i, edges.j), (vec![0, 1, 2, 2], vec![1, 0, 2, 2]));
    /// # Ok::<(), pvl_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `list`, in the first system that has one: [`Error::InSystem`].
    pub fn list_batch<'a, T, S>(
        &mut self,
        systems: impl IntoIterator<Item = (impl Into<Input<'a, T, S>>, Domain)>,
        listing: Listing<'_>,
    ) -> Result<PairList, Error>
    where
        T: Particles + ?Sized + 'a,
        S: Particles + ?Sized + 'a,
    {
        let mut total = Counts::default();
        let mut batch = Vec::new();
        for (input, domain) in systems {
            let input: Input<'a, T, S> = input.into();
            let first = total;
            total.targets += input.targets.particle_count();
            total.sources += input.sources.particle_count();
            batch.push(((input, first..total), domain));
        }
        listing.check(total)?;
        let listed = self.for_each_system(&batch, total.targets, |search, (input, indices)| {
            let listed = search.list_input(*input, listing.of_system(indices.clone()))?;
            Ok(ListedSystem { first: indices.start, ..listed })
        })?;
        Ok(PairList::of(&listed, listing.columns))
    }

    fn list_input<T: Particles + ?Sized, S: Particles + ?Sized>(
        &mut self,
        input: Input<'_, T, S>,
        listing: Listing<'_>,
    ) -> Result<ListedSystem, Error> {
        let reader = InputReader::new(input, listing.reaches);
        self.list_reading(&reader.reading(listing.criterion(), Layout::EMPTY)?, listing)
    }

    fn list_reading(&mut self, reading: &Reading<'_>, listing: Listing<'_>) -> Result<ListedSystem, Error> {
        listing.check(Counts { targets: reading.target_count, sources: reading.source_count })?;
        if listing.choice == Choice::Half && reading.roles != Roles::All {
            let what = "a half list needs every particle as both target and source; ask for a full list";
            return Err(Error::Unsupported { what });
        }
        let domain = *self.domain();
        let streaming = self.engine.streaming(reading)?;
        let (neighbours, has_distances) = match listing.choice {
            Choice::Half | Choice::Full => (list_within(streaming, reading)?, false),
            Choice::Nearest(count) => (list_nearest(streaming, reading, count, &domain)?, true),
        };
        let needs_positions = listing.columns.vectors || listing.columns.distances && !has_distances;
        let positions = needs_positions.then(|| GivenPositions::read(reading, &domain));
        Ok(ListedSystem { neighbours, positions, first: Counts::default() })
    }
}
