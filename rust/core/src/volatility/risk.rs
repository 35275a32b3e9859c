//! Value at risk and expected shortfall given the observed series, for each refit.
//!
//! The variance comes from the observed series under the refit's parameters, and the shocks' law from
//! the refit's own residuals (Beutner, Heinemann and Smeekes 2024).

use super::fit::VolatilityFit;
use super::paths::observed_series;
use super::process::Parameters;
use crate::error::{Result, require};
use crate::kernel::Kernel;
use crate::lanes::{LANES, Lanes};
use crate::random::{Seed, Stream};
use crate::simd::vectorized;

pub struct RiskQuery {
    pub observed: Vec<f64>,
    pub level: f64,
    /// The loss is summed over so many rows.
    pub horizon: usize,
    /// Paths to simulate beyond one row. Every replicate takes the same ranks of its residuals.
    pub futures: usize,
    pub seed: Seed,
}

pub struct VolatilityRisk {
    fit: VolatilityFit,
    query: RiskQuery,
}

impl VolatilityRisk {
    pub fn new(fit: VolatilityFit, query: RiskQuery) -> Result<Self> {
        fit.process.check(query.observed.len() + query.horizon)?;
        let is_valid = query.horizon > 0 && query.futures > 0 && (0.0..1.0).contains(&query.level);
        require(is_valid, "risk needs a horizon, paths and a level")?;
        Ok(Self { fit, query })
    }

    /// The sum of each future path. `shocks` are the residuals, in order if several rows follow.
    #[inline(always)]
    fn gains(
        &self,
        theta: &Parameters,
        shocks: &[Lanes],
        series: &mut [Lanes],
        out: &mut Vec<Lanes>,
    ) {
        let (process, RiskQuery { observed, horizon, .. }) = (&self.fit.process, &self.query);
        let (rows, future) = (observed.len(), series.len() - horizon);
        let today = process.filter(theta, series, rows, |_, _| {});
        out.clear();
        if *horizon == 1 {
            let mean = process.mean(theta, series, rows);
            let size = today.next(process.shape, theta).1.map(f64::sqrt);
            return out.extend(shocks.iter().map(|&shock| mean + size * shock));
        }
        let (mut stream, mut ranks) = (Stream::new(&self.query.seed, 0), vec![0; *horizon]);
        let mut memory = today.clone();
        for _ in 0..self.query.futures {
            stream.fill_below(shocks.len() as u32, &mut ranks);
            series[future..]
                .iter_mut()
                .zip(&ranks)
                .for_each(|(y, &rank)| *y = shocks[rank as usize]);
            for (kind, &order) in process.shape.orders.iter().enumerate() {
                memory.terms[kind][..order].copy_from_slice(&today.terms[kind][..order]);
            }
            process.drive(theta, &mut memory, series, rows..rows + horizon);
            out.push(series[future..].iter().fold(Lanes::default(), |sum, &y| sum + y));
        }
    }
}

/// Minus the quantile, as NumPy interpolates it, and minus the mean up to it.
fn losses(values: &mut [f64], level: f64) -> [f64; 2] {
    let place = level * (values.len() - 1) as f64;
    let (below, &mut low, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).unwrap_or(low);
    let mean = (below.iter().sum::<f64>() + low) / (below.len() + 1) as f64;
    [-(low + place.fract() * (high - low)), -mean]
}

impl Kernel for VolatilityRisk {
    fn width(&self) -> usize {
        2
    }

    fn cost(&self) -> usize {
        let RiskQuery { horizon, futures, .. } = self.query;
        self.fit.cost() + if horizon > 1 { futures * (5 + 3 * horizon) } else { 0 }
    }

    fn grain(&self) -> usize {
        LANES
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (process, rows) = (&self.fit.process, self.fit.paths.width());
        let mut observed = observed_series(process, &self.query.observed, self.query.horizon);
        let (mut path, mut shocks) = (process.series(rows), vec![Lanes::default(); rows]);
        let (mut gains, mut values) = (Vec::new(), Vec::new());
        for (start, risks) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * 2)) {
            let theta = self.fit.refit(start, risks.len() / 2, &mut path);
            vectorized(
                #[inline(always)]
                || process.filter(&theta, &path, rows, |row, shock| shocks[row] = shock),
            );
            for lane in (0..LANES).filter(|_| self.query.horizon > 1) {
                one_lane(&shocks, lane, &mut values).sort_unstable_by(f64::total_cmp);
                shocks.iter_mut().zip(&values).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
            vectorized(
                #[inline(always)]
                || self.gains(&theta, &shocks, &mut observed, &mut gains),
            );
            for (lane, risk) in risks.chunks_mut(2).enumerate() {
                let found = losses(one_lane(&gains, lane, &mut values), self.query.level);
                risk.copy_from_slice(&found.map(|loss| loss * process.unit));
            }
        }
    }
}

fn one_lane<'a>(rows: &[Lanes], lane: usize, out: &'a mut Vec<f64>) -> &'a mut [f64] {
    out.clear();
    out.extend(rows.iter().map(|lanes| lanes.0[lane]));
    out
}
