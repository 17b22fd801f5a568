//! One frame in its box, and the words that name it and its particles.

use std::fmt::Display;

use pvl_runtime::{Domain, Error, Vec3};
use serde_json::json;

use super::boundary;
use super::types::{Members, Types};
use crate::failure::Failure;
use crate::formats::Snapshot;
use crate::output::Column;
use crate::report::{Report, counted};

pub struct System {
    /// The file, and the frame if one was picked.
    pub(super) origin: String,
    /// The value of `--format` that reads it.
    pub(super) format: String,
    /// Its number in the file.
    pub(super) frame: usize,
    /// Those of every row of the file, whatever is selected.
    pub types: Types,
    /// The row in the file of each particle, if only some are selected.
    pub(super) file_rows: Option<Vec<usize>>,
    pub snapshot: Snapshot,
    pub domain: Domain,
}

impl System {
    /// That of a box that repeats along every axis; in two dimensions, its area.
    pub fn volume(&self) -> Option<f64> {
        let [a, b, _] = self.domain.vectors().map(|edge| edge.map(Vec3::from));
        if self.snapshot.dimensions == 2 { Some(a?.cross(b?).z.abs()) } else { self.domain.volume() }
    }

    pub fn particle_count(&self) -> usize {
        self.snapshot.positions.len()
    }

    /// The particles of some types, each of which must occur. `option` is what names them.
    pub fn members(&self, option: &str, names: &[String]) -> Result<Members, Failure> {
        self.types.find(option, names).map_err(|cause| self.failure(cause))
    }

    /// Drops the other particles.
    pub(super) fn keep(&mut self, members: &Members) {
        let rows = members.rows();
        self.snapshot = self.snapshot.subset(&rows);
        self.file_rows = Some(rows);
    }

    pub fn file_row(&self, row: usize) -> usize {
        self.file_rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// The name of an axis or a quantity, with the file's unit of length if it has one.
    pub fn with_unit(&self, name: &str) -> String {
        self.snapshot.unit.as_ref().map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"))
    }

    /// The origin without its folders, for the title of a plot.
    pub fn short_name(&self) -> &str {
        self.origin.rsplit(std::path::is_separator).next().unwrap_or(&self.origin)
    }

    /// The distance from the particle `i` to the image of `j` that is `shift` box vectors away.
    pub fn distance(&self, i: usize, j: usize, shift: [i32; 3]) -> f64 {
        let [from, to] = [i, j].map(|row| Vec3::from(self.snapshot.positions[row]));
        (to - from + Vec3::from(self.domain.displacement(shift))).norm()
    }

    /// The file's ids, or else the row numbers.
    pub fn id_column(&self) -> Column<'_> {
        match &self.snapshot.ids {
            Some(ids) => Column::labels("id", ids),
            None => Column::integers("id", |row| self.file_row(row) as i64),
        }
    }

    /// Counts from 0, as the library's messages and the neighbour list do.
    pub fn name_row(&self, row: usize) -> String {
        let file_row = self.file_row(row);
        match &self.snapshot.ids {
            Some(ids) => format!("particle {file_row} (id {:.40})", ids.get(row)),
            None => format!("particle {file_row}"),
        }
    }

    pub fn failure(&self, cause: impl Display) -> Failure {
        Failure::new(format!("{}: {cause}", self.origin))
    }

    pub fn failure_at(&self, row: usize, cause: impl Display) -> Failure {
        Failure::new(format!("{}, {}: {cause}", self.origin, self.name_row(row)))
    }

    /// Places an error of the library in the file.
    pub fn locate(&self, error: Error) -> Failure {
        match error.particle() {
            Some(row) => {
                // The library counts the selected particles alone.
                let [own, in_file] = [row, self.file_row(row)].map(|row| format!("particle {row}"));
                self.failure_at(row, error.to_string().replacen(&own, &in_file, 1))
            }
            None => self.failure(error),
        }
    }

    /// Reports what was read, and what was assumed about it.
    pub fn describe(&self, report: &mut Report) {
        let Snapshot { format, dimensions, notes, .. } = &self.snapshot;
        let particles = counted(self.particle_count(), "particle");
        report.line("read", format!("{}: {particles} in {dimensions}D ({format})", self.origin));
        report.line("box", boundary::describe(&self.domain, *dimensions));
        report.key("particles", self.particle_count());
        report.key("particles_in_file", self.particle_count());
        report.key("dimensions", *dimensions);
        report.key("format", self.format.as_str());
        report.key("box", json!(self.domain.vectors()));
        report.key("notes", json!([]));
        notes.iter().for_each(|note| report.note(note));
    }
}
