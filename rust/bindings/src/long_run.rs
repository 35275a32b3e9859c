//! The default error's kernels. Shapes arrive as an object with the fields of the core's struct.

use pyo3::prelude::*;
use tsboot_core::long_run;

use crate::convert::{Matrix, Vector};
use crate::kernel::Kernel;

#[derive(FromPyObject)]
pub struct Shapes {
    edges: Vec<usize>,
    ratios: Matrix,
    log_ratios: Matrix,
    costs: Vector,
    first_fractional: usize,
    highest_order: usize,
    turns: Matrix,
}

#[pyfunction]
pub fn averaged_spectra(
    cosines: Matrix,
    series: Matrix,
    shapes: Shapes,
    averages_fractional: bool,
    with_spectrum: bool,
) -> PyResult<Kernel> {
    let shapes = long_run::Shapes {
        edges: shapes.edges,
        ratios: shapes.ratios.0,
        log_ratios: shapes.log_ratios.0,
        costs: shapes.costs.0,
        first_fractional: shapes.first_fractional,
        averages_fractional,
        highest_order: shapes.highest_order,
        turns: shapes.turns.0,
    };
    Kernel::wrap(long_run::Average::new(cosines.0, series.0, shapes, with_spectrum))
}

#[pyfunction]
pub fn volatility_fits(squares: Matrix, models: Matrix) -> PyResult<Kernel> {
    Kernel::wrap(long_run::VolatilityFits::new(squares.0, models.0))
}
