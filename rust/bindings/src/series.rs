//! Kernels that make whole series.

use pyo3::prelude::*;
use tsboot_core::pairs::MedianSlopes;
use tsboot_core::random::Seed;
use tsboot_core::series::{CentredBlocks, Gathered, Given, Multiplied};
use tsboot_core::surrogates::Surrogates;

use crate::convert::{Matrix, Vector};
use crate::kernel::Kernel;
use crate::rows::RowScheme;

#[pyfunction]
pub fn gathered(scheme: &RowScheme, data: Matrix) -> PyResult<Kernel> {
    Kernel::wrap(Gathered::new(scheme.0.clone(), data.0))
}

#[pyfunction]
pub fn centred_blocks(
    scheme: &RowScheme,
    data: Matrix,
    place_means: Matrix,
    gains: Vector,
    whole_blocks_only: bool,
    level: Vector,
) -> PyResult<Kernel> {
    let centre =
        |rows| CentredBlocks::new(rows, &place_means.0, gains.0, whole_blocks_only, level.0);
    Kernel::wrap(Gathered::new(scheme.0.clone(), data.0).and_then(centre))
}

#[pyfunction]
pub fn multiplied(multipliers: &Kernel, deviations: Matrix, level: Vector) -> PyResult<Kernel> {
    Kernel::wrap(Multiplied::new(multipliers.0.clone(), deviations.0, level.0))
}

#[pyfunction]
pub fn given(replicates: Matrix) -> PyResult<Kernel> {
    Kernel::wrap(Given::new(replicates.0))
}

#[pyfunction]
pub fn surrogates(data: Matrix, shared: bool, rounds: usize, seed: Seed) -> PyResult<Kernel> {
    Kernel::wrap(Surrogates::new(&data.0, shared, rounds, seed))
}

#[pyfunction]
pub fn median_slopes(series: &Kernel, times: Vector) -> PyResult<Kernel> {
    Kernel::wrap(MedianSlopes::new(series.0.clone(), times.0))
}
