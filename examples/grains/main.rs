//! Frictional spheres in a periodic cube. Each contact remembers how far its surfaces have slid.
//!
//! `cargo run --release --example grains -- START.csv --box 7.6 --steps 400 -o END.csv`

mod simulation;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use pvl_kernels::granular::Grain;
use pvl_runtime::prelude::*;
use simulation::{Simulation, grain, state};

const START_COLUMNS: [&str; 7] = ["x", "y", "z", "vx", "vy", "vz", "diameter"];

/// Integrates frictional spheres of density 1, in steps of 1e-4.
#[derive(Parser)]
#[command(name = "grains")]
struct Options {
    /// A CSV file with the columns x,y,z,vx,vy,vz,diameter
    start: PathBuf,
    /// The side of the periodic cube
    #[arg(long = "box", value_name = "L")]
    side: f64,
    #[arg(long)]
    steps: u64,
    /// Gets the unwrapped positions, the velocities and the angular velocities: x,y,z,vx,vy,vz,wx,wy,wz
    #[arg(short, long)]
    output: PathBuf,
}

fn read(path: &Path) -> Result<Vec<Grain<f64>>, Box<dyn Error>> {
    let text = fs::read_to_string(path)?;
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let (heading, _) = lines.next().ok_or("the file is empty")?;
    let mut places = [0; 7];
    for (place, name) in places.iter_mut().zip(START_COLUMNS) {
        let found = heading.split(',').position(|column| column.trim() == name);
        *place = found.ok_or(format!("there is no column `{name}`"))?;
    }
    let mut grains = Vec::new();
    for (line, number) in lines {
        let fields: Vec<&str> = line.split(',').map(str::trim).collect();
        let mut row = [0.0; 7];
        for ((value, place), name) in row.iter_mut().zip(places).zip(START_COLUMNS) {
            let parsed = fields.get(place).and_then(|field| field.parse::<f64>().ok());
            *value = parsed
                .filter(|value| value.is_finite())
                .ok_or(format!("line {number} has no number for `{name}`"))?;
        }
        if row[6] <= 0.0 {
            return Err(format!("the diameter on line {number} is not positive").into());
        }
        grains.push(grain(grains.len() as u64, row));
    }
    Ok(grains)
}

fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    let grains = read(&options.start).map_err(|error| format!("{}: {error}", options.start.display()))?;
    let mut simulation = Simulation::new(Search::new(Domain::periodic([options.side; 3])?), grains)?;
    for step in 1..=options.steps {
        simulation.step().map_err(|error| format!("at step {step}, {error}"))?;
    }

    let mut text = "x,y,z,vx,vy,vz,wx,wy,wz\n".to_owned();
    for grain in &simulation.grains {
        let numbers: Vec<String> = state(grain).as_flattened().iter().map(f64::to_string).collect();
        text += &(numbers.join(",") + "\n");
    }
    fs::write(&options.output, text).map_err(|error| format!("{}: {error}", options.output.display()))?;
    println!(
        "{} grains have {} contacts after {} steps",
        simulation.grains.len(),
        simulation.springs.len(),
        options.steps
    );
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run(&Options::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
