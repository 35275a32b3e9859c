//! Structural impulse responses and variance shares, from the refits of a VAR.

use std::ops::Range;

use nalgebra::DMatrix;

use super::Slopes;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::dot;
use crate::lanes::Lanes;
use crate::linear::factor;
use crate::simd::vectorized;

/// What one lane's shocks are found from.
struct ReducedForm {
    covariance: DMatrix<f64>,
    /// One less the sum of the lags' coefficients.
    long_run: DMatrix<f64>,
    /// Of the residuals with a proxy; empty without one.
    moments: DMatrix<f64>,
}

/// A rule that gives the impact of each shock in a column.
#[derive(Clone, Copy)]
pub enum Identification {
    Unit,
    Cholesky,
    /// Blanchard and Quah (1989).
    LongRun,
    /// One shock, with a unit impact on this variable.
    Proxy(usize),
}

impl Identification {
    fn shocks(self, variables: usize) -> usize {
        if matches!(self, Self::Proxy(_)) { 1 } else { variables }
    }

    fn impact(self, form: &ReducedForm) -> Option<DMatrix<f64>> {
        let root = |matrix: DMatrix<f64>| factor(matrix, 0.0).map(|lower| lower.unpack());
        match self {
            Self::Unit => Some(DMatrix::identity(form.long_run.nrows(), form.long_run.nrows())),
            Self::Cholesky => root(form.covariance.clone()),
            Self::LongRun => {
                let total = form.long_run.clone().lu().try_inverse()?;
                Some(&form.long_run * root(&total * &form.covariance * total.transpose())?)
            }
            Self::Proxy(scaled) => Some(&form.moments / form.moments[scaled]),
        }
    }
}

pub struct Report {
    /// Which variables are summed over the horizons.
    pub cumulated: Vec<bool>,
    /// Shares of the variance of the forecast error, in place of responses.
    pub shares: bool,
}

/// The source gives coefficients, the residuals' cross products, and anything else; a proxy's
/// moments come first in that. A replicate runs over horizons, variables and shocks, and then has
/// the rest as it was.
pub struct Responses {
    slopes: Slopes,
    identification: Identification,
    /// Turns the cross products into the covariance.
    scale: f64,
    horizons: usize,
    report: Report,
    rest: usize,
    /// Gives a factor for each orthogonal shock.
    sizes: Option<SharedKernel>,
}

impl Responses {
    pub fn on(
        fits: SharedKernel,
        slopes: Slopes,
        identification: Identification,
        scale: f64,
        horizons: usize,
        report: Report,
        sizes: Option<SharedKernel>,
    ) -> Result<Mapped> {
        let (count, rest) =
            (slopes.variables, fits.width().checked_sub(slopes.size() + slopes.variables.pow(2)));
        let has_moments = match identification {
            Identification::Proxy(scaled) => scaled < count && rest >= Some(count),
            _ => true,
        };
        require(
            rest.is_some() && has_moments && horizons > 0,
            "the fits must hold what is identified",
        )?;
        require(sizes.iter().all(|sizes| sizes.width() == count), "each shock needs a size")?;
        require(report.cumulated.len() == count, "each variable is cumulated or not")?;
        let rest = rest.unwrap_or_default();
        Ok(Mapped::new(fits, Self { slopes, identification, scale, horizons, report, rest, sizes }))
    }

    fn reduced_form(&self, fit: &[Lanes], sizes: &[Lanes], lane: usize) -> Option<ReducedForm> {
        let count = self.slopes.variables;
        let (products, rest) = fit[self.slopes.size()..].split_at(count * count);
        let mut covariance =
            DMatrix::from_fn(count, count, |i, j| self.scale * products[i * count + j].0[lane]);
        if !sizes.is_empty() {
            let mut root = covariance.cholesky()?.unpack();
            root.column_iter_mut().zip(sizes).for_each(|(mut column, size)| column *= size.0[lane]);
            covariance = &root * root.transpose();
        }
        let moments = DMatrix::from_fn(count.min(rest.len()), 1, |i, _| rest[i].0[lane]);
        Some(ReducedForm { covariance, long_run: self.slopes.at_one(fit, lane), moments })
    }

