//! The top of a concave quadratic within linear inequalities, by an active set.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// Maximizes `gradient . step - step . curvature step / 2` where `rows step >= -slack`.
pub(super) fn best_step(
    curvature: &Cholesky<f64, Dyn>,
    gradient: &DVector<f64>,
    rows: &DMatrix<f64>,
    slack: &DVector<f64>,
) -> Option<DVector<f64>> {
    let free = curvature.solve(gradient);
    let (mut step, mut active) = (DVector::zeros(gradient.len()), Vec::new());
    for _ in 0..4 * rows.nrows() + 1 {
        let (mut target, mut prices) = (free.clone(), DVector::zeros(0));
        if !active.is_empty() {
            let binding = rows.select_rows(&active);
            let pushes = curvature.solve(&binding.transpose());
            let shortfall = -slack.select_rows(&active) - &binding * &free;
            prices = (&binding * &pushes).cholesky()?.solve(&shortfall);
            target += pushes * &prices;
        }
        let (room, closing) = (slack + rows * &step, rows * (&step - &target));
        let blocking = (0..rows.nrows())
            .filter(|i| !active.contains(i) && closing[*i] > room[*i].max(0.0) + 1e-13)
            .map(|i| (room[i].max(0.0) / closing[i], i))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match blocking {
            Some((share, row)) => {
                step += (target - &step) * share;
                active.push(row);
            }
            None if active.is_empty() || prices.min() >= 0.0 => return Some(target),
            None => {
                step = target;
                active.remove(prices.imin());
            }
        }
    }
    Some(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_stops_at_its_bound_and_slides_along_it() {
        let curvature = DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0]).cholesky().unwrap();
        let (gradient, slack) = (DVector::from_vec(vec![-4.0, 3.0]), DVector::from_element(2, 1.0));
        let step = best_step(&curvature, &gradient, &DMatrix::identity(2, 2), &slack).unwrap();
        assert!((step - DVector::from_vec(vec![-1.0, 2.0])).amax() < 1e-12);
    }
}
