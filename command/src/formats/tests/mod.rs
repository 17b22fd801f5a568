mod hdf5;
mod lammps;
mod molecular;
mod mutation;
mod npy;
mod reference;
mod table;

use std::io::{Cursor, Write};
use std::path::Path;

use clap::Parser;
use flate2::{Compression, write::GzEncoder};

use super::{Frames, Labels, ReadError, ReadOptions, Snapshot, Source};

fn options(arguments: &[&str]) -> ReadOptions {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        options: ReadOptions,
    }
    Command::parse_from(["pvl"].iter().chain(arguments)).options
}

/// Opens bytes as a file. `command` is the file's name, then any options.
fn frames(command: &str, content: impl AsRef<[u8]>) -> Result<Frames, ReadError> {
    let words: Vec<&str> = command.split(' ').collect();
    let path = Path::new(words[0]);
    let options = if words.len() > 1 { options(&words[1..]) } else { ReadOptions::default() };
    Source::decode(Box::new(Cursor::new(content.as_ref().to_vec())), false)
        .and_then(|source| Frames::new(path, source, &options))
        .map_err(|fault| fault.in_file(path))
}

fn all(command: &str, content: impl AsRef<[u8]>) -> Result<Vec<Snapshot>, ReadError> {
    frames(command, content)?.collect()
}

#[track_caller]
fn first(command: &str, content: impl AsRef<[u8]>) -> Snapshot {
    all(command, content).unwrap().remove(0)
}

/// The error must come no later than the first frame, which may be the only one that is read.
#[track_caller]
fn assert_refused(command: &str, content: impl AsRef<[u8]>, expected: &str) {
    let outcome = frames(command, content).and_then(|mut frames| frames.next().unwrap());
    let message = outcome.expect_err(expected).to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

#[track_caller]
fn assert_noted(snapshot: &Snapshot, expected: &str) {
    assert!(
        snapshot.notes.iter().any(|note| note.contains(expected)),
        "{:?} lacks {expected:?}",
        snapshot.notes
    );
}

fn texts(labels: &Option<Labels>) -> Vec<String> {
    labels.iter().flat_map(Labels::iter).map(|label| label.to_string()).collect()
}

fn without_notes(snapshot: Snapshot) -> Snapshot {
    Snapshot { notes: Vec::new(), ..snapshot }
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

const TEXT_SAMPLES: [(&str, &str); 7] = [
    ("a.csv", table::CLEAN),
    ("a.xyz", molecular::XYZ),
    ("a.extxyz", molecular::EXTENDED_XYZ),
    ("a.gro", molecular::GRO),
    ("a.pdb", molecular::PDB),
    ("a.data", lammps::DATA),
    ("a.dump", lammps::DUMP),
];

#[test]
fn every_text_format_reads_alike_however_it_is_saved_and_with_no_name() {
    for (name, text) in TEXT_SAMPLES {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        let expected: Vec<_> = all(name, text).unwrap().into_iter().map(without_notes).collect();
        let variants: [Vec<u8>; 10] = [
            format!("\u{feff}{text}").into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            format!("{text}\n\n\u{1a}").into(),
            gzip(text),
            [gzip(&text[..20]), gzip(&text[20..])].concat(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            for name in [name, "-"] {
                let found: Vec<_> = all(name, variant).unwrap().into_iter().map(without_notes).collect();
                assert_eq!(found, expected, "variant {index} as {name}");
            }
        }
    }
}

#[test]
fn damaged_gzip_is_refused() {
    let mut bytes = gzip(table::CLEAN);
    assert_refused("a.csv.gz", &bytes[..bytes.len() - 12], "cut short");
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    assert_refused("a.csv.gz", &bytes, "checksum");
}

#[test]
fn files_that_are_not_particles_say_what_they_are() {
    assert_refused("-", "", "standard input: the file holds no particles");
    assert_refused("a.npz", b"PK\x03\x04", "zip archive");
    assert_refused("a.dcd", b"T\0\0\0CORD", "binary data");
    assert_refused("a.txt", "Dear reader,\nno numbers here.\n", "--format");
    assert_refused("a.csv", "x".repeat(5 << 20), "line 1: the line is longer");
    assert_refused("a.gro --columns x,y", molecular::GRO, "--columns applies only");
    assert_refused("a.gro --decimal comma", molecular::GRO, "--decimal applies only");
}

#[test]
fn text_from_a_file_cannot_steer_the_terminal() {
    assert_refused("a\x07.csv", "x,y\n1,\x1b[2J\n", r"a\u{7}.csv, line 2: y is '\u{1b}[2J'");
    assert_noted(&first("a.csv", "x,y,\x1b]0;q\n1,2,3\n"), r"\u{1b}]0;q");
}
