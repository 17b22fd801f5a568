use std::fs;
use std::path::{Path, PathBuf};

use tempfile::tempdir;

use super::*;
use crate::formats::{self, Labels, ReadOptions};

fn check(path: &Path, inputs: &[PathBuf]) -> Result<Destination<TableFormat>, WriteError> {
    Destination::check(path, inputs)
}

fn stage_one_row(path: &Path) -> StagedFile {
    write_table(&check(path, &[]).unwrap(), 1, &[Column::integers("n", |_| -7)]).unwrap()
}

fn labels(texts: &[&str]) -> Labels {
    let mut labels = Labels::default();
    texts.iter().for_each(|&text| labels.push(text.into()));
    labels
}

#[track_caller]
fn assert_refused(path: &Path, inputs: &[PathBuf], expected: &str) {
    let message = check(path, inputs).unwrap_err().to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

#[test]
fn both_formats_read_back_bit_for_bit() {
    let folder = tempdir().unwrap();
    let positions = [[0.1 + 0.2, f64::MIN_POSITIVE, -1e300], [1.0 / 3.0, 5e-324, 7.0]];
    let columns =
        [0, 1, 2].map(|axis| Column::floats(["x", "y", "z"][axis], move |row| positions[row][axis]));
    for name in ["a.csv", "a.NPY"] {
        let path = folder.path().join(name);
        commit([write_table(&check(&path, &[]).unwrap(), 2, &columns).unwrap()]).unwrap();
        let snapshot =
            formats::open(&path, &ReadOptions::default(), |_, _| ()).unwrap().next().unwrap().unwrap();
        assert_eq!(snapshot.positions, positions);
    }
    assert_eq!(fs::metadata(folder.path().join("a.NPY")).unwrap().len(), 128 + 6 * 8);
}

#[test]
fn text_stays_text_in_csv() {
    let ids = labels(&["12", "-3", "=1+1", "@a", "-A1", "a,\"b\"", "x;=2", "a\nb\x1b"]);
    let mut bytes = Vec::new();
    csv::write(&mut bytes, 8, &[Column::labels("id", &ids)]).unwrap();
    let expected = "id\n12\n-3\n'=1+1\n'@a\n'-A1\n\"a,\"\"b\"\"\"\n\"x;=2\"\na\\nb\\u{1b}\n";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn a_label_that_npy_cannot_hold_is_an_error_and_leaves_no_file() {
    let folder = tempdir().unwrap();
    let destination = check(&folder.path().join("a.npy"), &[]).unwrap();
    for label in ["CA", "9007199254740993"] {
        let error =
            write_table(&destination, 2, &[Column::labels("id", &labels(&["-1", label]))]).unwrap_err();
        assert!(error.to_string().contains(&format!("cannot hold the id '{label}'; write a .csv")));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn nothing_changes_before_the_commit() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.csv");
    fs::write(&path, "old").unwrap();
    drop(stage_one_row(&path));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    let staged = stage_one_row(&path);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    commit([staged]).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "n\n-7\n");
}

#[test]
fn bad_destinations_are_refused_up_front() {
    let folder = tempdir().unwrap();
    let input = [folder.path().join("in.csv")];
    fs::write(&input[0], "x,y\n").unwrap();
    fs::hard_link(&input[0], folder.path().join("hard.csv")).unwrap();
    assert_refused(&folder.path().join("./in.csv"), &input, "same file as the input");
    assert_refused(&folder.path().join("hard.csv"), &input, "same file as the input");
    assert_refused(&folder.path().join("a.txt"), &[], "must end in .csv or .npy");
    assert_refused(&folder.path().join("missing/a.csv"), &[], "does not exist");
    assert_refused(folder.path(), &[], "is a folder");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempdir().unwrap();
    let [file, link, cycle] = ["file.csv", "link.csv", "cycle.csv"].map(|name| folder.path().join(name));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("file.csv", &link).unwrap();
    assert_refused(&link, std::slice::from_ref(&file), "same file as the input");
    commit([stage_one_row(&link)]).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), "n\n-7\n");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    symlink("cycle.csv", &cycle).unwrap();
    assert_refused(&cycle, &[], "loop");
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_written_to_and_not_replaced() {
    use std::io::Read;
    use std::os::fd::AsRawFd;
    let folder = tempdir().unwrap();
    let (mut reader, writer) = std::io::pipe().unwrap();
    let log = folder.path().join("log");
    fs::write(&log, "earlier\n").unwrap();
    let redirected = fs::OpenOptions::new().append(true).open(&log).unwrap();
    let stage = |descriptor| stage_one_row(Path::new(&format!("/dev/fd/{descriptor}")));
    commit([writer.as_raw_fd(), redirected.as_raw_fd()].map(stage)).unwrap();
    let mut piped = [0; 5];
    reader.read_exact(&mut piped).unwrap();
    assert_eq!(&piped, b"n\n-7\n");
    assert_eq!(fs::read_to_string(&log).unwrap(), "earlier\nn\n-7\n");
    assert!(check(Path::new("/dev/stdout"), &[]).unwrap().is_standard_output());
}
