//! pvl beside the packaged peers, taking turns. `benches/compare` sets this up and runs it.

mod support;

use std::io::Write;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use fastrand::Rng;
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::Listing;
use pvl_runtime::prelude::*;
use support::{cube, is_wanted, ns_per, on_threads, plummer, radius_for, solved_density_ns, uniform};
use tempfile::NamedTempFile;

const POINTS: usize = 1_000_000;
/// Each row takes turns for this long and this often, at least, unless `PVL_PEER_ROUNDS` fixes the number.
const SECONDS_PER_ROW: f64 = 30.0;
const LEAST_ROUNDS: usize = 5;

struct Programs {
    python: PathBuf,
    timer: PathBuf,
    replay: PathBuf,
    rounds: Option<NonZero<usize>>,
}

/// The last line that a command prints.
fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or_default().to_owned()
}

/// The widest instruction set, and AVX2 if that is another, since GROMACS's packaged build has nothing wider.
fn contestants() -> Vec<Isa> {
    Isa::available().filter(|&isa| isa == Isa::Avx2 || isa == Isa::widest()).collect()
}

impl Programs {
    fn from_environment() -> Option<Self> {
        let path = |name: &str| std::env::var_os(name).map(PathBuf::from);
        let rounds = std::env::var("PVL_PEER_ROUNDS").ok();
        Some(Self {
            python: path("PVL_PEERS")?.join("venv/bin/python"),
            timer: path("PVL_PEER_TIMER")?,
            replay: path("PVL_REPLAY")?,
            rounds: rounds.map(|rounds| rounds.parse().expect("PVL_PEER_ROUNDS must be a positive integer")),
        })
    }

    fn ask_peers(&self, arguments: &[&str]) -> String {
        output_of(Command::new(&self.python).arg("-B").arg(&self.timer).args(arguments))
    }

    /// Prints a row of best times: the peer that `arguments` names, and then pvl.
    fn print_row(&self, title: &str, arguments: &[&str], ours: &dyn Fn(Isa) -> f64) {
        let mut peer = f64::INFINITY;
        let mut variants: Vec<_> = contestants().into_iter().map(|isa| (isa, f64::INFINITY)).collect();
        let start = Instant::now();
        let is_needed = |&round: &usize| match self.rounds {
            Some(rounds) => round < rounds.get(),
            None => round < LEAST_ROUNDS || start.elapsed().as_secs_f64() < SECONDS_PER_ROW,
        };
        for _ in (0..).take_while(is_needed) {
            peer = peer.min(self.ask_peers(arguments).parse().expect("the peer's time"));
            for (isa, best) in &mut variants {
                *best = best.min(ours(*isa));
            }
        }
        print!("{title:<24} {:<13} {peer:7.0}", arguments[0]);
        variants.iter().for_each(|(_, best)| print!(" {best:7.0} {:6.2}x", peer / best));
        println!();
    }

    fn compare(&self, title: &str, arguments: &[&str], ours: &dyn Fn(Isa) -> f64) {
        if is_wanted(arguments[0]) {
            self.print_row(title, arguments, ours);
        }
    }

    /// Compares a simulation with its replay, whose forces must be right. `flags` go to the replay.
    fn compare_replay(&self, title: &str, arguments: &[&str], flags: &[&str]) {
        let [peer, work, ..] = *arguments else { unreachable!("a peer and a work") };
        if !is_wanted(peer) && !is_wanted(work) {
            return;
        }
        let threads = arguments.get(2).unwrap_or(&"1");
        let folder = self.ask_peers(&["folder", work]);
        self.print_row(title, arguments, &|isa| {
            let options = [work, &folder, "--isa", isa.name(), "--threads", threads, "--check", "--json"];
            let report = output_of(Command::new(&self.replay).args(options).args(flags));
            let report: serde_json::Value = serde_json::from_str(&report).expect("the replay's report");
            report["ns_per_atom_step"].as_f64().expect("the replay's time")
        });
    }
}

/// The `shape` is that of the points, without their three coordinates.
fn npy(points: &[[f64; 3]], shape: &[usize]) -> NamedTempFile {
    let shape: String = shape.iter().map(|len| format!("{len}, ")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}3)}}");
    let mut bytes = [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:<117}\n").as_bytes()].concat();
    bytes.extend(points.as_flattened().iter().flat_map(|coordinate| coordinate.to_le_bytes()));
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&bytes).unwrap();
    file
}

