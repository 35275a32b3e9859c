//! The largest Wald statistic for one more break in some coefficients of a regression.

use std::ops::Range;

use super::{Memory, last_rows};
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{dot, remove};
use crate::lanes::{LANES, Lanes, weighted_sum};
use crate::simd::vectorized;
use crate::table::Table;

pub struct BreakModel {
    /// An orthonormal regressor in each row.
    pub design: Table,
    /// Those whose coefficients may change, a row for each time.
    pub breaking: Table,
    /// The rows before each date that is tried, in increasing order.
    pub dates: Vec<usize>,
    /// For each date the square matrix W, with which a break there explains |W s|² of the squares;
    /// s sums the scores before the date.
    pub whiteners: Table,
    pub memory: Memory,
}

/// A replicate is the statistic, the ratio by which the broken fit's residuals inflate it, the
/// number of rows before the break, and those residuals' variance.
pub struct Breaks(BreakModel);

impl Breaks {
    pub fn on(paths: SharedKernel, model: BreakModel) -> Result<Mapped> {
        let (rows, count) = (model.breaking.rows(), model.breaking.columns());
        let fits = paths.width() >= rows
            && model.memory.suits(rows)
            && model.design.columns() == rows
            && model.design.rows() + count < rows
            && (model.whiteners.rows(), model.whiteners.columns())
                == (model.dates.len(), count * count);
        let are_inside =
            model.dates.is_sorted() && model.dates.last().is_some_and(|&last| last < rows);
        require(fits && count > 0 && are_inside, "the dates and the regressors must fit the rows")?;
        Ok(Mapped::new(paths, Self(model)))
    }

    #[inline(always)]
    fn remove_design(&self, values: &mut [Lanes]) {
        for j in 0..self.0.design.rows() {
            let column = self.0.design.row(j);
            remove(values, weighted_sum(column, values), column);
        }
    }

    /// The most that a break explains, which date that is, and its whitened scores.
    #[inline(always)]
    fn search(&self, residuals: &[Lanes]) -> (Lanes, Lanes, Vec<Lanes>) {
        let mut scores = vec![Lanes::default(); self.0.breaking.columns()];
        let (mut white, mut best) = (scores.clone(), scores.clone());
        let (mut most, mut which, mut time) = (Lanes::splat(-1.0), Lanes::default(), 0);
        for (place, &date) in self.0.dates.iter().enumerate() {
            while time < date {
                remove(&mut scores, Lanes::default() - residuals[time], self.0.breaking.row(time));
                time += 1;
            }
            let mut explained = Lanes::default();
            for (value, row) in
                white.iter_mut().zip(self.0.whiteners.row(place).chunks(scores.len()))
            {
                *value = weighted_sum(row, &scores);
                explained = explained + *value * *value;
            }
            for (kept, &value) in best.iter_mut().zip(&white) {
                *kept = most.below(explained, value, *kept);
            }
            which = most.below(explained, Lanes::splat(place as f64), which);
            most = most.below(explained, explained, most);
        }
        (most, which, best)
    }

    /// Takes each lane's break from its residuals, and gives its date.
    #[inline(always)]
    fn remove_break(&self, residuals: &mut [Lanes], which: Lanes, white: &[Lanes]) -> Lanes {
        let (mut changes, mut dates) = (vec![Lanes::default(); white.len()], Lanes::default());
        for lane in 0..LANES {
            let place = which.0[lane] as usize;
            dates.0[lane] = self.0.dates[place] as f64;
            for (row, value) in self.0.whiteners.row(place).chunks(white.len()).zip(white) {
                changes.iter_mut().zip(row).for_each(|(sum, w)| sum.0[lane] += w * value.0[lane]);
            }
        }
        for (time, value) in residuals.iter_mut().enumerate() {
            let moved = *value - weighted_sum(self.0.breaking.row(time), &changes);
            *value = Lanes::splat(time as f64).below(dates, moved, *value);
        }
        self.remove_design(residuals);
        dates
    }
}

impl LaneMap for Breaks {
    fn width(&self) -> usize {
        4
    }

    fn cost(&self) -> usize {
        self.0.breaking.rows() * (8 + self.0.design.rows() + self.0.whiteners.columns() / 4)
    }

    fn apply(&self, _: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let path = last_rows(path, self.0.breaking.rows());
        let freedom = path.len() - self.0.design.rows() - self.0.breaking.columns();
        vectorized(
            #[inline(always)]
            || {
                self.remove_design(path);
                let (most, which, white) = self.search(path);
                let dates = self.remove_break(path, which, &white);
                let variance = dot(path, path) / Lanes::splat(freedom as f64);
                out.copy_from_slice(&[most / variance, self.0.memory.ratio(path), dates, variance]);
            },
        );
    }
}
