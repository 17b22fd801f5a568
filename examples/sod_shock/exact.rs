//! The exact solution of the shock tube: a rarefaction, a contact and a shock, from left to right.

use crate::{ADIABATIC_INDEX as GAMMA, LEFT, RIGHT, State};

fn sound_speed(state: State) -> f64 {
    (GAMMA * state.pressure / state.density).sqrt()
}

/// How fast the left gas moves once it has expanded to `pressure`.
fn expanded_velocity(pressure: f64) -> f64 {
    2.0 * sound_speed(LEFT) / (GAMMA - 1.0) * (1.0 - (pressure / LEFT.pressure).powf(0.5 - 0.5 / GAMMA))
}

/// The right gas behind a shock that brings it to `pressure`, by the Rankine-Hugoniot conditions.
fn shocked(pressure: f64) -> State {
    let (ratio, limit) = (pressure / RIGHT.pressure, (GAMMA + 1.0) / (GAMMA - 1.0));
    let density = RIGHT.density * (limit * ratio + 1.0) / (ratio + limit);
    let velocity = ((pressure - RIGHT.pressure) * (RIGHT.density.recip() - density.recip())).sqrt();
    State { density, velocity, pressure }
}

/// The state at `speed`, the distance from the membrane over the time.
pub fn state_at(speed: f64) -> State {
    // Both gases move alike at the contact.
    let (mut low, mut high) = (RIGHT.pressure, LEFT.pressure);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if shocked(middle).velocity < expanded_velocity(middle) { &mut low } else { &mut high }) = middle;
    }
    let behind = shocked(low);
    if speed > behind.velocity * behind.density / (behind.density - RIGHT.density) {
        return RIGHT;
    }
    if speed > behind.velocity {
        return behind;
    }
    let velocity = (2.0 / (GAMMA + 1.0) * (sound_speed(LEFT) + speed)).clamp(0.0, behind.velocity);
    let expansion = (1.0 - 0.5 * (GAMMA - 1.0) * velocity / sound_speed(LEFT)).powf(2.0 / (GAMMA - 1.0));
    State { density: LEFT.density * expansion, velocity, pressure: LEFT.pressure * expansion.powf(GAMMA) }
}
