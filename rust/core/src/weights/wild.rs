//! Wild multipliers, and means of a series under them.

use std::sync::Arc;

use super::LagWindow;
use super::filters::{Brownian, Decaying, Filter, Identity};
use super::spectral::{Lattice, Spectral};
use crate::error::{Result, require};
use crate::kernel::{Kernel, fill_by_rows, numbered};
use crate::lanes::{LANES, Lanes, multiply, write_rows};
use crate::random::{Seed, Shocks, Stream};
use crate::simd::{add_scaled, dot};
use crate::spread::Spread;
use crate::table::{MAX_ROWS, Table};

/// Multipliers of mean 0 and variance 1.
pub struct Multipliers {
    filter: Box<dyn Filter>,
    rows: usize,
    shocks: Shocks,
    seed: Seed,
}

impl Multipliers {
    pub fn independent(rows: usize, shocks: Shocks, seed: Seed) -> Result<Self> {
        require(rows > 0, "there must be a row")?;
        Ok(Self { filter: Box::new(Identity(rows)), rows, shocks, seed })
    }

    /// Multipliers whose correlation is `window` at the distance between `times`.
    pub fn dependent(
        times: &[f64],
        window: LagWindow,
        bandwidth: f64,
        shocks: Shocks,
        seed: Seed,
    ) -> Result<Self> {
        check_times(times, bandwidth)?;
        let filter: Box<dyn Filter> = match window {
            LagWindow::Bartlett => Box::new(Brownian::new(times, bandwidth)),
            LagWindow::Exponential => Box::new(Decaying::new(times, bandwidth)),
            _ => Box::new(Spectral::new(Lattice::new(times, window, bandwidth), window)),
        };
        Ok(Self { filter, rows: times.len(), shocks, seed })
    }

    /// At most how many shocks [`Self::dependent`] would draw for a replicate.
    pub fn shocks_needed(times: &[f64], window: LagWindow, bandwidth: f64) -> Result<usize> {
        check_times(times, bandwidth)?;
        Ok(match window {
            LagWindow::Bartlett => 2 * times.len(),
            LagWindow::Exponential => times.len(),
            _ => Lattice::new(times, window, bandwidth).size,
        })
    }

    /// For each column, the loadings on the shocks of its sum under the multipliers.
    fn loadings(&self, data: &Table) -> Result<impl Iterator<Item = Vec<f64>>> {
        require(data.rows() == self.rows && data.columns() > 0, "each row needs one multiplier")?;
        let columns = (0..data.columns()).map(|column| data.column(column).collect::<Vec<_>>());
        Ok(columns.map(|values| self.filter.transpose(&values)))
    }

    /// The variance of each column's sum under the multipliers.
    pub fn variance_of_sum(&self, data: &Table) -> Result<Vec<f64>> {
        Ok(self.loadings(data)?.map(|loadings| dot(&loadings, &loadings)).collect())
    }

    fn draw_shocks(&self, replicate: u64, out: &mut [f64]) {
        self.shocks.fill(&mut Stream::new(&self.seed, replicate), out);
    }
}

fn check_times(times: &[f64], bandwidth: f64) -> Result<()> {
    let ordered = times.is_sorted() && times.iter().all(|time| time.is_finite());
    require(ordered && (1..=MAX_ROWS).contains(&times.len()), "times must be finite and in order")?;
    require(bandwidth > 0.0 && bandwidth.is_finite(), "the bandwidth must be positive")
}

impl Kernel for Multipliers {
    fn width(&self) -> usize {
        self.rows
    }

    fn cost(&self) -> usize {
        self.filter.shocks() * (2 + self.filter.cost())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut held = vec![0.0; self.filter.held()];
        for (replicate, multipliers) in numbered(first, out, self.rows) {
            let mut stream = Stream::new(&self.seed, replicate);
            let mut draw = |shocks: &mut [f64]| self.shocks.fill(&mut stream, shocks);
            self.filter.apply(&mut draw, &mut held, multipliers);
        }
    }
}

/// The mean of each column times the multipliers. The data are filtered once, the shocks never.
pub struct WildMeans {
    multipliers: Arc<Multipliers>,
    /// A row for each column of the data.
    loadings: Table,
    batch_rows: usize,
    spread: Spread,
}

impl WildMeans {
    /// A replicate's own variance comes from its sums over batches of `batch_rows` rows.
    pub fn new(
        multipliers: Arc<Multipliers>,
        data: &Table,
        batch_rows: usize,
        spread: Spread,
    ) -> Result<Self> {
        require(batch_rows > 0, "a batch must have a row")?;
        let loadings = multipliers.loadings(data)?.flatten().collect();
        let loadings = Table::from_rows(loadings, multipliers.filter.shocks());
        Ok(Self { multipliers, loadings, batch_rows, spread })
    }

