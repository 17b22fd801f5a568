//! A set of particles in the caller's arrays, and their roles.

use std::borrow::Borrow;
use std::marker::PhantomData;

use pvl_runtime::__private::export::{End, prefetch};
use pvl_runtime::__private::{FlatParticle, Structure};
use pvl_runtime::{Input, Links, Particles};

use super::column::{Column, Row};
use super::cursor::Cursor;
use crate::failure::Failure;
use crate::interface::record::{Access, Form, Members, number_count};

/// Most particles have no more numbers than this.
const USUAL_NUMBERS: usize = 24;

/// Which of a set's particles get results.
#[derive(Debug)]
pub struct Roles {
    pub count: usize,
    /// The number that are no ghosts.
    pub owned: usize,
    /// They rise, and count from zero.
    pub active: Option<Vec<usize>>,
}

impl Roles {
    pub fn members() -> Members {
        let mut members = Members::default();
        let active = "If it is not null, the indices of the only particles that get results.";
        members
            .add::<usize>(Form::Number, "count", "The number of particles, with the ghosts.")
            .add::<usize>(Form::Number, "ghost_count", "How many of them, at the end, get no results.")
            .add::<usize>(Form::Number, "active_count", "The length of `active`.")
            .add::<i32>(Form::Pointer(Access::Read, 1), "active", active);
        members
    }

    pub fn read(cursor: &mut Cursor<'_>, first_index: i32) -> Result<Self, Failure> {
        let name = cursor.name();
        let refuse = |fault: String| Failure::bad_argument(format!("`{name}` has {fault}"));
        let [count, ghosts, active_count] = [(); 3].map(|()| cursor.value::<usize>());
        if count.max(active_count) > i32::MAX as usize {
            return Err(refuse(format!(
                "a count of {}, which is negative or too large",
                count.max(active_count)
            )));
        }
        let owned = count
            .checked_sub(ghosts)
            .ok_or_else(|| refuse(format!("{ghosts} ghosts among {count} particles")))?;
        let indices = cursor.array::<i32>(active_count, Access::Read)?;
        if indices.are_all_null() {
            let all = (active_count == 0).then_some(Self { count, owned, active: None });
            return all
                .ok_or_else(|| refuse(format!("{active_count} active particles, but `active` is null")));
        }
        let from_zero = |index: i32| {
            let place = usize::try_from(i64::from(index) - i64::from(first_index))
                .ok()
                .filter(|&place| place < owned);
            place.ok_or_else(|| {
                refuse(format!(
                    "the active index {index}, but only {owned} particles can be active, counting from {first_index}"
                ))
            })
        };
        let mut active = indices.to_vec().into_iter().map(from_zero).collect::<Result<Vec<_>, _>>()?;
        active.sort_unstable();
        active.dedup();
        Ok(Self { count, owned, active: Some(active) })
    }

    /// Refuses roles in one of two sets.
    pub fn check_plain(&self) -> Result<(), Failure> {
        let is_plain = self.active.is_none() && self.owned == self.count;
        is_plain
            .then_some(())
            .ok_or_else(|| Failure::bad_argument("neither of two sets can have ghosts or an active subset"))
    }

    pub fn input<'a, P: Particles>(&'a self, particles: &'a P) -> Input<'a, P> {
        match &self.active {
            Some(active) => Input::active(particles, active),
            None if self.owned < self.count => Input::with_ghosts(particles, self.owned),
            None => particles.into(),
        }
    }

    /// The length of a per-particle output, as the search counts it.
    pub fn output_count(&self) -> usize {
        if self.active.is_some() { self.count } else { self.owned }
    }
}

/// Columns that lie side by side, as the members of a struct do.
#[derive(Clone, Copy, Debug)]
struct Band<'call> {
    lowest: Column<'call>,
    /// From its address to the highest one's.
    width: usize,
}

impl Band<'_> {
    #[inline(always)]
    fn prefetch(&self, index: usize, end: End) {
        prefetch(self.lowest.address(index).wrapping_add(if end == End::First { 0 } else { self.width }));
    }
}

#[derive(Debug)]
pub struct Set<'call> {
    pub roles: Roles,
    columns: Vec<Column<'call>>,
    bands: Vec<Band<'call>>,
}

impl<'call> Set<'call> {
    /// Reads the roles, and then the fields of this many `numbers`.
    pub fn read(mut cursor: Cursor<'call>, numbers: usize, first_index: i32) -> Result<Self, Failure> {
        let roles = Roles::read(&mut cursor, first_index)?;
        let columns = cursor.fields(numbers, roles.count, Access::Read, false)?;
        Ok(Self { roles, bands: bands_of(&columns), columns })
    }

    /// # Safety
    /// The set must have been read by the description of a `P`.
    pub unsafe fn view<'a, P>(&'a self, links: Option<&'a Links>) -> View<'a, P> {
        let (first_band, other_bands) = self.bands.split_first().expect("a particle has a position");
        View {
            first_columns: std::array::from_fn(|at| self.columns.get(at).copied().unwrap_or(Column::NONE)),
            columns: &self.columns,
            first_band: *first_band,
            other_bands,
            count: self.roles.count,
            links,
            particle: PhantomData,
        }
    }
}

fn bands_of<'call>(columns: &[Column<'call>]) -> Vec<Band<'call>> {
    let mut sorted = columns.to_vec();
    sorted.sort_by_key(|column| column.address(0));
    let mut bands: Vec<Band<'call>> = Vec::new();
    for column in sorted {
        let distance = |band: &Band<'_>| column.address(0).addr() - band.lowest.address(0).addr();
        match bands.last_mut() {
            Some(band) if band.lowest.stride() == column.stride() && distance(band) <= 64 => {
                band.width = distance(band)
            }
            _ => bands.push(Band { lowest: column, width: 0 }),
        }
    }
    bands
}

/// Makes each particle when it is needed. The fields that a kernel does not read are optimised away.
pub struct View<'a, P> {
    /// Copies that a loop can keep in registers, which it cannot do with what lies behind a pointer.
    first_columns: [Column<'a>; USUAL_NUMBERS],
    columns: &'a [Column<'a>],
    first_band: Band<'a>,
    other_bands: &'a [Band<'a>],
    count: usize,
    links: Option<&'a Links>,
    particle: PhantomData<fn() -> P>,
}

impl<P: FlatParticle> Particles for View<'_, P> {
    type Particle = P;

    #[inline(always)]
    fn particle_count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn particle(&self, index: usize) -> impl Borrow<P> {
        assert!(index < self.count);
        // With a constant length, reading each number takes no check.
        let numbers = const { number_count(&Structure::Struct(P::FIELDS)) };
        let columns = self.first_columns.get(..numbers).unwrap_or_else(|| &self.columns[..numbers]);
        // SAFETY: the index was just checked. The columns are those of a `P`, and none with a row is null.
        P::read_particle(&mut unsafe { Row::<false>::new(columns, index) })
    }

    #[inline(always)]
    fn prefetch_particle(&self, index: usize, end: End) {
        self.first_band.prefetch(index, end);
        self.other_bands.iter().for_each(|band| band.prefetch(index, end));
    }

    fn particle_links(&self) -> Option<&Links> {
        self.links
    }
}
