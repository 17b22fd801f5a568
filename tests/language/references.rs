//! References into tables, whole particles, anonymous types, and assignment at varying indices.

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check_exactly, domain, samples};
use crate::{common, sample};

/// Lanes cannot hold this.
struct Spline {
    name: String,
    scale: u32,
    knots: Vec<u32>,
}

#[lanewise]
impl Spline {
    /// It panics for a lane that has another entry, or is switched off.
    fn at(&self, x: u32) -> (u32, u32) {
        (self.knots[x as usize] * self.scale, 840 / self.scale)
    }

    fn weight(&self) -> u32 {
        self.name.len() as u32 + 840 / self.scale
    }
}

#[lanewise]
fn between(x: u32, first: &Spline, second: &Spline) -> u32 {
    x * first.scale + second.knots[0]
}

fn first_knot(spline: &Spline) -> u32 {
    spline.knots[0]
}

fn splines() -> Vec<Vec<Spline>> {
    let spline = |row: u32, kind: u32| Spline {
        name: "x".repeat(row as usize),
        scale: kind,
        knots: (row..=row + kind).collect(),
    };
    (0..8).map(|row| (0..8).map(|kind| spline(row, kind)).collect()).collect()
}

#[test]
fn methods_and_helpers_take_entries() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, i: &Sample, j: &Sample, splines: &[Vec<Spline>]) -> [u32; 4] {
        let own = &splines[usize::from(i.kind)];
        let kind = usize::from(j.kind);
        if kind == 0 {
            return [0; 4];
        }
        [
            own[kind].at(kind as u32).0,
            splines[pair.j % 8][kind].at(1).1 + splines[pair.j % 3][kind].at(kind as u32).0,
            between(kind as u32, &own[kind], &splines[kind][0]),
            own[kind].weight() + first_knot(&own[kind]),
        ]
    }

    check_exactly(kernel::kernel(&splines()));
}

#[test]
fn a_reference_keeps_its_entry() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, i: &Sample, j: &Sample, splines: &[Vec<Spline>]) -> [u32; 4] {
        let mut kind = usize::from(j.kind).max(1);
        let row = &splines[kind];
        let spline: &Spline = &row[kind];
        let other = &row[usize::from(i.kind)];
        let scale = &spline.scale;
        let knots = &spline.knots[1..];
        kind -= 1;
        let splines = kind as u32;
        [
            spline.scale + *scale + scale * splines,
            spline.knots[kind] + knots.len() as u32 + knots[0],
            spline.at(splines).0 + between(splines, other, spline),
            row.iter().map(|each| each.scale + each.knots.len() as u32).sum(),
        ]
    }

    check_exactly(kernel::kernel(&splines()));
}

#[test]
#[should_panic = "index out of bounds: the len is 1 but the index is 1"]
fn a_reference_beyond_its_table_panics_though_it_is_unused() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &[f64; 3], _: &[f64; 3], table: &[u32]) -> u32 {
        let entry = &table[pair.j];
        if pair.j == 0 { *entry } else { 0 }
    }

    let _ = Search::default().run(kernel::kernel(&[1]), &[[0.0; 3], [0.5; 3]]);
}

#[derive(Clone, Copy, Lanewise)]
struct Cell {
    count: u32,
    parts: [u32; 3],
}

#[test]
fn assignment_at_any_varying_index() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, j: &Sample) -> ([[u32; 3]; 8], [u32; 40], [Cell; 2]) {
        let kind = usize::from(j.kind);
        let mut rows = [[0; 3]; 8];
        let mut flat = [1; 40];
        let mut cells = [Cell { count: 0, parts: [0; 3] }; 2];
        for k in 0..3 {
            rows[kind][k] = (kind + k) as u32;
            if kind > 0 {
                flat[5 * (kind - 1) + k] += flat[pair.j % 40] + rows[kind][k];
            }
        }
        rows[7 - kind][pair.j % 3] += 100;
        cells[kind % 2].count += 1;
        cells[pair.j % 2].parts[kind % 3] = rows[kind][pair.j % 3];
        (rows, flat, cells)
    }

    sample::check(kernel::kernel());
}

#[lanewise]
trait Potential {
    fn range(&self) -> f32;
    fn energy(&self, r: f32) -> f32;
}

#[derive(Clone, Copy)]
struct Spring(f32);

#[lanewise]
impl Potential for Spring {
    fn range(&self) -> f32 {
        self.0
    }

