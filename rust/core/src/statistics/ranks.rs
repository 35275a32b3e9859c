//! A range of a column's order statistics, found without sorting or copying the rest.

use crate::table::Table;

/// A value, as an integer in the same order, and its row, which breaks ties.
type Cell = (i64, u32);

/// Shorter columns are quicker to copy than to sample.
const FEWEST_SAMPLED: usize = 4096;

/// The values of a column that hold consecutive ranks, in order, with their rows.
pub(super) struct Ranks {
    pub(super) values: Vec<f64>,
    pub(super) rows: Vec<u32>,
}

impl Ranks {
    /// Ranks `first..=last`, from 0.
    pub(super) fn new(data: &Table, column: usize, (first, last): (usize, usize)) -> Self {
        let (mut below, mut cells) =
            between(data, column, likely_bounds(data, column, first, last));
        if first < below || last >= below + cells.len() {
            (below, cells) = between(data, column, [i64::MIN, i64::MAX]);
        }
        let (first, last) = (first - below, last - below);
        cells.select_nth_unstable(last);
        cells[..=last].select_nth_unstable(first);
        cells[first..=last].sort_unstable();
        let (values, rows) =
            cells[first..=last].iter().map(|&(key, row)| (from_key(key), row)).unzip();
        Self { values, rows }
    }

    /// For each row of the column, whether its rank is lower than these.
    pub(super) fn lower(&self, data: &Table, column: usize) -> impl Iterator<Item = bool> {
        let (least, its_row) = (key(self.values[0]), self.rows[0]);
        cells(data, column).map(move |(key, row)| (key < least) | (key == least) & (row < its_row))
    }
}

fn cells(data: &Table, column: usize) -> impl Iterator<Item = Cell> {
    data.column(column).map(key).zip(0..)
}

/// Keys that mostly enclose the ranks, from a sample of the rows (Floyd and Rivest 1975).
fn likely_bounds(data: &Table, column: usize, first: usize, last: usize) -> [i64; 2] {
    if data.rows() < FEWEST_SAMPLED {
        return [i64::MIN, i64::MAX];
    }
    let step = (data.rows() as f64).cbrt() as usize;
    let mut sample: Vec<Cell> = (0..data.rows() / step)
        .map(|run| (key(data.row(sampled_row(run, step))[column]), 0))
        .collect();
    // A rank among independent rows deviates by at most half the root of their count.
    let (count, margin) = (sample.len(), 2 * sample.len().isqrt());
    let mut at = |rank: usize| sample.select_nth_unstable(rank).1.0;
    let low = (first / step).checked_sub(margin).map_or(i64::MIN, &mut at);
    [low, Some(last / step + margin).filter(|&rank| rank < count).map_or(i64::MAX, at)]
}

/// A season would mislead a fixed step, so each run of rows gives another of its places.
fn sampled_row(run: usize, step: usize) -> usize {
    run * step + (run.wrapping_mul(0x9e37_79b9) >> 8) % step
}

/// How many cells lie below the bounds, and those within them.
fn between(data: &Table, column: usize, [low, high]: [i64; 2]) -> (usize, Vec<Cell>) {
    let (mut below, mut kept) = (0, Vec::new());
    for cell in cells(data, column) {
        below += usize::from(cell.0 < low);
        // One comparison, which seldom holds, where two would each be a toss of a coin.
        if cell.0.wrapping_sub(low) as u64 <= high.abs_diff(low) {
            kept.push(cell);
        }
    }
    (below, kept)
}

fn key(value: f64) -> i64 {
    reflected(value.to_bits() as i64)
}

fn from_key(key: i64) -> f64 {
    f64::from_bits(reflected(key) as u64)
}

/// Negative floats run backward as integers.
fn reflected(bits: i64) -> i64 {
    bits ^ ((bits >> 63) & i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_those_of_a_stable_sort() {
        let (rows, wave) = (8000, |row: usize| (row as f64 * 0.37).sin());
        let step = (rows as f64).cbrt() as usize;
        let is_sampled = |row: usize| row == sampled_row(row / step, step);
        let shapes: [&dyn Fn(usize) -> f64; 4] = [
            &wave,
            &|row| (3.0 * wave(row)).round(),
            &|row| -(row as f64),
            // The sample sees only the largest values.
            &|row| wave(row) + 9.0 * f64::from(is_sampled(row)),
        ];
        for shape in shapes {
            let values: Vec<f64> = (0..rows).map(shape).collect();
            let mut order: Vec<u32> = (0..rows as u32).collect();
            order.sort_by(|&a, &b| values[a as usize].total_cmp(&values[b as usize]));
            let data = Table::from_rows(values.clone(), 1);
            for (first, last) in [(0, 0), (3, 90), (3999, 4000), (800, 7200), (7990, 7999)] {
                let ranks = Ranks::new(&data, 0, (first, last));
                assert_eq!(ranks.rows, order[first..=last]);
                assert!(
                    ranks.rows.iter().map(|&row| values[row as usize]).eq(ranks.values.clone())
                );
                let lower: Vec<bool> = ranks.lower(&data, 0).collect();
                assert!(order.iter().zip(0..).all(|(&row, i)| lower[row as usize] == (i < first)));
            }
        }
    }
}
