//! Cross products of fixed regressors and lagged variables, for eight paths at once.

use crate::lane_matrix::{LaneMatrix, add_products};
use crate::lanes::{Lanes, TILE, add_up, weighted_sum};
use crate::simd::{dot, vectorized};
use crate::table::Table;

/// Columns are the fixed regressors, then each lag's variables, and last the responses.
pub(crate) struct LaggedProducts {
    fixed: Table,
    fixed_products: Vec<f64>,
    variables: usize,
    /// Where in a path each column after the fixed ones has its first value.
    pub(super) firsts: Vec<usize>,
    /// The pairs of columns whose products are summed over every row: the later column first, in order.
    summed: Vec<(usize, usize)>,
    /// Pairs that differ from the pair one lag later by a product at each end; the later first.
    shifted: Vec<[(usize, usize); 2]>,
}

impl LaggedProducts {
    /// `fixed` has a regressor in each row, and covers the last rows of a path of `width` values.
    pub(crate) fn new(fixed: Table, lags: &[usize], variables: usize, width: usize) -> Self {
        let start = width - fixed.columns() * variables;
        let by_lag = lags.iter().chain(&[0]).map(|lag| start - lag * variables);
        let firsts: Vec<usize> = by_lag.flat_map(|first| first..first + variables).collect();
        let count = fixed.rows();
        let is_constant: Vec<bool> =
            (0..count).map(|i| fixed.row(i).windows(2).all(|pair| pair[0] == pair[1])).collect();
        let later = |column: usize| {
            if column < count {
                return is_constant[column].then_some(column);
            }
            let first = firsts[column - count] + variables;
            Some(count + firsts.iter().position(|&other| other == first)?)
        };
        let (mut summed, mut shifted) = (Vec::new(), Vec::new());
        let responses = count + firsts.len() - variables;
        for i in (responses..responses + variables).chain(count..responses) {
            let partners =
                (0..=i).chain(if i < responses { responses..responses + variables } else { 0..0 });
            for j in partners.filter(|&j| i < responses || j < count || j >= responses) {
                match later(i).zip(later(j)) {
                    Some(pair) => shifted.push([pair, (i, j)]),
                    None => summed.push((i.max(j), i.min(j))),
                }
            }
        }
        summed.sort_unstable();
        let fixed_products =
            (0..count * count).map(|i| dot(fixed.row(i / count), fixed.row(i % count))).collect();
        Self { fixed, fixed_products, variables, firsts, summed, shifted }
    }

    /// Takes `level` from each variable of `path`, and sums the products that need every row.
    fn sum(&self, path: &mut [Lanes], level: &[f64]) -> Vec<Lanes> {
        let mut sums = vec![Lanes::default(); self.summed.len()];
        vectorized(
            #[inline(always)]
            || self.sum_tiles(path, level, &mut sums),
        );
        sums
    }

    #[inline(always)]
    fn sum_tiles(&self, path: &mut [Lanes], level: &[f64], sums: &mut [Lanes]) {
        let (count, rows, step) = (self.fixed.rows(), self.fixed.columns(), self.variables);
        let (start, tile) = (path.len() - rows * step, TILE.div_ceil(step));
        let mut centred = 0;
        for row in (0..rows).step_by(tile) {
            let taken = tile.min(rows - row);
            let end = start + (row + taken) * step;
            for (variable, &level) in level.iter().enumerate().filter(|(_, level)| **level != 0.0) {
                for value in path[centred + variable..end].iter_mut().step_by(step) {
                    *value = *value + Lanes::splat(-level);
                }
            }
            centred = end;
            let column =
                |i: usize| &path[self.firsts[i - count] + row * step..][..(taken - 1) * step + 1];
            let mut done = 0;
            for pairs in self.summed.chunk_by(|a, b| a.0 == b.0) {
                let (left, fixed) =
                    (column(pairs[0].0), pairs.partition_point(|pair| pair.1 < count));
                let (with_fixed, with_lagged) = sums[done..done + pairs.len()].split_at_mut(fixed);
                // These come first, as their arithmetic hides the wait for the tile.
                add_products(left, |i| column(pairs[fixed + i].1), step, with_lagged);
                for (sum, &(_, j)) in with_fixed.iter_mut().zip(pairs) {
                    let right = &self.fixed.row(j)[row..row + taken];
                    *sum = *sum + spaced_sum(right, left, step);
                }
                done += pairs.len();
            }
        }
    }

    /// All the cross products, after `level`, if it is given, has been taken from `path`.
    pub(crate) fn matrix(&self, path: &mut [Lanes], level: &[f64]) -> LaneMatrix {
        let (count, sums) = (self.fixed.rows(), self.sum(path, level));
        let mut products = LaneMatrix::zeros(count + self.firsts.len());
        for (place, &sum) in self.fixed_products.iter().enumerate() {
            products[(place / count, place % count)] = Lanes::splat(sum);
        }
        sums.iter().zip(&self.summed).for_each(|(&sum, &(i, j))| products.set(i, j, sum));
        let [first, last] = [0, self.fixed.columns() - 1].map(|row| self.row(path, row));
        vectorized(
            #[inline(always)]
            || {
                for &[(a, b), (i, j)] in &self.shifted {
                    products.set(i, j, products[(a, b)] + first[i] * first[j] - last[a] * last[b]);
                }
            },
        );
        products
    }

    /// The product of each column with another series.
    pub(super) fn with(&self, path: &[Lanes], series: &[Lanes]) -> Vec<Lanes> {
        vectorized(
            #[inline(always)]
            || {
                let mut sums = Vec::new();
                for i in 0..self.fixed.rows() {
                    sums.push(weighted_sum(self.fixed.row(i), series));
                }
                for first in &self.firsts {
                    sums.push(add_up(
                        series.len(),
                        #[inline(always)]
                        |t| series[t] * path[first + t * self.variables],
                    ));
                }
                sums
            },
        )
    }

    /// The columns at one of the fitted rows.
    fn row(&self, path: &[Lanes], row: usize) -> Vec<Lanes> {
        let lagged = self.firsts.iter().map(|first| path[first + row * self.variables]);
        self.fixed.column(row).map(Lanes::splat).chain(lagged).collect()
    }
}

/// The weighted sum of every `step`-th value. Neighbours need no checks in the loop.
#[inline(always)]
fn spaced_sum(weights: &[f64], values: &[Lanes], step: usize) -> Lanes {
    if step == 1 {
        return weighted_sum(weights, values);
    }
    add_up(
        weights.len(),
        #[inline(always)]
        |t| Lanes::splat(weights[t]) * values[t * step],
    )
}
