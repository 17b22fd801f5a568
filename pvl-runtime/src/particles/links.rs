//! Pairs of particles that the caller has marked with a number.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::ids::Id;
use crate::error::Error;

/// Pairs of particles, each with a number that a kernel reads as `pair.link`. That is zero for all other pairs.
///
/// Particles are named by their `#[pvl(id)]`, or by their indices if they have none. A link is the same from
/// both sides, and joins the nearest images only. Make the links once, and pass them at every step with
/// [`linked`](crate::linked). A clone shares its memory.
///
/// ```
/// use pvl_runtime::prelude::*;
/// use pvl_runtime::{Links, linked};
///
/// #[pair_kernel(cutoff = 9.0)]
/// fn unbonded(pair: Pair, _: &[f64; 2], _: &[f64; 2]) -> u32 {
///     if pair.link == 0 { 1 } else { 0 }
/// }
///
/// let chain = [0.0, 1.0, 2.0, 3.0].map(|x| [x, 0.0]);
/// let links = Links::from_bonds([[0, 1], [1, 2], [2, 3]], 2)?;
/// assert_eq!((links.between(0, 2), links.between(0, 3)), (2, 0));
/// assert_eq!(Search::default().run(unbonded::kernel(), &linked(&chain, &links))?, [1, 0, 0, 1]);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Links(Arc<Graph>);

/// A *node* is the place of a particle among the `ids`.
#[derive(Default, PartialEq, Eq)]
struct Graph {
    /// Of the rest. It comes first, so that different graphs soon compare unequal.
    digest: u64,
    /// Those that have a link, rising.
    ids: Vec<u64>,
    /// Where each node's partners end.
    ends: Vec<usize>,
    partners: Vec<Partner>,
}

/// The far end of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Partner {
    pub node: u32,
    pub link: u32,
}

impl Links {
    /// Gives each pair of ids its number. A pair may repeat, in either order, and the number zero is no link.
    ///
    /// # Errors
    /// If a particle is linked to itself, or a pair is given two different numbers.
    pub fn new<I: Id>(links: impl IntoIterator<Item = ([I; 2], u32)>) -> Result<Self, Error> {
        let mut directed = Vec::new();
        for (ids, link) in links {
            let [a, b] = ids.map(Id::widened);
            if a == b {
                return Err(Error::SelfLink { id: a });
            }
            directed.extend([([a, b], link), ([b, a], link)]);
        }
        directed.sort_unstable();
        directed.dedup();
        if let Some(&[(ids, first), (_, second)]) = directed.windows(2).find(|two| two[0].0 == two[1].0) {
            return Err(Error::ConflictingLinks { ids, links: [first, second] });
        }
        directed.retain(|&(_, link)| link != 0);

        let by_node = || directed.chunk_by(|a, b| a.0[0] == b.0[0]);
        let mut graph = Graph { ids: by_node().map(|links| links[0].0[0]).collect(), ..Graph::default() };
        Error::check_limit("the number of linked particles", graph.ids.len() as f64, u32::MAX.into())?;
        for links in by_node() {
            for &([_, id], link) in links {
                let node = graph.node(id).expect("each link was added from both sides") as u32;
                graph.partners.push(Partner { node, link });
            }
            graph.ends.push(graph.partners.len());
        }
        Ok(graph.into_links())
    }

    /// Links the particles that are up to `most_bonds` apart, with the number of bonds on the shortest path
    /// between them. Force fields take three.
    ///
    /// # Errors
    /// If a particle is bonded to itself.
    pub fn from_bonds<I: Id>(
        bonds: impl IntoIterator<Item: Borrow<[I; 2]>>,
        most_bonds: u32,
    ) -> Result<Self, Error> {
        let bonded = Self::new(bonds.into_iter().map(|ids| (*ids.borrow(), 1)))?;
        if most_bonds == 0 {
            return Ok(Self::default());
        }
        let mut graph = Graph { ids: bonded.0.ids.clone(), ..Graph::default() };
        let mut reached_from = vec![usize::MAX; graph.ids.len()];
        let mut queue = Vec::new();
        for start in 0..graph.ids.len() {
            reached_from[start] = start;
            queue.clear();
            queue.push(Partner { node: start as u32, link: 0 });
            let mut next = 0;
            while let Some(&near) = queue.get(next).filter(|near| near.link < most_bonds) {
                for &Partner { node, .. } in bonded.partners(near.node as usize) {
                    if std::mem::replace(&mut reached_from[node as usize], start) != start {
                        queue.push(Partner { node, link: near.link + 1 });
                    }
                }
                next += 1;
            }
            queue[1..].sort_unstable_by_key(|partner| partner.node);
            graph.partners.extend_from_slice(&queue[1..]);
            graph.ends.push(graph.partners.len());
        }
        Ok(graph.into_links())
    }

    /// The link between two particles, or zero.
    #[must_use]
    pub fn between<I: Id>(&self, a: I, b: I) -> u32 {
        let (Some(a), Some(b)) = (self.node(a.widened()), self.node(b.widened())) else { return 0 };
        let partners = self.partners(a);
        partners.binary_search_by_key(&(b as u32), |partner| partner.node).map_or(0, |at| partners[at].link)
    }

    /// Each link once, by rising ids, as [`new`](Self::new) takes them.
    pub fn iter(&self) -> impl Iterator<Item = ([u64; 2], u32)> {
        let ids = &self.0.ids;
        (0..ids.len()).flat_map(move |node| {
            let later = self.partners(node).iter().filter(move |partner| partner.node as usize > node);
            later.map(move |partner| ([ids[node], ids[partner.node as usize]], partner.link))
        })
    }

    /// The number of linked pairs.
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.partners.len() / 2
    }

    /// Whether no pair is linked.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.0.partners.is_empty()
    }

    /// The id of each node.
    pub(crate) fn ids(&self) -> &[u64] {
        &self.0.ids
    }

    pub(crate) fn node(&self, id: u64) -> Option<usize> {
        self.0.node(id)
    }

    #[inline]
    pub(crate) fn partners(&self, node: usize) -> &[Partner] {
        let Graph { ends, partners, .. } = &*self.0;
        &partners[node.checked_sub(1).map_or(0, |before| ends[before])..ends[node]]
    }

    /// The error for a node that is no particle.
    pub(crate) fn missing(&self, node: usize) -> Error {
        let partner = self.partners(node)[0].node as usize;
        Error::LinkToNoParticle { id: self.ids()[node], partner: self.ids()[partner] }
    }
}

impl Graph {
    fn node(&self, id: u64) -> Option<usize> {
        // Ids are often consecutive.
        let guess = id.wrapping_sub(*self.ids.first()?) as usize;
        if self.ids.get(guess) == Some(&id) { Some(guess) } else { self.ids.binary_search(&id).ok() }
    }

    fn into_links(mut self) -> Links {
        if !self.ids.is_empty() {
            let mut hasher = DefaultHasher::new();
            (&self.ids, &self.ends, &self.partners).hash(&mut hasher);
            self.digest = hasher.finish();
        }
        Links(Arc::new(self))
    }
}

impl Hash for Links {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.digest.hash(hasher);
    }
}

impl fmt::Debug for Links {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Links").field("len", &self.len()).finish_non_exhaustive()
    }
}
