//! The means of many columns under a row scheme, a strip of columns at a time.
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
    /// Of the runs, unless it is random.
    length: Option<usize>,
    spread: Spread,
}

#[inline(always)]
fn combine(a: Strip, b: Strip, join: impl Fn(Lanes, Lanes) -> Lanes) -> Strip {
    [join(a[0], b[0]), join(a[1], b[1]), join(a[2], b[2]), join(a[3], b[3])]
}

/// What cancellation leaves of equal blocks is no variance.
#[inline(always)]
fn uncancelled(total: Lanes, squares: Lanes) -> Lanes {
    total.below(squares * Lanes::splat(1e-13), Lanes::default(), total)
}

impl WideMeans {
    pub(super) fn suited_to(data: &Table, scheme: &Arc<RowScheme>, spread: Spread) -> Option<Self> {
        let suits = data.columns() >= STRIP / 2
            && data.rows().max(scheme.size()) <= MOST_ROWS
            && spread != Spread::Covariance;
        suits.then(|| Self {
            data: data.clone(),
            centres: data.means(),
            scheme: scheme.clone(),
            length: scheme.fixed_length(),
            spread,
        })
    }

    /// Running sums of the centred strip, round the end as far as a run reaches.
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
    fn of_equal_runs(
        &self,
        starts: &[u32],
        length: usize,
        blocks: &[Strip],
        running: &[Strip],
    ) -> [Strip; 2] {
        let size = self.scheme.size();
        let (whole, cut) = (size / length, size % length);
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
            [1.0 / size as f64, length as f64, whole as f64, cut as f64].map(Lanes::splat);
        let mut means = sums;
        for i in 0..VECTORS {
            means[i] = (sums[i] + last[i]) * share;
            let (usual, rest) = (means[i] * length, last[i] - means[i] * cut);
            let total = squares[i] + usual * (whole * usual - sums[i] - sums[i]) + rest * rest;
            squares[i] = uncancelled(total, squares[i]) * share * share;
        }
        [means, squares]
    }

    /// The same for random lengths. Half a strip at a time, the three sums stay in registers.
    #[inline(always)]
    fn of_unequal_runs(&self, starts: &[u32], lengths: &[u32], running: &[Strip]) -> [Strip; 2] {
        let share = Lanes::splat(1.0 / self.scheme.size() as f64);
        let weight: u64 = lengths.iter().map(|&length| u64::from(length).pow(2)).sum();
        let [mut means, mut variances] = [Strip::default(); 2];
        for half in 0..2 {
            let [mut sums, mut squares, mut weighted] = [[Lanes::default(); VECTORS / 2]; 3];
            let halves = |row: u32| &running[row as usize].as_chunks::<{ VECTORS / 2 }>().0[half];
            for (&start, &length) in starts.iter().zip(lengths) {
                let (before, after) = (halves(start), halves(start + length));
                for i in 0..VECTORS / 2 {
                    let block = after[i] - before[i];
                    sums[i] = sums[i] + block;
                    squares[i] = squares[i] + block * block;
                    weighted[i] = weighted[i] + block * Lanes::splat(f64::from(length));
                }
            }
            // Hiding the sums keeps the compiler from narrowing the loop's vectors.
            let [sums, squares, weighted] = std::hint::black_box([sums, squares, weighted]);
            for i in 0..VECTORS / 2 {
                let mean = sums[i] * share;
                let total = squares[i]
                    + mean * (mean * Lanes::splat(weight as f64) - weighted[i] - weighted[i]);
                means[half * VECTORS / 2 + i] = mean;
                variances[half * VECTORS / 2 + i] = uncancelled(total, squares[i]) * share * share;
            }
        }
        [means, variances]
    }

    fn fill_group(&self, first: u64, out: &mut [f64]) {
        let (rows, columns, width) = (self.data.rows(), self.data.columns(), self.width());
        let (mut starts, mut lengths) = (Vec::new(), Vec::new());
        let (mut buffer, mut bounds) = (RunBuffer::new(), vec![0]);
        for replicate in (first..).take(out.len() / width) {
            self.scheme.draw(replicate, &mut buffer, &mut |runs: Runs| {
                starts.extend_from_slice(runs.starts());
                if let Runs::Unequal { lengths: drawn, .. } = runs {
                    lengths.extend_from_slice(drawn);
                }
            });
            bounds.push(starts.len());
        }
        let longest = self.length.or(lengths.iter().max().map(|&length| length as usize));
        let mut running = vec![Strip::default(); rows + longest.unwrap_or(0)];
        let mut blocks = vec![Strip::default(); self.length.map_or(0, |_| rows)];
        vectorized(
            #[inline(always)]
            || {
                for column in (0..columns).step_by(STRIP) {
                    self.accumulate(column, &mut running);
                    for (start, block) in blocks.iter_mut().enumerate() {
                        let end = start + self.length.unwrap_or(0);
                        *block = combine(running[end], running[start], |a, b| a - b);
                    }
                    let taken = STRIP.min(columns - column);
                    for (row, ends) in out.chunks_exact_mut(width).zip(bounds.windows(2)) {
                        let own = &starts[ends[0]..ends[1]];
                        let found = match self.length {
                            Some(length) => self.of_equal_runs(own, length, &blocks, &running),
                            None => self.of_unequal_runs(own, &lengths[ends[0]..ends[1]], &running),
                        };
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
