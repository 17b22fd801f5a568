//! What holds for every snapshot, however damaged its file. The fuzzer checks this too.

use crate::formats::{Smoothing, Snapshot};

pub fn assert_sound(snapshot: &Snapshot) {
    let count = snapshot.positions.len();
    let sizes =
        snapshot.smoothing.as_ref().map(|(Smoothing::Length(sizes) | Smoothing::Support(sizes))| sizes);
    for column in [sizes, snapshot.masses.as_ref()].into_iter().flatten() {
        assert!(column.len() == count && column.iter().all(|value| value.is_finite() && *value >= 0.0));
    }
    for vectors in snapshot.velocities.iter().chain([&snapshot.positions]) {
        assert!(vectors.len() == count && vectors.as_flattened().iter().all(|value| value.is_finite()));
    }
    if let Some(weights) = &snapshot.weights {
        assert!(weights.len() == count && weights.iter().all(|weight| weight.is_finite()));
    }
    let types = snapshot.types.iter().map(|naming| &naming.labels);
    assert!(snapshot.ids.iter().chain(types).all(|labels| labels.iter().count() == count));
    assert!(snapshot.notes.iter().chain(&snapshot.unit).all(|text| !text.contains(char::is_control)));
    assert!(snapshot.cell.iter().flat_map(|cell| cell.vectors.as_flattened()).all(|value| value.is_finite()));
}
