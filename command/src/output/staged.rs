//! A finished output that waits in a temporary file.

use std::fs::OpenOptions;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use super::WriteError;

#[derive(Clone, Debug)]
pub(super) enum Target {
    /// Created or replaced by a rename.
    File(PathBuf),
    /// A device, pipe or open descriptor, which must stay in place.
    Stream(PathBuf),
    StandardOutput,
}

/// Dropping it removes the temporary file and leaves the destination as it was.
#[derive(Debug)]
#[must_use = "nothing is published until it is passed to `commit`"]
pub struct StagedFile {
    path: PathBuf,
    target: Target,
    temporary: NamedTempFile,
}

/// Publishes the files. Streams go first, because a write can fail halfway and a rename cannot.
pub fn commit(files: impl IntoIterator<Item = StagedFile>) -> Result<(), WriteError> {
    let mut files: Vec<_> = files.into_iter().collect();
    files.sort_by_key(|file| matches!(file.target, Target::File(_)));
    files.into_iter().try_for_each(|StagedFile { path, target, temporary }| {
        publish(temporary, &target).map_err(|error| WriteError::new(&path, error))
    })
}

impl StagedFile {
    pub(super) fn write(
        path: &Path,
        target: &Target,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Self, WriteError> {
        let fill = |temporary: NamedTempFile| {
            let mut writer = BufWriter::with_capacity(1 << 16, temporary.as_file());
            write(&mut writer)?;
            writer.into_inner()?;
            Ok(temporary)
        };
        let temporary =
            create_temporary(target).and_then(fill).map_err(|error| WriteError::new(path, error))?;
        Ok(Self { path: path.to_owned(), target: target.clone(), temporary })
    }
}

fn create_temporary(target: &Target) -> io::Result<NamedTempFile> {
    let Target::File(path) = target else {
        return NamedTempFile::new();
    };
    // A rename is atomic only within one file system. Creating the file here, and not through the
    // builder's default, gives it the permissions of any other new file.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let temporary =
        Builder::new().prefix(".pvl-").suffix(".tmp").make_in(path.parent().unwrap_or(path), create)?;
    if let Ok(replaced) = path.metadata() {
        temporary.as_file().set_permissions(replaced.permissions())?;
    }
    Ok(temporary)
}

fn publish(mut temporary: NamedTempFile, target: &Target) -> io::Result<()> {
    let mut stream: Box<dyn Write> = match target {
        Target::File(path) => return temporary.persist(path).map(drop).map_err(|failure| failure.error),
        Target::Stream(path) => Box::new(OpenOptions::new().append(true).open(path)?),
        Target::StandardOutput => Box::new(io::stdout().lock()),
    };
    temporary.rewind()?;
    match io::copy(&mut temporary, &mut stream).and_then(|_| stream.flush()) {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}
