//! Closed forms for a row scheme: how often a row is drawn, and the variance of a sum.

use std::collections::BTreeMap;

use super::{Blocks, RowScheme, Starts};
use crate::error::{Result, require};
use crate::table::Table;

impl Starts {
    fn iter(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |i| self.first + i * self.step)
    }
}

impl RowScheme {
    /// How many blocks of each length are drawn from each set of starts.
    fn block_census(&self) -> BTreeMap<(Starts, usize), f64> {
        let length = self.typical_length();
        let mut census = BTreeMap::new();
        for place in (0..self.size()).step_by(length) {
            let block = (self.starts_at(place), length.min(self.size() - place));
            *census.entry(block).or_insert(0.0) += 1.0;
        }
        census
    }

    /// The expected number of times that each row is drawn, unless that is the same for all.
    pub fn expected_counts(&self) -> Option<Vec<f64>> {
        use Blocks::{Local, Moving, NonOverlapping, Seasonal};
        let (Moving { .. } | NonOverlapping { .. } | Seasonal { .. } | Local { .. }) = self.blocks
        else {
            return None;
        };
        let mut counts = vec![0.0; self.rows + 1];
        for ((starts, length), blocks) in self.block_census() {
            for start in starts.iter() {
                counts[start] += blocks / starts.count as f64;
                counts[start + length] -= blocks / starts.count as f64;
            }
        }
        counts.pop();
        let mut running = 0.0;
        for count in &mut counts {
            running += *count;
            *count = f64::max(running, 0.0);
        }
        Some(counts)
    }

    /// The variance of each column's sum over a resample made of independent blocks.
    pub fn variance_of_sum(&self, data: &Table) -> Result<Vec<f64>> {
        let closed = !matches!(self.blocks, Blocks::Balanced { .. } | Blocks::Stratified { .. });
        require(closed && data.rows() == self.rows, "data must suit a scheme of blocks")?;
        if let Blocks::Stationary { mean_length } = self.blocks {
            return Ok(stationary_variance(data, 1.0 - 1.0 / mean_length));
        }
        let census = self.block_census();
        let variance_of_column = |(column, mean): (usize, f64)| {
            let running = data.column(column).scan(0.0, |sum, value| {
                *sum += value - mean;
                Some(*sum)
            });
            let prefix: Vec<f64> = [0.0].into_iter().chain(running).collect();
            // A centred column sums to zero, so its prefix sums wrap round.
            let block_sum =
                |start: usize, length| prefix[(start + length) % self.rows] - prefix[start];
            let variances = census.iter().map(|(&(starts, length), blocks)| {
                let sums = || starts.iter().map(|start| block_sum(start, length));
                let count = starts.count as f64;
                let centre = sums().sum::<f64>() / count;
                blocks * sums().map(|sum| (sum - centre).powi(2)).sum::<f64>() / count
            });
            variances.sum()
        };
        Ok(data.means().into_iter().enumerate().map(variance_of_column).collect())
    }
}

/// Lemma 1 of Politis and Romano (1994): circular products at lag k weigh (1 - k / n) survival^k.
/// Two running sums over the last n rows, with weights survival^k and k survival^k, give them all.
fn stationary_variance(data: &Table, survival: f64) -> Vec<f64> {
    let (means, rows) = (data.means(), data.rows() as f64);
    let mut states = vec![(0.0, 0.0, 0.0); data.columns()];
    // The first round fills the sums. In the second, each row also leaves them, at lag n.
    for (counted, leaving) in [(0.0, 0.0), (1.0, survival.powf(rows))] {
        for row in data.values().chunks_exact(data.columns().max(1)) {
            for (((plain, sloped, total), value), mean) in states.iter_mut().zip(row).zip(&means) {
                let value = value - mean;
                *total += counted * value * (value + 2.0 * (*plain - *sloped / rows));
                *sloped = survival * (*sloped + *plain + value * (1.0 - (rows + 1.0) * leaving));
                *plain = survival * (*plain + value * (1.0 - leaving));
            }
        }
    }
    states.into_iter().map(|(_, _, total)| if total < 0.0 { 0.0 } else { total }).collect()
}
