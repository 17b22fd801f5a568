//! A scratch folder in which the command runs.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::common::reference;
use crate::table::Table;

pub struct Folder(TempDir);

impl Folder {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::empty();
        folder.write(name, content);
        folder
    }

    /// Holds `points.csv`.
    pub fn with_points<const D: usize>(points: &[[f64; D]]) -> Self {
        Self::with("points.csv", Table::new(&["x", "y", "z"][..D], points).to_csv())
    }

    /// Holds a copy of one folder of the reference data, if there is any.
    pub fn with_reference(name: &str) -> Option<Self> {
        let folder = Self::empty();
        for entry in fs::read_dir(reference(name)?).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        Some(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn contents(&self) -> BTreeMap<OsString, Vec<u8>> {
        let entries = fs::read_dir(self.0.path()).unwrap().map(Result::unwrap);
        entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
    }

    /// `line` is the arguments, and then perhaps ` < FILE` for standard input.
    pub fn run(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pvl"));
        let mut parts = line.split(" < ");
        command.current_dir(self.0.path()).args(parts.next().unwrap().split_whitespace());
        if let Some(input) = parts.next() {
            command.stdin(fs::File::open(self.path(input)).unwrap());
        }
        command.output().unwrap()
    }

    /// The standard output of a run that must succeed and leave standard error alone.
    #[track_caller]
    pub fn printed(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.run(line);
        assert!(status.success() && stderr.is_empty(), "pvl {line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.printed(&line.replacen(' ', " --json ", 1))).unwrap()
    }

    #[track_caller]
    pub fn json_and_table(&self, line: &str) -> (Value, Table) {
        (self.json(&line.replacen(' ', " -o out.csv ", 1)), Table::parse(&self.read("out.csv")))
    }

    /// The run must fail without a panic, start with a line that holds `expected`, and change no file.
    #[track_caller]
    pub fn assert_refused(&self, line: &str, expected: &str) {
        let before = self.contents();
        let Output { status, stdout, stderr } = self.run(line);
        let message = String::from_utf8(stderr).unwrap();
        let first_line = message.lines().next().unwrap_or_default();
        let context = format!("pvl {line}: {status}, {message:?}");
        assert!(first_line.starts_with("error: ") && first_line.contains(expected), "{context}");
        let is_usage_error = status.code() == Some(2);
        assert!(is_usage_error || (status.code() == Some(1) && message.lines().count() == 1), "{context}");
        assert!(stdout.is_empty() && self.contents() == before, "{context}: something was written");
    }
}
