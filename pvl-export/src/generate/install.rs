//! Puts all that another language's build needs into one folder.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::library::Library;
use super::{c, fortran};

/// The `main` of the program that installs the library of this `name`, which cargo has built beside it.
#[must_use]
pub fn install(name: &str) -> ExitCode {
    let folder = std::env::args_os().nth(1).map_or_else(|| PathBuf::from("dist"), PathBuf::from);
    match install_into(name, &folder) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::FAILURE
        }
    }
}

fn install_into(name: &str, folder: &Path) -> Result<(), String> {
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build, which is many times slower; use `cargo run --release`");
    }
    let library = Library::new(name)?;
    let archive = if cfg!(target_env = "msvc") { format!("{name}.lib") } else { format!("lib{name}.a") };
    for file in [archive, format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")] {
        replace(&folder.join("lib").join(&file), &built(&file)?)?;
    }
    replace(&folder.join("include").join(format!("{name}.h")), c::header(&library).as_bytes())?;
    replace(&folder.join("include").join(format!("{name}.f90")), fortran::module(&library).as_bytes())
}

/// `cargo run` leaves the libraries among the dependencies, and only `cargo build` links them beside the program.
fn built(file: &str) -> Result<Vec<u8>, String> {
    let program = std::env::current_exe().map_err(|cause| format!("cannot find this program: {cause}"))?;
    let places = [program.with_file_name("deps").join(file), program.with_file_name(file)];
    let advice = r#"set `crate-type = ["staticlib", "cdylib", "rlib"]` under `[lib]`, and run `cargo build --release` first"#;
    places
        .iter()
        .find_map(|place| fs::read(place).ok())
        .ok_or_else(|| format!("cargo has not built {file}; {advice}"))
}

/// Leaves an unchanged file alone, so that `make` rebuilds nothing. A program that has the old one open keeps it.
fn replace(path: &Path, contents: &[u8]) -> Result<(), String> {
    if fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    let mut staged = path.as_os_str().to_owned();
    staged.push(format!(".{}", std::process::id()));
    let written =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&staged, contents));
    written
        .and_then(|()| fs::rename(&staged, path))
        .map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
    println!("wrote {}", path.display());
    Ok(())
}