    /// The shocks' impacts; for shares, of unit variance and followed by a whole set.
    fn impacts(&self, form: &ReducedForm) -> Option<Vec<f64>> {
        let mut impact = self.identification.impact(form)?;
        if !self.report.shares {
            return Some(impact.as_slice().to_vec());
        }
        let root = Identification::Cholesky.impact(form)?;
        for mut column in impact.column_iter_mut() {
            column /= root.solve_lower_triangular(&column)?.norm();
        }
        Some([impact.as_slice(), root.as_slice()].concat())
    }

    /// By horizon and variable; for shares, the running sums of their squares.
    #[inline(always)]
    fn propagate(&self, top: &[Lanes], impact: &[Lanes]) -> Vec<Lanes> {
        let (count, width) = (impact.len(), top.len() / impact.len());
        // The latest values come first, as the lags do.
        let mut backward = vec![Lanes::default(); self.horizons * count];
        backward[(self.horizons - 1) * count..].copy_from_slice(impact);
        for now in (0..self.horizons - 1).rev() {
            let (present, past) = backward[now * count..].split_at_mut(count);
            for (i, value) in present.iter_mut().enumerate() {
                *value = dot(&past[..width.min(past.len())], &top[i * width..]);
            }
        }
        let mut values: Vec<_> = backward.rchunks(count).flatten().copied().collect();
        for i in (count..values.len()).filter(|i| self.report.cumulated[i % count]) {
            values[i] = values[i] + values[i - count];
        }
        for i in (0..values.len()).filter(|_| self.report.shares) {
            let square = values[i] * values[i];
            values[i] = if i < count { square } else { square + values[i - count] };
        }
        values
    }
}

impl LaneMap for Responses {
    fn width(&self) -> usize {
        let count = self.slopes.variables;
        self.horizons * count * self.identification.shocks(count) + self.rest
    }

    fn cost(&self) -> usize {
        500 + self.width() * (2 + self.slopes.rows / 8)
    }

    fn apply(&self, replicates: Range<u64>, fit: &mut [Lanes], out: &mut [Lanes]) {
        let (count, top) = (self.slopes.variables, self.slopes.dense(fit));
        let shocks = self.identification.shocks(count);
        let columns = shocks + if self.report.shares { count } else { 0 };
        let mut impacts = vec![Lanes::splat(f64::NAN); columns * count];
        let mut sizes = Vec::new();
        if let Some(source) = &self.sizes {
            sizes.resize(count, Lanes::default());
            source.fill_lanes(replicates.start, replicates.clone().count(), &mut sizes);
        }
        for lane in 0..replicates.count() {
            let form = self.reduced_form(fit, &sizes, lane);
            let found = form.and_then(|form| self.impacts(&form)).unwrap_or_default();
            impacts.iter_mut().zip(found).for_each(|(lanes, value)| lanes.0[lane] = value);
        }
        let (table, rest) = out.split_at_mut(self.width() - self.rest);
        rest.copy_from_slice(&fit[fit.len() - self.rest..]);
        vectorized(
            #[inline(always)]
            || {
                let mut paths = Vec::new();
                for impact in impacts.chunks(count) {
                    paths.push(self.propagate(&top, impact));
                }
                for (place, row) in table.chunks_exact_mut(shocks).enumerate() {
                    let total = paths[shocks..].iter().map(|path| path[place]).reduce(|a, b| a + b);
                    for (value, path) in row.iter_mut().zip(&paths) {
                        let one = Lanes::splat(1.0);
                        *value = total.map_or(path[place], |all| {
                            all.below(path[place], one, path[place] / all)
                        });
                    }
                }
            },
        );
    }
}
