//! Quantile regression, by a simplex method that starts at the fit's own plane.
//!
//! The plane passes through as many rows as there are regressors. A step lets one of them go, and
//! turns the plane about the others for as long as the loss falls (Barrodale and Roberts 1973).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Design;
use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::simd::{add_scaled, dot, vectorized};

/// The noise that separates tied rows, on which the steps could otherwise circle for ever.
const JITTER: f64 = 1e-10;

pub struct QuantileRegression {
    counts: SharedKernel,
    design: Design,
    residuals: Vec<f64>,
    level: f64,
}

impl QuantileRegression {
    pub fn new(
        counts: SharedKernel,
        design: Design,
        mut residuals: Vec<f64>,
        level: f64,
    ) -> Result<Self> {
        design.check(&*counts, &[&residuals])?;
        require(level > 0.0 && level < 1.0, "the level must lie between 0 and 1")?;
        let size = JITTER * residuals.iter().map(|r| r.abs()).sum::<f64>() / residuals.len() as f64;
        let mut noise = vec![0.0; residuals.len()];
        crate::random::Stream::new(&[1; 4], 0).fill_normal(&mut noise);
        add_scaled(&mut residuals, size.max(f64::MIN_POSITIVE), &noise);
        Ok(Self { counts, design, residuals, level })
    }
}

/// One refit, on the rows that were drawn.
#[derive(Default)]
struct Simplex {
    level: f64,
    counts: Vec<f64>,
    columns: Vec<Vec<f64>>,
    residuals: Vec<f64>,
    /// The loss's slope in each residual; zero for a row on the plane.
    slopes: Vec<f64>,
    /// The rows on the plane. None stands for a coefficient that has not yet moved.
    anchors: Vec<Option<usize>>,
    /// For each anchor, the change of coefficients that lifts the plane by 1 there and 0 at the rest.
    edges: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
    lifts: Vec<f64>,
    crossings: Vec<Reverse<(u64, usize)>>,
}

impl Simplex {
    fn load(&mut self, model: &QuantileRegression, counts: &[f64]) {
        let drawn: Vec<usize> = (0..counts.len()).filter(|&row| counts[row] > 0.0).collect();
        let gather = |values: &[f64], out: &mut Vec<f64>| {
            out.clear();
            out.extend(drawn.iter().map(|&row| values[row]));
        };
        let count = model.design.count();
        self.columns.resize(count, Vec::new());
        for (j, column) in self.columns.iter_mut().enumerate() {
            gather(model.design.regressors.row(j), column);
        }
        gather(counts, &mut self.counts);
        gather(&model.residuals, &mut self.residuals);
        self.level = model.level;
        self.slopes = (0..drawn.len()).map(|i| self.slope(i, self.residuals[i] < 0.0)).collect();
        self.lifts.resize(drawn.len(), 0.0);
        self.anchors = vec![None; count];
        self.edges = (0..count).map(|j| (0..count).map(|i| f64::from(i == j)).collect()).collect();
        self.coefficients = vec![0.0; count];
    }

    fn slope(&self, row: usize, is_below: bool) -> f64 {
        self.counts[row] * (self.level - f64::from(is_below))
    }

    /// None if a regressor was never drawn.
    fn solve(&mut self) -> Option<&[f64]> {
        for _ in 0..100 * self.anchors.len() + self.counts.len() {
            let Some((edge, direction, descent)) = self.steepest_edge() else {
                return Some(&self.coefficients);
            };
            self.turn(edge, direction, descent)?;
        }
        None
    }

    /// An edge, the way along it, and how fast the loss falls; None at the optimum.
    fn steepest_edge(&self) -> Option<(usize, f64, f64)> {
        let pulls: Vec<f64> = self.columns.iter().map(|c| dot(c, &self.slopes)).collect();
        let candidates =
            self.edges.iter().zip(&self.anchors).enumerate().map(|(j, (edge, anchor))| {
                let pull = dot(edge, &pulls);
                let cost = anchor.map_or(0.0, |row| self.slope(row, pull > 0.0).abs());
                let descent = pull.abs() - cost;
                let merit =
                    if anchor.is_none() { f64::INFINITY } else { descent / dot(edge, edge).sqrt() };
                (merit, (j, pull.signum(), descent))
            });
        let open =
            candidates.filter(|(merit, (_, _, descent))| merit.is_infinite() || *descent > 1e-9);
        open.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    fn turn(&mut self, edge: usize, direction: f64, descent: f64) -> Option<()> {
        vectorized(
            #[inline(always)]
            || {
                self.lifts.fill(0.0);
                for (column, &change) in self.columns.iter().zip(&self.edges[edge]) {
                    add_scaled(&mut self.lifts, direction * change, column);
                }
            },
        );
        let least_lift = 1e-9 * dot(&self.edges[edge], &self.edges[edge]).sqrt();
        let (entering, distance) = self.search(descent, least_lift)?;
        vectorized(
            #[inline(always)]
            || add_scaled(&mut self.residuals, -distance, &self.lifts),
        );
        add_scaled(&mut self.coefficients, direction * distance, &self.edges[edge]);
        if let Some(leaving) = self.anchors[edge].replace(entering) {
            self.slopes[leaving] = self.slope(leaving, direction > 0.0);
        }
        (self.slopes[entering], self.residuals[entering]) = (0.0, 0.0);
        let row: Vec<f64> = self.columns.iter().map(|column| column[entering]).collect();
        let lift = dot(&row, &self.edges[edge]);
        let pivot: Vec<f64> = self.edges[edge].iter().map(|change| change / lift).collect();
        for other in &mut self.edges {
            let lift = dot(&row, other);
            add_scaled(other, -lift, &pivot);
        }
        self.edges[edge] = pivot;
        Some(())
    }

    /// Passes rows, nearest first, until the loss stops falling. Gives the last and its distance.
    fn search(&mut self, mut descent: f64, least_lift: f64) -> Option<(usize, f64)> {
        let mut crossings = std::mem::take(&mut self.crossings);
        crossings.resize(self.lifts.len(), Reverse((0, 0)));
        let mut found = 0;
        for (row, &lift) in self.lifts.iter().enumerate() {
            // The bits of non-negative numbers sort as the numbers do.
            crossings[found] = Reverse(((self.residuals[row] / lift).abs().to_bits(), row));
            found += usize::from((self.slopes[row] * lift > 0.0) & (lift.abs() > least_lift));
        }
        crossings.truncate(found);
        let (mut nearest, mut last) = (BinaryHeap::from(crossings), None);
        while let Some(Reverse((distance, row))) = nearest.pop() {
            last = Some((row, f64::from_bits(distance)));
            descent -= self.counts[row] * self.lifts[row].abs();
            if descent <= 0.0 {
                break;
            }
            self.slopes[row] = self.slope(row, self.slopes[row] > 0.0);
        }
        self.crossings = nearest.into_vec();
        last
    }
}

impl Kernel for QuantileRegression {
    fn width(&self) -> usize {
        self.design.count()
    }

    fn cost(&self) -> usize {
        self.counts.cost() + self.design.rows() * self.width() * (20 + self.width())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut simplex = Simplex::default();
        map_replicates(&*self.counts, first, out, self.width(), |_, counts, row| {
            simplex.load(self, counts);
            self.design.report(simplex.solve(), row);
        });
    }
}
