//! Replays another program's trajectory through one `Search`, and times the forces.
//!
//! `cargo bench --bench replay -- WORK FOLDER --isa avx2 --threads 1 --json`
//!
//! Each work is a file with its particles and its kernel. Reading files and filling the particles' positions
//! are not timed. Every frame is, the first too.

mod argon;
mod check;
mod copper;
mod derived;
mod ewald;
mod field;
mod grains;
mod liquid;
mod setfl;
mod trajectory;
mod water;
mod work;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use pvl_runtime::Traversal;
use pvl_runtime::prelude::*;
use serde_json::json;
use trajectory::Trajectory;
use work::{Failure, Work};

#[derive(Clone, Copy, ValueEnum)]
enum WorkName {
    Argon,
    Field,
    Ewald,
    Liquid,
    Copper,
    Grains,
}

/// Replays another program's trajectory through one search, and times the forces.
#[derive(Parser)]
#[command(name = "replay")]
struct Options {
    work: WorkName,
    /// Holds work.json and frames.f32
    folder: PathBuf,
    /// Default: the widest
    #[arg(long)]
    isa: Option<Isa>,
    #[arg(long, default_value = "1")]
    threads: NonZero<u16>,
    /// Default: the search's own choice
    #[arg(long, value_parser = ["rows", "clusters"])]
    traversal: Option<String>,
    /// The potential of `copper`
    #[arg(long, default_value = "/usr/share/lammps/potentials/Cu_mishin1.eam.alloy")]
    potential: PathBuf,
    /// Run `field` and `ewald` without reciprocal estimates, and `field` without its branch on the target
    #[arg(long)]
    plain: bool,
    /// Derive the forces of `argon` and `field` from their energies
    #[arg(long)]
    derived: bool,
    /// Run `field` with links in place of molecule numbers
    #[arg(long, conflicts_with = "derived")]
    links: bool,
    /// Fail unless the last frame's forces agree with LAMMPS's last.dump, or else with brute force
    #[arg(long)]
    check: bool,
    #[arg(long)]
    json: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Cargo runs a benchmark in its package's folder, while its user stands in the one above.
fn locate(path: &Path) -> PathBuf {
    if path.exists() { path.to_owned() } else { Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path) }
}

fn replay<W: Work>(mut work: W, trajectory: &Trajectory, options: &Options) -> Result<(), Failure> {
    let isa = options.isa.unwrap_or_else(Isa::widest);
    let mut search = Search::new(Domain::periodic(trajectory.sides)?).with_isa(isa)?;
    if let Some(name) = &options.traversal {
        search = search.with_traversal(if name == "rows" { Traversal::Rows } else { Traversal::Clusters });
    }
    let mut forces = Vec::new();
    let mut elapsed = Duration::ZERO;
    for frame in 0..trajectory.frames {
        work.place(&trajectory.frame(frame));
        let start = Instant::now();
        work.forces(&mut search, &mut forces)?;
        elapsed += start.elapsed();
    }

    let Trajectory { atoms, frames, .. } = *trajectory;
    let ns_per_atom_step = elapsed.as_secs_f64() * 1e9 / (atoms * frames) as f64;
    let forces = check::widened(&forces);
    let rms_force = check::root_mean_square(&forces);
    let list_builds = search.statistics().list_builds;
    let force_error =
        options.check.then(|| check::error(&mut work, &mut search, trajectory, &forces)).transpose()?;
    if options.json {
        let report = json!({
            "atoms": atoms,
            "frames": frames,
            "isa": isa.name(),
            "threads": options.threads,
            "list_builds": list_builds,
            "sorts": search.statistics().sorts,
            "lanes_per_atom_step": search.statistics().lanes as f64 / (atoms * frames) as f64,
            "traversal": format!("{:?}", search.statistics().traversal),
            "ns_per_atom_step": ns_per_atom_step,
            "rms_force": rms_force,
            "force_error": force_error,
        });
        println!("{report}");
    } else {
        println!("{atoms} atoms, {frames} frames on {isa}, {list_builds} list builds");
        println!(
            "{ns_per_atom_step:.1} ns per atom and step; the last root-mean-square force is {rms_force}"
        );
        force_error.inspect(|error| println!("the forces are off by {error:.1e} of that"));
    }
    Ok(())
}

fn run(options: &Options) -> Result<(), Failure> {
    let trajectory = Trajectory::read(&locate(&options.folder))?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.get().into()).build()?;
    pool.install(|| match options.work {
        WorkName::Argon if options.derived => replay(derived::Argon::default(), &trajectory, options),
        WorkName::Field if options.derived => replay(derived::Field::default(), &trajectory, options),
        _ if options.derived => Err("only argon and field have derived forces".into()),
        WorkName::Argon => replay(argon::Argon::default(), &trajectory, options),
        WorkName::Field => {
            let links = options.links.then(|| water::links(trajectory.atoms)).transpose()?;
            replay(field::Field::new(options.plain, links), &trajectory, options)
        }
        WorkName::Ewald => replay(ewald::Ewald::new(options.plain)?, &trajectory, options),
        WorkName::Liquid => replay(liquid::Liquid::default(), &trajectory, options),
        WorkName::Grains => replay(grains::Grains::read(&trajectory)?, &trajectory, options),
        WorkName::Copper => {
            let potential = setfl::Setfl::read(&locate(&options.potential))?;
            replay(copper::Copper::new(potential), &trajectory, options)
        }
    })
}

fn main() -> ExitCode {
    if std::env::args().skip(1).eq(["--bench"]) {
        println!("NOT RUN: the replay, which needs a work and its folder; run benches/compare");
        return ExitCode::SUCCESS;
    }
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::FAILURE
        }
    }
}
