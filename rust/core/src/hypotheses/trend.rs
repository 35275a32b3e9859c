//! The t ratio of a linear trend, and Mann and Kendall's count.

use std::ops::Range;

use super::{Memory, last_rows};
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{dot, remove};
use crate::lanes::{Lanes, weighted_sum};
use crate::pairs::rises_less_falls;
use crate::simd::vectorized;

/// A replicate is the statistic, and the ratio by which the residuals inflate its variance.
pub struct Trend {
    /// A constant and the centred times, each of norm 1.
    columns: [Vec<f64>; 2],
    counts_pairs: bool,
    memory: Memory,
}

impl Trend {
    pub fn on(
        paths: SharedKernel,
        times: Vec<f64>,
        counts_pairs: bool,
        memory: Memory,
    ) -> Result<Mapped> {
        let rows = times.len();
        require(paths.width() >= rows && rows > 2 && memory.suits(rows), "each row needs a time")?;
        let columns = [vec![1.0 / (rows as f64).sqrt(); rows], times];
        Ok(Mapped::new(paths, Self { columns, counts_pairs, memory }))
    }
}

impl LaneMap for Trend {
    fn width(&self) -> usize {
        2
    }

    fn cost(&self) -> usize {
        self.columns[0].len() * if self.counts_pairs { 50 } else { 4 }
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let path = last_rows(path, self.columns[0].len());
        if self.counts_pairs {
            for lane in 0..replicates.count() {
                out[0].0[lane] = rises_less_falls(path.iter().map(|value| value.0[lane]).collect());
            }
        }
        vectorized(
            #[inline(always)]
            || {
                let mut slope = Lanes::default();
                for column in &self.columns {
                    slope = weighted_sum(column, path);
                    remove(path, slope, column);
                }
                if !self.counts_pairs {
                    out[0] =
                        slope / (dot(path, path) / Lanes::splat(path.len() as f64 - 2.0)).sqrt();
                }
                out[1] = self.memory.ratio(path);
            },
        );
    }
}
