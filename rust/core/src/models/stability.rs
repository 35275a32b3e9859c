//! How much of a bias correction keeps an autoregression stationary (Kilian 1998).

use nalgebra::DMatrix;

use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::table::Table;

const STEPS: u32 = 100;

/// For row b of `coefficients`, the largest share of `bias`, in hundredths, whose removal leaves
/// the model stationary; zero if it is not stationary to begin with.
pub struct StableShare {
    coefficients: Table,
    bias: Table,
}

impl StableShare {
    /// `bias` has a row for each lag and variable, and a column for each equation.
    pub fn new(coefficients: Table, bias: Table) -> Result<Self> {
        let fits = coefficients.columns() == bias.values().len()
            && !coefficients.values().is_empty()
            && bias.rows().is_multiple_of(bias.columns());
        require(fits, "the bias must match the coefficients")?;
        Ok(Self { coefficients, bias })
    }

    fn share(&self, coefficients: &[f64]) -> f64 {
        let is_stable_at = |step: u32| {
            let (share, bias) = (f64::from(step) / f64::from(STEPS), self.bias.values());
            let variables = self.bias.columns();
            is_stable(DMatrix::from_fn(self.bias.rows(), self.bias.rows(), |row, column| {
                if row < variables {
                    coefficients[column * variables + row] - share * bias[column * variables + row]
                } else {
                    f64::from(row == column + variables)
                }
            }))
        };
        if !is_stable_at(0) {
            return 0.0;
        }
        let (mut stable, mut unstable, mut trial) = (0, STEPS + 1, STEPS);
        while unstable - stable > 1 {
            *(if is_stable_at(trial) { &mut stable } else { &mut unstable }) = trial;
            trial = (stable + unstable) / 2;
        }
        f64::from(stable) / f64::from(STEPS)
    }
}

/// Whether every eigenvalue lies inside the unit circle. Squaring the matrix until its norm or
/// its trace settles the matter is several times faster than finding the eigenvalues.
fn is_stable(mut power: DMatrix<f64>) -> bool {
    let mut square = power.clone();
    for _ in 0..40 {
        if power.norm_squared() < 1.0 {
            return true;
        }
        if !(0.0..power.nrows() as f64).contains(&power.trace().abs()) {
            return false;
        }
        power.mul_to(&power, &mut square);
        std::mem::swap(&mut power, &mut square);
    }
    false
}

impl Kernel for StableShare {
    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> usize {
        500 + 4 * self.bias.rows().pow(3)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        for (replicate, share) in numbered(first, out, 1) {
            share[0] =
                self.share(self.coefficients.row(replicate as usize % self.coefficients.rows()));
        }
    }
}
