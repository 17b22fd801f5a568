//! What the natural spelling of a kernel costs, beside the same work written out by hand.

mod support;

use fastrand::Rng;
use pvl_runtime::prelude::*;
use support::{best_of, jittered, ns_per, on_threads};

const SIDE: usize = 16;
const KINDS: usize = 4;
const ROUNDS: usize = 25;
const CUTOFF: f32 = 2.5;

#[derive(Clone, Copy, Lanewise, Particle)]
struct Atom {
    #[pvl(position)]
    position: [f32; 3],
    id: usize,
    kind: usize,
    charge: f32,
}

#[lanewise]
impl Atom {
    fn by_reference(&self, other: &Self, inverse: f32) -> f32 {
        self.charge * other.charge * inverse
    }

    fn by_value(&self, other: Self, inverse: f32) -> f32 {
        self.charge * other.charge * inverse
    }
}

struct Spline {
    pieces: Vec<[f32; 4]>,
}

const PIECES: usize = 256;

#[lanewise]
fn cubic([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    a + t * (b + t * (c + t * d))
}

#[lanewise]
impl Spline {
    fn value(&self, r: f32) -> f32 {
        cubic(self.pieces[(100.0 * r) as u32 as usize], r)
    }
}

#[derive(Clone, Copy, Lanewise)]
#[repr(C)]
struct Cubic {
    a: f32,
    b: f32,
    c: f32,
    d: f32,
}

/// Defines kernels of one parameter.
macro_rules! kernels {
    (|$pair:ident, $i:ident, $j:ident| $($name:ident($parameter:ident: $type:ty) -> $output:ty $body:block)*) => {$(
        #[pair_kernel(cutoff = CUTOFF)]
        #[allow(unused_variables, clippy::needless_range_loop, clippy::manual_contains)]
        fn $name($pair: Pair, $i: &Atom, $j: &Atom, $parameter: $type) -> $output $body
    )*};
}

kernels! {
    |pair, i, j|

    by_id(excluded: &[[usize; 4]]) -> f32 {
        for n in 0..4 {
            if excluded[i.id][n] == pair.j {
                return 0.0;
            }
        }
        j.charge * pair.inv_r
    }

    by_index(excluded: &[[usize; 4]]) -> f32 {
        for n in 0..4 {
            if excluded[pair.i][n] == pair.j {
                return 0.0;
            }
        }
        j.charge * pair.inv_r
    }

    by_any(excluded: &[[usize; 4]]) -> f32 {
        let is_excluded = excluded[pair.i].iter().any(|&k| k == pair.j);
        if is_excluded { 0.0 } else { j.charge * pair.inv_r }
    }

    by_contains(excluded: &[[usize; 4]]) -> f32 {
        if excluded[pair.i].contains(&pair.j) { 0.0 } else { j.charge * pair.inv_r }
    }

    whole_row(widths: &[f32; 8]) -> [[f32; 8]; KINDS] {
        let mut row = [0.0; 8];
        for k in 0..8 {
            row[k] = (-widths[k] * pair.r2).exp();
        }
        let mut rows = [[0.0; 8]; KINDS];
        rows[j.kind] = row;
        rows
    }

    flat_index(widths: &[f32; 8]) -> [f32; 8 * KINDS] {
        let mut flat = [0.0; 8 * KINDS];
        for k in 0..8 {
            flat[8 * j.kind + k] = (-widths[k] * pair.r2).exp();
        }
        flat
    }

    nested_index(widths: &[f32; 8]) -> [[f32; 8]; KINDS] {
        let mut rows = [[0.0; 8]; KINDS];
        for k in 0..8 {
            rows[j.kind][k] = (-widths[k] * pair.r2).exp();
        }
        rows
    }

    series_loop(terms: &[f32]) -> f32 {
        let mut sum = 0.0;
        for k in 0..terms.len() {
            sum = sum * pair.r + terms[k];
        }
        sum
    }

    series_chain(terms: &[f32]) -> f32 {
        terms.iter().fold(0.0, |sum, term| sum * pair.r + term)
    }

    one_table(pieces: &[[f32; 4]]) -> f32 {
        cubic(pieces[PIECES * j.kind + (100.0 * pair.r) as u32 as usize], pair.r)
    }

    entry_method(splines: &[Spline]) -> f32 {
        splines[j.kind].value(pair.r)
    }

    copied_entry(cubics: &[Cubic]) -> f32 {
        let entry = cubics[j.id & 63];
        cubic([entry.a, entry.b, entry.c, entry.d], pair.r)
    }

    borrowed_entry(cubics: &[Cubic]) -> f32 {
        let entry = &cubics[j.id & 63];
        cubic([entry.a, entry.b, entry.c, entry.d], pair.r)
    }

    fields(scale: f32) -> f32 {
        scale * (i.charge * j.charge * pair.inv_r)
    }

    source_by_value(scale: f32) -> f32 {
        scale * i.by_value(*j, pair.inv_r)
    }

    source_by_reference(scale: f32) -> f32 {
        scale * i.by_reference(j, pair.inv_r)
    }
}

/// Times each kernel beside the first, with searches that they keep.
macro_rules! compare {
    ($atoms:expr, $($name:ident($parameter:expr)),*) => {
        let domain = Domain::periodic([SIDE as f64; 3]).unwrap();
        let times = best_of(ROUNDS, [$(&mut {
            let mut search = Search::new(domain);
            let (kernel, atoms) = ($name::kernel($parameter), $atoms);
            move || ns_per(atoms.len(), || search.run(kernel, atoms).unwrap())
        }),*]);
        for (name, time) in [$(stringify!($name)),*].iter().zip(times) {
            println!("{name:<20} {time:6.0} {:5.2}x", time / times[0]);
        }
        println!();
    };
}

fn main() {
    let mut random = Rng::with_seed(1);
    let positions = jittered(&mut random, SIDE, 0.2);
    let atom = |(id, position): (usize, &[f64; 3])| Atom {
        position: position.map(|x| x as f32),
        id,
        kind: random.usize(..KINDS),
        charge: random.f32(),
    };
    let atoms: Vec<Atom> = positions.iter().enumerate().map(atom).collect();
    let excluded: Vec<[usize; 4]> = (0..atoms.len()).map(|k| [1, 2, 3, 16].map(|step| k ^ step)).collect();
    let widths = [0; 8].map(|_| random.f32());
    let pieces: Vec<[f32; 4]> = (0..KINDS * PIECES).map(|_| [0; 4].map(|_| random.f32())).collect();
    let splines: Vec<Spline> = pieces.chunks(PIECES).map(|own| Spline { pieces: own.to_vec() }).collect();
    let cubics: Vec<Cubic> = pieces[..64].iter().map(|&[a, b, c, d]| Cubic { a, b, c, d }).collect();

    println!("ns per particle, and time over the first of each group; one thread\n");
    on_threads(1, || {
        compare!(&atoms, by_id(&excluded), by_index(&excluded), by_any(&excluded), by_contains(&excluded));
        compare!(&atoms, whole_row(&widths), flat_index(&widths), nested_index(&widths));
        compare!(&atoms, series_loop(&widths), series_chain(&widths));
        compare!(&atoms, one_table(&pieces), entry_method(&splines));
        compare!(&atoms, copied_entry(&cubics), borrowed_entry(&cubics));
        compare!(&atoms, fields(2.0), source_by_value(2.0), source_by_reference(2.0));
    });
}
