//! pvl beside the packaged peers, taking turns on one thread. `benches/compare` sets this up and runs it.

mod support;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use fastrand::Rng;
use pvl_kernels::statistics::{Bins, pair_counts};
use pvl_runtime::prelude::*;
use support::{best_of, cube, is_wanted, ns_per, on_threads, plummer, radius_for, solved_density_ns};
use tempfile::NamedTempFile;

const POINTS: usize = 1_000_000;
/// Each row takes turns for this long, and at least five times.
const SECONDS_PER_ROW: f64 = 30.0;

struct Programs {
    python: PathBuf,
    timer: PathBuf,
    melt: PathBuf,
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

impl Programs {
    fn from_environment() -> Option<Self> {
        let path = |name: &str| std::env::var_os(name).map(PathBuf::from);
        let python = path("PVL_PEERS")?.join("venv/bin/python");
        Some(Self { python, timer: path("PVL_PEER_TIMER")?, melt: path("PVL_MELT")? })
    }

    fn melt_ns(&self, precision: &str, isa: Isa) -> f64 {
        let options = ["--threads", "1", "--json", "--precision", precision, "--isa", isa.name()];
        let json = output_of(Command::new(&self.melt).args(options));
        let (_, rest) = json.split_once("\"ns_per_atom_step\":").unwrap();
        rest.split([',', '}']).next().unwrap().parse().unwrap()
    }

    /// Prints a row: the peer that `arguments` names, then pvl on the widest instruction set and on AVX2.
    fn compare(&self, work: &str, arguments: &[&str], ours: &dyn Fn(Isa) -> f64) {
        if !is_wanted(arguments[0]) {
            return;
        }
        let mut peer = || -> f64 {
            let output = output_of(Command::new(&self.python).arg(&self.timer).args(arguments));
            output.lines().last().unwrap().parse().unwrap()
        };
        let mut avx2 = || if Isa::Avx2.is_available() { ours(Isa::Avx2) } else { f64::INFINITY };
        let (start, mut rounds, mut best) = (Instant::now(), 0, [f64::INFINITY; 3]);
        while rounds < 5 || start.elapsed().as_secs_f64() < SECONDS_PER_ROW {
            let times = best_of(1, [&mut peer, &mut || ours(Isa::widest()), &mut avx2]);
            (best, rounds) = ([0, 1, 2].map(|k| best[k].min(times[k])), rounds + 1);
        }
        let [peer, widest, avx2] = best;
        println!("{work:<24} {:<9} {peer:7.0} {widest:7.0} {:6.2}x {avx2:7.0}", arguments[0], peer / widest);
    }
}

fn npy(points: &[[f64; 3]]) -> NamedTempFile {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, 3)}}", points.len());
    let mut bytes = [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:<117}\n").as_bytes()].concat();
    bytes.extend(points.as_flattened().iter().flat_map(|coordinate| coordinate.to_le_bytes()));
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&bytes).unwrap();
    file
}

fn compare_all(programs: &Programs) {
    let ((points, side), clustered) = (cube(POINTS), plummer(&mut Rng::with_seed(1), POINTS));
    let files = [npy(&points), npy(&clustered)];
    let [points_file, clustered_file] = files.each_ref().map(|file| file.path().to_str().unwrap());
    let search = |isa: Isa| Search::new(Domain::periodic([side; 3]).unwrap()).with_isa(isa).unwrap();

    println!(
        "{:<24} {:<9} {:>7} {:>7} {:>7} {:>7}",
        "ns per particle",
        "peer",
        "",
        Isa::widest(),
        "ratio",
        "avx2"
    );
    programs.compare("melt, f32", &["gromacs"], &|isa| programs.melt_ns("f32", isa));
    programs.compare("melt, f64", &["lammps"], &|isa| programs.melt_ns("f64", isa));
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
}

fn main() {
    match Programs::from_environment() {
        Some(programs) => on_threads(1, || compare_all(&programs)),
        None => println!("NOT RUN: the comparison with peers; run benches/compare"),
    }
}
