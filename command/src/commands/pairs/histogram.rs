//! The sums over frames, and how they are told and drawn.

use std::f64::consts::PI;

use super::counting::Tally;
use crate::analysis::System;
use crate::plot::{Axis, Figure, LinePlot, Series};
use crate::report::{Report, counted, rounded};

/// The summary lists the bins if there are no more than this.
const MOST_BINS_SHOWN: usize = 24;

pub struct Histogram {
    pub edges: Vec<f64>,
    pub counts: Vec<u64>,
    pub weights: Option<Vec<f64>>,
    pub frames: usize,
    pub has_merged: bool,
    /// What an ideal gas would count in each bin; none once a frame has no volume or no pair.
    ideal: Option<Vec<f64>>,
}

/// The words of a plot.
pub struct Captions {
    pub file: String,
    /// Which particles were paired, unless all were.
    pub sets: Option<String>,
    pub distance: String,
}

impl Histogram {
    pub fn new(edges: Vec<f64>, has_weights: bool) -> Self {
        let bins = edges.len() - 1;
        Self {
            edges,
            counts: vec![0; bins],
            weights: has_weights.then(|| vec![0.0; bins]),
            frames: 0,
            has_merged: false,
            ideal: Some(vec![0.0; bins]),
        }
    }

    pub fn add(&mut self, tally: &Tally) {
        self.counts.iter_mut().zip(&tally.counts).for_each(|(sum, count)| *sum += count);
        let weights = self.weights.iter_mut().flatten().zip(tally.weights.iter().flatten());
        weights.for_each(|(sum, weight)| *sum += weight);
        self.has_merged |= tally.is_merged;
    }

    /// `pairs` is how many the frame has at any distance.
    pub fn end_frame(&mut self, system: &System, pairs: f64) {
        self.frames += 1;
        let volume = system.volume().filter(|_| pairs > 0.0);
        self.ideal = self.ideal.take().zip(volume).map(|(mut ideal, volume)| {
            for (sum, ends) in ideal.iter_mut().zip(self.edges.windows(2)) {
                *sum += pairs * (shell_volume(ends[0], ends[1], system.snapshot.dimensions) / volume);
            }
            ideal
        });
    }

    pub fn g(&self) -> Option<Vec<f64>> {
        let ratio = |(&count, ideal): (&u64, &f64)| if count == 0 { 0.0 } else { count as f64 / ideal };
        Some(self.counts.iter().zip(self.ideal.as_ref()?).map(ratio).collect())
    }

    pub fn describe(&self, report: &mut Report, g: Option<&[f64]>) {
        let Self { edges, counts, weights, frames, .. } = self;
        let interval =
            |low: usize, high: usize| format!("[{}, {})", rounded(edges[low], 6), rounded(edges[high], 6));
        if *frames > 1 {
            report.line("frames", format!("{frames} from that one on; counts are summed and g is averaged"));
        }
        let total: u64 = counts.iter().sum();
        report.line(
            "pairs",
            format!("{total} in {} over {}", counted(counts.len(), "bin"), interval(0, counts.len())),
        );
        match g.and_then(|g| g.iter().enumerate().max_by(|left, right| left.1.total_cmp(right.1))) {
            Some((bin, peak)) => {
                report.line("g", format!("highest, {}, in {}", rounded(*peak, 4), interval(bin, bin + 1)));
            }
            None => report.line("g", "undefined: it needs a box periodic on every axis, and two particles"),
        }
        if counts.len() <= MOST_BINS_SHOWN {
            for (bin, count) in counts.iter().enumerate() {
                let g = g.map(|g| format!("  g = {}", rounded(g[bin], 4))).unwrap_or_default();
                let weight =
                    weights.as_ref().map(|weights| format!("  weights {}", rounded(weights[bin], 6)));
                report.line(
                    if bin == 0 { "bins" } else { "" },
                    format!("{:<22}{count:>12}{g}{}", interval(bin, bin + 1), weight.unwrap_or_default()),
                );
            }
        }
        report.key("frames", *frames);
        report.key("edges", edges.as_slice());
        report.key("counts", counts.as_slice());
        report.key("g", g);
        if let Some(weights) = weights {
            report.key("weights", weights.as_slice());
        }
    }

    pub fn draw(&self, captions: &Captions, g: Option<&[f64]>, logarithmic: bool) -> Figure {
        let counts: Vec<_> = self.counts.iter().map(|&count| count as f64).collect();
        let (subject, label) =
            if g.is_some() { ("Pair correlation", "g(r)") } else { ("Pair counts", "pairs in the bin") };
        let further = match self.frames {
            1 => String::new(),
            frames => format!(" and {} more", frames - 1),
        };
        let sets = captions.sets.as_ref().map(|sets| format!(", {sets}")).unwrap_or_default();
        LinePlot {
            title: &format!("{subject}{sets}: {}{further}", captions.file),
            x: Axis { label: &captions.distance, logarithmic },
            y: Axis { label, logarithmic },
            series: &[Series { name: label, x: &self.edges, y: g.unwrap_or(&counts) }],
            reference: g.map(|_| 1.0),
        }
        .draw()
    }
}

/// Factored, so that a thin shell loses no digits.
fn shell_volume(low: f64, high: f64, dimensions: usize) -> f64 {
    let per_width =
        if dimensions == 2 { low + high } else { 4.0 / 3.0 * (low * low + low * high + high * high) };
    PI * (high - low) * per_width
}
