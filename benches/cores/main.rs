//! How the steps of a Lennard-Jones melt would scale on more cores than the machine has.
//!
//! `RUSTFLAGS="--cfg pvl_modelled_cores" cargo bench --bench cores -- [small] [large]`

#[cfg(pvl_modelled_cores)]
mod melt;
#[cfg(pvl_modelled_cores)]
#[path = "../support/mod.rs"]
mod support;

#[cfg(pvl_modelled_cores)]
fn main() -> Result<(), pvl_runtime::Error> {
    println!("   atoms cores  ns alone  serial  longest task   forks   tiles  efficiency");
    if support::is_wanted("small") {
        melt::Melt::new(20)?.print_scaling(150, &[2, 16])?;
    }
    if support::is_wanted("large") {
        melt::Melt::new(63)?.print_scaling(60, &[64])?;
    }
    Ok(())
}

#[cfg(not(pvl_modelled_cores))]
fn main() {
    println!("NOT RUN: the model of many cores, which needs RUSTFLAGS=\"--cfg pvl_modelled_cores\"");
}