fn compare_simulations(programs: &Programs) {
    programs.compare_replay("argon, f32", &["gromacs", "argon"], &[]);
    programs.compare_replay("argon, f32, two threads", &["gromacs", "argon", "2"], &[]);
    programs.compare_replay("field, f32, plain", &["gromacs", "field"], &["--plain"]);
    programs.compare_replay("field, f32, opt-ins", &["gromacs", "field"], &[]);
    programs.compare_replay("field, f32, with links", &["gromacs", "field"], &["--links"]);
    programs.compare_replay("ewald, f32", &["gromacs", "ewald"], &[]);
    programs.compare_replay("argon, from its energy", &["openmm", "argon"], &["--derived"]);
    programs.compare_replay("field, from its energy", &["openmm", "field"], &["--derived"]);
    programs.compare_replay("liquid, f64", &["lammps", "liquid"], &[]);
    programs.compare_replay("copper, f64", &["lammps", "copper"], &[]);
    programs.compare_replay("grains, f64", &["lammps", "grains"], &[]);
}

fn compare_analyses(programs: &Programs) {
    let ((points, side), clustered) = (cube(POINTS), plummer(&mut Rng::with_seed(1), POINTS));
    let files = [&points, &clustered].map(|points| npy(points, &[POINTS]));
    let [points_file, clustered_file] = files.each_ref().map(|file| file.path().to_str().unwrap());
    let search = |isa: Isa| Search::new(Domain::periodic([side; 3]).unwrap()).with_isa(isa).unwrap();

    programs
        .compare("h and density, uniform", &["pynbody", points_file], &|isa| solved_density_ns(&points, isa));
    programs.compare("h and density, Plummer", &["pynbody", clustered_file], &|isa| {
        solved_density_ns(&clustered, isa)
    });

    let linear: Vec<f64> = (0..=20).map(|k| f64::from(k) / 20.0).collect();
    let logarithmic = linear.iter().map(|share| 100_f64.powf(share - 1.0)).collect();
    for (work, shares) in [("pair counts, linear", linear), ("pair counts, log", logarithmic)] {
        let edges: Vec<f64> = shares.iter().map(|share| share * radius_for(400.0)).collect();
        let (bins, listed) =
            (Bins::<f32>::new(&edges).unwrap(), edges.iter().map(f64::to_string).collect::<Vec<_>>());
        programs.compare(
            work,
            &["corrfunc", points_file, &side.to_string(), &listed.join(","), "f32"],
            &|isa| ns_per(POINTS, || search(isa).run(pair_counts::kernel(&bins), &points).unwrap()),
        );
    }

    let cutoff = radius_for(55.0);
    programs.compare("half list", &["vesin", points_file, &side.to_string(), &cutoff.to_string()], &|isa| {
        ns_per(POINTS, || search(isa).half_list(&points, cutoff).unwrap())
    });
    programs.compare("12 nearest", &["scipy_nearest", points_file, &side.to_string(), "12"], &|isa| {
        ns_per(POINTS, || search(isa).list(&points, Listing::nearest(12).with_distances()).unwrap())
    });
}

/// Full lists with shifts, distances and vectors, for this many periodic cubes of `atoms`.
fn compare_edges(programs: &Programs, title: &str, systems: usize, atoms: usize) {
    let side = (atoms as f64).cbrt();
    let points = uniform(&mut Rng::with_seed(1), systems * atoms, side);
    let file = npy(&points, &[systems, atoms]);
    let domain = Domain::periodic([side; 3]).unwrap();
    let cutoff = radius_for(55.0);
    let listing = Listing::full(cutoff).with_shifts().with_distances().with_vectors();
    let arguments = ["vesin_cells", file.path().to_str().unwrap(), &side.to_string(), &cutoff.to_string()];
    programs.compare(title, &arguments, &|isa| {
        let mut search = Search::default().with_isa(isa).unwrap();
        let batch = points.chunks(atoms).map(|system| (system, domain));
        ns_per(points.len(), || search.list_batch(batch, listing).unwrap())
    });
}

fn main() {
    let Some(programs) = Programs::from_environment() else {
        return println!("NOT RUN: the comparison with peers; run benches/compare");
    };
    print!("{:<24} {:<21}", "ns per particle", "peer");
    contestants().iter().for_each(|isa| print!(" {isa:>7} {:>7}", "ratio"));
    println!();
    compare_simulations(&programs);
    on_threads(1, || {
        compare_analyses(&programs);
        compare_edges(&programs, "vectors, 20-atom cells", 5000, 20);
        compare_edges(&programs, "vectors, one system", 1, 100_000);
    });
}
