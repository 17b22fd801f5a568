//! Bad input and panics, after which a search must go on working.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use fastrand::Rng;

use super::kernels::{Body, POISON};
use super::{Chance, Kernel, Scene};
use crate::common::pairs::Rule;

/// How a call must end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// With an error that has these words, and names this particle.
    Error {
        words: &'static str,
        particle: Option<usize>,
    },
    Panic,
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    BadPosition,
    BadCutoff,
    /// It is found only after the particles have been read.
    TooManyImages,
    /// In the kernel's body or its cut-off.
    Panic,
}

impl Fault {
    pub fn random(random: &mut Rng) -> Self {
        random.pick(&[Self::BadPosition, Self::BadCutoff, Self::TooManyImages, Self::Panic, Self::Panic])
    }

    /// Spoils a call. Returns `None`, and changes nothing, if the fault does not apply to it.
    pub fn spoil(self, random: &mut Rng, kernel: &mut Kernel, scene: &mut Scene) -> Option<Failure> {
        let is_target = scene.target_flags();
        let targets: Vec<_> = (0..is_target.len()).filter(|&index| is_target[index]).collect();
        if targets.is_empty() || scene.sources.is_empty() {
            return None;
        }
        let of_source = match kernel.rule {
            Rule::Target => false,
            Rule::Source => true,
            _ => random.bool(),
        };
        let index = if of_source { random.usize(..scene.sources.len()) } else { random.pick(&targets) };
        let is_periodic = scene.domain.vectors() != [None; 3];
        let point = if of_source { &mut scene.sources[index] } else { &mut scene.targets_mut()[index] };
        let (cutoff, particle) = match &mut kernel.rule {
            Rule::Fixed(cutoff) => (cutoff, None),
            _ => (&mut point.reach, Some(index)),
        };
        match self {
            Self::BadPosition => {
                point.position[random.usize(..3)] = random.pick(&[f64::NAN, f64::INFINITY, -1e200]);
                Some(Failure::Error { words: "coordinates must be finite", particle: Some(index) })
            }
            Self::BadCutoff => {
                *cutoff = random.pick(&[f64::NAN, f64::INFINITY, -1.0]);
                Some(Failure::Error { words: "must be finite and not negative", particle })
            }
            Self::TooManyImages if is_periodic => {
                *cutoff = 1e9;
                Some(Failure::Error { words: "periodic images", particle: None })
            }
            Self::Panic if kernel.body == Body::Push => match kernel.rule {
                Rule::Sum => {
                    point.reach = POISON;
                    Some(Failure::Panic)
                }
                Rule::Fixed(_) => {
                    let mut met = Vec::new();
                    // So wide a band leaves only pairs that any traversal finds.
                    scene.for_each_pair(kernel.rule, scene.blur(0.01), |near| {
                        met.extend(near.is_sure.then_some(near.j))
                    });
                    kernel.victim = random.choice(met)?;
                    Some(Failure::Panic)
                }
                _ => None,
            },
            Self::TooManyImages | Self::Panic => None,
        }
    }
}

fn is_planned(payload: &(dyn Any + Send)) -> bool {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).is_some_and(|text| text.contains("a planned panic"))
}

/// Returns `None` after a planned panic, which is not printed. Any other panic goes on.
pub fn catch_planned_panic<R>(call: impl FnOnce() -> R) -> Option<R> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !is_planned(info.payload()) {
                print(info);
            }
        }));
    });
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => Some(result),
        Err(payload) if is_planned(payload.as_ref()) => None,
        Err(payload) => panic::resume_unwind(payload),
    }
}
