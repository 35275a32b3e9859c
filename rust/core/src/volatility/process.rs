//! The recursions of the mean and the variance.

use std::f64::consts::FRAC_2_PI;

use crate::error::{Result, require};
use crate::lanes::Lanes;
use crate::special::exp;
use crate::table::Table;

pub const MOST_PARAMETERS: usize = 24;
pub const MOST_ORDER: usize = 12;
const LEAST_VARIANCE: f64 = 1e-12;

/// The mean's coefficients, the constant, those of sizes, signs and levels, and one over Student's
/// degrees of freedom.
pub(super) type Parameters = [Lanes; MOST_PARAMETERS];

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    /// Regressors in the mean.
    pub means: usize,
    /// Lags of the shocks' sizes, of their signs, and of the level.
    pub orders: [usize; 3],
    /// Whether the level is the variance's logarithm, and not the variance.
    pub is_exponential: bool,
    pub is_student: bool,
}

impl Shape {
    /// The parameters that move the variance.
    #[inline(always)]
    pub(super) fn dynamic(self) -> usize {
        self.means + 1 + self.orders[0] + self.orders[1] + self.orders[2]
    }

    #[inline(always)]
    pub(super) fn count(self) -> usize {
        self.dynamic() + usize::from(self.is_student)
    }

    #[inline(always)]
    pub(super) fn shock_lags(self) -> usize {
        self.orders[0].max(self.orders[1])
    }
}

pub struct Process {
    pub shape: Shape,
    /// A row of regressors for each time, which may reach into the future.
    pub fixed: Table,
    /// Each regressor among the lags averages those after the first number, up to the second.
    pub lags: Vec<[usize; 2]>,
    /// How many fixed regressors come before the lags.
    pub lags_at: usize,
    /// The values before the first row.
    pub history: Vec<f64>,
    /// The level before the first row.
    pub backcast: f64,
    /// Series enter and leave the kernels as this times the values within.
    pub unit: f64,
}

impl Process {
    pub(super) fn check(&self, rows: usize) -> Result<()> {
        let Shape { means, orders, .. } = self.shape;
        let is_small = orders.iter().all(|&order| order <= MOST_ORDER) && means < MOST_PARAMETERS;
        require(is_small && self.shape.count() <= MOST_PARAMETERS, "the model is too large")?;
        let has_lags = self.lags.iter().all(|&[from, to]| from < to && to <= self.history.len());
        let fits = means == self.fixed.columns() + self.lags.len()
            && self.lags_at <= self.fixed.columns()
            && (1..=self.fixed.rows()).contains(&rows);
        require(has_lags && fits, "the mean must match its regressors")
    }

    /// Room for the history and `rows` rows, with the history in place.
    pub(super) fn series(&self, rows: usize) -> Vec<Lanes> {
        let mut series = vec![Lanes::default(); self.history.len() + rows];
        series.iter_mut().zip(&self.history).for_each(|(lanes, &y)| *lanes = Lanes::splat(y));
        series
    }

    /// Regressor `j` of the mean in `row`. `series` starts with the history.
    #[inline(always)]
    pub(super) fn regressor(&self, fixed: &[f64], series: &[Lanes], row: usize, j: usize) -> Lanes {
        let Some(&[from, to]) = j.checked_sub(self.lags_at).and_then(|i| self.lags.get(i)) else {
            let column = if j < self.lags_at { j } else { j - self.lags.len() };
            return Lanes::splat(fixed[row * self.fixed.columns() + column]);
        };
        let now = self.history.len() + row;
        let mut sum = Lanes::default();
        for &value in &series[now - to..now - from] {
            sum = sum + value;
        }
        sum * Lanes::splat(1.0 / (to - from) as f64)
    }

    #[inline(always)]
    pub(super) fn mean(&self, theta: &Parameters, series: &[Lanes], row: usize) -> Lanes {
        let mut mean = Lanes::default();
        for (j, &coefficient) in theta[..self.shape.means].iter().enumerate() {
            mean = mean + coefficient * self.regressor(self.fixed.values(), series, row, j);
        }
        mean
    }

    /// Runs over the first `rows` rows of `series`, and passes on each standardized residual.
    #[inline(always)]
    pub(super) fn filter(
        &self,
        theta: &Parameters,
        series: &[Lanes],
        rows: usize,
        mut visit: impl FnMut(usize, Lanes),
    ) -> Memory {
        let mut memory = Memory::new(self.shape, self.backcast);
        for row in 0..rows {
            let (level, variance) = memory.next(self.shape, theta);
            let error = series[self.history.len() + row] - self.mean(theta, series, row);
            let shock = error / variance.map(f64::sqrt);
            memory.push(self.shape, level, error, shock);
            visit(row, shock);
        }
        memory
    }

    /// Replaces the shock in each of `rows` of `series` by the value that it drives.
    #[inline(always)]
    pub(super) fn drive(
        &self,
        theta: &Parameters,
        memory: &mut Memory,
        series: &mut [Lanes],
        rows: std::ops::Range<usize>,
    ) {
        for row in rows {
            let (level, variance) = memory.next(self.shape, theta);
            let shock = series[self.history.len() + row];
            let error = shock * variance.map(f64::sqrt);
            series[self.history.len() + row] = self.mean(theta, series, row) + error;
            memory.push(self.shape, level, error, shock);
        }
    }
}

/// What the next level depends on, the latest first.
#[derive(Clone)]
pub(super) struct Memory {
    pub(super) terms: [[Lanes; MOST_ORDER]; 3],
}

impl Memory {
    #[inline(always)]
    pub(super) fn new(shape: Shape, backcast: f64) -> Self {
        let size = if shape.is_exponential { 0.0 } else { backcast };
        Self { terms: [size, size / 2.0, backcast].map(|term| [Lanes::splat(term); MOST_ORDER]) }
    }

    /// The next level, and its variance.
    #[inline(always)]
    pub(super) fn next(&self, shape: Shape, theta: &Parameters) -> (Lanes, Lanes) {
        let (mut level, mut place) = (theta[shape.means], shape.means + 1);
        for kind in 0..3 {
            for lag in 0..shape.orders[kind] {
                level = level + theta[place] * self.terms[kind][lag];
                place += 1;
            }
        }
        if shape.is_exponential {
            return (level, level.map(exp));
        }
        (level, level.map(|x| if x < LEAST_VARIANCE { LEAST_VARIANCE } else { x }))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, shape: Shape, level: Lanes, error: Lanes, shock: Lanes) {
        let [size, sign] = if shape.is_exponential {
            [shock.map(|z| z.abs() - FRAC_2_PI.sqrt()), shock]
        } else {
            [error * error, error.map(|e| if e < 0.0 { e * e } else { 0.0 })]
        };
        push_front(&mut self.terms[0], shape.orders[0], size);
        push_front(&mut self.terms[1], shape.orders[1], sign);
        push_front(&mut self.terms[2], shape.orders[2], level);
    }
}

#[inline(always)]
pub(super) fn push_front(lags: &mut [Lanes; MOST_ORDER], count: usize, latest: Lanes) {
    for lag in (1..count).rev() {
        lags[lag] = lags[lag - 1];
    }
    lags[0] = latest;
}

/// One row of parameters in each lane; the last row fills the lanes that are left.
pub(super) fn side_by_side(rows: &[f64], width: usize) -> Parameters {
    let mut theta = [Lanes::default(); MOST_PARAMETERS];
    let last = rows.len() / width - 1;
    for (j, lanes) in theta.iter_mut().enumerate().take(width) {
        lanes.0 = std::array::from_fn(|lane| rows[lane.min(last) * width + j]);
    }
    theta
}
