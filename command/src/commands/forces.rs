//! `pvl forces`: Lennard-Jones forces, energy and virial.

use std::collections::HashMap;
use std::str::FromStr;

use clap::Args;
use pvl_kernels::lennard_jones::{Atom, LennardJones, Mixture, lennard_jones_mixture};
use pvl_runtime::{Input, Real, Search};

use crate::analysis::{Analysis, Job, Options, Precision, System, positive, zero_or_more};
use crate::failure::Failure;
use crate::formats::Needs;
use crate::output::Column;
use crate::report::rounded;

#[derive(Args)]
#[command(after_help = "\
Columns of --output: id,fx,fy,fz,energy

Examples:
  pvl forces melt.data --cutoff 2.5 -o forces.csv
  pvl forces argon.xyz --box 34.8 --cutoff 8.5 --epsilon 0.238 --sigma 3.405 --json
  pvl forces glass.data --cutoff 2.5 --pair 1,2,1.5,0.8,2.0 --pair 2,2,0.5,0.88,2.2")]
pub struct Arguments {
    /// The distance from which atoms do not interact
    #[arg(long, value_name = "RC", value_parser = positive, allow_negative_numbers = true)]
    cutoff: f64,

    /// The depth of the well
    #[arg(long, value_name = "E", default_value_t = 1.0)]
    #[arg(value_parser = zero_or_more, allow_negative_numbers = true)]
    epsilon: f64,

    /// The distance at which the potential crosses zero
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    #[arg(value_parser = positive, allow_negative_numbers = true)]
    sigma: f64,

    /// Other parameters between the types A and B; may be repeated. No mixing rule is applied
    #[arg(long = "pair", value_name = "A,B,E,S,RC")]
    overrides: Vec<Override>,

    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy)]
struct Potential {
    epsilon: f64,
    sigma: f64,
    cutoff: f64,
}

impl Potential {
    fn narrowed<T: Real>(self) -> Result<LennardJones<T>, Failure> {
        LennardJones::new(self.epsilon, self.sigma, self.cutoff).map_err(Failure::new)
    }

    fn describe(self) -> String {
        let [epsilon, sigma, cutoff] = [self.epsilon, self.sigma, self.cutoff].map(|value| rounded(value, 9));
        format!("epsilon {epsilon}, sigma {sigma}, cut-off {cutoff}")
    }
}

#[derive(Clone)]
struct Override {
    types: [String; 2],
    potential: Potential,
}

impl FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let [a, b, epsilon, sigma, cutoff] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err("give two types, epsilon, sigma and the cut-off, such as 1,2,1.5,0.8,2.0".into());
        };
        let potential = Potential {
            epsilon: zero_or_more(epsilon)?,
            sigma: positive(sigma)?,
            cutoff: zero_or_more(cutoff)?,
        };
        Ok(Self { types: [a, b].map(str::to_owned), potential })
    }
}

impl Arguments {
    fn potential(&self) -> Potential {
        Potential { epsilon: self.epsilon, sigma: self.sigma, cutoff: self.cutoff }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let needs = Needs { ids: true, types: !arguments.overrides.is_empty(), ..Needs::POSITIONS };
    Analysis::run(&arguments.options, Job::needing(needs), |analysis| match analysis.precision {
        Precision::F32 => run_in::<f32>(arguments, analysis),
        Precision::F64 => run_in::<f64>(arguments, analysis),
    })
}

fn run_in<T: Real>(arguments: &Arguments, mut analysis: Analysis<'_>) -> Result<(), Failure> {
    let system = analysis.read_one_frame()?;
    let kinds = Kinds::find(&arguments.overrides, &system)?;
    kinds.notes.iter().for_each(|note| analysis.report.note(note));
    let ((forces, energies, energy, virial), pairs) = analysis.engine.timed("forces", &system, |search| {
        let (mixture, atoms) = mix::<T>(arguments, &kinds, &system)?;
        search.run(lennard_jones_mixture::kernel(&mixture), &atoms).map_err(|error| system.locate(error))
    })?;

    let is_sound =
        |row: usize| energies[row].is_finite() && forces[row].to_array().into_iter().all(Real::is_finite);
    if let Some(row) = (0..forces.len()).find(|&row| !is_sound(row)) {
        let cause = format!("the force is not finite in {}", analysis.precision);
        return Err(match nearest(&system, row, arguments) {
            Some((distance, other)) => system.failure_at(
                row,
                format!("{cause}; {} is at a distance of {}", system.name_row(other), rounded(distance, 3)),
            ),
            None => system.failure_at(row, cause),
        });
    }
    let tensor = virial.to_array();
    if !tensor.as_flattened().iter().chain(&[energy, virial.trace()]).all(|total| total.is_finite()) {
        let cause = format!("the energy or virial is beyond the range of {}", analysis.precision);
        return Err(system.failure(cause));
    }

    let report = &mut analysis.report;
    report.line("potential", format!("{}; truncated, not shifted", arguments.potential().describe()));
    for Override { types: [a, b], potential } in &arguments.overrides {
        report.line("", format!("{} between types {a} and {b}", potential.describe()));
    }
    report.line("pairs", pairs.to_string());
    report.line("energy", rounded(energy, 10));
    report.line("virial", rounded(virial.trace(), 10));
    report.key("energy", energy);
    report.key("virial", virial.trace());
    report.key("virial_tensor", serde_json::json!(tensor));
    report.key("pairs", pairs);

    let columns = [
        system.id_column(),
        Column::floats("fx", |row| forces[row].x.to_f64()),
        Column::floats("fy", |row| forces[row].y.to_f64()),
        Column::floats("fz", |row| forces[row].z.to_f64()),
        Column::floats("energy", |row| energies[row].to_f64()),
    ];
    analysis.finish(forces.len(), &columns, None)
}

/// Each type that `--pair` names has a kind of its own, from 1, and all other atoms have kind 0.
#[derive(Default)]
struct Kinds<'a> {
    of_name: HashMap<&'a str, usize>,
    /// For each row of the file; empty if no type is named.
    of_row: Vec<usize>,
    notes: Vec<String>,
}

