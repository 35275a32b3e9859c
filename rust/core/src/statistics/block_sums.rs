//! Tables from which the features of a run are summed in one or two look-ups.

use super::SumStatistic;
use crate::lanes::{LANES, Lanes};
use crate::look_ups::LookUps;
use crate::rows::{RowScheme, Runs};
use crate::simd::{CACHED_BYTES, add_scaled, prefetch, vectorized};

/// Wider entries are read whole, in the order of memory.
const WIDEST_IN_STRIPS: usize = 64;
/// One strip of so many rows fits the cache, and a run of replicates reads most of their entries.
pub(super) const FEW_ROWS: usize = 1 << 14;
/// Values of the largest table that is given a second one, for the cut block: 8 MiB.
const MOST_DOUBLED: usize = 1 << 20;

pub(super) struct BlockSums {
    table: Vec<f64>,
    layout: Layout,
    rows: usize,
    features: usize,
    /// The same for a resample's shorter last block.
    cut: Option<Box<BlockSums>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// Entry s sums this many rows from s on.
    Blocks { length: usize },
    /// Entry s sums the rows before s.
    Prefix,
}

impl BlockSums {
    pub(super) fn new(statistic: &dyn SumStatistic, scheme: &RowScheme) -> Self {
        let rows = scheme.rows();
        let Some(length) = scheme.fixed_length() else { return Self::of_prefixes(statistic, rows) };
        let is_small = rows <= FEW_ROWS && rows * statistic.features() <= MOST_DOUBLED;
        let cut = scheme.cut_length().filter(|_| is_small);
        let cut = cut.map(|length| Box::new(Self::of_blocks(statistic, rows, length)));
        Self { cut, ..Self::of_blocks(statistic, rows, length) }
    }

    fn of_blocks(statistic: &dyn SumStatistic, rows: usize, length: usize) -> Self {
        let features = statistic.features();
        let mut table = vec![0.0; (rows + length) * features];
        statistic.write_features(0..rows, &mut table[..rows * features]);
        if length > 1 {
            table.copy_within(..length * features, rows * features);
            slide_windows(&mut table, features, length);
        }
        table.truncate(rows * features);
        Self { table, layout: Layout::Blocks { length }, rows, features, cut: None }
    }

    fn of_prefixes(statistic: &dyn SumStatistic, rows: usize) -> Self {
        let features = statistic.features();
        let mut table = vec![0.0; (rows + 1) * features];
        statistic.write_features(0..rows, &mut table[features..]);
        if features == 1 {
            crate::simd::accumulate(&mut table);
        } else {
            (features..table.len()).for_each(|i| table[i] += table[i - features]);
        }
        Self { table, layout: Layout::Prefix, rows, features, cut: None }
    }

    fn entry(&self, index: usize) -> &[f64] {
        &self.table[index * self.features..][..self.features]
    }

    /// Adds the features of all `runs` to `total`.
    pub(super) fn add_all(&self, statistic: &dyn SumStatistic, runs: Runs, total: &mut [f64]) {
        match (self.layout, runs) {
            (layout, Runs::Equal { starts, length }) if layout == (Layout::Blocks { length }) => {
                self.add_entries(starts, 1.0, total);
            }
            (Layout::Prefix, Runs::Unequal { starts, lengths }) => {
                const AT_ONCE: usize = 256;
                let rows = self.rows as u32;
                let mut ends = [0; AT_ONCE];
                let mut wraps = 0;
                for (starts, lengths) in starts.chunks(AT_ONCE).zip(lengths.chunks(AT_ONCE)) {
                    for ((end, start), length) in ends.iter_mut().zip(starts).zip(lengths) {
                        let is_wrapped = start + length > rows;
                        *end = start + length - if is_wrapped { rows } else { 0 };
                        wraps += u32::from(is_wrapped);
                    }
                    self.add_entries(&ends[..starts.len()], 1.0, total);
                    self.add_entries(starts, -1.0, total);
                }
                add_scaled(total, f64::from(wraps), self.entry(self.rows));
            }
            _ => match &self.cut {
                Some(cut) => cut.add_all(statistic, runs, total),
                None => self.add_spans(statistic, runs, total),
            },
        }
    }

    /// Whether it is a wide table of blocks, one strip of which fits the cache.
    pub(super) fn suits_strips(&self) -> bool {
        self.layout != Layout::Prefix && self.features > WIDEST_IN_STRIPS && self.rows <= FEW_ROWS
    }

