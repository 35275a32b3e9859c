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

    /// The variance of each column's sum over a resample made of independent fixed blocks.
    pub fn variance_of_sum(&self, data: &Table) -> Result<Vec<f64>> {
        use Blocks::{Balanced, Stationary, Stratified};
        let closed =
            !matches!(self.blocks, Balanced { .. } | Stationary { .. } | Stratified { .. });
        require(closed && data.rows() == self.rows, "data must suit a scheme of fixed blocks")?;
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
