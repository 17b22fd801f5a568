//! Prunes by the cut-offs of pairs of types.
//!
//! Types whose cut-offs are alike form a *class*, and two classes have the longest cut-off of their types. With one
//! class that is a fixed cut-off. With more, each block has targets of one class, so that a source's class alone
//! gives its cut-off, and each node of the tree knows the classes under it.

use crate::error::Error;
use crate::kernel::cutoff_table::CutoffTable;
use crate::simd::register::MAX_LANES;
use crate::space::labels::{ReadLabels, new_version, refresh};
use crate::space::sorted::SortedSet;
use crate::space::tree::BOUNDED_LEAF;

/// A node's classes are the bits of a byte.
pub const MOST_CLASSES: usize = 8;
/// Each class caches a block's sources once more, which pays only for cut-offs that differ by more than this factor.
const ALIKE: f64 = 1.3;
/// Cut-offs below this share of the typical one have too few pairs to be told apart.
const NEGLIGIBLE: f64 = 0.5;

/// A table, with the types that it was applied to. The classes stay the same while this does.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassStamp {
    table: CutoffTable,
    types_version: u64,
}

/// How to read the types of one side.
pub struct TypeReader<'a> {
    pub count: usize,
    pub read: &'a ReadLabels<'a>,
}

/// The types of a call's targets or sources.
#[derive(Debug, Default)]
struct Side {
    /// In input order.
    types: Vec<u64>,
    /// In sorted order, and padded by a vector.
    classes: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Classes {
    /// Absent unless all else has been brought up to date.
    pub stamp: Option<ClassStamp>,
    /// Empty if the targets have the types that they have as sources.
    targets: Side,
    sources: Side,
    of_types: Vec<u8>,
    /// For each node of the sources' tree, a bit for each class in it.
    of_nodes: Vec<u8>,
    count: usize,
    cutoffs: [[f64; MOST_CLASSES]; MOST_CLASSES],
    /// Among the types that are present.
    pub longest_cutoff: f64,
    /// That of the most frequent pair of types that has one.
    pub typical_cutoff: f64,
}

impl Classes {
    /// Reads and checks the types, and groups them anew if they or the table have changed.
    pub fn refresh(
        &mut self,
        table: &CutoffTable,
        targets: TypeReader<'_>,
        sources: TypeReader<'_>,
    ) -> Result<(), Error> {
        let earlier = self.stamp.take();
        let has_changed = refresh(&mut self.targets.types, targets.count, targets.read)
            | refresh(&mut self.sources.types, sources.count, sources.read);
        let version = earlier.as_ref().filter(|_| !has_changed).map(|stamp| stamp.types_version);
        let stamp =
            Some(ClassStamp { table: table.clone(), types_version: version.unwrap_or_else(new_version) });
        if stamp != earlier {
            let mut populations = vec![0_usize; table.types()];
            for side in [&self.targets, &self.sources] {
                for (particle, &kind) in side.types.iter().enumerate() {
                    populations[table.check(particle, kind)? as usize] += 1;
                }
            }
            self.group(table, &populations);
        }
        self.stamp = stamp;
        Ok(())
    }

