//! Follows HDF5's external links, into files in a snapshot's own folder or below it.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::error::Error;
use hdf5_reader::{ExternalLinkResolver, Hdf5File};

use super::container::bounded;

#[derive(Clone, Default)]
pub(super) struct Links {
    /// `None` for a stream, which has no neighbours.
    folder: Option<PathBuf>,
    last: Arc<Mutex<Option<Link>>>,
}

pub(super) struct Link {
    pub name: String,
    /// That of the file, or zero if it cannot be opened.
    pub length: usize,
}

impl Links {
    pub fn beside(path: &Path) -> Self {
        Self { folder: path.parent().map(Path::to_owned), ..Self::default() }
    }

    /// The last link that the library met since this was last called.
    pub fn take_last(&self) -> Option<Link> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> Result<Option<Hdf5File>, Error> {
        let stays_inside =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let path = self
            .folder
            .as_ref()
            .map(|folder| folder.join(name))
            .filter(|path| stays_inside && path.is_file());
        let length =
            path.as_ref().and_then(|path| usize::try_from(path.metadata().ok()?.len()).ok()).unwrap_or(0);
        *self.last.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(Link { name: name.to_owned(), length });
        let open = |path: PathBuf| {
            let links = Self { last: self.last.clone(), ..Self::beside(&path) };
            Hdf5File::open_with_options(path, bounded(length, links))
        };
        path.map(open).transpose()
    }
}
