//! Order statistics under a row scheme: rank once, then count near the ranks that matter.

use std::sync::{Arc, OnceLock};

use super::order::{OrderStatistic, Ranked, Ranks};
use crate::kernel::{Kernel, numbered};
use crate::rows::{RowScheme, RunBuffer};
use crate::table::Table;

/// Standard deviations of a replicate's rank that the narrow window spans on each side.
const REACH: f64 = 4.5;

/// The rows of one column whose ranks lie in a range.
struct Window {
    sorted: Vec<f64>,
    /// For each sorted value, how many of the window's rows come before its own.
    places: Vec<u32>,
    /// For each row, how many earlier rows lie below the window, and how many inside it.
    earlier: Vec<[u32; 2]>,
}

impl Window {
    fn new(data: &Table, column: usize, range: (usize, usize)) -> Self {
        let mut earlier = vec![[0; 2]; data.rows() + 1];
        let ranks = Ranks::new(data, column, range, |row| earlier[row as usize + 1][0] = 1);
        ranks.rows.iter().for_each(|&row| earlier[row as usize + 1][1] = 1);
        for row in 1..earlier.len() {
            earlier[row] = [0, 1].map(|kind| earlier[row][kind] + earlier[row - 1][kind]);
        }
        let places = ranks.rows.iter().map(|&row| earlier[row as usize][1]).collect();
        Self { sorted: ranks.values, places, earlier }
    }

    /// Fills `reached` with the resample's count up to each sorted value; returns that below.
    fn count(&self, scheme: &RowScheme, replicate: u64, scratch: &mut Scratch) -> f64 {
        let Scratch { buffer, uses, reached } = scratch;
        uses.clear();
        uses.resize(self.sorted.len() + 1, 0);
        let mut below = 0;
        scheme.draw(replicate, buffer, &mut |runs| {
            runs.for_each_span(scheme.rows(), |span| {
                let (start, end) = (self.earlier[span.start], self.earlier[span.end]);
                below += end[0] - start[0];
                uses[start[1] as usize] += 1;
                uses[end[1] as usize] -= 1;
            });
        });
        let mut covering = 0;
        for change in uses.iter_mut() {
            covering += *change;
            *change = covering;
        }
        let mut count = below as i32;
        reached.clear();
        reached.extend(self.places.iter().map(|&place| {
            count += uses[place as usize];
            f64::from(count)
        }));
        f64::from(below)
    }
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
            let range =
                (first.saturating_sub(margin(first)), (last + margin(last)).min(data.rows() - 1));
            (Window::new(&data, column, range), OnceLock::new())
        };
        Self { windows: (0..data.columns()).map(narrow).collect(), statistic, data, scheme }
    }
}

/// Roughly the standard deviation of the rank that a replicate's quantile has in the data.
fn rank_deviation(data: &Table, column: usize, rank: usize, scheme: &RowScheme) -> f64 {
    let (rows, length) = (data.rows() as f64, scheme.typical_length());
    let mut excess = vec![-(rank as f64 / rows) * length as f64; data.rows().div_ceil(length)];
    Ranks::new(data, column, (rank, rank), |row| excess[row as usize / length] += 1.0);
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
                let below = window.count(&self.scheme, replicate, &mut scratch);
                if below > lowest as f64 || scratch.reached.last() <= Some(&(highest as f64)) {
                    let all = (0, self.data.rows() - 1);
                    window = whole.get_or_init(|| Window::new(&self.data, column, all));
                    window.count(&self.scheme, replicate, &mut scratch);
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
