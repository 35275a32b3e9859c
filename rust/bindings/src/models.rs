//! Model paths and refits. A model arrives as an object with the fields of the core's struct.

use pyo3::prelude::*;
use tsboot_core::models::{self, Orders};

use crate::convert::{Matrix, Vector, spread_named};
use crate::kernel::Kernel;

#[derive(FromPyObject)]
pub struct LaggedModel {
    lags: Vec<usize>,
    fixed: Matrix,
    level: Vector,
    basis: Matrix,
    offset: Matrix,
    robust: bool,
    cointegration: Option<(usize, usize)>,
}

#[derive(FromPyObject)]
pub struct InnovationsForm {
    design: Vector,
    transition: Matrix,
    initial_state: Vector,
    gains: Matrix,
    drift: Matrix,
    level: Vector,
    scales: Vector,
    held: Vector,
}

#[derive(FromPyObject)]
pub struct ArimaModel {
    counts: [usize; 4],
    period: usize,
    differencing: Vector,
    regressors: Matrix,
    fitted: Vector,
    basis: Matrix,
    estimate: Vector,
    intercept: bool,
}

#[pyfunction]
pub fn autoregression(
    shocks: &Kernel,
    coefficients: Matrix,
    initial: Matrix,
    drift: Matrix,
) -> PyResult<Kernel> {
    Kernel::wrap(models::Autoregression::new(shocks.0.clone(), &coefficients.0, initial.0, drift.0))
}

#[pyfunction]
pub fn lagged_fit(
    paths: &Kernel,
    model: LaggedModel,
    spread: &str,
    proxy: Option<&Kernel>,
) -> PyResult<Kernel> {
    let LaggedModel { lags, fixed, level, basis, offset, robust, cointegration } = model;
    let model = models::LaggedModel {
        lags,
        fixed: fixed.0,
        level: level.0,
        basis: basis.0,
        offset: offset.0,
        robust,
        cointegration,
        proxy: proxy.map(|kernel| kernel.0.clone()),
    };
    Kernel::wrap(models::LaggedFit::on(paths.0.clone(), model, spread_named(spread)?))
}

#[pyfunction]
pub fn propagated(
    coefficients: Matrix,
    history: Matrix,
    inputs: Matrix,
    steps: usize,
) -> PyResult<Kernel> {
    Kernel::wrap(models::Propagated::new(coefficients.0, history.0, inputs.0, steps))
}

#[pyfunction]
pub fn state_space_paths(shocks: &Kernel, form: InnovationsForm) -> PyResult<Kernel> {
    let form = models::InnovationsForm {
        design: form.design.0,
        transition: form.transition.0,
        initial_state: form.initial_state.0,
        gains: form.gains.0,
        drift: form.drift.0,
        level: form.level.0,
        scales: form.scales.0,
        held: form.held.0,
    };
    Kernel::wrap(models::StateSpacePaths::new(shocks.0.clone(), form))
}

#[pyfunction]
pub fn arima_fit(paths: &Kernel, model: ArimaModel, spread: &str) -> PyResult<Kernel> {
    let model = models::ArimaModel {
        orders: Orders { counts: model.counts, period: model.period },
        differencing: model.differencing.0,
        regressors: model.regressors.0,
        fitted: model.fitted.0,
        basis: model.basis.0,
        estimate: model.estimate.0,
        intercept: model.intercept,
    };
    Kernel::wrap(models::ArimaFit::new(paths.0.clone(), model, spread_named(spread)?))
}

#[pyfunction]
pub fn arima_forecasts(
    counts: [usize; 4],
    period: usize,
    parameters: Matrix,
    differenced: Vector,
    regressors: Matrix,
    steps: usize,
) -> PyResult<Kernel> {
    let orders = Orders { counts, period };
    Kernel::wrap(models::ArimaForecasts::new(
        orders,
        parameters.0,
        differenced.0,
        regressors.0,
        steps,
    ))
}

#[derive(FromPyObject)]
pub struct ComponentsModel {
    design: Vector,
    transition: Matrix,
    loadings: Matrix,
    regressors: Matrix,
    start: Vector,
    unit: f64,
}

#[pyfunction]
pub fn components_fit(paths: &Kernel, model: ComponentsModel, spread: &str) -> PyResult<Kernel> {
    let model = models::ComponentsModel {
        design: model.design.0,
        transition: model.transition.0,
        loadings: model.loadings.0,
        regressors: model.regressors.0,
        start: model.start.0,
        unit: model.unit,
    };
    Kernel::wrap(models::ComponentsFit::new(paths.0.clone(), model, spread_named(spread)?))
}

#[pyfunction]
pub fn weighted_sums(shocks: &Kernel, weights: Matrix, offset: Vector) -> PyResult<Kernel> {
    Kernel::wrap(models::WeightedSums::on(shocks.0.clone(), weights.0, offset.0))
}
