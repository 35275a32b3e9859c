//! Order statistics under a row scheme: rank once, then count near the ranks that matter.

use std::sync::{Arc, OnceLock};

use super::order::{OrderStatistic, Ranked};
use super::ranks::Ranks;
use crate::kernel::{Kernel, numbered};
use crate::rows::{RowScheme, RunBuffer, Runs};
use crate::simd::{CACHED_BYTES, prefetch, vectorized};
use crate::table::Table;

/// Standard deviations of a replicate's rank that the narrow window spans on each side.
const REACH: f64 = 4.5;

/// The rows of one column whose ranks lie in a range.
struct Window {
    sorted: Vec<f64>,
    /// For each sorted value, how many of the window's rows come before its own.
    places: Vec<u32>,
    /// Of the rows below the window, and of those inside it.
    tallies: Vec<[Tally; 2]>,
}

/// Which of 32 rows are of a kind, and how many earlier ones. At a bit for each row, the tallies of
/// a long series stay in the cache.
#[derive(Clone, Copy, Default)]
struct Tally {
    flags: u32,
    earlier: u32,
}

impl Window {
    fn new(data: &Table, column: usize, range: (usize, usize)) -> Self {
        let ranks = Ranks::new(data, column, range);
        let mut tallies = vec![[Tally::default(); 2]; data.rows() / 32 + 1];
        for (row, is_lower) in ranks.lower(data, column).enumerate() {
            tallies[row / 32][0].flags |= u32::from(is_lower) << (row % 32);
        }
        ranks.rows.iter().for_each(|&row| tallies[row as usize / 32][1].flags |= 1 << (row % 32));
        let mut counts = [0; 2];
        for pair in &mut tallies {
            for (tally, count) in pair.iter_mut().zip(&mut counts) {
                (tally.earlier, *count) = (*count, *count + tally.flags.count_ones());
            }
        }
        let places = ranks.rows.iter().map(|&row| before(&tallies, row as usize)[1]).collect();
        Self { sorted: ranks.values, places, tallies }
    }

    /// Fills `reached` with the resample's count up to each sorted value, until that passes the
    /// rank `highest`. Returns the count below the window.
    fn count(
        &self,
        scheme: &RowScheme,
        replicate: u64,
        highest: usize,
        scratch: &mut Scratch,
    ) -> f64 {
        let Scratch { buffer, uses, reached } = scratch;
        uses.clear();
        uses.resize(self.sorted.len() + 1, 0);
        let mut below = 0;
        scheme.draw(replicate, buffer, &mut |runs| {
            below += vectorized(
                #[inline(always)]
                || self.add_uses(runs, scheme.rows(), uses),
            );
        });
        let mut covering = 0;
        for change in uses.iter_mut() {
            covering += *change;
            *change = covering;
        }
        let mut count = below as i32;
        reached.clear();
        for places in self.places.chunks(32) {
            reached.extend(places.iter().map(|&place| {
                count += uses[place as usize];
                f64::from(count)
            }));
            if count as usize > highest {
                break;
            }
        }
        f64::from(below)
    }

    /// Notes where each run enters and leaves the window's rows; returns the count below them.
    #[inline(always)]
    fn add_uses(&self, runs: Runs, rows: usize, uses: &mut [i32]) -> u32 {
        let (tallies, mut below) = (&self.tallies[..], 0);
        if size_of_val(tallies) > CACHED_BYTES {
            runs.for_each(|start, length| {
                prefetch(tallies, start / 32);
                prefetch(tallies, (start + length) / 32);
            });
        }
        runs.for_each_span(
            rows,
            #[inline(always)]
            |span| {
                let (start, end) = (before(tallies, span.start), before(tallies, span.end));
                below += end[0] - start[0];
                uses[start[1] as usize] += 1;
                uses[end[1] as usize] -= 1;
            },
        );
        below
    }
}

/// How many rows of each kind come before `row`.
#[inline(always)]
fn before(tallies: &[[Tally; 2]], row: usize) -> [u32; 2] {
    let ([below, inside], mask) = (tallies[row / 32], (1 << (row % 32)) - 1);
    let count = |tally: Tally| tally.earlier + (tally.flags & mask).count_ones();
    [count(below), count(inside)]
}

struct Scratch {
    buffer: RunBuffer,
    uses: Vec<i32>,
    reached: Vec<f64>,
}

pub(super) struct OnRuns {
    statistic: OrderStatistic,
    data: Table,
    scheme: Arc<RowScheme>,
    /// For each column, a narrow window, and a whole one for replicates that fall outside it.
    windows: Vec<(Window, OnceLock<Window>)>,
}

impl OnRuns {
    pub(super) fn new(ranked: &Ranked, scheme: Arc<RowScheme>) -> Self {
        let (statistic, data) = (ranked.statistic.clone(), ranked.data.clone());
        let (first, last) = statistic.ranks_read(data.rows());
        let narrow = |column| {
            let margin = |rank| (REACH * rank_deviation(&data, column, rank, &scheme)) as usize + 4;
            let below = margin(first);
            let above = if last <= first + 1 { below } else { margin(last) };
            let range = (first.saturating_sub(below), (last + above).min(data.rows() - 1));
            (Window::new(&data, column, range), OnceLock::new())
        };
        Self { windows: (0..data.columns()).map(narrow).collect(), statistic, data, scheme }
    }
}

/// Roughly the standard deviation of the rank that a replicate's quantile has in the data.
fn rank_deviation(data: &Table, column: usize, rank: usize, scheme: &RowScheme) -> f64 {
    let (rows, length) = (data.rows() as f64, scheme.typical_length());
    let mut excess = vec![-(rank as f64 / rows) * length as f64; data.rows().div_ceil(length)];
    let ranks = Ranks::new(data, column, (rank, rank));
    let mut lower = ranks.lower(data, column);
    for sum in &mut excess {
        *sum += lower.by_ref().take(length).filter(|&is_lower| is_lower).count() as f64;
    }
    (crate::simd::dot(&excess, &excess) * rows / scheme.size() as f64).sqrt()
}

impl Kernel for OnRuns {
    fn width(&self) -> usize {
        self.statistic.width() * self.windows.len()
    }

    fn cost(&self) -> usize {
        self.windows.len() * (5 * self.scheme.typical_runs() + 2 * self.windows[0].0.sorted.len())
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let size = self.scheme.size();
        let (lowest, highest) = self.statistic.ranks_read(size);
        let mut scratch = Scratch { buffer: RunBuffer::new(), uses: vec![], reached: vec![] };
        for (column, (narrow, whole)) in self.windows.iter().enumerate() {
            for (replicate, row) in numbered(first, out, self.width()) {
                let mut window = narrow;
                let below = window.count(&self.scheme, replicate, highest, &mut scratch);
                if below > lowest as f64 || scratch.reached.last() <= Some(&(highest as f64)) {
                    let all = (0, self.data.rows() - 1);
                    window = whole.get_or_init(|| Window::new(&self.data, column, all));
                    window.count(&self.scheme, replicate, highest, &mut scratch);
                }
                let step = self.windows.len();
                self.statistic.read(
                    &window.sorted,
                    &scratch.reached,
                    size,
                    &mut row[column..],
                    step,
                );
            }
        }
    }
}
