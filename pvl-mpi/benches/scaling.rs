//! A Lennard-Jones melt of a million atoms: its speed on one and two ranks, and its traffic on more.
//!
//! `cargo bench -p pvl-mpi -- SECTION..` runs only `speed` or `traffic`. It starts `mpirun` itself.

#[path = "../tests/ranks/melt.rs"]
mod melt;

use std::process::{Command, Stdio};
use std::time::Instant;

use melt::{CUTOFF, Melt, potential};
use pvl_kernels::lennard_jones::lennard_jones;
use pvl_mpi::DistributedSearch;
use pvl_mpi::mpi::collective::SystemOperation;
use pvl_mpi::mpi::topology::SimpleCommunicator;
use pvl_mpi::mpi::traits::{Communicator, CommunicatorCollectives};
use pvl_mpi::mpi::{self, Threading};
use pvl_runtime::prelude::*;

const CELLS: usize = 63;
const ATOMS: usize = 4 * CELLS.pow(3);
const WARM_UP_STEPS: usize = 10;
/// The timed steps start with one balancing.
const TIMED_STEPS: usize = 50;
const ROUNDS: usize = 10;

/// Tells a process under `mpirun` what to measure.
const ROLE: &str = "PVL_BENCH_ROLE";

/// The melt on a plain `Search` if it is `alone`, and otherwise on a distributed one.
struct Simulation {
    melt: Melt,
    search: DistributedSearch,
    alone: Option<Search>,
    forces: Vec<Vec3<f32>>,
}

impl Simulation {
    /// Returns the seconds up to the end of each search, where ranks meet, and then those that are left.
    fn run(&mut self, steps: usize) -> Vec<f64> {
        let (mut last, mut laps) = (Instant::now(), Vec::new());
        let mut lap = || {
            let now = Instant::now();
            laps.push((now - std::mem::replace(&mut last, now)).as_secs_f64());
        };
        let kernel = lennard_jones::kernel(potential::<f32>());
        if self.alone.is_none() {
            self.melt.balance(&mut self.search);
        }
        for _ in 0..steps {
            let outputs = (&mut self.forces, Skip, Skip, Skip);
            match &mut self.alone {
                Some(search) => search.run_into(kernel, &self.melt.positions, outputs).unwrap(),
                None => self.search.run_into(kernel, &self.melt.positions, outputs).unwrap(),
            }
            lap();
            self.melt.advance(&self.forces);
        }
        lap();
        laps
    }
}

fn measure(world: &SimpleCommunicator, role: &str) -> String {
    let melt = Melt::new(CELLS, world.rank() as usize, world.size() as usize);
    let (search, alone) = (DistributedSearch::new(world, melt.domain), Search::new(melt.domain));
    let mut simulation =
        Simulation { melt, search, alone: (role == "plain").then_some(alone), forces: Vec::new() };
    simulation.run(WARM_UP_STEPS);
    if role == "traffic" {
        // The model is of a liquid.
        simulation.run(TIMED_STEPS);
        let (own, mut sums) = (simulation.search.statistics(), [0.0; 3]);
        let counts = [own.ghosts, own.bytes_sent, own.messages_sent].map(|count| count as f64);
        world.all_reduce_into(&counts[..], &mut sums[..], SystemOperation::sum());
        let [ghosts, bytes, messages] = sums.map(|sum| sum / f64::from(world.size()));
        let model = modelled_ghosts(simulation.melt.domain, world.size(), CUTOFF + own.skin);
        return format!("{:6.2} {ghosts:8.0} {model:8.0} {:6.0} {messages:9.1}", own.skin, bytes / 1e3);
    }
    world.barrier();
    let laps = simulation.run(TIMED_STEPS);
    laps.iter().map(|seconds| format!("{} ", seconds * 1e9 / (ATOMS * TIMED_STEPS) as f64)).collect()
}

/// The atoms in a square-cornered shell around a rank's box, for a power of two of ranks.
fn modelled_ghosts(domain: Domain, ranks: i32, width: f64) -> f64 {
    let side = domain.volume().unwrap().cbrt();
    let slices = [2, 1, 0].map(|later_axes| f64::from(1 << ((ranks.ilog2() + later_axes) / 3)));
    let padded: f64 = slices.iter().map(|slices| (1.0 / slices + 2.0 * width / side).min(1.0)).product();
    ATOMS as f64 * (padded - 1.0 / f64::from(ranks))
}

fn launch(ranks: usize, role: &str) -> String {
    let mut command = Command::new("mpirun");
    command.args(["-n", &ranks.to_string()]).arg(std::env::current_exe().unwrap()).stderr(Stdio::inherit());
    // These keep Open MPI on this machine, and let it start in a container and on few cores.
    command.envs([
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ]);
    let output =
        command.envs([(ROLE, role), ("RAYON_NUM_THREADS", "1")]).output().expect("mpirun is installed");
    assert!(output.status.success(), "mpirun failed on {ranks} ranks");
    String::from_utf8_lossy(&output.stdout).trim_end().to_owned()
}

/// Every round does the same work in each step, so the steps' best times add up to an undisturbed run.
fn speed() {
    let (mut best_runs, mut best_steps) = ([f64::INFINITY; 3], [[f64::INFINITY; TIMED_STEPS + 1]; 3]);
    for _ in 0..ROUNDS {
        for (case, (ranks, role)) in [(1, "plain"), (1, "speed"), (2, "speed")].into_iter().enumerate() {
            let laps: Vec<f64> =
                launch(ranks, role).split(' ').map(|lap| lap.parse().expect("rank 0 prints times")).collect();
            best_runs[case] = best_runs[case].min(laps.iter().sum());
            best_steps[case].iter_mut().zip(laps).for_each(|(best, lap)| *best = best.min(lap));
        }
    }
    println!("ns per atom and step, {ATOMS} atoms on {}, {ROUNDS} rounds", Isa::widest());
    let best_steps = best_steps.map(|laps| laps.iter().sum());
    for (method, [plain, one, two]) in [("best run", best_runs), ("best of each step", best_steps)] {
        let ratio = one / two;
        println!(
            "{method}: Search {plain:.1}, one rank {one:.1}, two ranks {two:.1}: {ratio:.2}x (target 1.7x)"
        );
    }
}

fn traffic() {
    println!("per rank and step\nranks   skin   ghosts    model     kB  messages");
    for ranks in [2, 4, 8, 16, 32] {
        println!("{ranks:5} {}", launch(ranks, "traffic"));
    }
}

fn main() {
    if let Ok(role) = std::env::var(ROLE) {
        let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).expect("MPI starts once");
        let report = measure(&universe.world(), &role);
        if universe.world().rank() == 0 {
            println!("{report}");
        }
        return;
    }
    let sections: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, section) in [("speed", speed as fn()), ("traffic", traffic)] {
        if sections.is_empty() || sections.iter().any(|wanted| wanted == name) {
            section();
        }
    }
}
