//! The interface of everything that makes replicates.

use std::sync::Arc;

use crate::lanes::{LANES, Lanes, read_rows};
use crate::look_ups::Entries;

/// A pure function from a replicate's number to a row of values.
pub trait Kernel<T = f64>: Send + Sync {
    /// Values in one replicate; at least one.
    fn width(&self) -> usize;

    /// Rough nanoseconds for one replicate. It sizes batches, and never changes a result.
    fn cost(&self) -> usize;

    /// How many replicates share work that would otherwise be repeated for each.
    fn grain(&self) -> usize {
        1
    }

    /// Writes replicates `first`, `first + 1`, ... until `out` is full.
    fn fill(&self, first: u64, out: &mut [T]);

    /// If each value is one entry of a table: a row of the entries for each of eight lanes. A
    /// recursion can then look its shocks up while it waits for its own last step.
    fn entries(&self, _first: u64, _count: usize) -> Option<Entries<'_>> {
        None
    }

    /// Writes `count` replicates side by side. The other lanes may hold any values.
    fn fill_lanes(&self, first: u64, count: usize, out: &mut [Lanes])
    where
        [f64]: AsMut<[T]>,
    {
        fill_by_rows(&|replicate, row| self.fill(replicate, row.as_mut()), first, count, out);
    }
}

pub type SharedKernel = Arc<dyn Kernel>;

/// Writes `count` replicates from `first` on, one to a lane.
pub(crate) fn fill_by_rows(
    fill: &dyn Fn(u64, &mut [f64]),
    first: u64,
    count: usize,
    out: &mut [Lanes],
) {
    const LONGEST_TOGETHER: usize = 1 << 14;
    let size = out.len();
    let together = if size <= LONGEST_TOGETHER { count } else { 1 };
    let mut rows = vec![0.0; together * size];
    for lane in (0..count).step_by(together.max(1)) {
        fill(first + lane as u64, &mut rows);
        read_rows(&rows, lane, out);
    }
}

/// Pairs each row of `out` with its replicate number.
pub(crate) fn numbered<T>(
    first: u64,
    out: &mut [T],
    width: usize,
) -> impl Iterator<Item = (u64, &mut [T])> {
    (first..).zip(out.chunks_exact_mut(width))
}

/// Passes each replicate of `source` to `finish`, with its number and its row of `out`.
pub(crate) fn map_replicates(
    source: &dyn Kernel,
    first: u64,
    out: &mut [f64],
    width: usize,
    mut finish: impl FnMut(u64, &mut [f64], &mut [f64]),
) {
    const LONGEST_BATCHED: usize = 1 << 18;
    let length = source.width();
    let batch = if length <= LONGEST_BATCHED { LANES } else { 1 };
    let mut buffer = vec![0.0; batch.min(out.len() / width) * length];
    for (start, rows) in (first..).step_by(batch).zip(out.chunks_mut(batch * width)) {
        let drawn = &mut buffer[..rows.len() / width * length];
        source.fill(start, drawn);
        for ((replicate, values), row) in numbered(start, drawn, length).zip(rows.chunks_mut(width))
        {
            finish(replicate, values, row);
        }
    }
}