    /// Eight replicates share each pass over the loadings.
    fn fill_wide(&self, first: u64, out: &mut [f64]) {
        let (width, scale) = (self.width(), Lanes::splat(1.0 / self.multipliers.rows as f64));
        let mut shocks = vec![Lanes::default(); self.loadings.columns()];
        let draw = |first: u64, rows: &mut [f64]| {
            numbered(first, rows, self.loadings.columns())
                .for_each(|(replicate, row)| self.multipliers.draw_shocks(replicate, row));
        };
        let mut means = vec![Lanes::default(); width];
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * width)) {
            fill_by_rows(&draw, start, rows.len() / width, &mut shocks);
            multiply(self.loadings.values(), &shocks, &mut means);
            means.iter_mut().for_each(|mean| *mean = *mean * scale);
            write_rows(&means, rows);
        }
    }

    fn add_own_variance(&self, shocks: &[f64], means: &[f64], total: &mut [f64]) {
        const TERMS_AT_ONCE: usize = 1024;
        let (rows, filter) = (self.multipliers.rows, &self.multipliers.filter);
        let mut terms = Vec::with_capacity(TERMS_AT_ONCE + means.len());
        let mut start = 0;
        for row in (0..rows).step_by(self.batch_rows) {
            let next = rows.min(row + self.batch_rows);
            let end = if next < rows { filter.shock_of(next) } else { shocks.len() };
            for (column, mean) in means.iter().enumerate() {
                let products =
                    self.loadings.row(column)[start..end].iter().zip(&shocks[start..end]);
                terms.push(products.map(|(a, b)| a * b).sum::<f64>() - (next - row) as f64 * mean);
            }
            if terms.len() >= TERMS_AT_ONCE || next == rows {
                self.spread.add(&terms, means.len(), total);
                terms.clear();
            }
            start = end;
        }
    }
}

impl Kernel for WildMeans {
    fn width(&self) -> usize {
        self.loadings.rows() + self.spread.width(self.loadings.rows())
    }

    fn cost(&self) -> usize {
        self.loadings.columns() * (2 + self.width() / 2)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        if self.spread == Spread::Omitted && self.loadings.rows() > LANES {
            return self.fill_wide(first, out);
        }
        let rows = self.multipliers.rows as f64;
        let mut shocks = vec![0.0; self.loadings.columns()];
        let mut squares = vec![0.0; self.spread.width(self.loadings.rows())];
        out.fill(0.0);
        for (replicate, row) in numbered(first, out, self.width()) {
            self.multipliers.draw_shocks(replicate, &mut shocks);
            let (means, variances) = row.split_at_mut(self.loadings.rows());
            for (column, mean) in means.iter_mut().enumerate() {
                *mean = dot(self.loadings.row(column), &shocks) / rows;
            }
            if self.spread != Spread::Omitted {
                squares.fill(0.0);
                self.add_own_variance(&shocks, means, &mut squares);
                add_scaled(variances, 1.0 / (rows * rows), &squares);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Long series are drawn in pieces, and their loadings are not.
    #[test]
    fn multipliers_weigh_a_series_as_its_loadings_weigh_the_shocks() {
        let regular: Vec<f64> = (0..5000).map(f64::from).collect();
        let tied: Vec<f64> = regular.iter().map(|t| (t.powf(1.3) / 20.0).floor()).collect();
        let values: Vec<f64> = regular.iter().map(|t| t.sin()).collect();
        for times in [&regular, &tied] {
            for bandwidth in [0.4, 7.0, 6.3, 3000.0] {
                let wild = Multipliers::dependent(
                    times,
                    LagWindow::Bartlett,
                    bandwidth,
                    Shocks::Normal,
                    [1; 4],
                )
                .unwrap();
                let (mut shocks, mut multipliers) =
                    (vec![0.0; wild.filter.shocks()], vec![0.0; 5000]);
                wild.draw_shocks(3, &mut shocks);
                wild.fill(3, &mut multipliers);
                let error =
                    dot(&values, &multipliers) - dot(&wild.filter.transpose(&values), &shocks);
                assert!(error.abs() < 1e-9, "{bandwidth}: {error}");
            }
        }
    }

    /// The covariance of two multipliers is the inner product of their loadings.
    #[test]
    fn covariance_is_the_window_at_any_times() {
        use LagWindow::*;
        let regular: Vec<f64> = (0..30).map(f64::from).collect();
        let gaps: Vec<f64> = regular.iter().map(|t| (t * t / 9.0).floor() + t).collect();
        let irregular: Vec<f64> = regular.iter().map(|t| t.powf(1.7) * 0.137).collect();
        for times in [regular, gaps, irregular] {
            for window in [Bartlett, Exponential, Parzen, Trapezoid, QuadraticSpectral] {
                for bandwidth in [0.4, 1.0, 4.0, 6.3, 45.0] {
                    let wild =
                        Multipliers::dependent(&times, window, bandwidth, Shocks::Normal, [0; 4]);
                    let filter = wild.unwrap().filter;
                    let unit = |row| (0..30).map(|i| f64::from(i == row)).collect::<Vec<_>>();
                    let loadings: Vec<_> =
                        (0..30).map(|row| filter.transpose(&unit(row))).collect();
                    for (i, j) in (0..30).flat_map(|i| (0..30).map(move |j| (i, j))) {
                        let expected = window.at((times[i] - times[j]) / bandwidth);
                        let error = dot(&loadings[i], &loadings[j]) - expected;
                        assert!(error.abs() < 2e-4, "{window:?} {bandwidth} {i} {j}: {error}");
                    }
                }
            }
        }
    }
}
