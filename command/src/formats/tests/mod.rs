mod hdf5;
mod lammps;
mod molecular;
mod mutation;
mod needs;
mod npy;
mod reference;
mod soundness;
mod styles;
mod table;

use std::io::{Cursor, Write};
use std::path::Path;

use clap::Parser;
use flate2::{Compression, write::GzEncoder};

use super::{Frames, Labels, Needs, ReadError, ReadOptions, Snapshot, Source};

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
    frames_for(Needs::default(), command, content)
}

fn frames_for(needs: Needs, command: &str, content: impl AsRef<[u8]>) -> Result<Frames, ReadError> {
    let words: Vec<&str> = command.split(' ').collect();
    let path = Path::new(words[0]);
    let options = if words.len() > 1 { options(&words[1..]) } else { ReadOptions::default() };
    Source::decode(Box::new(Cursor::new(content.as_ref().to_vec())), false)
        .and_then(|source| Frames::new(path, source, &options.for_job(needs)))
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

#[track_caller]
fn assert_not_noted(snapshot: &Snapshot, text: &str) {
    assert!(snapshot.notes.iter().all(|note| !note.contains(text)), "{:?} has {text:?}", snapshot.notes);
}

fn texts(labels: &Option<Labels>) -> Vec<String> {
    labels.iter().flat_map(Labels::iter).map(|label| label.to_string()).collect()
}

/// Under the usual naming.
fn types(snapshot: &Snapshot) -> Vec<String> {
    texts(&Some(snapshot.types[0].labels.clone()))
}

/// Each naming, as `title: A B`.
fn namings(snapshot: &Snapshot) -> Vec<String> {
    let names = |labels: &Labels| texts(&Some(labels.clone())).join(" ");
    snapshot.types.iter().map(|naming| format!("{}: {}", naming.title, names(&naming.labels))).collect()
}

/// Opens a file for a job that needs less than everything.
#[track_caller]
fn first_for(needs: Needs, command: &str, content: impl AsRef<[u8]>) -> Snapshot {
    frames_for(needs, command, content).unwrap().next().unwrap().unwrap()
}

fn without_notes(snapshot: Snapshot) -> Snapshot {
    Snapshot { notes: Vec::new(), unit: None, ..snapshot }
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
    assert_refused("a.bin", b"T\0\0\0COLD", "binary data");
    let poscar = "salt\n5.6\n1 0 0\n0 1 0\n0 0 1\nNa Cl\n1 1\nDirect\n0 0 0\n.5 .5 .5\n";
    for (name, content, kind) in [
        ("-", &b"T\0\0\0CORD"[..], "a DCD trajectory"),
        ("-", b"\0\0\x07\xcb\0\0\0\x02", "a GROMACS XTC trajectory"),
        ("-", b"\xdf\x65\xdf\x65\xdf\x65\xdf\x65\0", "a GSD file"),
        ("-", b"\0\x01\0\0\x02\0\0\0", "a binary Gadget snapshot"),
        ("-", b"data_x\nloop_\n_atom_site.id\nATOM 1 C 1.0 2.0 3.0\n", "a CIF file"),
        ("-", poscar.as_bytes(), "a VASP POSCAR"),
        ("-", poscar.replace("Na Cl\n", "").as_bytes(), "a VASP POSCAR"),
        ("a.tpr", b"\0\0\0\x0f", "a GROMACS run input"),
        ("a.rst7", b"title\n1\n1.0 2.0 3.0\n", "an AMBER coordinate file"),
    ] {
        assert_refused(name, content, &format!("this is {kind}"));
        assert_refused(name, content, "the Python package pseudoverlet");
    }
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
