//! The Wald statistic for some lags in some equations of a VAR.

use std::ops::Range;

use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::dot;
use crate::lanes::Lanes;
use crate::models::LaggedProducts;
use crate::table::Table;

pub struct Causality {
    products: LaggedProducts,
    /// The other regressors, the tested ones, and the caused variables.
    order: Vec<usize>,
    tested: Range<usize>,
    rows: usize,
}

impl Causality {
    /// `fixed` has a regressor in each row. `tested` counts among the lags' columns.
    pub fn on(
        paths: SharedKernel,
        fixed: Table,
        lags: usize,
        tested: &[usize],
        caused: &[usize],
    ) -> Result<Mapped> {
        let (first, rows) = (fixed.rows(), fixed.columns());
        let variables = paths.width() / (rows + lags).max(1);
        let count = first + lags * variables;
        let fits = paths.width() == (rows + lags) * variables
            && count < rows
            && tested.is_sorted_by(|a, b| a < b)
            && tested.iter().all(|column| first + column < count)
            && caused.iter().all(|&variable| variable < variables);
        require(fits, "the tested columns must be among the lags")?;
        let tested: Vec<_> = tested.iter().map(|column| first + column).collect();
        let others = (0..count).filter(|column| !tested.contains(column));
        let order =
            others.chain(tested.iter().copied()).chain(caused.iter().map(|i| count + i)).collect();
        let products =
            LaggedProducts::new(fixed, &(1..=lags).collect::<Vec<_>>(), variables, paths.width());
        Ok(Mapped::new(paths, Self { products, order, tested: count - tested.len()..count, rows }))
    }
}

impl LaneMap for Causality {
    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> usize {
        self.rows * self.order.len() + 500
    }

    fn apply(&self, _: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let mut factor = self.products.matrix(path, &[]).reordered(&self.order);
        factor.eliminate(self.order.len());
        let caused = self.tested.end..self.order.len();
        let explained = self.tested.clone().fold(Lanes::default(), |sum, column| {
            let mut parts: Vec<_> = caused.clone().map(|row| factor[(row, column)]).collect();
            factor.whiten(caused.start, &mut parts);
            sum + dot(&parts, &parts)
        });
        out[0] = explained * Lanes::splat((self.rows - self.tested.end) as f64);
    }
}
