//! A map as a density, in no more bins than a picture can show.

use bbbrem::{Map, Measure};

pub(super) struct Grid {
    /// Of x and of y.
    pub edges: [Vec<f64>; 2],
    /// By x and then by y, for each unit of area.
    pub densities: Vec<Vec<f64>>,
}

impl Grid {
    /// Joins neighbours until each axis has at most its `most` bins. `sizes` are those of the axes' new units.
    pub fn new(map: &Map, measure: Measure, most: [usize; 2], sizes: [f64; 2]) -> Self {
        let own = [&map.x_edges, &map.y_edges];
        let joined = [0, 1].map(|axis| (own[axis].len() - 1).div_ceil(most[axis]));
        let edges = [0, 1].map(|axis| {
            let (lower, last) = own[axis].split_at(own[axis].len() - 1);
            lower.iter().step_by(joined[axis]).chain(last).map(|edge| edge / sizes[axis]).collect::<Vec<_>>()
        });
        let column = |(columns, x): (&[Vec<f64>], &[f64])| {
            let sum = |row: usize| {
                columns.iter().flat_map(|column| column.iter().skip(row * joined[1]).take(joined[1])).sum::<f64>()
            };
            edges[1].windows(2).enumerate().map(|(row, y)| sum(row) / ((x[1] - x[0]) * (y[1] - y[0]))).collect()
        };
        let values = super::contents::of_map(map, measure).values;
        Self { densities: values.chunks(joined[0]).zip(edges[0].windows(2)).map(column).collect(), edges }
    }

    pub fn scale(&self) -> Scale {
        /// More would leave no colours for the peak.
        const MOST_DECADES: i32 = 12;
        let filled = self.densities.iter().flatten().copied().filter(|&density| density > 0.0);
        let (least, most) =
            filled.map(|one| (one, one)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0));
        let log = super::bins::wants_log((least, most));
        Scale { least: if log { least.max(most / 10f64.powi(MOST_DECADES)) } else { 0.0 }, most, log }
    }
}

/// The densities that colours stand for.
pub(super) struct Scale {
    pub least: f64,
    pub most: f64,
    pub log: bool,
}

impl Scale {
    /// From 0 to 1.
    pub fn place(&self, density: f64) -> f64 {
        let place =
            if self.log { (density / self.least).ln() / (self.most / self.least).ln() } else { density / self.most };
        place.clamp(0.0, 1.0)
    }
}
