//! Statistics that are computed from a replicate's runs, without building the resample.

mod block_sums;
mod drawdown;
mod least_squares;
mod mean;
mod moments;
mod order;
mod order_kernel;
mod pairs;
mod ranks;
mod standardized;
mod sums;
mod sums_kernel;
mod sweep;
mod wide_means;

use std::sync::Arc;

pub use moments::Moment;
pub use order::OrderStatistic;
pub use pairs::Association;
pub(crate) use sums::SumStatistic;

use crate::error::{Error, Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::rows::RowScheme;
use crate::series::Gathered;
use crate::spread::Spread;
use crate::table::Table;

/// What to compute. Unless stated, it is computed for each column.
#[derive(Clone)]
pub enum Statistic {
    Mean,
    Moment(Moment),
    /// The first column's Sharpe ratio minus the second's.
    SharpeDifference {
        scale: f64,
    },
    Pairs(Association, Vec<[usize; 2]>),
    Order(OrderStatistic),
    Drawdown {
        compound: bool,
    },
    /// The data are orthonormal regressors and then residuals; a replicate is `estimate` plus
    /// `basis` times their coefficients.
    LeastSquares {
        basis: Table,
        estimate: Table,
    },
}

/// A statistic with its data.
pub struct Estimator {
    statistic: Statistic,
    data: Table,
    form: Form,
}

enum Form {
    Sums(Box<dyn SumStatistic>),
    Order(order::Ranked),
    Path { compound: bool },
}

impl Estimator {
    pub fn new(statistic: Statistic, data: Table) -> Result<Self> {
        require(!data.values().is_empty(), "there must be data")?;
        let table = data.clone();
        let form = match &statistic {
            Statistic::Mean => Form::Sums(Box::new(mean::Mean::new(table))),
            Statistic::Moment(moment) => {
                Form::Sums(Box::new(moments::Moments::new(*moment, table)))
            }
            Statistic::SharpeDifference { scale } => {
                Form::Sums(Box::new(moments::SharpeDifference::new(*scale, table)?))
            }
            Statistic::Pairs(association, pairs) => {
                Form::Sums(Box::new(pairs::Pairs::new(pairs.clone(), *association, table)?))
            }
            Statistic::LeastSquares { basis, estimate } => {
                Form::Sums(Box::new(least_squares::LeastSquares::new(basis, estimate, table)?))
            }
            Statistic::Order(order) => Form::Order(order::Ranked::new(order.clone(), table)?),
            Statistic::Drawdown { compound } => Form::Path { compound: *compound },
        };
        Ok(Self { statistic, data, form })
    }

    /// Numbers in the statistic.
    pub fn width(&self) -> usize {
        match &self.form {
            Form::Sums(sums) => sums.width(),
            Form::Order(ranked) => ranked.width(),
            Form::Path { .. } => self.data.columns(),
        }
    }

    pub fn data(&self) -> &Table {
        &self.data
    }

    pub(crate) fn as_sums(&self) -> Option<&dyn SumStatistic> {
        match &self.form {
            Form::Sums(sums) => Some(&**sums),
            _ => None,
        }
    }

    /// Whether it is a statistic of sums whose table takes at most 256 MiB, or twice the data.
    pub fn has_table(&self) -> bool {
        let room = usize::max(32 << 20, 2 * self.data.values().len());
        self.as_sums().is_some_and(|sums| sums.features() * self.data.rows() <= room)
    }

    /// The statistic on the data; NaN where it is undefined.
    pub fn estimate(&self, out: &mut [f64]) {
        match &self.form {
            Form::Sums(sums) => sums.at_weights(self.data.rows(), None, out),
            Form::Order(ranked) => ranked.estimate(out),
            Form::Path { compound } => drawdown::deepest(&self.data, *compound, out),
        }
    }

    /// The statistic when row t counts `weights[t]` times; NaN if it depends on the rows' order.
    pub(crate) fn at_weights(&self, weights: &[f64], out: &mut [f64]) {
        match &self.form {
            Form::Sums(sums) => sums.at_weights(self.data.rows(), Some(weights), out),
            Form::Order(ranked) => ranked.at_weights(weights, out),
            Form::Path { .. } => out.fill(f64::NAN),
        }
    }

    /// Writes the influence of each row, for a statistic of sums.
    pub fn influence(&self, out: &mut [f64]) -> Result<()> {
        require(out.len() == self.data.rows() * self.width(), "each row needs an influence")?;
        let sums = self.as_sums().ok_or(Error::Invalid("the statistic must be one of sums"))?;
        sums.row_influence(self.data.rows(), out);
        Ok(())
    }

    /// The same statistic with other rows of the same columns.
    pub(crate) fn with_rows(&self, values: Vec<f64>) -> Self {
        let data = Table::from_rows(values, self.data.columns());
        Self::new(self.statistic.clone(), data).expect("only the columns are checked")
    }

    /// The statistic on each resample of a row scheme.
    pub fn on_rows(
        self: Arc<Self>,
        scheme: Arc<RowScheme>,
        spread: Spread,
    ) -> Result<SharedKernel> {
        let resamples = Gathered::new(scheme.clone(), self.data.clone())?;
        require(
            spread == Spread::Omitted || self.has_table(),
            "own variances need a table of sums",
        )?;
        if matches!(self.statistic, Statistic::Mean)
            && let Some(wide) = wide_means::WideMeans::suited_to(&self.data, &scheme, spread)
        {
            return Ok(Arc::new(wide));
        }
        match &self.form {
            Form::Sums(_) => {
                let has_table = self.has_table();
                let finisher = sums_kernel::Finisher { estimator: self, scheme, resamples };
                Ok(if has_table {
                    Arc::new(sums_kernel::OnRuns::new(finisher, spread))
                } else {
                    Arc::new(sweep::Sweep(finisher))
                })
            }
            Form::Order(ranked) => Ok(Arc::new(order_kernel::OnRuns::new(ranked, scheme))),
            Form::Path { .. } => self.on_series(Arc::new(resamples)),
        }
    }

    /// The statistic on each series that `series` makes.
    pub fn on_series(self: Arc<Self>, series: SharedKernel) -> Result<SharedKernel> {
        require(series.width().is_multiple_of(self.data.columns()), "series must be whole rows")?;
        let evaluate: Evaluate =
            |estimator, values, out| estimator.with_rows(values.to_vec()).estimate(out);
        Ok(Arc::new(Evaluated { estimator: self, source: series, evaluate }))
    }

    /// The statistic under each set of row weights that `weights` makes.
    pub fn on_weights(self: Arc<Self>, weights: SharedKernel) -> Result<SharedKernel> {
        require(weights.width() == self.data.rows(), "each row needs one weight")?;
        Ok(Arc::new(Evaluated { estimator: self, source: weights, evaluate: Self::at_weights }))
    }
}

type Evaluate = fn(&Estimator, &[f64], &mut [f64]);

struct Evaluated {
    estimator: Arc<Estimator>,
    source: SharedKernel,
    evaluate: Evaluate,
}

impl Kernel for Evaluated {
    fn width(&self) -> usize {
        self.estimator.width()
    }

    fn cost(&self) -> usize {
        self.source.cost() + 5 * self.estimator.data.rows() * self.width()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        map_replicates(&*self.source, first, out, self.width(), |_, values, row| {
            (self.evaluate)(&self.estimator, values, row);
        });
    }
}
