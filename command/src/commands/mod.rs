//! The subcommands. Each file holds one's options and its work.

mod bench;
mod density;
mod density_map;
mod forces;
mod neighbours;
mod pairs;
mod piles;
mod published;
mod spline_name;

use clap::Parser;

use crate::failure::Failure;

/// Densities, forces, pair counts and neighbour lists from particle snapshots
#[derive(Parser)]
#[command(name = "pvl", version, after_help = EXAMPLES)]
pub enum Command {
    /// SPH densities and their derivatives, with smoothing lengths read or solved
    Density(density::Arguments),
    /// Lennard-Jones forces, energy and virial, truncated and not shifted
    Forces(forces::Arguments),
    /// A histogram of pair distances, and g(r) in a periodic box
    Pairs(pairs::Arguments),
    /// The list of pairs within a cut-off, with their periodic images
    #[command(alias = "neighbors")]
    Neighbours(neighbours::Arguments),
    /// The speed of each instruction set on this CPU, beside the paper's figures
    Bench(bench::Arguments),
}

const EXAMPLES: &str = "\
Examples:
  pvl density snapshot.hdf5 -o density.csv --plot map.png
  pvl forces melt.data --cutoff 2.5 -o forces.csv
  pvl pairs run.lammpstrj --rmax 8 --bins 160 --frame all --plot gr.svg
  pvl neighbours points.npy --cutoff 1.5 --box 20 -o list.npy
  pvl bench";

impl Command {
    pub fn run(&self) -> Result<(), Failure> {
        match self {
            Self::Density(arguments) => density::run(arguments),
            Self::Forces(arguments) => forces::run(arguments),
            Self::Pairs(arguments) => pairs::run(arguments),
            Self::Neighbours(arguments) => neighbours::run(arguments),
            Self::Bench(arguments) => bench::run(arguments),
        }
    }
}
