//! A melting crystal, whose forces are timed on one core and on many modelled ones.

use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
use pvl_runtime::__private::modelled_cores::{Timing, time_on};
use pvl_runtime::Error;
use pvl_runtime::prelude::*;

const DENSITY: f64 = 0.8442;
const TIME_STEP: f64 = 0.005;
/// Uniform components of this width have a temperature of 1.44.
const SPREAD_OF_VELOCITIES: f64 = 4.157;
/// These are not timed: they sort for the first time, and grow the buffers.
const FIRST_STEPS: usize = 10;
/// This many searches take turns at each step, and the best counts.
const TURNS: usize = 2;

pub struct Melt {
    domain: Domain,
    positions: Vec<[f64; 3]>,
    velocities: Vec<Vec3<f64>>,
    forces: Vec<Vec3>,
}

/// The searches for one number of cores, and their steps' times so far.
struct Contestant {
    cores: usize,
    searches: [Search; TURNS],
    steps: Vec<Timing>,
}

fn modelled(timing: &Timing) -> f64 {
    timing.serial + timing.forks + timing.tiles
}

impl Contestant {
    fn total(&self, part: impl Fn(&Timing) -> f64) -> f64 {
        self.steps[FIRST_STEPS..].iter().map(part).sum()
    }
}

impl Melt {
    /// An fcc crystal with this many cells along each side.
    pub fn new(cells: usize) -> Result<Self, Error> {
        let half_edge = 0.5 * (4.0 / DENSITY).cbrt();
        let side = 2 * cells;
        let sites = (0..side.pow(3)).map(|k| [k / side / side, k / side % side, k % side]);
        let sites = sites.filter(|site| site.iter().sum::<usize>().is_multiple_of(2));
        let positions: Vec<_> = sites.map(|site| site.map(|steps| steps as f64 * half_edge)).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let velocity = |_| Vec3::from([0; 3].map(|_| (random.f64() - 0.5) * SPREAD_OF_VELOCITIES));
        Ok(Self {
            domain: Domain::periodic([side as f64 * half_edge; 3])?,
            velocities: (0..positions.len()).map(velocity).collect(),
            positions,
            forces: Vec::new(),
        })
    }

    fn time_forces(&mut self, contestant: &mut Contestant) -> Result<(), Error> {
        let kernel = lennard_jones::kernel(LennardJones::<f32>::new(1.0, 1.0, 2.5)?);
        let mut turns = Vec::new();
        for search in &mut contestant.searches {
            let mut outcome = Ok(());
            turns.push(time_on(contestant.cores, || {
                outcome = search.run_into(kernel, &self.positions, (&mut self.forces, Skip, Skip, Skip));
            }));
            outcome?;
        }
        contestant.steps.extend(turns.into_iter().min_by(|a, b| modelled(a).total_cmp(&modelled(b))));
        Ok(())
    }

    fn advance(&mut self) {
        for ((position, velocity), force) in
            self.positions.iter_mut().zip(&mut self.velocities).zip(&self.forces)
        {
            *velocity += force.to_precision() * TIME_STEP;
            *position = (Vec3::from(*position) + *velocity * TIME_STEP).into();
        }
    }

    /// Prints a row for each number of `cores`. Its shares are of the time on one core.
    pub fn print_scaling(mut self, steps: usize, cores: &[usize]) -> Result<(), Error> {
        let contestant = |&cores: &usize| Contestant {
            cores,
            searches: std::array::from_fn(|_| Search::new(self.domain)),
            steps: Vec::new(),
        };
        let mut contestants: Vec<_> = [1].iter().chain(cores).map(contestant).collect();
        for _ in 0..FIRST_STEPS + steps {
            contestants.iter_mut().try_for_each(|contestant| self.time_forces(contestant))?;
            self.advance();
        }
        let atoms = self.positions.len();
        let alone = contestants[0].total(modelled);
        for many in &contestants[1..] {
            let percent = |part: fn(&Timing) -> f64| 100.0 * many.total(part) / alone;
            println!(
                "{atoms:8} {:5} {:9.1} {:6.2}% {:12.2}% {:6.2}% {:6.2}% {:10.0}%",
                many.cores,
                1e9 * alone / (atoms * steps) as f64,
                percent(|timing| timing.serial),
                percent(|timing| timing.longest_task),
                percent(|timing| timing.forks),
                percent(|timing| timing.tiles),
                100.0 * alone / (many.cores as f64 * many.total(modelled)),
            );
        }
        Ok(())
    }
}