    fn energy(&self, r: f32) -> f32 {
        (self.0 - r) * r
    }
}

#[test]
fn parameters_of_anonymous_types() {
    #[lanewise]
    fn doubled(r: f32, potential: &impl Potential) -> f32 {
        2.0 * potential.energy(r)
    }

    #[pair_kernel(cutoff = first.range())]
    fn kernel<const N: usize>(
        pair: Pair,
        _: &Sample,
        j: &Sample,
        first: &impl Potential,
        second: impl Potential,
        others: &[impl Potential; N],
    ) -> f32 {
        doubled(pair.r, first) + second.energy(pair.r) + others[usize::from(j.kind) % N].energy(pair.r)
    }

    sample::check(kernel::kernel(&Spring(1.0), Spring(2.0), &[Spring(3.0), Spring(4.0)]));
}

#[derive(Clone, Copy, Lanewise, Particle)]
struct Ion {
    #[pvl(position)]
    position: [f64; 3],
    charge: f32,
    valence: u32,
}

#[lanewise]
impl Ion {
    fn coupling(&self, other: &Self) -> f32 {
        self.charge * (other.charge + 1.0)
    }

    fn screened(&self, other: Self, r: f32) -> f32 {
        (self.charge - 2.0 * other.charge) * (-r).exp()
    }

    /// It panics in a lane that a branch should have switched off.
    fn share(&self, other: &Self, r: f32) -> f32 {
        r * (840 * self.valence / other.valence) as f32
    }
}

#[test]
fn a_method_takes_both_particles() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, i: &Ion, j: &Ion) -> [f32; 4] {
        let charge = |ion: &Ion| ion.charge * pair.r;
        let share = if j.valence > 0 { i.share(j, pair.r) } else { 0.0 };
        [i.coupling(j) - 3.0 * j.coupling(i), i.screened(*j, pair.r), share, charge(i) + 2.0 * charge(j)]
    }

    let ion =
        |sample: &Sample| Ion { position: sample.position, charge: sample.mass, valence: sample.kind.into() };
    let ions: Vec<Ion> = samples().iter().map(ion).collect();
    common::assert_verified(kernel::kernel(), domain(), &ions);
}

/// Its indices start at one, as in Fortran.
struct OneBased<T>(Vec<T>);

impl<T> OneBased<T> {
    fn len(&self) -> usize {
        self.0.len()
    }
}

impl<T> std::ops::Index<usize> for OneBased<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.0[index - 1]
    }
}

#[test]
fn a_table_with_its_own_indices() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample, table: &OneBased<Cell>) -> [u32; 3] {
        let place = usize::from(j.kind) % table.len() + 1;
        let once = &table[place];
        let twice = &table[place];
        [once.count, twice.count + twice.parts[1], table[place].parts[2]]
    }

    for length in [2, 5, 8] {
        let table =
            OneBased((0..length).map(|count| Cell { count, parts: [0, 2 * count, 3 * count] }).collect());
        check_exactly(kernel::kernel(&table));
    }
}

#[derive(Clone, Copy, Lanewise)]
struct Mixed<const N: usize> {
    wide: u64,
    is_odd: bool,
    cell: Cell,
    padding: [u32; N],
}

#[test]
fn the_fields_of_an_entry_that_lanes_can_hold() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<const N: usize>(_: Pair, _: &Sample, j: &Sample, table: &[Mixed<N>]) -> [u64; 3] {
        let kind = usize::from(j.kind);
        if kind >= table.len() {
            return [0; 3];
        }
        let entry = &table[kind];
        let cell = &entry.cell;
        let whole = *entry;
        let odd = if entry.is_odd { entry.wide } else { 0 };
        [
            odd,
            u64::from(entry.cell.count + cell.count + cell.parts[kind % 3]),
            whole.wide + u64::from(entry.padding[0]),
        ]
    }

    fn table<const N: usize>(length: u32) -> Vec<Mixed<N>> {
        let cell = |count| Cell { count, parts: [7, 2 * count, 3 * count] };
        let entry =
            |k| Mixed { wide: u64::from(k) << 33, is_odd: k % 2 == 1, cell: cell(k), padding: [k; N] };
        (0..length).map(entry).collect()
    }

    for length in [0, 2, 7] {
        check_exactly(kernel::kernel(&table::<1>(length)));
        check_exactly(kernel::kernel(&table::<17>(length)));
    }
}
