//! Damaged files must give an error or a sound snapshot, quickly and in little memory.
//!
//! `PVL_MUTATION_ROUNDS` multiplies the number of mutants, for a longer search.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fastrand::Rng;

use super::soundness::assert_sound;
use super::*;

const MOST_BYTES: u64 = 256 << 20;
const MOST_TIME: Duration = Duration::from_secs(20);

const INSERTIONS: [&[u8]; 16] = [
    b"\n",
    b" ",
    b",",
    b"\"",
    b"#",
    b"=",
    b":",
    b"-",
    b"0",
    b"nan",
    b"1e308",
    b"99999999999",
    b"18446744073709551615",
    "é".as_bytes(),
    "\u{2003}".as_bytes(),
    b"\xff",
];

/// Changes bytes in the first `reach`. Binary files keep their length, since a shift breaks them too soon.
fn mutate(random: &mut Rng, sample: &[u8], reach: usize, is_text: bool) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(0..=bytes.len().min(reach));
        let span = start..bytes.len().min(start + random.usize(1..9));
        match random.u8(0..if is_text { 20 } else { 7 }) {
            0 => bytes.truncate(start),
            1 => bytes[span].fill(0),
            2 => bytes[span].fill(0xff),
            3 => random.fill(&mut bytes[span]),
            4..7 => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.u8(0..8)),
            7..10 => drop(bytes.drain(span)),
            10..12 => drop(bytes.splice(span, random.choice(INSERTIONS).unwrap().to_vec())),
            _ => drop(bytes.splice(start..start, random.choice(INSERTIONS).unwrap().to_vec())),
        }
    }
    bytes
}

fn survive_mutants(name: &'static str, sample: Vec<u8>, reach: usize, mutants: u64) {
    let rounds = std::env::var("PVL_MUTATION_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    assert_sound(&first(name, &sample));
    let (progress, watched) = mpsc::channel();
    let worker = std::thread::spawn(move || {
        let mut refused = 0;
        for seed in 0..mutants * rounds {
            progress.send(seed).unwrap();
            let mutant = mutate(&mut Rng::with_seed(seed), &sample, reach, sample.is_ascii());
            let name = if seed % 4 == 0 { "-" } else { name };
            let memory = allocation_counter::measure(|| match all(name, &mutant) {
                Ok(frames) => frames.iter().for_each(assert_sound),
                Err(error) => {
                    refused += 1;
                    assert!(!error.to_string().contains(char::is_control));
                }
            });
            assert!(memory.bytes_max < MOST_BYTES, "took {} bytes", memory.bytes_max);
        }
        assert!(refused > 0, "the mutations do no damage");
    });
    let mut seed = 0;
    loop {
        match watched.recv_timeout(MOST_TIME) {
            Ok(started) => seed = started,
            Err(RecvTimeoutError::Timeout) => panic!("{name} hangs on seed {seed}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(worker.join().is_ok(), "{name} fails on seed {seed}");
}

#[test]
fn damaged_text_files() {
    for (name, text) in
        TEXT_SAMPLES.into_iter().chain([("a.txt", "Title\n# x; y; type\n1,5;2;\"a\"\n3;4,25;b\n")])
    {
        survive_mutants(name, text.into(), usize::MAX, 1500);
    }
}

#[test]
fn damaged_binary_files() {
    survive_mutants("a.csv.gz", gzip(table::CLEAN), usize::MAX, 300);
    survive_mutants("a.npy", npy::sample(), usize::MAX, 1500);
    survive_mutants("a.hdf5", hdf5::sample(), usize::MAX, 500);
}

/// These use HDF5's older structures, which have no checksums to stop the damage early.
#[test]
fn damaged_reference_snapshots() {
    let Some(folder) = reference::folder("the mutation of reference snapshots") else { return };
    for name in ["astro/gadget_layout.hdf5", "astro/swift_layout.hdf5"] {
        survive_mutants(name, std::fs::read(folder.join(name)).unwrap(), 8192, 40);
    }
}
