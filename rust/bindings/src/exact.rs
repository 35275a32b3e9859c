//! Exact enumeration.

use std::sync::Arc;

use pyo3::prelude::*;
use tsboot_core::Result;
use tsboot_core::exact::{self, Compositions, Counts, Histograms, Outcomes};

use crate::convert::Vector;
use crate::kernel::Kernel;
use crate::statistics::Estimator;

#[derive(FromPyObject)]
pub struct Binning {
    piece: u64,
    origin: f64,
    low: f64,
    high: f64,
    bins: usize,
}

fn outcomes(shares: &[f64], draws: usize, estimator: &Estimator) -> Result<Outcomes> {
    Outcomes::new(Arc::new(Compositions::new(shares, draws)?), estimator.0.clone())
}

#[pyfunction]
pub fn exact_counts(shares: Vector, draws: usize) -> PyResult<Kernel> {
    Kernel::wrap(Compositions::new(&shares.0, draws).map(Arc::new).map(Counts::new))
}

#[pyfunction]
pub fn exact_outcomes(shares: Vector, draws: usize, estimator: &Estimator) -> PyResult<Kernel> {
    Kernel::wrap(outcomes(&shares.0, draws, estimator))
}

#[pyfunction]
pub fn exact_histograms(
    shares: Vector,
    draws: usize,
    estimator: &Estimator,
    binning: Binning,
) -> PyResult<Kernel> {
    let Binning { piece, origin, low, high, bins } = binning;
    let binning = exact::Binning { piece, origin, low, high, bins };
    let outcomes = outcomes(&shares.0, draws, estimator).map(Arc::new);
    Kernel::wrap(outcomes.and_then(|outcomes| Histograms::new(outcomes, binning)))
}
