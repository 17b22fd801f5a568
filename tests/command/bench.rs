//! `pvl bench`.

use crate::common::isas;
use crate::folder::Folder;
use crate::{assert_within, number};

/// The text above each bar, from left to right.
fn bar_labels(picture: &str) -> Vec<f64> {
    let texts = picture.split("</text>").filter_map(|before| Some(before.rsplit_once('>')?.1));
    texts.filter_map(|text| text.strip_suffix('×')).map(|label| label.parse().unwrap()).collect()
}

#[test]
fn every_variant_is_timed_and_drawn() {
    let folder = Folder::empty();
    let report = folder.json("bench --plot speed-ups.svg");
    let variants = report["variants"].as_array().unwrap();
    let picture = folder.read("speed-ups.svg");
    assert_eq!(variants.len(), isas().len());
    for (variant, isa) in variants.iter().zip(isas()) {
        assert!(variant["isa"] == isa.name() && picture.contains(&format!(">{isa}<")), "{variant}");
    }

    // Whatever the times are, the picture must show the speed-ups that follow from them.
    let mut labels = bar_labels(&picture).into_iter();
    for key in ["ideal_us", "corner_us", "edge_us", "face_us", "pairs_us", "self_us"] {
        for variant in variants {
            let speed_up = number(&report["baseline"][key]) / number(&variant[key]);
            let label = labels.next().expect("a bar for each part and variant");
            let half_of_last_digit = if label < 100.0 { 0.05 } else { 0.5 };
            assert_within(label, speed_up, half_of_last_digit, &format!("{key} of {variant}"));
        }
    }
    assert_eq!(labels.next(), None);
}
