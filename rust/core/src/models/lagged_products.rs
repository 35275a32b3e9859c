//! Cross products of fixed regressors and lagged variables, for eight paths at once.

use nalgebra::DMatrix;

use crate::lanes::{Lanes, TILE};
use crate::simd::{dot, vectorized};
use crate::table::Table;

/// Columns are the fixed regressors, then each lag's variables, and last the responses.
pub(super) struct LaggedProducts {
    fixed: Table,
    fixed_squares: Vec<f64>,
    variables: usize,
    /// Where in a path each column after the fixed ones has its first value.
    pub(super) firsts: Vec<usize>,
    /// The pairs of columns whose products are summed over every row.
    summed: Vec<(usize, usize)>,
    /// Pairs that differ from the pair one lag later by a product at each end; the later first.
    shifted: Vec<[(usize, usize); 2]>,
}

impl LaggedProducts {
    /// `fixed` has a regressor in each row, and covers the last rows of a path of `width` values.
    pub(super) fn new(fixed: Table, lags: &[usize], variables: usize, width: usize) -> Self {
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
                    None => summed.push((i, j)),
                }
            }
        }
        let fixed_squares = (0..count).map(|i| dot(fixed.row(i), fixed.row(i))).collect();
        Self { fixed, fixed_squares, variables, firsts, summed, shifted }
    }

    /// Takes `level` from each variable of `path`, and sums the products that need every row.
    pub(super) fn sum(&self, path: &mut [Lanes], level: &[f64]) -> Vec<Lanes> {
        let mut sums = vec![Lanes::default(); self.summed.len()];
        vectorized(
            #[inline(always)]
            || match self.variables {
                1 => self.sum_tiles(path, level, 1, &mut sums),
                step => self.sum_tiles(path, level, step, &mut sums),
            },
        );
        sums
    }

    #[inline(always)]
    fn sum_tiles(&self, path: &mut [Lanes], level: &[f64], step: usize, sums: &mut [Lanes]) {
        let (count, rows) = (self.fixed.rows(), self.fixed.columns());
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
            for (sum, &(i, j)) in sums.iter_mut().zip(&self.summed) {
                let left = column(i);
                *sum = *sum
                    + (if j < count {
                        let right = &self.fixed.row(j)[row..row + taken];
                        add_up(
                            taken,
                            #[inline(always)]
                            |t| left[t * step] * Lanes::splat(right[t]),
                        )
                    } else {
                        let right = column(j);
                        add_up(
                            taken,
                            #[inline(always)]
                            |t| left[t * step] * right[t * step],
                        )
                    });
            }
        }
    }

    /// One lane's whole matrix, from the centred `path` and its `sums`.
    pub(super) fn matrix(&self, path: &[Lanes], sums: &[Lanes], lane: usize) -> DMatrix<f64> {
        let count = self.fixed.rows();
        let mut products = DMatrix::zeros(count + self.firsts.len(), count + self.firsts.len());
        self.fixed_squares.iter().enumerate().for_each(|(i, &sum)| products[(i, i)] = sum);
        for (sum, &(i, j)) in sums.iter().zip(&self.summed) {
            (products[(i, j)], products[(j, i)]) = (sum.0[lane], sum.0[lane]);
        }
        let at = |column: usize, row: usize| match column.checked_sub(count) {
            Some(lagged) => path[self.firsts[lagged] + row * self.variables].0[lane],
            None => self.fixed.row(column)[row],
        };
        let last = self.fixed.columns() - 1;
        for &[(a, b), (i, j)] in &self.shifted {
            let sum = products[(a, b)] + at(i, 0) * at(j, 0) - at(a, last) * at(b, last);
            (products[(i, j)], products[(j, i)]) = (sum, sum);
        }
        products
    }
}

/// Sums in four strands, which keeps the adder busy.
#[inline(always)]
fn add_up(count: usize, term: impl Fn(usize) -> Lanes) -> Lanes {
    let [mut a, mut b, mut c, mut d] = [Lanes::default(); 4];
    for t in (0..count / 4).map(|group| 4 * group) {
        (d, c, b, a) = (d + term(t + 3), c + term(t + 2), b + term(t + 1), a + term(t));
    }
    (count / 4 * 4..count).fold((a + b) + (c + d), |sum, t| sum + term(t))
}
