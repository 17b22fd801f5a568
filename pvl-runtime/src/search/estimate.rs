//! A first guess at the radius that holds some number of neighbours, from the tree alone.

use crate::space::tree::{BOUNDED_LEAF, Tree};

/// How many neighbours a radius is to hold, in a space of how many dimensions.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub neighbours: f64,
    pub dimensions: usize,
}

/// The guess for the particles of one node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    radius: f64,
    /// Where those particles end in sorted order.
    end: u32,
}

impl Estimate {
    /// The radius for a sorted `particle`. They must be asked for in rising order.
    #[inline]
    pub fn radius_at(&mut self, tree: &Tree, particle: u32, ball: Ball) -> f64 {
        if particle >= self.end {
            *self = Self::around(tree, particle, ball);
        }
        self.radius
    }

    /// The radius at the mean density of the smallest fitting node around a sorted particle.
    fn around(tree: &Tree, particle: u32, Ball { neighbours, dimensions }: Ball) -> Self {
        let mut id = 0;
        let mut fitting = 0;
        while tree.nodes[id].len() > BOUNDED_LEAF {
            let right = tree.nodes[id].right as usize;
            id = if particle < tree.nodes[right].start { id + 1 } else { right };
            if tree.nodes[id].len() >= 12 && tree.bounds[id].extent.longest_side() > 0.0 {
                fitting = id;
            }
        }
        let count = tree.nodes[fitting].len() as f64;
        let sides = tree.bounds[fitting].extent.sides().to_array();
        let unit_ball = if dimensions == 2 { std::f64::consts::PI } else { 4.188_79 };
        // Random points fall short of their cell's walls, and a flat cell is as thick as the radius.
        let stretch = (count + 1.0) / (count - 1.0).max(1.0);
        let mut radius = 0.25 * tree.bounds[fitting].extent.longest_side();
        for _ in 0..3 {
            let per_side = |side: &f64| (side * stretch / radius).max(1.0);
            let volume: f64 = sides[..dimensions].iter().map(per_side).product();
            radius *= (neighbours * volume / (count * unit_ball)).powf(1.0 / dimensions as f64);
        }
        Self { radius: if radius > 0.0 { radius } else { 1.0 }, end: tree.nodes[id].end }
    }
}
