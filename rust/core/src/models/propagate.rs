//! Short recursions in which every replicate has its own coefficients: forecasts and responses.

use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::table::Table;

/// Replicate b continues `history` with row b of `coefficients` and row b of `inputs`.
///
/// A row of `inputs` may hold several runs of `steps` rows; each starts from `history`.
pub struct Propagated {
    coefficients: Table,
    history: Table,
    inputs: Table,
    steps: usize,
}

impl Propagated {
    /// Coefficients run over lags, then variables, then equations; `history` has one row a lag.
    pub fn new(coefficients: Table, history: Table, inputs: Table, steps: usize) -> Result<Self> {
        let fits = coefficients.columns() == history.values().len() * history.columns()
            && coefficients.rows() == inputs.rows()
            && !inputs.values().is_empty()
            && inputs.columns().is_multiple_of(steps * history.columns());
        require(fits, "coefficients, history and inputs must match")?;
        Ok(Self { coefficients, history, inputs, steps })
    }
}

impl Kernel for Propagated {
    fn width(&self) -> usize {
        self.inputs.columns()
    }

    fn cost(&self) -> usize {
        self.width() * (1 + self.history.values().len())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (history, variables) = (self.history.values(), self.history.columns());
        let run = self.steps * variables;
        let mut path = [history, &vec![0.0; run]].concat();
        for (replicate, row) in numbered(first, out, self.width()) {
            let replicate = replicate as usize % self.inputs.rows();
            let coefficients = self.coefficients.row(replicate);
            for (values, inputs) in row.chunks_mut(run).zip(self.inputs.row(replicate).chunks(run))
            {
                path[history.len()..].copy_from_slice(inputs);
                for now in (history.len()..path.len()).step_by(variables) {
                    let (past, present) = path[..now + variables].split_at_mut(now);
                    let lagged = past.rchunks_exact(variables).flatten();
                    for (&value, slopes) in lagged.zip(coefficients.chunks_exact(variables)) {
                        crate::simd::add_scaled(present, value, slopes);
                    }
                }
                values.copy_from_slice(&path[history.len()..]);
            }
        }
    }
}
