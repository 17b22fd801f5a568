//! Checks where an output will go, before any work is spent on it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::WriteError;
use super::staged::{StagedFile, Target};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// A choice of formats, made by extension.
pub trait FileFormat: Copy + 'static {
    /// The first is used for streams, whose names have no extension.
    const EXTENSIONS: &[(&str, Self)];
}

/// A place that can be written and is none of the inputs.
#[derive(Debug)]
pub struct Destination<F> {
    path: PathBuf,
    target: Target,
    format: F,
}

impl<F: FileFormat> Destination<F> {
    /// `-` is standard output as `path`, and standard input among `inputs`. Leaves nothing on disk.
    pub fn check(path: &Path, inputs: &[PathBuf]) -> Result<Self, WriteError> {
        let refuse = |error: io::Error| WriteError::new(path, error);
        if let Some(input) = inputs.iter().find(|input| is_same_file(path, input)) {
            return Err(WriteError::new(
                path,
                format!("it is the same file as the input {}", input.display()),
            ));
        }
        let target = find_target(path).map_err(refuse)?;
        let extension = path.extension().unwrap_or_default();
        let named = F::EXTENSIONS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
        let is_stream = !matches!(target, Target::File(_));
        let Some(&(_, format)) = named.or(F::EXTENSIONS.first().filter(|_| is_stream)) else {
            let names: Vec<_> = F::EXTENSIONS.iter().map(|(name, _)| format!(".{name}")).collect();
            return Err(WriteError::new(path, format!("the name must end in {}", names.join(" or "))));
        };
        let destination = Self { path: path.to_owned(), target, format };
        // Only trying shows whether a folder takes new files.
        drop(destination.stage(|_| Ok(()))?);
        Ok(destination)
    }

    pub fn format(&self) -> F {
        self.format
    }

    /// Whether the output will go to standard output, where a summary would mix with it.
    pub fn is_standard_output(&self) -> bool {
        matches!(self.target, Target::StandardOutput)
    }

    /// Writes the whole content to a temporary file.
    pub fn stage(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<StagedFile, WriteError> {
        StagedFile::write(&self.path, &self.target, write)
    }
}

/// Follows links, so that the file they lead to is replaced and they are kept.
fn find_target(path: &Path) -> io::Result<Target> {
    if path == Path::new("-") {
        return Ok(Target::StandardOutput);
    }
    let mut current = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        if current.is_dir() || current.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it is a folder"));
        }
        let named_folder = current.parent().unwrap_or(&current);
        let folder = named_folder.canonicalize().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                io::Error::other(format!("the folder {} does not exist", named_folder.display()))
            }
            _ => error,
        })?;
        // A descriptor such as /dev/stdout may lead to an ordinary file, which the shell has open.
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            current.metadata()?;
            return Ok(if current.ends_with("1") { Target::StandardOutput } else { Target::Stream(current) });
        }
        match current.symlink_metadata() {
            Ok(metadata) if metadata.is_symlink() => current = folder.join(fs::read_link(&current)?),
            Ok(metadata) if !metadata.is_file() => return Ok(Target::Stream(current)),
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"));
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => return Ok(Target::File(current)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

fn is_same_file(output: &Path, input: &Path) -> bool {
    let open = |path: &Path, standard: fn() -> io::Result<Handle>| {
        // Opening a pipe would block, and one terminal may well serve as both input and output.
        let handle = if path == Path::new("-") {
            standard()
        } else {
            Handle::from_path(path.is_file().then_some(path)?)
        };
        handle.ok().filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()))
    };
    open(output, Handle::stdout).is_some_and(|output| open(input, Handle::stdin) == Some(output))
}
