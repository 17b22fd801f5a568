//! Finds the files of a snapshot, which may be spread over `name.0.hdf5`, `name.1.hdf5` and so on.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::container::{Attributes, Container};
use crate::formats::error::Fault;
use crate::formats::source::Source;
use crate::formats::unread::through_python;

pub(in crate::formats) struct Parts {
    /// The file that describes the run.
    pub(super) lead: Container,
    /// Empty if `lead` is the whole snapshot.
    paths: Vec<PathBuf>,
}

impl Parts {
    pub fn find(path: &Path, mut source: Source) -> Result<Self, Fault> {
        let mut lead = if source.is_plain_file {
            Container::open(path)?
        } else {
            let mut bytes = Vec::new();
            source.read_to_end(&mut bytes)?;
            Container::from_bytes(bytes)?
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let stem = path.with_extension("");
        // SWIFT's virtual file only points at the parts beside it.
        let is_virtual = header(&lead)?.number("Virtual") == Some(1.0);
        let is_numbered =
            stem.extension().is_some_and(|index| index.to_string_lossy().parse::<u32>().is_ok());
        let base = if is_virtual { stem } else { stem.with_extension("") };
        let part = |index: u64| {
            let mut name = base.clone().into_os_string();
            name.push(format!(".{index}.{extension}"));
            PathBuf::from(name)
        };
        if is_virtual {
            lead = Container::open(&part(0))
                .map_err(|cause| format!("this virtual snapshot needs {}: {cause}", part(0).display()))?;
        }

        let count = header(&lead)?.number("NumFilesPerSnapshot").unwrap_or(1.0) as u64;
        let mut paths = Vec::new();
        if count > 1 {
            if !source.is_plain_file || !(is_numbered || is_virtual) {
                return Err(Fault::new(format!(
                    "this is one of the {count} files of a snapshot; keep them together as NAME.N.hdf5"
                )));
            }
            for path in (0..count).map(part) {
                if !path.is_file() {
                    return Err(Fault::new(format!(
                        "the snapshot has {count} files, but {} is missing",
                        path.display()
                    )));
                }
                paths.push(path);
            }
        }
        if is_virtual && paths.is_empty() {
            paths.push(part(0));
        }
        Ok(Self { lead, paths })
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Visits the files in order, with one open at a time, since there may be thousands.
    pub(super) fn try_for_each(
        &self,
        mut visit: impl FnMut(&Container) -> Result<(), String>,
    ) -> Result<(), Fault> {
        if self.paths.is_empty() {
            return Ok(visit(&self.lead)?);
        }
        self.paths.iter().try_for_each(|path| {
            Container::open(path)
                .and_then(|part| visit(&part))
                .map_err(|cause| Fault::new(cause).in_part(path))
        })
    }
}

pub(super) fn header(file: &Container) -> Result<Attributes, String> {
    file.attributes("Header")?.ok_or_else(|| {
        format!(
            "there is no Header group, so this is not a Gadget or SWIFT snapshot; {}",
            through_python("h5py")
        )
    })
}