impl<'a> Kinds<'a> {
    /// Two names for the same atoms, such as a number and a label, are one kind.
    fn find(overrides: &'a [Override], system: &System) -> Result<Self, Failure> {
        let mut kinds = Self::default();
        let mut first_names: Vec<&str> = Vec::new();
        for name in overrides.iter().flat_map(|pair| &pair.types) {
            if kinds.of_name.contains_key(name.as_str()) {
                continue;
            }
            let members = system.members("--pair", std::slice::from_ref(name))?;
            kinds.of_row.resize(members.is_member.len(), 0);
            let rows = members.rows();
            let kind = match rows.iter().map(|&row| kinds.of_row[row]).find(|kind| *kind > 0) {
                Some(kind) if kinds.of_row.iter().map(|other| *other == kind).eq(members.is_member) => kind,
                Some(kind) => {
                    let other = first_names[kind - 1];
                    return Err(system
                        .failure(format!("--pair names '{other}' and '{name}', which share some atoms")));
                }
                None => {
                    first_names.push(name);
                    first_names.len()
                }
            };
            rows.into_iter().for_each(|row| kinds.of_row[row] = kind);
            kinds.of_name.insert(name, kind);
            kinds.notes.extend(members.notes);
        }
        Ok(kinds)
    }
}

fn mix<T: Real>(
    arguments: &Arguments,
    kinds: &Kinds<'_>,
    system: &System,
) -> Result<(Mixture<T>, Vec<Atom>), Failure> {
    // If every atom has a named type, kind 0 would take up a row and a column of the table for nothing.
    let lowest = kinds.of_row.iter().copied().min().unwrap_or(0);
    let mut potentials = HashMap::new();
    for Override { types, potential } in &arguments.overrides {
        let [a, b] = types.each_ref().map(|name| kinds.of_name[name.as_str()] - lowest);
        if potentials.insert((a.min(b), a.max(b)), potential.narrowed::<T>()?).is_some() {
            return Err(Failure::usage(format!(
                "--pair gives the types {} and {} twice",
                types[0], types[1]
            )));
        }
    }
    let count = kinds.of_name.values().max().map_or(1, |highest| highest + 1 - lowest);
    let default = arguments.potential().narrowed()?;
    let mixture = Mixture::new(count, |a, b| Ok(potentials.get(&(a, b)).copied().unwrap_or(default)))
        .map_err(|error| Failure::new(format!("--pair names too many types: {error}")))?;
    let atom = |(row, &position)| {
        let number = kinds.of_row.get(system.file_row(row)).map_or(0, |kind| kind - lowest);
        Atom { position, kind: mixture.kind(number).expect("the mixture goes up to the highest number") }
    };
    let atoms = system.snapshot.positions.iter().enumerate().map(atom).collect();
    Ok((mixture, atoms))
}

/// The distance and row of the atom closest to one, if any is within the longest cut-off.
fn nearest(system: &System, row: usize, arguments: &Arguments) -> Option<(f64, usize)> {
    let cutoff =
        arguments.overrides.iter().map(|pair| pair.potential.cutoff).fold(arguments.cutoff, f64::max);
    let list = Search::new(system.domain)
        .full_list(Input::active(&system.snapshot.positions, &[row]), cutoff)
        .ok()?;
    (list.of(row).iter())
        .map(|other| (system.distance(row, other.index(), other.shift()), other.index()))
        .min_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)))
}
