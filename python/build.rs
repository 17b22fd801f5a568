//! Gathers the crates that custom kernels are built against, for maturin to put in the wheel.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const OF_THE_WORKSPACE: [&str; 2] = ["Cargo.toml", "Cargo.lock"];
const CRATES: [&str; 3] = ["pvl-export", "pvl-macros", "pvl-runtime"];
const OF_A_CRATE: [&str; 2] = ["Cargo.toml", "src"];

fn main() -> io::Result<()> {
    let gathered = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it")).join("_rust");
    if gathered.exists() {
        fs::remove_dir_all(&gathered)?;
    }
    let of_crates = CRATES.into_iter().flat_map(|name| OF_A_CRATE.map(|part| Path::new(name).join(part)));
    for path in of_crates.chain(OF_THE_WORKSPACE.map(PathBuf::from)) {
        let source = Path::new("..").join(&path);
        println!("cargo::rerun-if-changed={}", source.display());
        copy(&source, &gathered.join(path))?;
    }
    Ok(())
}

fn copy(source: &Path, destination: &Path) -> io::Result<()> {
    if source.is_dir() {
        for entry in fs::read_dir(source)? {
            let name = entry?.file_name();
            copy(&source.join(&name), &destination.join(&name))?;
        }
    } else {
        fs::create_dir_all(destination.parent().expect("it is in the gathered folder"))?;
        fs::copy(source, destination)?;
    }
    Ok(())
}
