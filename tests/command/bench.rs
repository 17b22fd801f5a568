//! `pvl bench`.

use crate::common::isas;
use crate::folder::Folder;
use crate::{assert_relative, number};

#[test]
fn every_variant_is_timed_and_drawn() {
    let folder = Folder::empty();
    let report = folder.json("bench --plot speed-ups.svg");
    let (variants, picture) = (report["variants"].as_array().unwrap(), folder.read("speed-ups.svg"));
    assert_eq!(variants.len(), isas().len());
    for (variant, isa) in variants.iter().zip(isas()) {
        assert!(variant["isa"] == isa.name() && picture.contains(&format!(">{isa}<")), "{variant}");
        let [ideal, corner, edge, face, pairs, itself] = ["ideal", "corner", "edge", "face", "pairs", "self"]
            .map(|part| number(&variant[format!("{part}_us")]));
        assert!(ideal > 0.0 && itself > 0.0 && 0.0 < corner && corner < face, "{variant}");
        assert_relative(pairs, 8.0 * corner + 12.0 * edge + 6.0 * face, 1e-12, isa.name());
    }
}
