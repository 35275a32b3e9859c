//! The largest Wald statistic for one break in every coefficient of a regression.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::{Memory, last_rows};
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{dot, remove, weighted_sum};
use crate::lanes::{LANES, Lanes};
use crate::simd::vectorized;
use crate::table::Table;

/// With a smaller share of some combination of regressors, one side has no coefficients of its own.
const LEAST_SHARE: f64 = 1e-9;

/// A replicate is the statistic, the ratio by which the broken fit's residuals inflate it, and the
/// number of rows before the break. It is NaN if no date can be tested.
pub struct Breaks {
    /// Orthonormal regressors, a row for each time.
    design: Table,
    columns: Vec<Vec<f64>>,
    /// The rows before the first and after the last date.
    edge: usize,
    memory: Memory,
}

impl Breaks {
    pub fn on(
        paths: SharedKernel,
        design: Table,
        edge: usize,
        memory: Memory,
    ) -> Result<Mapped<Self>> {
        let rows = design.rows();
        let fits = paths.width() >= rows && memory.suits(rows) && design.columns() > 0;
        require(
            fits && (design.columns()..=rows / 2).contains(&edge),
            "the trim must fit the rows",
        )?;
        let columns = (0..design.columns()).map(|j| design.column(j).collect()).collect();
        Ok(Mapped { source: paths, map: Self { design, columns, edge, memory } })
    }

    /// Adds a row to the regressors' cross products.
    #[inline(always)]
    fn advance(&self, products: &mut [f64], time: usize) {
        let row = self.design.row(time);
        for (sums, left) in products.chunks_exact_mut(row.len()).zip(row) {
            sums.iter_mut().zip(row).for_each(|(sum, right)| *sum += left * right);
        }
    }

    /// The most that a break explains, and where. With M the products and s the scores before a
    /// date, that is s' (M - M M)^-1 s.
    #[inline(always)]
    fn search(&self, residuals: &[Lanes]) -> (Lanes, Lanes) {
        let count = self.design.columns();
        let (mut products, mut factor) = (vec![0.0; count * count], vec![0.0; count * count]);
        let (mut scores, mut white) =
            (vec![Lanes::default(); count], vec![Lanes::default(); count]);
        let (mut most, mut place) = (Lanes::splat(-1.0), Lanes::default());
        'dates: for (time, &residual) in residuals[..residuals.len() - self.edge].iter().enumerate()
        {
            self.advance(&mut products, time);
            remove(&mut scores, Lanes::default() - residual, self.design.row(time));
            if time + 1 < self.edge {
                continue;
            }
            for i in 0..count {
                for j in 0..=i {
                    let pairs = |table: &[f64], end: usize| -> f64 {
                        (0..end).map(|k| table[i * count + k] * table[j * count + k]).sum()
                    };
                    let rest =
                        products[i * count + j] - pairs(&products, count) - pairs(&factor, j);
                    if i == j && rest < LEAST_SHARE {
                        continue 'dates;
                    }
                    factor[i * count + j] =
                        if i == j { rest.sqrt() } else { rest / factor[j * count + j] };
                }
                let known = weighted_sum(&factor[i * count..][..i], &white);
                white[i] = (scores[i] - known) * Lanes::splat(1.0 / factor[i * count + i]);
            }
            let explained = dot(&white, &white);
            place = most.below(explained, Lanes::splat((time + 1) as f64), place);
            most = most.below(explained, explained, most);
        }
        (most, place)
    }

    /// Fits each side of one lane's break by itself.
    fn refit(&self, residuals: &mut [Lanes], lane: usize, place: usize) -> Option<()> {
        let count = self.design.columns();
        for side in [0..place, place..residuals.len()] {
            let (mut products, mut scores) = (DMatrix::zeros(count, count), DVector::zeros(count));
            for (i, column) in self.columns.iter().enumerate() {
                let own = &column[side.clone()];
                scores[i] =
                    own.iter().zip(&residuals[side.clone()]).map(|(x, u)| x * u.0[lane]).sum();
                (0..=i).for_each(|j| {
                    products[(i, j)] = crate::simd::dot(own, &self.columns[j][side.clone()])
                });
            }
            for (column, slope) in self.columns.iter().zip(&products.cholesky()?.solve(&scores)) {
                side.clone().for_each(|time| residuals[time].0[lane] -= slope * column[time]);
            }
        }
        Some(())
    }
}

impl LaneMap for Breaks {
    fn width(&self) -> usize {
        3
    }

    fn cost(&self) -> usize {
        self.design.rows() * (10 + self.design.columns().pow(3) / 8)
    }

    fn apply(&self, _: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let path = last_rows(path, self.design.rows());
        vectorized(
            #[inline(always)]
            || {
                for column in &self.columns {
                    remove(path, weighted_sum(column, path), column);
                }
                let (mut most, place) = self.search(path);
                for lane in 0..LANES {
                    if self.refit(path, lane, place.0[lane] as usize).is_none() {
                        most.0[lane] = f64::NAN;
                    }
                }
                let freedom = Lanes::splat((path.len() - 2 * self.columns.len()) as f64);
                out.copy_from_slice(&[
                    most * freedom / dot(path, path),
                    self.memory.ratio(path),
                    place,
                ]);
            },
        );
    }
}
