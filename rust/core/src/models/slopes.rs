//! Where the lags lie among a regression's coefficients.

use nalgebra::DMatrix;

use crate::error::{Result, require};
use crate::lanes::Lanes;

/// The coefficients have `rows` rows and a column for each variable. From row `first` on, each
/// of the `lags` has a row for each variable.
#[derive(Clone)]
pub struct Slopes {
    pub(super) rows: usize,
    pub(super) variables: usize,
    first: usize,
    lags: Vec<usize>,
}

impl Slopes {
    pub fn new(rows: usize, variables: usize, first: usize, lags: Vec<usize>) -> Result<Self> {
        let fits = variables > 0 && first + lags.len() * variables <= rows && !lags.contains(&0);
        require(fits, "the lags must lie among the coefficients")?;
        Ok(Self { rows, variables, first, lags })
    }

    pub(super) fn size(&self) -> usize {
        self.rows * self.variables
    }

    /// One less the sum of one lane's lag matrices.
    pub(super) fn at_one(&self, coefficients: &[Lanes], lane: usize) -> DMatrix<f64> {
        let (step, mut total) = (self.variables, DMatrix::identity(self.variables, self.variables));
        for block in coefficients[self.first * step..].chunks(step * step).take(self.lags.len()) {
            total.iter_mut().zip(block).for_each(|(sum, slope)| *sum -= slope.0[lane]);
        }
        total
    }

    /// The top of the companion matrix: a row for each equation, over every lag and variable.
    pub(super) fn dense(&self, coefficients: &[Lanes]) -> Vec<Lanes> {
        let step = self.variables;
        let width = self.lags.iter().max().unwrap_or(&0) * step;
        let mut top = vec![Lanes::default(); step * width];
        for (block, lag) in coefficients[self.first * step..].chunks(step * step).zip(&self.lags) {
            for (variable, row) in block.chunks(step).enumerate() {
                for (equation, &value) in row.iter().enumerate() {
                    top[equation * width + (lag - 1) * step + variable] = value;
                }
            }
        }
        top
    }
}
