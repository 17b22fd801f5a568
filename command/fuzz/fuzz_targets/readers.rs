//! Reads each input as a file, with the options in `PVL_FUZZ_OPTIONS`, such as `--format gro`. It must give
//! an error or sound snapshots, both for a job that needs everything and for one of the narrower ones.

#![no_main]

#[allow(dead_code, unused_imports, reason = "the rest of the command is left out")]
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/formats/tests/soundness.rs"]
mod soundness;

use std::sync::LazyLock;

use clap::Parser;
use formats::{CellNeeds, Needs, ReadOptions};
use tempfile::TempDir;

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    options: ReadOptions,
}

static OPTIONS: LazyLock<ReadOptions> = LazyLock::new(|| {
    let options = std::env::var("PVL_FUZZ_OPTIONS").unwrap_or_default();
    Command::parse_from(["pvl"].into_iter().chain(options.split_whitespace())).options
});
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

fn narrow_needs(choice: usize) -> Needs {
    let weighed_by = |name: &str| Needs { weights: Some(name.to_owned()), ..Needs::POSITIONS };
    match choice % 5 {
        0 => Needs::POSITIONS,
        1 => Needs {
            cell: CellNeeds { vectors: false, periodicity: false, wraps_z: true },
            ..Needs::POSITIONS
        },
        2 => weighed_by("mass"),
        3 => weighed_by("q"),
        _ => weighed_by("occupancy"),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FOLDER.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    for needs in [Needs::default(), narrow_needs(bytes.len())] {
        let frames = formats::open(&path, &OPTIONS.for_job(needs), |_, _| ());
        let outcome = frames.and_then(|mut frames| {
            frames.try_for_each(|frame| frame.map(|frame| soundness::assert_sound(&frame)))
        });
        if let Err(error) = outcome {
            assert!(!error.to_string().contains(char::is_control));
        }
    }
});