    /// Adds to each row of `totals` its equal share of the `starts`, a strip of features at a time.
    pub(super) fn add_by_strips(&self, starts: &[u32], totals: &mut [f64]) {
        const VECTORS: usize = 2;
        const STRIP: usize = VECTORS * LANES;
        let each = (starts.len() / (totals.len() / self.features)).max(1);
        // Packed on whole cache lines, a strip takes the least room and the fewest loads.
        let mut strip = vec![[Lanes::default(); VECTORS]; self.rows];
        vectorized(
            #[inline(always)]
            || {
                for done in (0..self.features).step_by(STRIP) {
                    // The last strip overlaps the one before it.
                    let first = done.min(self.features - STRIP);
                    for (entry, packed) in strip.iter_mut().enumerate() {
                        for line in 0..=VECTORS {
                            prefetch(
                                &self.table,
                                (entry + 16) * self.features + first + line * LANES,
                            );
                        }
                        let cells = self.entry(entry)[first..first + STRIP].as_chunks().0;
                        *packed = [Lanes(cells[0]), Lanes(cells[1])];
                    }
                    for (total, entries) in
                        totals.chunks_mut(self.features).zip(starts.chunks(each))
                    {
                        let mut sums = [Lanes::default(); VECTORS];
                        for &entry in entries {
                            let cells = &strip[entry as usize];
                            sums = [sums[0] + cells[0], sums[1] + cells[1]];
                        }
                        let sums = sums.map(|lanes| lanes.0);
                        add_scaled(&mut total[done..], 1.0, &sums.as_flattened()[done - first..]);
                    }
                }
            },
        );
    }

    /// Appends, for each run, its features less its length times `means`.
    pub(super) fn push_deviations(
        &self,
        statistic: &dyn SumStatistic,
        runs: Runs,
        means: &[f64],
        out: &mut Vec<f64>,
    ) {
        match runs {
            Runs::Equal { starts, length } if self.layout == (Layout::Blocks { length }) => {
                if let [mean] = means {
                    let expected = length as f64 * mean;
                    return out.extend(starts.iter().map(|&s| self.table[s as usize] - expected));
                }
                for &start in starts {
                    let sums = self.entry(start as usize).iter().zip(means);
                    out.extend(sums.map(|(sum, mean)| sum - length as f64 * mean));
                }
            }
            _ => runs.for_each(|start, length| {
                let filled = out.len();
                out.extend(means.iter().map(|mean| -(length as f64) * mean));
                let run = Runs::Equal { starts: &[start as u32], length };
                self.add_spans(statistic, run, &mut out[filled..]);
            }),
        }
    }

    fn add_spans(&self, statistic: &dyn SumStatistic, runs: Runs, total: &mut [f64]) {
        runs.for_each_span(self.rows, |span| match self.layout {
            Layout::Prefix => {
                add_scaled(total, 1.0, self.entry(span.end));
                add_scaled(total, -1.0, self.entry(span.start));
            }
            Layout::Blocks { .. } => statistic.add_rows(span, 1.0, total),
        });
    }

    /// Adds `sign` times the sum of the table's `entries`, a strip of features at a time.
    fn add_entries(&self, entries: &[u32], sign: f64, total: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                if size_of_val(&self.table[..]) > CACHED_BYTES {
                    entries.iter().for_each(|&e| prefetch(&self.table, e as usize * self.features));
                }
                if let [only] = total {
                    return *only += sign * LookUps::new(&self.table, entries).sum();
                }
                if self.features > WIDEST_IN_STRIPS {
                    for &entry in entries {
                        add_scaled(total, sign, self.entry(entry as usize));
                    }
                    return;
                }
                let mut done = 0;
                while done < self.features {
                    let (table, total) = (&self.table[done..], &mut total[done..]);
                    let step = self.features;
                    done += match total.len() {
                        1 => add_strip::<1, 4>(table, step, entries, sign, total),
                        2..4 => add_strip::<2, 4>(table, step, entries, sign, total),
                        4..8 => add_strip::<4, 4>(table, step, entries, sign, total),
                        8..16 => add_strip::<8, 2>(table, step, entries, sign, total),
                        _ => add_strip::<16, 1>(table, step, entries, sign, total),
                    };
                }
            },
        );
    }
}

/// Sums `WIDTH` features in `STRANDS` independent chains, and returns `WIDTH`.
#[inline(always)]
fn add_strip<const WIDTH: usize, const STRANDS: usize>(
    table: &[f64],
    step: usize,
    entries: &[u32],
    sign: f64,
    total: &mut [f64],
) -> usize {
    let mut strands = [[0.0; WIDTH]; STRANDS];
    let add = |strand: &mut [f64; WIDTH], entry: u32| {
        let values = &table[entry as usize * step..entry as usize * step + WIDTH];
        *strand = std::array::from_fn(|i| strand[i] + values[i]);
    };
    let (groups, rest) = entries.as_chunks::<STRANDS>();
    for group in groups {
        for i in 0..STRANDS {
            add(&mut strands[i], group[i]);
        }
    }
    rest.iter().for_each(|&entry| add(&mut strands[0], entry));
    strands.iter().for_each(|strand| add_scaled(total, sign, strand));
    WIDTH
}

/// Replaces each row by the sum of `length` rows from it on, as far as those exist.
fn slide_windows(table: &mut [f64], features: usize, length: usize) {
    let mut window = vec![0.0; features];
    table.chunks_exact(features).take(length).for_each(|row| add_scaled(&mut window, 1.0, row));
    let ahead = length * features;
    if let [mut sum] = window[..] {
        for i in 0..table.len() - ahead {
            (table[i], sum) = (sum, sum + (table[i + ahead] - table[i]));
        }
        return;
    }
    for start in (0..table.len() - ahead).step_by(features) {
        let (leaving, entering) = table[start..].split_at_mut(ahead);
        for ((sum, old), new) in window.iter_mut().zip(leaving).zip(entering) {
            (*old, *sum) = (*sum, *sum + (*new - *old));
        }
    }
}
