//! Spreads the mass of particles over a grid in the xy plane.

/// Each level has cells twice as wide as the one before. A particle goes to the level where it covers
/// few cells, so the cost does not grow with its support.
const LEVELS: usize = 6;
/// The number of cells along each axis must be a multiple of this.
pub(super) const COARSEST_CELL: usize = 1 << (LEVELS - 1);
const WIDEST_RADIUS_IN_CELLS: f64 = 10.0;
/// A particle wider than this, even at the coarsest level, covers more than the grid.
const WIDEST_SUMMED: f64 = 4.0 * WIDEST_RADIUS_IN_CELLS;

/// The stretch of one axis that the grid covers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub start: f64,
    pub length: f64,
    pub periodic: bool,
}

impl Span {
    /// Which of `count` cells an index means, if any.
    fn wrap(self, index: i64, count: usize) -> Option<usize> {
        let index = if self.periodic { index.rem_euclid(count as i64) } else { index };
        usize::try_from(index).ok().filter(|index| *index < count)
    }
}

pub(super) struct Projection {
    spans: [Span; 2],
    cells: [usize; 2],
    /// The mass in each cell, by rows from the lowest y; finest level first.
    levels: Vec<Vec<f64>>,
    /// For each axis, the cells that a particle reaches and their squared distances in support radii.
    reach: [Vec<(Option<usize>, f64)>; 2],
}

impl Projection {
    pub fn new(spans: [Span; 2], cells: [usize; 2]) -> Self {
        let levels = (0..LEVELS).map(|level| vec![0.0; (cells[0] >> level) * (cells[1] >> level)]).collect();
        Self { spans, cells, levels, reach: Default::default() }
    }

    pub fn add(&mut self, position: [f64; 2], mass: f64, support: f64) {
        let radii = [0, 1].map(|axis| support / self.spans[axis].length * self.cells[axis] as f64);
        let level =
            ((radii[0].max(radii[1]) / WIDEST_RADIUS_IN_CELLS).log2().ceil() as usize).min(LEVELS - 1);
        // At least a cell, so that no mass falls between cell centres.
        let radii = [0, 1].map(|axis| {
            let most = if self.spans[axis].periodic { WIDEST_SUMMED } else { f64::MAX };
            (radii[axis] / f64::from(1 << level)).clamp(1.5, most)
        });
        let is_wide = radii[0].max(radii[1]) > WIDEST_SUMMED;
        for (axis, reach) in self.reach.iter_mut().enumerate() {
            let (span, count) = (self.spans[axis], self.cells[axis] >> level);
            let share = (position[axis] - span.start) / span.length;
            let centre = if span.periodic { share.rem_euclid(1.0) } else { share } * count as f64 - 0.5;
            let radius = radii[axis];
            if !span.periodic && !(-radius..=count as f64 + radius).contains(&centre) {
                return;
            }
            let mut indices = (centre - radius).ceil() as i64..=(centre + radius).floor() as i64;
            if is_wide && !span.periodic {
                indices = *indices.start().max(&0)..=*indices.end().min(&(count as i64 - 1));
            }
            reach.clear();
            reach.extend(
                indices.map(|index| (span.wrap(index, count), ((index as f64 - centre) / radius).powi(2))),
            );
        }
        // Close to a cubic spline summed along the line of sight, and with no square root.
        let weight = |x_squared: f64, y_squared: f64| (1.0 - x_squared - y_squared).max(0.0).powi(5);
        let [columns, rows] = &self.reach;
        let total: f64 = if is_wide {
            std::f64::consts::PI / 6.0 * radii[0] * radii[1]
        } else {
            rows.iter().map(|row| columns.iter().map(|column| weight(column.1, row.1)).sum::<f64>()).sum()
        };
        let (width, mass_per_weight) = (self.cells[0] >> level, mass / total);
        for &(row, y_squared) in rows {
            for &(column, x_squared) in columns {
                if let (Some(row), Some(column)) = (row, column) {
                    self.levels[level][row * width + column] +=
                        mass_per_weight * weight(x_squared, y_squared);
                }
            }
        }
    }

    /// Mass per area in each cell, by rows from the lowest y.
    pub fn into_surface_density(mut self) -> Vec<f64> {
        for level in (1..LEVELS).rev() {
            let coarse = std::mem::take(&mut self.levels[level]);
            let [width, height] = self.cells.map(|count| count >> level);
            for (cell, mass) in self.levels[level - 1].iter_mut().enumerate() {
                for (row, row_weight) in parents(self.spans[1], cell / (2 * width), height) {
                    for (column, column_weight) in parents(self.spans[0], cell % (2 * width), width) {
                        *mass += 0.25 * row_weight * column_weight * coarse[row * width + column];
                    }
                }
            }
        }
        let [cell_width, cell_height] = [0, 1].map(|axis| self.spans[axis].length / self.cells[axis] as f64);
        self.levels[0].iter().map(|mass| mass / cell_width / cell_height).collect()
    }
}

/// The two of `count` coarse cells that a fine cell lies between, with their linear weights.
fn parents(span: Span, fine: usize, count: usize) -> [(usize, f64); 2] {
    let nearest = fine / 2;
    let other = nearest as i64 + if fine % 2 == 1 { 1 } else { -1 };
    [(nearest, 0.75), (span.wrap(other, count).unwrap_or(nearest), 0.25)]
}
