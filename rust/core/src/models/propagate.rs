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
        let mut slopes: Vec<f64> = Vec::new();
        for (replicate, row) in numbered(first, out, self.width()) {
            let replicate = replicate as usize % self.inputs.rows();
            // Each equation's slopes, oldest value first, as the values lie in a path.
            let by_lag = self.coefficients.row(replicate).rchunks_exact(variables * variables);
            slopes.clear();
            for equation in 0..variables {
                slopes.extend(
                    by_lag.clone().flat_map(|lag| lag[equation..].iter().step_by(variables)),
                );
            }
            for (values, inputs) in row.chunks_mut(run).zip(self.inputs.row(replicate).chunks(run))
            {
                for (now, inputs) in (0..).step_by(variables).zip(inputs.chunks_exact(variables)) {
                    let (past, present) = path[now..].split_at_mut(history.len());
                    for (equation, (value, input)) in present.iter_mut().zip(inputs).enumerate() {
                        let terms = past.iter().zip(&slopes[equation * history.len()..]);
                        *value = terms.fold(*input, |sum, (earlier, slope)| sum + earlier * slope);
                    }
                }
                values.copy_from_slice(&path[history.len()..]);
            }
        }
    }
}
