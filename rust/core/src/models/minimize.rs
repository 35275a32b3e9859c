//! Small nonlinear least squares: a Gauss-Newton start, then BFGS.
//!
//! Gauss-Newton alone crawls where a moving-average root nears the unit circle.

use nalgebra::{DMatrix, DVector};

use crate::simd::dot;

const ITERATIONS: usize = 300;
const DIFFERENCE: f64 = 1e-7;
/// The fall in the sum of squares still expected at the end, in units of one squared residual.
const TOLERANCE: f64 = 1e-8;
/// As `TOLERANCE`, where rounding or a flat boundary stops the search early.
const LOOSE_TOLERANCE: f64 = 1e-2;

pub(super) struct Minimum {
    pub(super) point: DVector<f64>,
    pub(super) residuals: DVector<f64>,
    pub(super) jacobian: DMatrix<f64>,
}

impl Minimum {
    /// Half the gradient of the sum of squares.
    fn gradient(&self) -> DVector<f64> {
        let columns = self.jacobian.as_slice().chunks_exact(self.residuals.len());
        DVector::from_iterator(self.point.len(), columns.map(|c| dot(c, self.residuals.as_slice())))
    }

    fn inverse_curvature(&self) -> Option<DMatrix<f64>> {
        // A ridge of one observation's worth keeps flat directions from taking wild steps.
        let ridge = DMatrix::identity(self.point.len(), self.point.len()) * 1e-2;
        Some((self.jacobian.tr_mul(&self.jacobian) + ridge).cholesky()?.inverse())
    }
}

/// Forward differences of `function`, whose value at `point` is `base`.
pub(super) fn differentiate(
    point: &DVector<f64>,
    base: &[f64],
    jacobian: &mut DMatrix<f64>,
    function: &mut impl FnMut(&[f64], &mut [f64]) -> Option<()>,
) -> Option<()> {
    for (i, column) in jacobian.as_mut_slice().chunks_exact_mut(base.len()).enumerate() {
        let mut moved = point.clone();
        moved[i] += DIFFERENCE * (1.0 + point[i] * point[i]).min(1e3);
        function(moved.as_slice(), column)?;
        let inverse = 1.0 / (moved[i] - point[i]);
        column.iter_mut().zip(base).for_each(|(value, base)| *value = (*value - base) * inverse);
    }
    Some(())
}

/// Minimizes the squares of the `count` values that `residuals` writes, of order 1 each.
pub(super) fn minimize(
    start: DVector<f64>,
    count: usize,
    mut residuals: impl FnMut(&[f64], &mut [f64]) -> Option<()>,
) -> Option<Minimum> {
    let squares = |values: &DVector<f64>| dot(values.as_slice(), values.as_slice());
    let jacobian = DMatrix::zeros(count, start.len());
    let mut at = Minimum { point: start, residuals: DVector::zeros(count), jacobian };
    residuals(at.point.as_slice(), at.residuals.as_mut_slice())?;
    differentiate(&at.point, at.residuals.as_slice(), &mut at.jacobian, &mut residuals)?;
    let (mut gradient, mut inverse) = (at.gradient(), at.inverse_curvature()?);
    let mut trial = at.residuals.clone();
    let mut expected = f64::INFINITY;
    for _ in 0..ITERATIONS {
        let (mut step, height) = (-(&inverse * &gradient), squares(&at.residuals));
        expected = -step.dot(&gradient) * count as f64 / height;
        if expected < TOLERANCE {
            break;
        }
        step *= ((1.0 + at.point.amax()) / step.amax()).min(1.0);
        let descends = (0..30).any(|halvings| {
            step *= if halvings > 0 { 0.5 } else { 1.0 };
            residuals((&at.point + &step).as_slice(), trial.as_mut_slice()).is_some()
                && squares(&trial) < height + 1e-4 * step.dot(&gradient)
        });
        if !descends {
            break;
        }
        at.point += &step;
        std::mem::swap(&mut at.residuals, &mut trial);
        differentiate(&at.point, at.residuals.as_slice(), &mut at.jacobian, &mut residuals)?;
        let previous = std::mem::replace(&mut gradient, at.gradient());
        update_inverse(&mut inverse, &step, &(&gradient - previous));
    }
    (expected < LOOSE_TOLERANCE).then_some(at)
}

fn update_inverse(inverse: &mut DMatrix<f64>, step: &DVector<f64>, turn: &DVector<f64>) {
    let curvature = step.dot(turn);
    if curvature <= 0.0 {
        // The surface bends the wrong way here, so longer steps are safe.
        *inverse *= 2.0;
        return;
    }
    let mapped = &*inverse * turn;
    inverse.ger((1.0 + turn.dot(&mapped) / curvature) / curvature, step, step, 1.0);
    inverse.ger(-1.0 / curvature, &mapped, step, 1.0);
    inverse.ger(-1.0 / curvature, step, &mapped, 1.0);
}
