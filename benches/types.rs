//! What a few large particles cost: ten among 200,000, with ever longer cut-offs.

mod support;

use fastrand::Rng;
use pvl_kernels::lennard_jones::{Atom, LennardJones, Mixture, lennard_jones_mixture};
use pvl_runtime::prelude::*;
use support::{best_of, jittered, ns_per, on_threads};

const PER_SIDE: usize = 59;
const LARGE: usize = 10;
const STEPS: usize = 12;

struct Case {
    mixture: Mixture<f64>,
    atoms: Vec<Atom>,
}

impl Case {
    /// The cut-offs are between two small particles, one of each, and two large ones.
    fn new(cutoffs: [f64; 3]) -> Self {
        let mixture = Mixture::new(2, |a, b| LennardJones::new(1.0, 0.9, cutoffs[a + b])).unwrap();
        let mut positions = jittered(&mut Rng::with_seed(1), PER_SIDE, 0.1);
        Rng::with_seed(2).shuffle(&mut positions);
        let atom =
            |(index, position)| Atom { position, kind: mixture.kind(usize::from(index < LARGE)).unwrap() };
        let atoms = positions.into_iter().enumerate().map(atom).collect();
        Self { mixture, atoms }
    }

    /// The mean over some steps of a new search, in ns per particle.
    fn time(&self, steps: usize) -> f64 {
        let mut search = Search::new(Domain::periodic([PER_SIDE as f64; 3]).unwrap());
        let mut atoms = self.atoms.clone();
        let mut forces = Vec::new();
        let step = |_| {
            atoms.iter_mut().enumerate().for_each(|(index, atom)| atom.position[index % 3] += 0.005);
            let outputs = ((&mut forces, Skip, Skip, Skip), Skip);
            ns_per(atoms.len(), || {
                search.run_into(lennard_jones_mixture::kernel(&self.mixture), &atoms, outputs).unwrap()
            })
        };
        (0..steps).map(step).sum::<f64>() / steps as f64
    }
}

fn main() {
    let cutoffs = [[2.5, 2.5, 2.5], [2.5, 2.5, 10.0], [2.5, 2.5, 25.0], [2.5, 13.75, 25.0]];
    let cases = cutoffs.map(Case::new);
    println!("ns per particle and step, f64, one thread");
    for steps in [1, STEPS] {
        let mut contestants = cases.each_ref().map(|case| move || on_threads(1, || case.time(steps)));
        let times = best_of(3, contestants.each_mut().map(|time| time as &mut dyn FnMut() -> f64));
        for (cutoffs, time) in cutoffs.iter().zip(times) {
            println!(
                "{steps:2} steps, cut-offs {:<18} {time:5.0} {:5.2}x",
                format!("{cutoffs:?}"),
                time / times[0]
            );
        }
    }
}
