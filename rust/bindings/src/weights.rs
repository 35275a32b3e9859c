//! Tapers and wild multipliers.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use tsboot_core::random::{Seed, Shocks};
use tsboot_core::weights::{self, LagWindow, Taper, TaperMasses, Term, WildMeans};

use crate::convert::{Matrix, Vector, detached, spread_named, to_python, unknown};
use crate::kernel::Kernel;
use crate::rows::RowScheme;

#[pyclass(frozen, module = "tsboot._kernels")]
pub struct Multipliers(Arc<weights::Multipliers>);

#[pymethods]
impl Multipliers {
    fn variance_of_sum(&self, py: Python, data: Matrix) -> PyResult<Vec<f64>> {
        detached(py, || self.0.variance_of_sum(&data.0))
    }
}

fn shocks_named(name: &str) -> PyResult<Shocks> {
    match name {
        "normal" => Ok(Shocks::Normal),
        "rademacher" => Ok(Shocks::Rademacher),
        "mammen" => Ok(Shocks::Mammen),
        "webb" => Ok(Shocks::Webb),
        _ => Err(unknown(name)),
    }
}

fn window_named(name: &str) -> PyResult<LagWindow> {
    match name {
        "bartlett" => Ok(LagWindow::Bartlett),
        "exponential" => Ok(LagWindow::Exponential),
        "parzen" => Ok(LagWindow::Parzen),
        "trapezoid" => Ok(LagWindow::Trapezoid),
        "quadratic-spectral" => Ok(LagWindow::QuadraticSpectral),
        _ => Err(unknown(name)),
    }
}

#[pyfunction]
pub fn independent_multipliers(rows: usize, shocks: &str, seed: Seed) -> PyResult<Multipliers> {
    let built = weights::Multipliers::independent(rows, shocks_named(shocks)?, seed);
    built.map(Arc::new).map(Multipliers).map_err(to_python)
}

#[pyfunction]
pub fn dependent_multipliers(
    py: Python,
    times: Matrix,
    window: &str,
    bandwidth: f64,
    shocks: &str,
    seed: Seed,
) -> PyResult<Multipliers> {
    let (window, shocks) = (window_named(window)?, shocks_named(shocks)?);
    let build =
        || weights::Multipliers::dependent(times.0.values(), window, bandwidth, shocks, seed);
    detached(py, build).map(Arc::new).map(Multipliers)
}

#[pyfunction]
pub fn shocks_needed(times: Matrix, window: &str, bandwidth: f64) -> PyResult<usize> {
    weights::Multipliers::shocks_needed(times.0.values(), window_named(window)?, bandwidth)
        .map_err(to_python)
}

#[pyfunction]
pub fn multiplier_rows(multipliers: &Multipliers) -> Kernel {
    Kernel(multipliers.0.clone())
}

#[pyfunction]
pub fn wild_means(
    py: Python,
    multipliers: &Multipliers,
    data: Matrix,
    batch_rows: usize,
    spread: &str,
) -> PyResult<Kernel> {
    let spread = spread_named(spread)?;
    Kernel::wrap(py.detach(|| WildMeans::new(multipliers.0.clone(), &data.0, batch_rows, spread)))
}

#[pyfunction]
pub fn cluster_refits(
    multipliers: &Kernel,
    sets: Vec<Vec<(Vector, Matrix, Option<usize>)>>,
    rights: Vec<Matrix>,
) -> PyResult<Kernel> {
    let term = |(own, left, right): (Vector, Matrix, _)| Term { own: own.0, left: left.0, right };
    let sets = sets.into_iter().map(|set| set.into_iter().map(term).collect()).collect();
    let rights = rights.into_iter().map(|matrix| matrix.0).collect();
    Kernel::wrap(weights::cluster_refits(multipliers.0.clone(), sets, rights))
}

#[pyfunction]
pub fn taper_heights<'py>(
    py: Python<'py>,
    taper: &str,
    length: usize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let taper = match taper {
        "trapezoid" => Taper::Trapezoid,
        "cosine" => Taper::Cosine,
        "flat" => Taper::Flat,
        _ => return Err(unknown(taper)),
    };
    Ok(taper.heights(length).into_pyarray(py))
}

#[pyfunction]
pub fn taper_masses(scheme: &RowScheme, heights: Vector) -> PyResult<Kernel> {
    Kernel::wrap(TaperMasses::new(scheme.0.clone(), heights.0))
}
