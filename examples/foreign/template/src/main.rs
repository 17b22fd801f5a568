//! `cargo run --release` writes the header, the Fortran module and the libraries to `dist`.

fn main() -> std::process::ExitCode {
    springs::install()
}
