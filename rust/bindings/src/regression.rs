//! Regressions refitted under row counts. A model arrives as an object with named fields.

use numpy::PyArray1;
use pyo3::prelude::*;
use tsboot_core::regression::{self, Link, Variance};

use crate::convert::{Matrix, Vector, unknown};
use crate::kernel::Kernel;

#[pyfunction]
pub fn orthogonal_factors(py: Python<'_>, design: Matrix) -> [Bound<'_, PyArray1<f64>>; 2] {
    py.detach(|| tsboot_core::orthogonal_factors(&design.0)).map(|f| PyArray1::from_vec(py, f))
}

#[derive(FromPyObject)]
pub struct Design {
    regressors: Matrix,
    basis: Matrix,
    estimate: Vector,
}

impl From<Design> for regression::Design {
    fn from(design: Design) -> Self {
        Self { regressors: design.regressors.0, basis: design.basis.0, estimate: design.estimate.0 }
    }
}

#[derive(FromPyObject)]
pub struct GeneralizedModel {
    link: (String, f64),
    variance: (String, f64),
    response: Vector,
    predictor: Vector,
    weights: Vector,
}

#[pyfunction]
pub fn generalized_fit(
    counts: &Kernel,
    design: Design,
    model: GeneralizedModel,
) -> PyResult<Kernel> {
    let link = match model.link.0.as_str() {
        "log" => Link::Log,
        "logit" => Link::Logit,
        "probit" => Link::Probit,
        "cloglog" => Link::ComplementaryLogLog,
        "loglog" => Link::LogLog,
        "power" => Link::Power(model.link.1),
        other => return Err(unknown(other)),
    };
    let variance = match model.variance.0.as_str() {
        "binomial" => Variance::Binomial,
        "negative binomial" => Variance::NegativeBinomial(model.variance.1),
        "power" => Variance::Power(model.variance.1),
        other => return Err(unknown(other)),
    };
    let model = regression::GeneralizedModel {
        design: design.into(),
        link,
        variance,
        response: model.response.0,
        predictor: model.predictor.0,
        weights: model.weights.0,
    };
    Kernel::wrap(regression::Generalized::new(counts.0.clone(), model))
}

#[pyfunction]
pub fn quantile_fit(
    counts: &Kernel,
    design: Design,
    residuals: Vector,
    level: f64,
) -> PyResult<Kernel> {
    Kernel::wrap(regression::QuantileRegression::new(
        counts.0.clone(),
        design.into(),
        residuals.0,
        level,
    ))
}
