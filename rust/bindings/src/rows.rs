//! Row schemes.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray2};
use pyo3::prelude::*;
use tsboot_core::random::Seed;
use tsboot_core::rows::{self, Blocks, Counts, Indices};

use crate::convert::{Matrix, Vector, detached, to_python, unknown};
use crate::kernel::Kernel;

#[pyclass(frozen, module = "tsboot._kernels")]
pub struct RowScheme(pub Arc<rows::RowScheme>);

impl RowScheme {
    fn build(blocks: Blocks, rows: usize, seed: Seed) -> PyResult<Self> {
        rows::RowScheme::new(blocks, rows, seed).map(Arc::new).map(Self).map_err(to_python)
    }
}

#[pymethods]
impl RowScheme {
    fn fill_indices(
        &self,
        first: u64,
        out: PyReadwriteArray2<i64>,
        threads: usize,
    ) -> PyResult<()> {
        crate::kernel::fill(&Indices(self.0.clone()), first, out, threads)
    }

    fn run_lengths<'py>(&self, py: Python<'py>, replicate: u64) -> Bound<'py, PyArray1<i64>> {
        py.detach(|| self.0.run_lengths(replicate)).into_pyarray(py)
    }

    fn expected_counts<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<f64>>> {
        py.detach(|| self.0.expected_counts()).map(|counts| counts.into_pyarray(py))
    }

    fn variance_of_sum(&self, py: Python, data: Matrix) -> PyResult<Vec<f64>> {
        detached(py, || self.0.variance_of_sum(&data.0))
    }
}

/// `detail` is the size, the number of replicates, the period or the window, as `kind` needs.
#[pyfunction]
pub fn row_scheme(
    kind: &str,
    rows: usize,
    mean_length: f64,
    detail: usize,
    seed: Seed,
) -> PyResult<RowScheme> {
    let length = mean_length as usize;
    let blocks = match kind {
        "independent" => Blocks::Independent { size: detail },
        "balanced" => Blocks::Balanced { replicates: detail as u64 },
        "moving" => Blocks::Moving { length },
        "circular" => Blocks::Circular { length },
        "non-overlapping" => Blocks::NonOverlapping { length },
        "stationary" => Blocks::Stationary { mean_length },
        "seasonal" => Blocks::Seasonal { length, period: detail },
        "local" => Blocks::Local { length, window: detail },
        _ => return Err(unknown(kind)),
    };
    RowScheme::build(blocks, rows, seed)
}

#[pyfunction]
pub fn stratified_scheme(labels: PyReadonlyArray1<i64>, seed: Seed) -> PyResult<RowScheme> {
    let labels = labels.as_array().to_vec();
    RowScheme::build(Blocks::stratified(&labels), labels.len(), seed)
}

#[pyfunction]
pub fn row_counts(scheme: &RowScheme) -> Kernel {
    Kernel(Arc::new(Counts(scheme.0.clone())))
}

#[pyfunction]
pub fn tilted_scheme(
    py: Python,
    scheme: &RowScheme,
    values: Vector,
    strengths: Vec<f64>,
    turns: Vec<usize>,
) -> PyResult<RowScheme> {
    detached(py, || scheme.0.tilted(&values.0, strengths, turns)).map(Arc::new).map(RowScheme)
}

#[pyfunction]
pub fn tilt_log_ratios(scheme: &RowScheme) -> PyResult<Kernel> {
    Kernel::wrap(rows::LogRatios::new(scheme.0.clone()))
}
