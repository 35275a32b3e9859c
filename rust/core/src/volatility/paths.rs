//! The series that standardized shocks drive: from the start, or on from the observed end.

use super::process::{Memory, Parameters, Process, side_by_side};
use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes, write_rows};
use crate::simd::vectorized;
use crate::table::Table;

pub struct VolatilityPaths {
    shocks: SharedKernel,
    process: Process,
    theta: Box<Parameters>,
    /// A shock is this plus the second times the one that was drawn.
    law: [f64; 2],
}

impl VolatilityPaths {
    pub fn new(
        shocks: SharedKernel,
        process: Process,
        theta: &[f64],
        law: [f64; 2],
    ) -> Result<Self> {
        process.check(shocks.width())?;
        require(theta.len() == process.shape.count(), "parameters must match the model")?;
        Ok(Self { shocks, process, theta: Box::new(side_by_side(theta, theta.len())), law })
    }
}

impl Kernel for VolatilityPaths {
    fn width(&self) -> usize {
        self.shocks.width()
    }

    fn cost(&self) -> usize {
        self.shocks.cost() + 4 * self.width()
    }

    fn grain(&self) -> usize {
        LANES
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut lanes = vec![Lanes::default(); self.width()];
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * self.width())) {
            self.fill_lanes(start, rows.len() / self.width(), &mut lanes);
            write_rows(&lanes, rows);
        }
    }

    fn fill_lanes(&self, first: u64, count: usize, out: &mut [Lanes]) {
        let (process, past) = (&self.process, self.process.history.len());
        let (mut padded, rows) = (process.series(if past > 0 { out.len() } else { 0 }), out.len());
        let series = if past > 0 { &mut padded[..] } else { &mut *out };
        self.shocks.fill_lanes(first, count, &mut series[past..]);
        vectorized(
            #[inline(always)]
            || {
                for shock in &mut series[past..] {
                    *shock = Lanes::splat(self.law[0]) + Lanes::splat(self.law[1]) * *shock;
                }
                let mut memory = Memory::new(process.shape, process.backcast);
                process.drive(&self.theta, &mut memory, series, 0..rows);
                rescale(&mut series[past..], process.unit);
            },
        );
        if past > 0 {
            out.copy_from_slice(&padded[past..]);
        }
    }
}

#[inline(always)]
pub(super) fn rescale(series: &mut [Lanes], factor: f64) {
    for value in series {
        *value = *value * Lanes::splat(factor);
    }
}

/// The history, the observed rows in every lane, and room for `steps` more.
pub(super) fn observed_series(process: &Process, observed: &[f64], steps: usize) -> Vec<Lanes> {
    let mut series = process.series(observed.len() + steps);
    let rows = series[process.history.len()..].iter_mut();
    rows.zip(observed).for_each(|(lanes, &y)| *lanes = Lanes::splat(y / process.unit));
    series
}

/// Each row of parameters filters the observed series, and continues it under its row of shocks.
pub struct VolatilityFutures {
    shocks: SharedKernel,
    process: Process,
    parameters: Table,
    observed: Vec<f64>,
}

impl VolatilityFutures {
    pub fn new(
        shocks: SharedKernel,
        process: Process,
        parameters: Table,
        observed: Vec<f64>,
    ) -> Result<Self> {
        process.check(observed.len() + shocks.width())?;
        let fits = parameters.columns() == process.shape.count() && parameters.rows() > 0;
        require(fits, "parameters must match the model")?;
        Ok(Self { shocks, process, parameters, observed })
    }
}

impl Kernel for VolatilityFutures {
    fn width(&self) -> usize {
        self.shocks.width()
    }

    fn cost(&self) -> usize {
        4 * (self.observed.len() + self.width())
    }

    fn grain(&self) -> usize {
        LANES
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (process, rows, steps) = (&self.process, self.observed.len(), self.width());
        let mut series = observed_series(process, &self.observed, steps);
        let future = series.len() - steps;
        for (start, paths) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * steps)) {
            let chosen = (start as usize..).take(paths.len() / steps);
            let table = &self.parameters;
            let values: Vec<f64> =
                chosen.flat_map(|b| table.row(b % table.rows())).copied().collect();
            let theta = side_by_side(&values, table.columns());
            self.shocks.fill_lanes(start, paths.len() / steps, &mut series[future..]);
            vectorized(
                #[inline(always)]
                || {
                    let mut memory = process.filter(&theta, &series, rows, |_, _| {});
                    process.drive(&theta, &mut memory, &mut series, rows..rows + steps);
                },
            );
            rescale(&mut series[future..], process.unit);
            write_rows(&series[future..], paths);
        }
    }
}
