//! Pairs keep their identities across ranks.

use fastrand::Rng;
use pvl_runtime::prelude::*;
use pvl_runtime::{ArgMin, CutoffTable, Links, linked};

use crate::common::chains::Chains;
use crate::common::{jittered, uniform};
use crate::world::{LAYOUTS, Layout, World};

#[derive(Clone, Copy, Particle)]
struct Site {
    #[pvl(position)]
    position: [f64; 3],
    #[pvl(id)]
    id: u32,
}

#[pair_kernel(cutoff = 1.7, symmetric)]
fn link_sums(pair: Pair<f64>, i: &Site, j: &Site) -> Each<u32> {
    Each { i: pair.link * (j.id + 1), j: pair.link * (i.id + 1) }
}

#[pair_kernel(cutoff = 1.7)]
fn without_ids(pair: Pair<f64>, _: &[f64; 3], _: &[f64; 3]) -> u32 {
    pair.link
}

fn sites(positions: &[[f64; 3]]) -> Vec<Site> {
    positions.iter().zip(0..).map(|(&position, id)| Site { position, id }).collect()
}

fn chain(count: u32, most_bonds: u32) -> Links {
    Links::from_bonds((1..count).map(|id| [id - 1, id]), most_bonds).unwrap()
}

pub fn chains_match_lammps(world: &World) {
    let Some(chains) = Chains::read() else { return };
    let mut search = world.search(chains.domain);
    for layout in LAYOUTS {
        let dealt = world.deal(&mut search, &chains.atoms, layout);
        let (forces, _, energy, _) = search.run(chains.kernel, &linked(dealt.mine(), &chains.links)).unwrap();
        chains.assert_match(dealt.mine(), &forces, energy);
    }
}

pub fn links_follow_the_ids_through_any_change(world: &World) {
    let random = &mut Rng::with_seed(21);
    let domain = Domain::periodic([7.0; 3]).unwrap();
    let mut search = world.search(domain);
    let mut dealt = world.deal(&mut search, &sites(&jittered(random, 7, 0.3)), Layout::Balanced);
    let mut links = chain(343, 3);
    for _ in 0..120 {
        match random.u8(..30) {
            0 => links = chain(343, random.u32(..9)),
            1 => dealt = world.deal(&mut search, &dealt.all, LAYOUTS[random.usize(..3)]),
            2 => {
                let [a, b] = [0; 2].map(|_| random.usize(..343));
                (dealt.all[a].id, dealt.all[b].id) = (dealt.all[b].id, dealt.all[a].id);
            }
            _ => dealt.all.iter_mut().for_each(|site| site.position[random.usize(..3)] += 0.01),
        }
        let sums = search.run(link_sums::kernel(), &linked(dealt.mine(), &links)).unwrap();
        let exact = |i: &Site| {
            let is_near = |j: &&Site| {
                let d = [0, 1, 2].map(|axis| i.position[axis] - j.position[axis]);
                Vec3::from(d.map(|d| d - 7.0 * (d / 7.0).round())).norm() < 1.7
            };
            let partners = dealt.all.iter().filter(|j| i.id.abs_diff(j.id) < 9).filter(is_near);
            partners.map(|j| links.between(i.id, j.id) * (j.id + 1)).sum::<u32>()
        };
        assert_eq!(sums, dealt.mine().iter().map(exact).collect::<Vec<_>>());
    }
    assert!(search.statistics().rebuilds < 60);
}

pub fn bad_links_are_named_on_every_rank(world: &World) {
    let positions = uniform(&mut Rng::with_seed(22), 60, 20.0);
    let mut search = world.search(Domain::open());
    let mut dealt = world.deal(&mut search, &sites(&positions), Layout::Balanced);
    let mut refusal = |sites: &[Site], links: &Links| {
        search.run(link_sums::kernel(), &linked(sites, links)).unwrap_err().to_string()
    };
    assert!(refusal(dealt.mine(), &chain(61, 1)).contains("no particle has the id 60"));
    if world.ranks > 1 {
        assert!(refusal(dealt.mine(), &chain(60 - world.rank as u32, 1)).contains("the ranks differ"));
    }
    let id = dealt.all[0].id;
    dealt.all[59].id = id;
    assert!(refusal(dealt.mine(), &chain(60, 1)).contains(&format!("both have the id {id}")));
    let error =
        search.run(without_ids::kernel(), &linked(dealt.part(&positions), &chain(60, 1))).unwrap_err();
    assert!(error.to_string().contains("#[pvl(id)]"));
}

/// One site in fifty is of the second type.
#[lanewise]
fn kind(id: u32) -> u32 {
    u32::from(id % 50 == 7)
}

#[pair_kernel(cutoff = cutoffs.between(kind(i.id), kind(j.id)), symmetric, image = image)]
fn typed(
    pair: Pair<f64>,
    i: &Site,
    j: &Site,
    image: [i32; 3],
    cutoffs: &CutoffTable,
) -> (Equal<u32>, Opposite<[i32; 3]>, Each<ArgMin<f64>>) {
    let nearest =
        Each { i: ArgMin { value: pair.r, index: pair.j }, j: ArgMin { value: pair.r, index: pair.i } };
    (Equal(1), Opposite(image), nearest)
}

pub fn types_images_and_indices_are_those_of_one_process(world: &World) {
    let random = &mut Rng::with_seed(23);
    let domain = Domain::periodic([12.0; 3]).unwrap();
    let mut search = world.search(domain);
    let mut dealt = world.deal(&mut search, &sites(&uniform(random, 1000, 30.0)), Layout::Balanced);
    for cutoffs in [[1.0, 1.1, 0.9], [1.0, 1.0, 7.0], [1.2, 4.0, 0.0]] {
        let table = CutoffTable::new(2, |a, b| cutoffs[a + b]).unwrap();
        for step in 0..6 {
            dealt.all.iter_mut().for_each(|site| site.position[random.usize(..3)] += 0.01);
            if step == 4 {
                dealt.all.iter_mut().for_each(|site| site.id += 1);
            }
            let (counts, images, nearest) = search.run(typed::kernel(&table), dealt.mine()).unwrap();
            let whole = Search::new(domain).run(typed::kernel(&table), &dealt.all[..]).unwrap();
            assert_eq!((&counts[..], &images[..]), (dealt.part(&whole.0), dealt.part(&whole.1)));
            assert!(
                nearest
                    .iter()
                    .zip(dealt.part(&whole.2))
                    .all(|(found, expected)| found.index == expected.index)
            );
        }
    }
    let table = CutoffTable::new(1, |_, _| 1.0).unwrap();
    let error = search.run(typed::kernel(&table), dealt.mine()).unwrap_err();
    assert!(error.to_string().contains("has the type 1, beyond the 1 types") && error.particle().is_some());
}
