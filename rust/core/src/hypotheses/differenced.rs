//! The regression of changes on last levels and lagged changes, with its lags chosen path by path.

use crate::error::{Result, require};
use crate::lane_matrix::{LaneMatrix, dot};
use crate::lanes::Lanes;
use crate::models::{Form, LaggedProducts};
use crate::random::ln;
use crate::simd::vectorized;
use crate::table::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Criterion {
    /// Always the highest lag.
    Given,
    Akaike,
    Schwarz,
    /// Ng and Perron's (2001), for one variable.
    Modified,
}

pub struct Differenced {
    pub(super) form: Form,
    /// A row for each time.
    fixed: Table,
    criterion: Criterion,
    products: LaggedProducts,
}

impl Differenced {
    /// The last `inner` columns of `fixed` lie inside the cointegrating relations.
    pub fn new(
        fixed: Table,
        inner: usize,
        variables: usize,
        lags: usize,
        criterion: Criterion,
    ) -> Result<Self> {
        let (rows, count) = (fixed.rows(), fixed.columns());
        require(inner <= count && variables > 0 && lags + 2 < rows, "the lags must fit the rows")?;
        let shared: Vec<_> = (0..count).flat_map(|j| fixed.column(j).skip(lags + 1)).collect();
        let shared = Table::new(shared, count, rows - lags - 1)?;
        let every: Vec<_> = (1..=lags + 1).collect();
        let products = LaggedProducts::new(shared, &every, variables, rows * variables);
        Ok(Self {
            form: Form { outer: count - inner, inner, variables, lags },
            fixed,
            criterion,
            products,
        })
    }

    pub(super) fn without_fixed(&self) -> Result<Self> {
        let Form { variables, lags, .. } = self.form;
        Self::new(Table::new([], self.rows(), 0)?, 0, variables, lags, self.criterion)
    }

    pub(super) fn rows(&self) -> usize {
        self.fixed.rows()
    }

    pub(super) fn fixed(&self) -> &Table {
        &self.fixed
    }

    pub(super) fn cost(&self) -> usize {
        let size = self.form.changes().end;
        self.rows() * size * self.form.variables / 8 + size.pow(3) / 10 + 500
    }

    /// On the rows that every lag shares.
    pub(super) fn products(&self, path: &mut [Lanes]) -> LaneMatrix {
        self.form.differenced(self.products.matrix(path, &[]))
    }

    pub(super) fn select(&self, products: &LaneMatrix) -> Lanes {
        let (form, levels, changes) = (self.form, self.form.levels(), self.form.changes());
        if self.criterion == Criterion::Given {
            return Lanes::splat(form.lags as f64);
        }
        let order = [0..form.outer, levels.clone(), form.outer..levels.start, changes.clone()];
        let mut factor = products.reordered(&order.into_iter().flatten().collect::<Vec<_>>());
        factor.eliminate(changes.start);
        let rows = (self.rows() - form.lags - 1) as f64;
        let price = if self.criterion == Criterion::Schwarz { ln(rows) } else { 2.0 } / rows;
        // The first column of the factor's inverse gives the level's coefficient at each lag.
        let mut pulls = vec![Lanes::default(); changes.start - form.outer];
        pulls[0] = factor[(form.outer, form.outer)];
        factor.whiten(form.outer, &mut pulls);
        let (mut least, mut best) = (Lanes::splat(f64::INFINITY), Lanes::default());
        for lag in 0..=form.lags {
            let used = form.outer + levels.len() + lag * form.variables;
            let unused = |i: usize| &factor.row(changes.start + i)[used..changes.start];
            let mut residual = LaneMatrix::symmetric(form.variables, |i, j| {
                factor[(changes.start + i, changes.start + j)] + dot(unused(i), unused(j))
            });
            let mut terms = Lanes::splat((lag * form.variables.pow(2)) as f64);
            if self.criterion == Criterion::Modified {
                let level = dot(&factor.row(changes.start)[form.outer..used], &pulls);
                terms = terms + level * level * Lanes::splat(rows) / residual[(0, 0)];
            }
            residual.eliminate(form.variables);
            let logarithm = |i: usize| residual[(i, i)].map(|root| 2.0 * ln(root));
            let score =
                (0..form.variables).fold(terms * Lanes::splat(price), |sum, i| sum + logarithm(i));
            best = score.below(least, Lanes::splat(lag as f64), best);
            least = score.below(least, score, least);
        }
        best
    }

    /// The whole factor under each lane's own `lags`, on all the rows that those allow.
    pub(super) fn factor(
        &self,
        mut products: LaneMatrix,
        path: &[Lanes],
        lags: Lanes,
    ) -> LaneMatrix {
        let (form, size) = (self.form, products.size());
        let fewest = lags.0.iter().fold(form.lags, |least, &lag| least.min(lag as usize));
        let (zero, one) = (Lanes::default(), Lanes::splat(1.0));
        vectorized(
            #[inline(always)]
            || {
                for time in fewest + 1..=form.lags {
                    let beyond = |low, high| lags.below(Lanes::splat(time as f64), low, high);
                    products
                        .add_row(&form.row(path, self.fixed.row(time), time), beyond(one, zero));
                }
                for column in form.outer + fewest * form.variables..form.levels().start {
                    let lag = Lanes::splat(((column - form.outer) / form.variables + 1) as f64);
                    for other in 0..size {
                        let idle = if other == column { one } else { zero };
                        products[(column, other)] =
                            lags.below(lag, idle, products[(column, other)]);
                        products[(other, column)] =
                            lags.below(lag, idle, products[(other, column)]);
                    }
                }
            },
        );
        products.eliminate(size);
        products
    }
}
