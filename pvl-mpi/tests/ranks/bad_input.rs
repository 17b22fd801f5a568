//! A fault on one rank is the same fault on all, and the search goes on working.

use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use pvl_mpi::{DistributedSearch, Error};
use pvl_runtime::prelude::*;

use crate::common::uniform;
use crate::dots::{Dot, POISON, Rule, by_source, by_target, dots, fixed};
use crate::world::{Dealt, Layout, World};

fn system(world: &World) -> (DistributedSearch, Dealt<Dot>) {
    let mut search = world.search(Domain::periodic([6.0; 3]).unwrap());
    let dots = dots(&uniform(&mut Rng::with_seed(9), 300, 6.0), 1.5, 1.2);
    let dealt = world.deal(&mut search, &dots, Layout::Balanced);
    (search, dealt)
}

/// Also checks that the message is the same on all ranks.
#[track_caller]
fn refusal(world: &World, result: Result<impl Debug, Error>, words: &str) -> Error {
    let error = result.unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
    let checksum = error.to_string().bytes().fold(0, |sum, byte| (31 * sum + usize::from(byte)) % 1_000_003);
    assert_eq!(world.sums(&[checksum]), [world.ranks * checksum], "{error}");
    error
}

pub fn bad_values_on_one_rank(world: &World) {
    let (mut search, dealt) = system(world);
    let last = Some(world.ranks - 1);
    let faults: [(fn(&mut Dot), _); 5] = [
        (|dot| dot.position[1] = f64::NAN, "particle 3 is at"),
        (|dot| dot.position[2] = f64::INFINITY, "particle 3 is at"),
        (|dot| dot.reach = -1.0, "the cut-off of particle 3 is -1.0"),
        (|dot| dot.reach = f64::NAN, "the cut-off of particle 3 is NaN"),
        (|dot| dot.reach = 6e6, "periodic images"),
    ];
    for (spoil, words) in faults {
        let mut own = dealt.mine().to_vec();
        if world.is_last() {
            spoil(&mut own[3]);
        }
        // With no ghosts yet, and then with ghosts to reuse.
        for _ in 0..2 {
            let (mut tags, mut pairs) = (vec![5], 5);
            let error = refusal(
                world,
                search.run_into(by_target::kernel(), &own[..], (&mut tags, &mut pairs)),
                words,
            );
            assert_eq!((tags, pairs), (vec![5], 5));
            if words.contains("particle 3") {
                assert_eq!((error.rank(), error.particle()), (last, Some(3)));
            }
            Rule::Target.check(&mut search, &dealt, words);
        }
        if words.contains("is at") {
            assert_eq!(refusal(world, search.balance(&own), words).rank(), last);
        }
    }

    let (mut tags, mut pairs) = (vec![5; dealt.own.len() + usize::from(world.is_last())], 5);
    let result = search.run_into(by_target::kernel(), dealt.mine(), (&mut tags[..], &mut pairs));
    assert_eq!(refusal(world, result, "a per-particle output has").rank(), last);
    assert!(tags.iter().all(|&tag| tag == 5) && pairs == 5);

    let radius = if world.is_last() { -1.0 } else { 1.0 };
    assert_eq!(
        refusal(world, search.run(fixed::kernel(radius), dealt.mine()), "the cut-off is -1.0").rank(),
        last
    );

    let own_result = if world.is_last() { Err("no such file") } else { Ok(()) };
    assert_eq!(refusal(world, search.agree(own_result), "no such file").rank(), last);
    assert_eq!(refusal(world, search.agree(Err::<(), _>(world.rank)), "on rank 0, 0").rank(), Some(0));
    assert_eq!(search.agree(Ok::<_, Error>(world.rank)), Ok(world.rank));
}

pub fn ranks_that_differ(world: &World) {
    const WORDS: &str = "the ranks differ";
    let (mut search, dealt) = system(world);
    let (own, is_odd_one) = (dealt.mine(), world.is_last());

    refusal(world, search.run(fixed::kernel(if is_odd_one { 1.1 } else { 1.0 }), own), WORDS);
    let result =
        if is_odd_one { search.run(by_source::kernel(), own) } else { search.run(by_target::kernel(), own) };
    refusal(world, result, WORDS);
    let result = if is_odd_one {
        search.balance(own).map(drop)
    } else {
        search.run(by_target::kernel(), own).map(drop)
    };
    refusal(world, result, WORDS);
    let result = if is_odd_one {
        search.run_into(by_source::kernel(), own, Skip)
    } else {
        search.run(by_source::kernel(), own).map(drop)
    };
    refusal(world, result, WORDS);

    let domain = *search.domain();
    search.set_domain(if is_odd_one { Domain::open() } else { domain });
    refusal(world, search.run(by_target::kernel(), own), WORDS);
    refusal(world, search.balance(own), WORDS);
    search.set_domain(domain);
    Rule::Target.check(&mut search, &dealt, "after the ranks differed");
}

pub fn failed_migrations_move_nothing(world: &World) {
    let (mut search, dealt) = system(world);
    let scattered = world.deal(
        &mut search,
        &dots(&uniform(&mut Rng::with_seed(10), 99, 6.0), 1.0, 1.0),
        Layout::Scattered,
    );
    let migration = search.balance(scattered.mine()).unwrap();
    let before = vec![world.rank; scattered.own.len()];

    let mut values = before.clone();
    let unless_last = || if world.is_last() { Err("it is corrupt") } else { Ok(Vec::new()) };
    let result = migration.apply_with(&mut values, |_| unless_last(), |_| Ok::<_, Error>(0));
    assert!(refusal(world, result, "packing a value failed: it is corrupt").particle().is_some());
    let result =
        migration.apply_with(&mut values, |_| Ok::<_, Error>(Vec::new()), |_| unless_last().map(|_| 0));
    refusal(world, result, "unpacking a value failed: it is corrupt");
    let result = if world.is_last() {
        migration.apply(&mut vec![0.0; before.len()])
    } else {
        migration.apply(&mut values)
    };
    refusal(world, result, "the ranks differ");
    assert_eq!(values, before);

    values.truncate(before.len() - usize::from(world.is_last()));
    refusal(world, migration.apply(&mut values), "values are to migrate with");
    assert!(before.starts_with(&values));
    Rule::Sum.check(&mut search, &dealt, "after failed migrations");
}

pub fn a_panic_reaches_every_rank(world: &World) {
    let (mut search, dealt) = system(world);
    let mut own = dealt.mine().to_vec();
    if world.is_last() {
        // Two dots that pair with each other, and are ghosts on no rank.
        own.extend(dots(&[[100.0; 3]; 2], 1.0, 1.0).into_iter().map(|dot| Dot { tag: POISON, ..dot }));
    }
    search.set_domain(Domain::open());

    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| search.run(by_target::kernel(), &own[..])));
    panic::set_hook(hook);
    let panic = outcome.unwrap_err();
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    assert!(message.unwrap().contains("a poisoned dot"), "{message:?}");
    Rule::Target.check(&mut search, &dealt, "after a panic");
}