    /// Each class starts from the type that is least like those before, until all are like one of them.
    fn group(&mut self, table: &CutoffTable, populations: &[usize]) {
        let present: Vec<usize> = (0..populations.len()).filter(|&kind| populations[kind] > 0).collect();
        let pairs =
            || present.iter().flat_map(|&a| present.iter().map(move |&b| (a, b, table.between(a, b))));
        let most_frequent =
            pairs().filter(|pair| pair.2 > 0.0).max_by_key(|&(a, b, _)| populations[a] * populations[b]);
        let (mut founder, _, typical_cutoff) = most_frequent.unwrap_or_default();
        let floor = (NEGLIGIBLE * typical_cutoff).max(f64::MIN_POSITIVE);
        let unlikeness = |a: usize, b: usize| {
            let ratios = present
                .iter()
                .map(|&other| table.between(a, other).max(floor) / table.between(b, other).max(floor));
            ratios.map(|ratio| ratio.max(ratio.recip())).fold(1.0, f64::max)
        };

        self.of_types.clear();
        self.of_types.resize(populations.len(), 0);
        let mut from_founders = vec![f64::INFINITY; populations.len()];
        self.count = 0;
        while self.count < MOST_CLASSES {
            for &kind in &present {
                let from_this = unlikeness(kind, founder);
                if from_this < from_founders[kind] {
                    from_founders[kind] = from_this;
                    self.of_types[kind] = self.count as u8;
                }
            }
            self.count += 1;
            let least_alike =
                present.iter().copied().max_by(|&a, &b| from_founders[a].total_cmp(&from_founders[b]));
            let Some(next) = least_alike.filter(|&kind| from_founders[kind] > ALIKE) else { break };
            founder = next;
        }

        self.cutoffs = Default::default();
        for (a, b, cutoff) in pairs() {
            let of_classes = &mut self.cutoffs[usize::from(self.of_types[a])][usize::from(self.of_types[b])];
            *of_classes = of_classes.max(cutoff);
        }
        self.longest_cutoff = self.cutoffs.as_flattened().iter().copied().fold(0.0, f64::max);
        self.typical_cutoff = typical_cutoff;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Takes the order and the tree of the sets, which have the particles whose types were read.
    pub fn follow(&mut self, targets: &SortedSet, sources: &SortedSet) {
        for (side, set) in [(&mut self.targets, targets), (&mut self.sources, sources)] {
            side.classes.clear();
            if !side.types.is_empty() {
                let class = |&index: &u32| u32::from(self.of_types[side.types[index as usize] as usize]);
                side.classes.extend(set.order.iter().map(class).chain([0; MAX_LANES]));
            }
        }
        let nodes = &sources.tree.nodes;
        self.of_nodes.resize(nodes.len(), 0);
        for (id, node) in nodes.iter().enumerate().rev() {
            self.of_nodes[id] = if node.len() > BOUNDED_LEAF {
                self.of_nodes[id + 1] | self.of_nodes[node.right as usize]
            } else {
                self.sources.classes[node.range()].iter().fold(0, |bits, class| bits | 1 << class)
            };
        }
    }

    /// The class of a sorted target.
    #[inline]
    pub fn of_target(&self, target: u32) -> usize {
        let side = if self.targets.types.is_empty() { &self.sources } else { &self.targets };
        side.classes[target as usize] as usize
    }

    pub fn seen_from(&self, class: usize) -> ClassReaches<'_> {
        ClassReaches { classes: self, by_class: &self.cutoffs[class] }
    }
}

/// The cut-offs of one class of targets, which stand in for the reaches of the sources.
#[derive(Clone, Copy)]
pub struct ClassReaches<'a> {
    classes: &'a Classes,
    pub by_class: &'a [f64; MOST_CLASSES],
}

impl ClassReaches<'_> {
    pub fn least(&self) -> f64 {
        self.by_class[..self.classes.count].iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The length that sets the accuracy of distances.
    pub fn typical(&self) -> f64 {
        self.classes.typical_cutoff
    }

    /// The greatest under a node of the sources' tree.
    #[inline]
    pub fn of_node(&self, id: u32) -> f64 {
        let bits = self.classes.of_nodes[id as usize];
        let present = (0..self.classes.count).filter(|class| bits >> class & 1 != 0);
        present.map(|class| self.by_class[class]).fold(0.0, f64::max)
    }

    /// The classes of the sorted sources from `at` on.
    #[inline(always)]
    pub fn classes_from(&self, at: usize) -> &[u32; MAX_LANES] {
        self.classes.sources.classes[at..].first_chunk().expect("the classes are padded by a vector")
    }
}
