//! Variables, branches, patterns and loops.

use pvl_runtime::prelude::*;

use crate::sample::{Phase, Sample, check, check_exactly};

const OFFSET: f32 = 0.25;
const HEAVIEST: u8 = 7;

#[derive(Clone, Copy, Default, Lanewise)]
struct Span {
    low: f32,
    high: f32,
}

#[pair_kernel(cutoff = 1.0)]
fn variables(pair: Pair, i: &Sample, j: &Sample, scale: f32) -> [f32; 10] {
    const HALF: f32 = 0.5;
    let mut sum = pair.r + OFFSET;
    sum += j.mass;
    sum *= scale;
    sum -= HALF * i.mass;
    sum /= j.radius;

    let before = scale * pair.r;
    let scale = 3.0 * scale;
    let shadowed = {
        let scale = scale + j.mass;
        scale * scale
    };

    let (mut near, mut far) = (i.mass, j.mass);
    if near > far {
        (near, far) = (far, near);
    }
    let Sample { radius, velocity, .. } = *j;
    let [x, _, z] = velocity.to_array();
    let mut span = Span { high: far, ..Span::default() };
    if j.is_fixed {
        span.low = near;
    }
    let Span { low, high: top } = span;

    let late;
    if j.kind < 2 {
        late = 1.0;
    } else if j.kind < 4 && i.is_fixed || j.mass > 1.3 {
        late = radius;
    } else if !i.is_fixed {
        late = 5.0;
    } else {
        late = 7.0 + pair.r;
    }

    let mut count = 0.0;
    let both = j.is_fixed && {
        count += 1.0;
        j.kind > 3
    };
    let either = j.mass > 1.0 || {
        count += 2.0;
        both
    };
    count += {
        count *= 2.0;
        f32::from(either)
    };
    [sum, before, shadowed + scale, near, x, z, low, top, late, count]
}

#[test]
fn variables_branches_and_short_circuits() {
    check(variables::kernel(2.0));
}

#[lanewise]
fn halved(number: i32) -> Option<i32> {
    if number % 2 == 0 { Some(number / 2) } else { None }
}

#[lanewise]
fn quartered(number: i32) -> Option<i32> {
    halved(halved(number)?)
}

#[pair_kernel(cutoff = 1.0)]
fn patterns(_: Pair, i: &Sample, j: &Sample) -> [i32; 9] {
    let by_number = match j.kind {
        0 => 10,
        1 | 3 => 20,
        small @ 2..=4 => i32::from(small),
        HEAVIEST => 50,
        other if other > i.kind => 60,
        _ => 70,
    };
    let by_phase = match (i.phase, j.phase) {
        (Phase::Solid, Phase::Solid) => 1,
        (_, Phase::Liquid) | (Phase::Liquid, _) => 2,
        (own, other) => own as i32 - other as i32,
    };
    let by_target = match i.kind {
        0..3 => by_number,
        own => i32::from(own + j.kind),
    };
    let number = i32::from(i.kind) - i32::from(j.kind);
    let by_sign = match number {
        ..-1 => 3,
        -1 => 5,
        0.. => 8,
    };
    let by_option = match halved(number) {
        Some(0) => 100,
        Some(half) => half,
        None => -100,
    };
    let charged = if let Some(own) = i.charge
        && own > 0.2
        && let Some(other) = j.charge
    {
        (100.0 * other) as i32
    } else {
        -1
    };
    let tests = i32::from(matches!(j.phase, Phase::Solid | Phase::Vapour))
        + 2 * i32::from((2..5).contains(&j.kind))
        + 4 * i32::from(j.charge.is_some())
        + 8 * i32::from(i.phase == j.phase);
    let Some(half) = halved(by_number) else { return [1; 9] };
    [by_number, by_phase, by_target, by_sign, by_option, charged, tests, half, quartered(number).unwrap_or(9)]
}

#[test]
fn patterns_and_options() {
    check_exactly(patterns::kernel());
}

#[pair_kernel(cutoff = 1.0)]
fn loops(_: Pair, i: &Sample, j: &Sample, weights: &[u32]) -> [u32; 9] {
    let (own, other) = (u32::from(i.kind), u32::from(j.kind));
    let mut results = [0; 9];
    for (k, &weight) in weights.iter().enumerate() {
        results[0] += weight * other + k as u32;
    }
    for k in own..other {
        results[1] += k;
    }
    for k in u8::MAX - j.kind..=u8::MAX {
        results[2] += u32::from(k);
    }

    let mut number = 1 + own + 8 * other;
    while number != 1 {
        number = if number & 1 == 0 { number >> 1 } else { 3 * number + 1 };
        results[3] += 1;
    }

    let mut root = 0;
    results[4] = loop {
        if root * root > 9 * other {
            break 10 * root;
        }
        root += 1;
    };

    'rows: for row in 0..6 {
        for column in 0.. {
            if column > row {
                continue 'rows;
            } else if column == own {
                continue;
            } else if row + column == other + 3 {
                break 'rows;
            } else if row * column == other + 1 {
                break;
            }
            results[5] += 1 + column;
        }
        results[5] += 100;
    }

    results[6] = 'found: {
        for candidate in [own, other, own + other] {
            if candidate % 3 == 1 {
                break 'found candidate;
            }
        }
        77
    };

    let mut rest = 4 + 4 * other as i32;
    while let Some(half) = halved(rest) {
        rest = half;
        results[7] += 1;
    }

    for k in 0..other {
        if k * own == 6 {
            return results;
        }
        results[8] += 2;
    }
    results[8] += 1000;
    results
}

#[test]
fn loops_with_every_way_out() {
    check_exactly(loops::kernel(&[3, 1, 4]));
}
