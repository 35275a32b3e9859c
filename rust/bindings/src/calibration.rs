//! The default interval's kernels. A model arrives as an object with the fields of the core's struct.

use pyo3::prelude::*;
use tsboot_core::calibration;

use crate::convert::{Matrix, Vector};
use crate::kernel::Kernel;

#[derive(FromPyObject)]
pub struct ShapeModel {
    ratios: Matrix,
    weights: Vector,
    constants: Matrix,
    halves: [f64; 2],
    edges: Vec<usize>,
    long: usize,
    season: Option<usize>,
    hint: f64,
}

#[pyfunction]
pub fn spectral_posterior(power: &Kernel, model: ShapeModel) -> PyResult<Kernel> {
    let ShapeModel { ratios, weights, constants, halves, edges, long, season, hint } = model;
    let (ratios, weights, constants) = (ratios.0, weights.0, constants.0);
    let model =
        calibration::ShapeModel { ratios, weights, constants, halves, edges, long, season, hint };
    Kernel::wrap(calibration::Shapes::on(power.0.clone(), model))
}

#[pyfunction]
pub fn tail_sizes(
    table: Matrix,
    centres: Vector,
    ranks: Matrix,
    logs: Matrix,
    limits: [f64; 2],
    sorts: bool,
) -> PyResult<Kernel> {
    let (table, centres, ranks, logs) = (table.0, centres.0, ranks.0, logs.0);
    Kernel::wrap(calibration::Tails::new(calibration::TailModel {
        table,
        centres,
        ranks,
        logs,
        limits,
        sorts,
    }))
}
