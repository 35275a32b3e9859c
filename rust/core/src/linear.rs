//! Factors of a design or of its cross products, with one test of rank.

use nalgebra::{Cholesky, DMatrix, Dyn};

use crate::table::Table;

/// A regressor is taken as collinear when the others leave less than this share of its squares.
pub(crate) const LEAST_PIVOT: f64 = 1e-11;
/// Set by hand: residuals with less than this share of a column's squares are only rounding.
pub(crate) const ROUNDING: f64 = 1e-20;

/// Factors cross products whose diagonal would be about `floor` or more at full rank.
pub(crate) fn factor(products: DMatrix<f64>, floor: f64) -> Option<Cholesky<f64, Dyn>> {
    let diagonal = products.diagonal();
    let factor = products.cholesky()?;
    let is_clear =
        |i: usize| factor.l_dirty()[(i, i)].powi(2) > LEAST_PIVOT * diagonal[i].max(floor);
    (0..diagonal.len()).all(is_clear).then_some(factor)
}

/// The two factors of a thin QR decomposition, each row by row.
pub fn orthogonal_factors(design: &Table) -> [Vec<f64>; 2] {
    let (orthonormal, triangle) = design.to_matrix().qr().unpack();
    [orthonormal, triangle].map(|factor| factor.transpose().data.into())
}
