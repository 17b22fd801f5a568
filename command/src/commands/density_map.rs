//! The plot of `pvl density`: what it frames, and what it is called.

use std::str::FromStr;

use crate::analysis::{System, finite};
use crate::plot::{Cloud, DensityMap, Figure, Frame};
use crate::report::{Report, rounded};

/// The lowest and highest x, and those of y.
#[derive(Clone, Copy)]
pub struct Region([[f64; 2]; 2]);

impl FromStr for Region {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let rises = |low: f64, high: f64| low < high && (high - low).is_normal();
        match text.split(',').map(finite).collect::<Result<Vec<_>, _>>()?[..] {
            [x0, x1, y0, y1] if rises(x0, x1) && rises(y0, y1) => Ok(Self([[x0, x1], [y0, y1]])),
            _ => Err("give the lowest and highest x, and then those of y, such as -5,5,0,10".into()),
        }
    }
}

pub struct Map<'a> {
    system: &'a System,
    supports: Vec<f64>,
    frame: Frame,
    is_given: bool,
}

impl<'a> Map<'a> {
    pub fn new(system: &'a System, supports: Vec<f64>, region: Option<Region>) -> Self {
        let frame = region
            .map_or_else(|| cloud(system, &supports).frame(), |Region(bounds)| Frame::of_region(bounds));
        Self { system, supports, frame, is_given: region.is_some() }
    }

    pub fn describe(&self, report: &mut Report) {
        let bounds = self.frame.bounds();
        report.key("region", bounds.as_flattened());
        let share = cloud(self.system, &self.supports).share_in(&self.frame);
        if share < 1.0 && !self.is_given {
            let bounds: Vec<_> = bounds.as_flattened().iter().map(|bound| rounded(*bound, 6)).collect();
            report.note(&format!(
                "the map frames {}% of the mass, as --region {} would",
                (1000.0 * share).floor() / 10.0,
                bounds.join(",")
            ));
        }
    }

    pub fn draw(&self) -> Figure {
        let Self { system, ref supports, frame, .. } = *self;
        let view = if system.snapshot.dimensions == 2 { "Density" } else { "Density projected along z" };
        let amount = if system.snapshot.masses.is_some() { "mass" } else { "particles" };
        let area = match &system.snapshot.unit {
            Some(unit) if unit.chars().all(char::is_alphabetic) => format!("{unit}²"),
            Some(unit) => format!("({unit})²"),
            None => "area".into(),
        };
        DensityMap {
            title: &format!("{view}: {}", system.short_name()),
            quantity: &format!("{amount} per {area}"),
            axes: [&system.with_unit("x"), &system.with_unit("y")],
            cloud: cloud(system, supports),
            frame,
        }
        .draw()
    }
}

fn cloud<'a>(system: &'a System, supports: &'a [f64]) -> Cloud<'a> {
    let vectors = system.domain.vectors();
    let period = |axis: usize| {
        let is_square = |other: usize| {
            vectors[axis].is_some_and(|own| own[other] == 0.0)
                && vectors[other].is_none_or(|vector| vector[axis] == 0.0)
        };
        vectors[axis]
            .filter(|_| is_square((axis + 1) % 3) && is_square((axis + 2) % 3))
            .map(|own| own[axis].abs())
    };
    Cloud {
        positions: &system.snapshot.positions,
        masses: system.snapshot.masses.as_deref(),
        supports,
        periods: [0, 1].map(period),
    }
}
