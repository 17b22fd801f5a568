//! Ghosts are reused, and never for too long.

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::uniform;
use crate::dots::{POISON, Rule, dots};
use crate::world::{Layout, World};

pub fn any_change_between_runs(world: &World) {
    const STEPS: u64 = 60;
    for rule in Rule::all(1.2) {
        let (random, mut side) = (&mut Rng::with_seed(5), 10.0);
        let mut search = world.search(Domain::periodic([side; 3]).unwrap());
        let dots = dots(&uniform(random, 700, side), 1.2, 2.0);
        let mut dealt = world.deal(&mut search, &dots, Layout::Balanced);
        for step in 0..STEPS {
            for dot in &mut dealt.all {
                dot.position = dot.position.map(|x| (x + 0.01 * random.f64()).rem_euclid(side));
                dot.reach *= 1.0 + 0.002 * (random.f64() - 0.3);
                dot.glow *= 1.0 + 0.002 * (random.f64() - 0.3);
                dot.tag = random.u32(..POISON);
            }
            match step {
                10 => dealt.all[0].position[0] += 0.45 * side,
                17 => (dealt.all[1].reach, dealt.all[1].glow) = (4.0, 4.0),
                24 => {
                    dealt.all.pop();
                    dealt.own.end = dealt.own.end.min(dealt.all.len());
                }
                31 => dealt = world.deal(&mut search, &dealt.all, Layout::Balanced),
                38 => {
                    side = 9.0;
                    search.set_domain(Domain::periodic([side; 3]).unwrap());
                }
                45 => dealt.all.reverse(),
                _ => {}
            }
            rule.check(&mut search, &dealt, &format!("step {step}"));
        }
        assert!(search.statistics().rebuilds < STEPS / 2, "{rule:?}: {search:?}");
    }
}

/// The worst case for a skin: on a line, every gap closes as fast as the fastest motion or growth allows.
pub fn pairs_that_close_in_are_never_missed(world: &World) {
    const STEPS: u64 = 50;
    // A comb of 80 dots on the first rank faces one on the second, with teeth much finer than a skin.
    // No distance ever equals a cut-off, where rounding would decide.
    let tooth = |k: usize| [[-1.0, 1.0][k % 2] * (0.600_01 + 0.010_7 * (k / 2) as f64), 0.0, 0.0];
    for rule in Rule::all(1.0) {
        let reach = if matches!(rule, Rule::Sum) { 0.5 } else { 1.0 };
        let combs = dots(&(0..160).map(tooth).collect::<Vec<_>>(), reach, 1.0);
        for (speed, growth) in [(0.01, 0.0), (0.0, 0.01), (0.005, 0.005)] {
            let mut search = world.search(Domain::open());
            let mut dealt = world.deal(&mut search, &combs, Layout::Scattered);
            dealt.all.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
            dealt.own = (80 * world.rank).min(160)..(80 * world.rank + 80).min(160);
            for step in 0..STEPS {
                for dot in &mut dealt.all {
                    dot.position[0] -= speed * dot.position[0].signum();
                    (dot.reach, dot.glow) = (dot.reach + growth, dot.glow + growth);
                }
                rule.check(&mut search, &dealt, &format!("speed {speed}, growth {growth}, step {step}"));
            }
            assert!(search.statistics().rebuilds < STEPS / 3, "{rule:?}: {search:?}");
        }
    }
}

/// Skins grow as the root of the step, so four times the speed doubles them at the next rebuild.
pub fn the_skin_follows_the_latest_speed(world: &World) {
    let mut search = world.search(Domain::periodic([8.0; 3]).unwrap());
    let dots = dots(&uniform(&mut Rng::with_seed(7), 300, 8.0), 1.0, 1.0);
    let mut dealt = world.deal(&mut search, &dots, Layout::Balanced);
    let mut skin_after_rebuilds = |rebuilds: u64, speed: &dyn Fn(usize) -> f64| {
        for step in 0..60 {
            dealt.all.iter_mut().for_each(|dot| dot.position[0] += speed(step));
            Rule::Fixed(1.0).check(&mut search, &dealt, &format!("step {step}"));
            if search.statistics().rebuilds == rebuilds {
                break;
            }
        }
        search.statistics().skin
    };
    let slow = skin_after_rebuilds(2, &|_| 0.002);
    let fast = skin_after_rebuilds(3, &|step| if step < 10 { 0.002 } else { 0.008 });
    assert!(slow > 0.0 && (fast - 2.0 * slow).abs() < 1e-9, "{slow}, then {fast}");
}

pub fn kernels_in_turn_keep_their_ghosts(world: &World) {
    let mut search = world.search(Domain::periodic([8.0; 3]).unwrap());
    let dots = dots(&uniform(&mut Rng::with_seed(6), 500, 8.0), 1.2, 2.0);
    let mut dealt = world.deal(&mut search, &dots, Layout::Balanced);
    for round in 0..3 {
        for rule in [Rule::Target, Rule::Larger, Rule::Fixed(1.0), Rule::Fixed(2.0)] {
            dealt.all.iter_mut().for_each(|dot| dot.tag /= 2);
            rule.check(&mut search, &dealt, &format!("round {round}"));
        }
    }
    assert_eq!(search.statistics().rebuilds, 4);
}
