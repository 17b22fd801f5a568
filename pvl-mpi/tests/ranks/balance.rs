//! Bisection and migration.

use std::convert::Infallible;

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::{jittered, plummer};
use crate::world::World;

pub fn counts_are_even_and_columns_stay_together(world: &World) {
    let random = &mut Rng::with_seed(8);
    let systems: [Vec<[f64; 3]>; 5] = [
        plummer(random, 5003),
        jittered(random, 7, 0.0),
        vec![[1.0; 3]; 301],
        plummer(random, 2),
        Vec::new(),
    ];
    let name = |id: usize| "x".repeat(id % 5);
    for all in &systems {
        for domain in [Domain::open(), Domain::periodic([7.0; 3]).unwrap()] {
            let mut search = world.search(domain);
            // Rank 1 starts with nothing, and rank 0 with its share too.
            let first_owner = |id: usize| Some(id % world.ranks).filter(|&rank| rank != 1).unwrap_or(0);
            let mut ids: Vec<usize> = (0..all.len()).filter(|&id| first_owner(id) == world.rank).collect();
            let mut positions: Vec<[f64; 3]> = ids.iter().map(|&id| all[id]).collect();
            let mut names: Vec<String> = ids.iter().map(|&id| name(id)).collect();

            let migration = search.balance(&positions).unwrap();
            migration.apply(&mut positions).unwrap();
            migration.apply(&mut ids).unwrap();
            let pack = |name: &String| Ok::<_, Infallible>(name.clone().into_bytes());
            migration.apply_with(&mut names, pack, |bytes| String::from_utf8(bytes.to_vec())).unwrap();

            assert!((all.len() / world.ranks..=all.len().div_ceil(world.ranks)).contains(&ids.len()));
            assert_eq!(positions, ids.iter().map(|&id| all[id]).collect::<Vec<_>>());
            assert_eq!(names, ids.iter().map(|&id| name(id)).collect::<Vec<_>>());
            let mut copies = vec![0; all.len()];
            ids.iter().for_each(|&id| copies[id] += 1);
            assert_eq!(world.sums(&copies), vec![1; all.len()]);

            let before = positions.clone();
            search.balance(&before).unwrap().apply(&mut positions).unwrap();
            // Only the lattice has distinct points that tie, which may change places.
            assert!(positions == before || all.len() == 343, "a balanced system moved again");
        }
    }
}
