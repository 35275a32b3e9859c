//! Estimates that are linear in a replicate's shocks, and so need neither a path nor a refit.

use std::ops::Range;

use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lanes::{LANES, Lanes, multiply};
use crate::table::Table;

/// A replicate is `offset + weights * shocks`.
pub struct WeightedSums {
    weights: Table,
    offset: Vec<f64>,
}

impl WeightedSums {
    pub fn on(shocks: SharedKernel, weights: Table, offset: Vec<f64>) -> Result<Mapped> {
        let fits = (weights.rows(), weights.columns()) == (offset.len(), shocks.width());
        require(fits && !offset.is_empty(), "each sum needs a weight for every shock")?;
        Ok(Mapped::new(shocks, Self { weights, offset }))
    }
}

impl LaneMap for WeightedSums {
    fn width(&self) -> usize {
        self.offset.len()
    }

    fn cost(&self) -> usize {
        self.weights.values().len() / LANES
    }

    fn apply(&self, _: Range<u64>, shocks: &mut [Lanes], out: &mut [Lanes]) {
        multiply(self.weights.values(), shocks, out);
        for (sum, &offset) in out.iter_mut().zip(&self.offset) {
            *sum = *sum + Lanes::splat(offset);
        }
    }
}
