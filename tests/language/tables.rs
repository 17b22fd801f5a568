//! Look-ups with a varying index: every shape of entry, every length of table, and indices out of bounds.

use std::ops::Index;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pvl_runtime::__private::FilledCache;
use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Phase, Sample, check_exactly, samples};

/// Rust reorders and pads these fields.
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
struct Mixed {
    small: i8,
    wide: [f64; 3],
    flag: bool,
    narrow: [u32; 5],
    phase: Phase,
    maybe: Option<u16>,
    last: u64,
}

struct Tables {
    single: Vec<u32>,
    double: Vec<u64>,
    two: Vec<(u32, f32)>,
    mixed: Vec<Mixed>,
    long: Vec<[u32; 17]>,
    square: Vec<Vec<[u32; 3]>>,
}

fn tables(len: usize) -> Tables {
    let mut random = fastrand::Rng::with_seed(len as u64);
    let mut word = || random.u32(..);
    let mixed = |word: u32| Mixed {
        small: word as i8,
        wide: [1, 2, 3].map(|k| f64::from(word >> k)),
        flag: word & 256 == 0,
        narrow: [1, 2, 3, 4, 5].map(|k| word.rotate_left(k)),
        phase: [Phase::Solid, Phase::Liquid, Phase::Vapour][word as usize % 3],
        maybe: (word & 512 == 0).then_some(word as u16),
        last: u64::from(word) << 20,
    };
    Tables {
        single: (0..len).map(|_| word()).collect(),
        double: (0..len).map(|_| u64::from(word()) << 17).collect(),
        two: (0..len).map(|_| (word(), word() as f32)).collect(),
        mixed: (0..len).map(|_| mixed(word())).collect(),
        long: (0..len).map(|_| [0; 17].map(|_| word())).collect(),
        square: (0..len).map(|_| (0..8).map(|_| [0; 3].map(|_| word())).collect()).collect(),
    }
}

#[lanewise]
fn hash(sum: u32, word: u32) -> u32 {
    sum.wrapping_mul(31).wrapping_add(word)
}

/// The lanes that skip the look-ups hold indices of every size.
#[pair_kernel(cutoff = 1.0)]
fn every_shape(pair: Pair, _: &Sample, j: &Sample, tables: &Tables) -> u64 {
    let len = tables.single.len();
    let k = if j.is_fixed { j.bits as usize } else { pair.j % (len + 1) };
    if k >= len {
        return 0;
    }
    let (first, second) = tables.two[k];
    let entry = tables.mixed[k];
    let mut sum = hash(hash(tables.single[k], first), second.to_bits());
    sum = hash(hash(sum, entry.small as u32), entry.flag as u32);
    sum = hash(hash(sum, entry.phase as u32), entry.maybe.unwrap_or(7) as u32);
    sum = hash(hash(sum, (entry.last >> 20) as u32), (tables.double[k] >> 17) as u32);
    for value in entry.wide {
        sum = hash(sum, value as u32);
    }
    for word in entry.narrow {
        sum = hash(sum, word);
    }
    for word in tables.long[k] {
        sum = hash(sum, word);
    }
    for word in tables.square[k][j.kind as usize] {
        sum = hash(sum, word);
    }
    sum.into()
}

#[test]
fn entries_of_every_shape_come_from_tables_of_every_length() {
    for len in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 150] {
        check_exactly(every_shape::kernel(&tables(len)));
    }
}

/// A table of any length that takes no memory.
struct Residues(usize);

impl pvl_runtime::__private::ZeroBased for Residues {
    fn length(&self) -> usize {
        self.0
    }
}

impl Index<usize> for Residues {
    type Output = [u32; 2];

    fn index(&self, index: usize) -> &[u32; 2] {
        assert!(index < self.0, "the look-up let {index} through");
        &[[1, 10], [2, 30], [4, 90]][index % 3]
    }
}

#[pair_kernel(cutoff = 1.0)]
fn shifted(_: Pair, _: &Sample, j: &Sample, table: &Residues, shift: usize) -> [u32; 2] {
    table[if j.kind == 3 { shift } else { 0 }]
}

#[test]
fn an_index_beyond_32_bits_finds_its_entry() {
    for shift in [u32::MAX as usize - 1, u32::MAX as usize, 1 << 32, (1 << 40) + 1] {
        check_exactly(shifted::kernel(&Residues(1 << 41), shift));
    }
}

#[test]
fn an_active_index_out_of_bounds_panics_with_all_its_bits() {
    let samples = samples();
    for (len, index) in [(0, 0), (3, 3), (100, 100), (100, 1 << 32), (100, usize::MAX), (1 << 33, 1 << 33)] {
        let table = Residues(len);
        let mut cache = FilledCache::new(shifted::kernel(&table, index), &samples);
        for isa in common::isas() {
            let run = AssertUnwindSafe(|| cache.run::<false>(isa, &samples, &mut Vec::new()));
            let message = catch_unwind(run).unwrap_err().downcast::<String>().unwrap();
            assert_eq!(*message, format!("index out of bounds: the len is {len} but the index is {index}"));
        }
    }
}

#[test]
fn an_entry_of_no_bytes_keeps_its_value() {
    #[derive(Clone, Copy, Lanewise)]
    enum Single {
        Only = 5,
    }

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample, table: &[Single]) -> u32 {
        table[j.kind as usize] as u32
    }

    check_exactly(kernel::kernel(&[Single::Only; 8]));
}
