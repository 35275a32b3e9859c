//! A statistic of sums with too many features for a table: one sweep serves many replicates.

use super::sums_kernel::{Finisher, sums_of};
use crate::kernel::{Kernel, numbered};
use crate::rows::RunBuffer;
use crate::simd::{add_scaled, vectorized};

/// Run ends that are held at a time: 32 MiB.
const MOST_ENDS: usize = 4 << 20;
const MOST_REPLICATES: usize = 64;

pub(super) struct Sweep(pub(super) Finisher);

impl Sweep {
    /// Each run's two ends in row order: the row, above the replicate's place and a bit for opening.
    fn ends(&self, first: u64, count: usize) -> Vec<u64> {
        let scheme = &self.0.scheme;
        let (mut ends, mut buffer) = (Vec::new(), RunBuffer::new());
        for place in 0..count as u64 {
            scheme.draw(first + place, &mut buffer, &mut |runs| {
                runs.for_each_span(scheme.rows(), |span| {
                    ends.push((span.start as u64) << 32 | place << 1 | 1);
                    ends.push((span.end as u64) << 32 | place << 1);
                });
            });
        }
        ends.sort_unstable();
        ends
    }

    /// A run's sum is the running sum at its end, less that at its start.
    fn sums(&self, first: u64, count: usize) -> Vec<f64> {
        let statistic = sums_of(&self.0.estimator);
        let features = statistic.features();
        let (mut running, mut totals) = (vec![0.0; features], vec![0.0; count * features]);
        let ends = self.ends(first, count);
        let mut pending = &ends[..];
        statistic.for_each_batch(0..self.0.scheme.rows(), |rows, values| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, values) in rows.zip(values.chunks_exact(features)) {
                        add_scaled(&mut running, 1.0, values);
                        // Ends at row 0 are passed with the first row, and add nothing.
                        while let [end, rest @ ..] = pending
                            && (end >> 32) as usize <= row + 1
                        {
                            let place = (*end as u32 >> 1) as usize;
                            let sign =
                                if end >> 32 == 0 { 0.0 } else { 1.0 - 2.0 * (end & 1) as f64 };
                            add_scaled(&mut totals[place * features..], sign, &running);
                            pending = rest;
                        }
                    }
                },
            );
        });
        totals
    }
}

impl Kernel for Sweep {
    fn width(&self) -> usize {
        self.0.estimator.width()
    }

    fn cost(&self) -> usize {
        let (scheme, features) = (&self.0.scheme, sums_of(&self.0.estimator).features());
        features * (scheme.typical_runs() + scheme.rows() / self.grain())
    }

    fn grain(&self) -> usize {
        (MOST_ENDS / (2 * self.0.scheme.typical_runs())).clamp(1, MOST_REPLICATES)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let (grain, width) = (self.grain(), self.width());
        for (start, rows) in (first..).step_by(grain).zip(out.chunks_mut(grain * width)) {
            let mut totals = self.sums(start, rows.len() / width);
            let features = totals.len() / (rows.len() / width);
            for ((replicate, row), sums) in
                numbered(start, rows, width).zip(totals.chunks_mut(features))
            {
                self.0.finish(replicate, sums, row);
            }
        }
    }
}
