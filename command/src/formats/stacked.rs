//! Splits a table that has a frame column into its frames.

use std::collections::HashMap;

use super::error::excerpt;
use super::{Label, Labels, Snapshot, number};

/// The frames in rising order if their labels are numbers, and otherwise as they first appear.
pub(super) struct Stacked {
    whole: Snapshot,
    labels: Labels,
    /// The rows of each frame that is still to come.
    frames: std::vec::IntoIter<Vec<usize>>,
    is_split: bool,
}

impl Stacked {
    pub fn new(mut whole: Snapshot) -> Self {
        let labels = whole.frame_labels.take().unwrap_or_default();
        let mut places: HashMap<Label<'_>, usize> = HashMap::new();
        let mut frames: Vec<Vec<usize>> = Vec::new();
        for (row, label) in labels.iter().enumerate() {
            let place = *places.entry(label).or_insert(frames.len());
            if place == frames.len() {
                frames.push(Vec::new());
            }
            frames[place].push(row);
        }
        let value = |rows: &[usize]| match labels.get(rows[0]) {
            Label::Integer(integer) => integer as f64,
            Label::Text(text) => number::parse(text).unwrap_or(f64::INFINITY),
        };
        frames.sort_by(|left, right| value(left).total_cmp(&value(right)));
        Self { whole, labels, is_split: frames.len() > 1, frames: frames.into_iter() }
    }
}

impl Iterator for Stacked {
    type Item = Snapshot;

    fn next(&mut self) -> Option<Snapshot> {
        let rows = self.frames.next()?;
        let mut snapshot = self.whole.subset(&rows);
        if self.is_split {
            let label = excerpt(&self.labels.get(rows[0]).to_string());
            snapshot.note(format!(
                "these are the rows whose frame is {label}; --columns without frame reads all"
            ));
        }
        Some(snapshot)
    }
}
