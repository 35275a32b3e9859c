//! Quantiles, trimmed means and shortfalls, read from how often each ranked value is counted.

use std::sync::OnceLock;

use super::ranks::Ranks;
use crate::error::{Result, require};
use crate::table::Table;

#[derive(Clone)]
pub enum OrderStatistic {
    /// Interpolated linearly between order statistics, as by NumPy.
    Quantiles(Vec<f64>),
    /// The mean without this share of the values at each end, as by SciPy.
    TrimmedMean(f64),
    /// Minus the quantiles.
    ValuesAtRisk(Vec<f64>),
    /// Minus the mean of the values up to each quantile.
    Shortfalls(Vec<f64>),
}

impl OrderStatistic {
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Quantiles(levels) | Self::ValuesAtRisk(levels) | Self::Shortfalls(levels) => {
                levels.len()
            }
            Self::TrimmedMean(_) => 1,
        }
    }

    /// The first and the last order statistic, from 0, that it reads among `size` values.
    pub(super) fn ranks_read(&self, size: usize) -> (usize, usize) {
        match self {
            Self::Shortfalls(levels) => {
                (0, (levels.iter().copied().fold(0.0, f64::max) * (size - 1) as f64) as usize)
            }
            Self::Quantiles(levels) | Self::ValuesAtRisk(levels) => {
                let places = || levels.iter().map(|level| level * (size - 1) as f64);
                let lowest = places().fold(f64::INFINITY, f64::min);
                (lowest as usize, places().fold(0.0, f64::max).ceil() as usize)
            }
            Self::TrimmedMean(share) => {
                let cut = (share * size as f64) as usize;
                (cut, size - 1 - cut)
            }
        }
    }

    /// Writes its values to `out`, `step` apart. `reached[i]` counts the values up to
    /// `sorted[i]`, among `size` in all, and `sorted` holds every order statistic that is read.
    pub(super) fn read(
        &self,
        sorted: &[f64],
        reached: &[f64],
        size: usize,
        out: &mut [f64],
        step: usize,
    ) {
        let at = |rank: f64| {
            sorted[reached.partition_point(|&count| count < rank + 0.5).min(sorted.len() - 1)]
        };
        let quantile = |level: f64| {
            let place = level * (size - 1) as f64;
            let low = at(place.floor());
            low + place.fract() * (at(place.ceil()) - low)
        };
        let mean = |(first, last): (usize, usize)| {
            let (start, end, origin) = (first as f64, last as f64 + 1.0, at(first as f64));
            let (mut counted, mut sum) = (start, 0.0);
            for (value, count) in sorted.iter().zip(reached) {
                let upto = count.clamp(start, end);
                sum += (upto - counted) * (value - origin);
                counted = upto;
            }
            origin + sum / (end - start)
        };
        for (i, value) in out.iter_mut().step_by(step).take(self.width()).enumerate() {
            *value = match self {
                Self::Quantiles(levels) => quantile(levels[i]),
                Self::ValuesAtRisk(levels) => -quantile(levels[i]),
                Self::Shortfalls(levels) => -mean((0, (levels[i] * (size - 1) as f64) as usize)),
                Self::TrimmedMean(_) => mean(self.ranks_read(size)),
            };
        }
    }
}

/// An order statistic with its data. Values run over the columns, level by level.
pub(super) struct Ranked {
    pub(super) statistic: OrderStatistic,
    pub(super) data: Table,
    all_ranks: OnceLock<Vec<Ranks>>,
}

impl Ranked {
    pub(super) fn new(statistic: OrderStatistic, data: Table) -> Result<Self> {
        let valid = match &statistic {
            OrderStatistic::Quantiles(levels)
            | OrderStatistic::ValuesAtRisk(levels)
            | OrderStatistic::Shortfalls(levels) => {
                !levels.is_empty() && levels.iter().all(|level| (0.0..=1.0).contains(level))
            }
            OrderStatistic::TrimmedMean(share) => (0.0..0.5).contains(share),
        };
        require(valid, "levels must lie between 0 and 1")?;
        Ok(Self { statistic, data, all_ranks: OnceLock::new() })
    }

    pub(super) fn width(&self) -> usize {
        self.statistic.width() * self.data.columns()
    }

    pub(super) fn estimate(&self, out: &mut [f64]) {
        let (size, columns) = (self.data.rows(), self.data.columns());
        let (first, last) = self.statistic.ranks_read(size);
        let reached: Vec<f64> = (first..=last).map(|rank| rank as f64 + 1.0).collect();
        for column in 0..columns {
            let ranks = Ranks::new(&self.data, column, (first, last));
            self.statistic.read(&ranks.values, &reached, size, &mut out[column..], columns);
        }
    }

    pub(super) fn at_weights(&self, weights: &[f64], out: &mut [f64]) {
        let (rows, columns) = (self.data.rows(), self.data.columns());
        let rank_column = |column| Ranks::new(&self.data, column, (0, rows - 1));
        let all_ranks = self.all_ranks.get_or_init(|| (0..columns).map(rank_column).collect());
        for (column, ranks) in all_ranks.iter().enumerate() {
            let mut reached: Vec<f64> = ranks.rows.iter().map(|&r| weights[r as usize]).collect();
            crate::simd::accumulate(&mut reached);
            let size = (reached[rows - 1].round() as usize).max(1);
            self.statistic.read(&ranks.values, &reached, size, &mut out[column..], columns);
        }
    }
}
