//! Volatility models. Each description arrives as an object with named fields.

use pyo3::prelude::*;
use tsboot_core::Spread;
use tsboot_core::random::Seed;
use tsboot_core::volatility::{self, Shape, VolatilityFit};

use crate::convert::{Matrix, Vector, spread_named, to_python};
use crate::kernel::Kernel;

#[derive(FromPyObject)]
pub struct Process {
    orders: [usize; 3],
    is_exponential: bool,
    is_student: bool,
    fixed: Matrix,
    lags: Vec<[usize; 2]>,
    lags_at: usize,
    history: Vector,
    backcast: f64,
    unit: f64,
}

impl From<Process> for volatility::Process {
    fn from(given: Process) -> Self {
        let Process { orders, is_exponential, is_student, lags, lags_at, backcast, unit, .. } =
            given;
        let (fixed, history) = (given.fixed.0, given.history.0);
        let shape =
            Shape { means: fixed.columns() + lags.len(), orders, is_exponential, is_student };
        Self { shape, fixed, lags, lags_at, history, backcast, unit }
    }
}

#[derive(FromPyObject)]
pub struct Search {
    start: Vector,
    constraints: Matrix,
    bounds: Vector,
    is_held: bool,
}

#[derive(FromPyObject)]
pub struct RiskQuery {
    observed: Vector,
    level: f64,
    horizon: usize,
    futures: usize,
    seed: Seed,
}

fn fit(
    paths: &Kernel,
    process: Process,
    search: Search,
    spread: Spread,
) -> tsboot_core::Result<VolatilityFit> {
    let (start, constraints, bounds) = (search.start.0, search.constraints.0, search.bounds.0);
    let search = volatility::Search { start, constraints, bounds, is_held: search.is_held };
    VolatilityFit::new(paths.0.clone(), process.into(), search, spread)
}

#[pyfunction]
pub fn volatility_fit(
    paths: &Kernel,
    process: Process,
    search: Search,
    spread: &str,
) -> PyResult<Kernel> {
    Kernel::wrap(fit(paths, process, search, spread_named(spread)?))
}

#[pyfunction]
pub fn volatility_paths(
    shocks: &Kernel,
    process: Process,
    parameters: Vector,
    law: [f64; 2],
) -> PyResult<Kernel> {
    Kernel::wrap(volatility::VolatilityPaths::new(
        shocks.0.clone(),
        process.into(),
        &parameters.0,
        law,
    ))
}

#[pyfunction]
pub fn volatility_futures(
    shocks: &Kernel,
    process: Process,
    parameters: Matrix,
    observed: Vector,
) -> PyResult<Kernel> {
    Kernel::wrap(volatility::VolatilityFutures::new(
        shocks.0.clone(),
        process.into(),
        parameters.0,
        observed.0,
    ))
}

#[pyfunction]
pub fn volatility_risk(
    paths: &Kernel,
    process: Process,
    search: Search,
    query: RiskQuery,
) -> PyResult<Kernel> {
    let RiskQuery { observed, level, horizon, futures, seed } = query;
    let query = volatility::RiskQuery { observed: observed.0, level, horizon, futures, seed };
    let fit = fit(paths, process, search, Spread::Omitted).map_err(to_python)?;
    Kernel::wrap(volatility::VolatilityRisk::new(fit, query))
}

/// The most lags of one kind, and the most parameters, that the kernels take.
#[pyfunction]
pub fn volatility_limits() -> (usize, usize) {
    (volatility::MOST_ORDER, volatility::MOST_PARAMETERS)
}
