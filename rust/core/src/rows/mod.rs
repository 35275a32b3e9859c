//! Row schemes: a replicate is a list of runs of consecutive rows.

mod draw;
mod moments;
mod runs;
mod tilt;

use std::collections::BTreeMap;

pub use runs::{Counts, Indices};
pub(crate) use runs::{RunBuffer, Runs};
pub use tilt::LogRatios;

use crate::error::{Result, require};
use crate::random::Seed;
use crate::table::MAX_ROWS;

/// Where runs may start, and how long they are.
#[derive(Clone)]
pub enum Blocks {
    /// `size` single rows.
    Independent {
        size: usize,
    },
    /// Single rows, each used once for every one of the `replicates`.
    Balanced {
        replicates: u64,
    },
    /// Each place takes a row from the group that it belongs to.
    Stratified {
        groups: Vec<Vec<u32>>,
    },
    Moving {
        length: usize,
    },
    Circular {
        length: usize,
    },
    NonOverlapping {
        length: usize,
    },
    Stationary {
        mean_length: f64,
    },
    /// A block starts in the season of the place that it fills.
    Seasonal {
        length: usize,
        period: usize,
    },
    /// A block starts at most `window` rows from the place that it fills.
    Local {
        length: usize,
        window: usize,
    },
}

impl Blocks {
    /// A group for each distinct label, in their order.
    pub fn stratified(labels: &[i64]) -> Self {
        let mut groups = BTreeMap::<i64, Vec<u32>>::new();
        labels.iter().zip(0..).for_each(|(&label, row)| groups.entry(label).or_default().push(row));
        Self::Stratified { groups: groups.into_values().collect() }
    }
}

pub struct RowScheme {
    blocks: Blocks,
    rows: usize,
    seed: Seed,
    tilts: Option<tilt::Tilts>,
    /// The runs of typical length in a resample, and the rows that are left for a cut one.
    whole: usize,
    cut: usize,
    /// Those of every block, unless they depend on its place.
    shared_starts: Option<Starts>,
}

/// The equally likely starts `first`, `first + step`, ... of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Starts {
    first: usize,
    step: usize,
    count: usize,
}

impl RowScheme {
    pub fn new(blocks: Blocks, rows: usize, seed: Seed) -> Result<Self> {
        require((1..=MAX_ROWS).contains(&rows), "the number of rows must fit in 31 bits")?;
        let fits = |length: &usize| (1..=rows).contains(length);
        let valid = match &blocks {
            Blocks::Independent { size } => (1..=MAX_ROWS).contains(size),
            Blocks::Balanced { replicates } => (1..=u64::from(u32::MAX)).contains(replicates),
            Blocks::Stratified { groups } => {
                groups.iter().all(|group| !group.is_empty())
                    && groups.iter().map(Vec::len).sum::<usize>() == rows
                    && groups.iter().flatten().all(|&row| (row as usize) < rows)
            }
            Blocks::Moving { length }
            | Blocks::Circular { length }
            | Blocks::NonOverlapping { length } => fits(length),
            Blocks::Stationary { mean_length } => (1.0..=rows as f64).contains(mean_length),
            Blocks::Seasonal { length, period } => {
                fits(length) && fits(period) && length + period <= rows + 1
            }
            Blocks::Local { length, window } => fits(length) && *window <= rows,
        };
        require(valid, "blocks must fit the series")?;
        let plain = Self { blocks, rows, seed, tilts: None, whole: 0, cut: 0, shared_starts: None };
        let (size, length) = (plain.size(), plain.typical_length());
        let shared_starts = (!plain.starts_by_place()).then(|| plain.starts_at(0));
        Ok(Self { whole: size / length, cut: size % length, shared_starts, ..plain })
    }

    /// Rows in the data.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Rows in a resample.
    pub fn size(&self) -> usize {
        match self.blocks {
            Blocks::Independent { size } => size,
            _ => self.rows,
        }
    }

    /// The length of every run but the last, unless lengths are random.
    pub(crate) fn fixed_length(&self) -> Option<usize> {
        match self.blocks {
            Blocks::Independent { .. } | Blocks::Balanced { .. } | Blocks::Stratified { .. } => {
                Some(1)
            }
            Blocks::Moving { length }
            | Blocks::Circular { length }
            | Blocks::NonOverlapping { length }
            | Blocks::Seasonal { length, .. }
            | Blocks::Local { length, .. } => Some(length),
            Blocks::Stationary { .. } => None,
        }
    }

    /// Of the last run, if lengths are fixed and it is shorter than the others.
    pub(crate) fn cut_length(&self) -> Option<usize> {
        self.fixed_length().map(|_| self.cut).filter(|&cut| cut > 0)
    }

    pub(crate) fn typical_length(&self) -> usize {
        match self.blocks {
            Blocks::Stationary { mean_length } => mean_length as usize,
            _ => self.fixed_length().unwrap_or(1),
        }
    }

    pub(crate) fn typical_runs(&self) -> usize {
        self.size().div_ceil(self.typical_length())
    }

    /// Whether a block's start depends on the place that it fills, or on the other replicates.
    fn starts_by_place(&self) -> bool {
        use Blocks::{Balanced, Local, Seasonal, Stratified};
        matches!(self.blocks, Seasonal { .. } | Local { .. } | Stratified { .. } | Balanced { .. })
    }

    /// The starts open to the block that fills the resample from `place` on.
    fn starts_at(&self, place: usize) -> Starts {
        let between = |first: usize, last: usize, step: usize| Starts {
            first,
            step,
            count: (last - first) / step + 1,
        };
        match self.blocks {
            Blocks::Moving { length } => between(0, self.rows - length, 1),
            Blocks::NonOverlapping { length } => between(0, self.rows - length, length),
            Blocks::Seasonal { length, period } => {
                between(place % period, self.rows - length, period)
            }
            Blocks::Local { length, window } => {
                // Only the cut last block can start later than a whole block could.
                let last = (self.rows - length).max(place);
                between(place.saturating_sub(window), last.min(place + window), 1)
            }
            _ => between(0, self.rows - 1, 1),
        }
    }
}
