//! The means of many columns under blocks of one length, a strip of columns at a time.
//!
//! A strip's block sums stay in the cache while many replicates read them, and need no table.

use std::sync::Arc;

use crate::kernel::Kernel;
use crate::lanes::{LANES, Lanes};
use crate::rows::{RowScheme, RunBuffer, Runs};
use crate::simd::vectorized;
use crate::spread::Spread;
use crate::table::Table;

const VECTORS: usize = 4;
const STRIP: usize = VECTORS * LANES;
const REPLICATES_AT_ONCE: usize = 256;
const MOST_ROWS: usize = 1 << 14;

type Strip = [Lanes; VECTORS];

pub(super) struct WideMeans {
    data: Table,
    centres: Vec<f64>,
    scheme: Arc<RowScheme>,
    length: usize,
    spread: Spread,
}

#[inline(always)]
fn combine(a: Strip, b: Strip, join: impl Fn(Lanes, Lanes) -> Lanes) -> Strip {
    [join(a[0], b[0]), join(a[1], b[1]), join(a[2], b[2]), join(a[3], b[3])]
}

impl WideMeans {
    pub(super) fn suited_to(data: &Table, scheme: &Arc<RowScheme>, spread: Spread) -> Option<Self> {
        let suits = data.columns() >= STRIP / 2
            && data.rows().max(scheme.size()) <= MOST_ROWS
            && spread != Spread::Covariance;
        let length = scheme.fixed_length().filter(|_| suits)?;
        Some(Self {
            data: data.clone(),
            centres: data.means(),
            scheme: scheme.clone(),
            length,
            spread,
        })
    }

    /// Running sums of the centred strip, round the end by one block.
    #[inline(always)]
    fn accumulate(&self, first: usize, running: &mut [Strip]) {
        let centres = &self.centres[first..self.centres.len().min(first + STRIP)];
        let mut cells = [0.0; STRIP];
        for time in 0..running.len() - 1 {
            let row = &self.data.row(time % self.data.rows())[first..];
            cells
                .iter_mut()
                .zip(row)
                .zip(centres)
                .for_each(|((cell, v), centre)| *cell = v - centre);
            let strip = std::array::from_fn(|i| Lanes(cells.as_chunks().0[i]));
            running[time + 1] = combine(running[time], strip, |a, b| a + b);
        }
    }

    /// The mean and its own variance, from the whole blocks' starts and then the cut one's.
    #[inline(always)]
    fn moments(&self, starts: &[u32], blocks: &[Strip], running: &[Strip]) -> [Strip; 2] {
        let size = self.scheme.size();
        let (whole, cut) = (size / self.length, size % self.length);
        let [mut sums, mut squares, mut last] = [Strip::default(); 3];
        for &start in &starts[..whole] {
            let block = blocks[start as usize];
            sums = combine(sums, block, |a, b| a + b);
            if self.spread != Spread::Omitted {
                squares = combine(squares, block, |a, b| a + b * b);
            }
        }
        if let Some(&start) = starts.get(whole) {
            last = combine(running[start as usize + cut], running[start as usize], |a, b| a - b);
        }
        let [share, length, whole, cut] =
            [1.0 / size as f64, self.length as f64, whole as f64, cut as f64].map(Lanes::splat);
        let mut means = sums;
        for i in 0..VECTORS {
            means[i] = (sums[i] + last[i]) * share;
            let (usual, rest) = (means[i] * length, last[i] - means[i] * cut);
            let total = squares[i] + usual * (whole * usual - sums[i] - sums[i]) + rest * rest;
            // What cancellation leaves of equal blocks is no variance.
            let kept = total.below(squares[i] * Lanes::splat(1e-13), Lanes::default(), total);
            squares[i] = kept * share * share;
        }
        [means, squares]
    }

    fn fill_group(&self, first: u64, out: &mut [f64]) {
        let (rows, columns, width) = (self.data.rows(), self.data.columns(), self.width());
        let (mut buffer, mut starts) = (RunBuffer::new(), Vec::new());
        for replicate in (first..).take(out.len() / width) {
            self.scheme
                .draw(replicate, &mut buffer, |runs: Runs| starts.extend_from_slice(runs.starts()));
        }
        let mut running = vec![Strip::default(); rows + self.length];
        let mut blocks = vec![Strip::default(); rows];
        vectorized(
            #[inline(always)]
            || {
                for column in (0..columns).step_by(STRIP) {
                    self.accumulate(column, &mut running);
                    for (start, block) in blocks.iter_mut().enumerate() {
                        *block =
                            combine(running[start + self.length], running[start], |a, b| a - b);
                    }
                    let (taken, drawn) =
                        (STRIP.min(columns - column), starts.chunks(self.scheme.typical_runs()));
                    for (row, starts) in out.chunks_exact_mut(width).zip(drawn) {
                        let found = self.moments(starts, &blocks, &running);
                        for (part, strip) in row.chunks_exact_mut(columns).zip(found) {
                            let values = strip.map(|lanes| lanes.0);
                            part[column..][..taken]
                                .copy_from_slice(&values.as_flattened()[..taken]);
                        }
                        let levels = row[column..][..taken].iter_mut().zip(&self.centres[column..]);
                        levels.for_each(|(value, centre)| *value += centre);
                    }
                }
            },
        );
    }
}

impl Kernel for WideMeans {
    fn width(&self) -> usize {
        self.data.columns() + self.spread.width(self.data.columns())
    }

    fn cost(&self) -> usize {
        50 + self.data.columns() * (1 + self.scheme.typical_runs() / 8)
    }

    fn grain(&self) -> usize {
        REPLICATES_AT_ONCE / 2
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let groups = out.chunks_mut(REPLICATES_AT_ONCE * self.width());
        (first..)
            .step_by(REPLICATES_AT_ONCE)
            .zip(groups)
            .for_each(|(start, rows)| self.fill_group(start, rows));
    }
}
