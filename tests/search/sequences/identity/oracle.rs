//! One call on sites, and what brute force expects of it.

use std::collections::{BTreeMap, BTreeSet};

use pvl_runtime::prelude::*;
use pvl_runtime::{ArgMin, CutoffTable, Reduce};

use super::super::model::{Near, Precision, Roles, Scene};
use super::kernels::{Kernel, Outputs, Site, next, seen};
use crate::common::pairs::{Listed, Point, Rule};

/// An image that is less than this farther than the nearest may be taken to tie with it.
const TIE: f64 = 1e-6;

pub struct Call {
    pub kernel: Kernel,
    /// The roles and the domain, with the sites as points.
    pub scene: Scene,
    pub targets: Vec<Site>,
    pub sources: Vec<Site>,
    /// By the lower id and the higher.
    pub links: BTreeMap<[u64; 2], u32>,
}

/// A pair, and what its target may see of it.
struct Sight {
    near: Near,
    values: [u32; 2],
}

fn length(near: &Near) -> f64 {
    Vec3::from(near.d).norm()
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Call {
    fn is_half(&self) -> bool {
        self.kernel.is_symmetric() && !self.scene.has_two_sets()
    }

    fn pairs(&self, scene: &Scene, rule: Rule) -> Vec<Near> {
        let precision = if self.kernel.is_symmetric() { Precision::Single } else { Precision::Double };
        let mut pairs = Vec::new();
        scene.for_each_pair(rule, scene.blur(precision.band()), |near| pairs.push(near));
        pairs
    }

    /// The pairs of a kernel with memory.
    pub fn contacts(&self) -> Vec<Near> {
        let Kernel::Age { cutoff, .. } = self.kernel else {
            let halve = |point: &mut Point| point.reach *= 0.5;
            let mut scene = self.scene.clone();
            scene.sources.iter_mut().for_each(halve);
            if let Roles::Between(targets) = &mut scene.roles {
                targets.iter_mut().for_each(halve);
            }
            return self.pairs(&scene, Rule::Sum);
        };
        self.pairs(&self.scene, Rule::Fixed(cutoff))
    }

    /// Whether the longest cut-off reaches half of the way to an image of some point, or nearly.
    pub fn reaches_half_the_box(&self) -> bool {
        let longest = |sites: &[Site]| sites.iter().map(|site| site.reach).fold(0.0, f64::max);
        let span = match self.kernel {
            Kernel::Look { .. } => return false,
            Kernel::Age { cutoff, .. } => 2.0 * cutoff,
            Kernel::AgeBothWays { .. } => longest(&self.targets) + longest(&self.sources),
        };
        let lone = Scene {
            sources: vec![Point { position: [0.0; 3], reach: 0.0 }],
            roles: Roles::All,
            ..self.scene
        };
        !self.pairs(&lone, Rule::Fixed(1.0001 * span)).is_empty()
    }

    /// Returns the number of ordered pairs.
    pub fn check(&self, before: &Outputs, after: &Outputs) -> Result<usize, String> {
        match &self.kernel {
            Kernel::Look { cutoffs, wants_pairs, .. } => {
                let sights = self.sights(cutoffs);
                self.check_surveys(&sights, after)?;
                if *wants_pairs {
                    self.check_pairs(&sights, after)?;
                }
                Ok(sights.len())
            }
            Kernel::Age { is_read_only: true, .. } => {
                ensure(before == after, || "the memory has changed".into()).map(|()| 0)
            }
            _ => self.check_memory(before, after),
        }
    }

    /// By rising target, source and shift.
    fn sights(&self, cutoffs: &CutoffTable) -> Vec<Sight> {
        let mut sights = Vec::new();
        for images in
            self.pairs(&self.scene, Rule::Fixed(cutoffs.longest())).chunk_by(|a, b| (a.i, a.j) == (b.i, b.j))
        {
            let [i, j] = [self.targets[images[0].i], self.sources[images[0].j]];
            let cutoff = cutoffs.between(i.kind, j.kind);
            let link = self.links.get(&[i.id.min(j.id), i.id.max(j.id)]).copied().unwrap_or(0);
            let nearest = images.iter().map(length).fold(f64::INFINITY, f64::min);
            for near in images.iter().filter(|near| cutoff > 0.0 && length(near) < cutoff + near.blur) {
                let values = [0.0, TIE]
                    .map(|tie| seen(j.id, if length(near) <= nearest + tie { link } else { 0 }, near.shift));
                sights.push(Sight {
                    near: Near { is_sure: length(near) < cutoff - near.blur, ..*near },
                    values,
                });
            }
        }
        sights
    }

    fn check_surveys(&self, mut sights: &[Sight], outputs: &Outputs) -> Result<(), String> {
        let is_target = self.scene.target_flags();
        ensure(outputs.surveys.len() == self.scene.output_count(), || "the outputs are not resized".into())?;
        for (i, survey) in outputs.surveys.iter().enumerate().filter(|&(i, _)| is_target[i]) {
            let own = sights.split_off(..sights.partition_point(|sight| sight.near.i == i)).unwrap();
            let sure = || own.iter().filter(|sight| sight.near.is_sure);
            let least: u32 = sure().map(|sight| sight.values[0].min(sight.values[1])).sum();
            let most: u32 = own.iter().map(|sight| sight.values[0].max(sight.values[1])).sum();
            ensure((least..=most).contains(&survey.sum), || {
                format!("{i} has {survey:?}, not {least} to {most}")
            })?;

            let ArgMin { value, index } = survey.least;
            let is_seen = own.iter().any(|sight| sight.near.j == index && sight.values.contains(&value));
            let is_beaten =
                sure().any(|sight| (sight.values[0].max(sight.values[1]), sight.near.j) < (value, index));
            ensure((is_seen || survey.least == Reduce::EMPTY) && !is_beaten, || {
                format!("{i} has the wrong {:?}", survey.least)
            })?;
        }
        Ok(())
    }

    fn check_pairs(
        &self,
        sights: &[Sight],
        Outputs { pairs, pairs_both_ways: both, .. }: &Outputs,
    ) -> Result<(), String> {
        let mut found: Vec<(Listed, u32)> = match self.kernel.is_symmetric() {
            true => (0..both.i.len())
                .map(|at| ((both.i[at], both.j[at], both.shifts[at]), both.values[at].i))
                .collect(),
            false => (0..pairs.i.len())
                .map(|at| ((pairs.i[at], pairs.j[at], pairs.shifts[at]), pairs.values[at]))
                .collect(),
        };
        ensure(found.is_sorted(), || "the pairs are out of order".into())?;
        if self.is_half() {
            let is_target = self.scene.target_flags();
            for at in (0..both.i.len()).filter(|&at| is_target[both.j[at]]) {
                let (i, j, shift) = found[at].0;
                ensure((i, [0; 3]) < (j, shift), || format!("{:?} is the wrong way round", found[at]))?;
                found.push(((j, i, shift.map(|boxes| -boxes)), both.values[at].j));
            }
            found.sort_unstable();
        }
        let mut rest = found.into_iter().peekable();
        for Sight { near, values } in sights {
            let pair = rest.next_if(|(listed, _)| *listed == (near.i, near.j, near.shift));
            let is_right = pair.map_or(!near.is_sure, |(_, value)| values.contains(&value));
            ensure(is_right, || format!("{near:?} has {pair:?}, not {values:?}"))?;
        }
        rest.next().map_or(Ok(()), |pair| Err(format!("{pair:?} is there twice, or is out of range")))
    }

    /// The memory before the call was checked after an earlier one.
    fn check_memory(&self, before: &Outputs, after: &Outputs) -> Result<usize, String> {
        let past: BTreeMap<_, _> = before.memory.rows().into_iter().collect();
        let rows = after.memory.rows();
        let mut found: BTreeMap<_, _> = rows.iter().copied().collect();
        ensure(found.len() == rows.len() && rows.len() == after.memory.len(), || {
            "a pair has two rows".into()
        })?;

        let contacts = self.contacts();
        let mut visited = BTreeSet::new();
        for near in &contacts {
            let [i, j] = [self.targets[near.i].id, self.sources[near.j].id];
            let ids = if self.is_half() { [i.min(j), i.max(j)] } else { [i, j] };
            if visited.insert(ids) {
                let expected = next(past.get(&ids).copied().unwrap_or_default(), ids[0], ids[1]);
                let row = found.remove(&ids);
                ensure(row == expected || row.is_none() && !near.is_sure, || {
                    format!("{ids:?} has {row:?}, not {expected:?}")
                })?;
            }
        }

        let mut resting = BTreeMap::new();
        if let Roles::Active(_) = self.scene.roles {
            let is_target: BTreeMap<_, _> =
                self.sources.iter().map(|site| site.id).zip(self.scene.target_flags()).collect();
            let rests = |ids: &[u64; 2]| match ids.map(|id| is_target.get(&id)) {
                [Some(false), Some(&j_is_target)] => !(j_is_target && self.is_half()),
                _ => false,
            };
            resting.extend(past.into_iter().filter(|(ids, _)| rests(ids)));
        }
        ensure(found == resting, || format!("the pairs not visited are {found:?}, not {resting:?}"))?;
        Ok(contacts.len())
    }
}
